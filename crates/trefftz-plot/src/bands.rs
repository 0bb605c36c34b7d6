//! The colour scale and its bar.

use crate::figure::{Anchor, Figure, GREY, SMALL, corners, text_width};
use crate::numbers::{figure, labels, round_step};

const MOST_BANDS: f64 = 18.0;

/// A peak may be clipped if it covers less than this share of the picture.
const TAIL: f64 = 2e-3;

/// It is clipped if it would stretch the scale of the rest by more than this share.
const STRETCH: f64 = 1.0;

/// Values that differ by less than this share of their size are one.
const ROUND_OFF: f64 = 1e-8;

/// A round scale takes in what passes it by this share of a band, such as noise around zero.
const SLACK: f64 = 0.02;

/// For what is below the scale, and above it. Neither is in viridis.
const BEYOND: [(&str, [u8; 3]); 2] = [("pink", [255, 160, 225]), ("red", [220, 30, 40])];

const BAR_WIDTH: f64 = 16.0;

pub(crate) struct Bands {
    /// Evenly spaced. A uniform field has one.
    levels: Vec<f64>,
    colours: Vec<[u8; 3]>,
    /// The least and greatest of all values, seen or not.
    extremes: [f64; 2],
    is_clipped: [bool; 2],
}

/// The ends of a scale that narrow peaks do not wash out. `seen` has the values of evenly spread pixels.
fn robust_range(mut seen: Vec<f64>, extremes: [f64; 2], noise: f64) -> [f64; 2] {
    seen.sort_unstable_by(f64::total_cmp);
    let at = |share: f64| seen[(share * (seen.len() - 1) as f64).round() as usize];
    let (bulk, outermost) = ([at(TAIL), at(1.0 - TAIL)], [at(0.0), at(1.0)]);
    let span = bulk[1] - bulk[0];
    if span <= noise {
        return extremes;
    }
    [0, 1].map(|end| {
        let is_near = |value: &f64| (value - bulk[end]).abs() <= STRETCH * span;
        [extremes[end], outermost[end]].into_iter().find(is_near).unwrap_or(bulk[end])
    })
}

impl Bands {
    /// `seen` is not empty.
    pub(crate) fn new(seen: Vec<f64>, extremes: [f64; 2], range: Option<[f64; 2]>) -> Self {
        let noise = (ROUND_OFF * extremes[0].abs().max(extremes[1].abs())).max(1e-290);
        let [low, high] = range.unwrap_or_else(|| robust_range(seen, extremes, noise));
        if range.is_none() && high - low <= noise {
            let (levels, colours) = (vec![high], vec![viridis(0.5)]);
            return Self { levels, colours, extremes, is_clipped: [false; 2] };
        }
        let step = round_step(high - low, MOST_BANDS);
        let (first, step, count) = if range.is_some() {
            let parts = (high - low) / step;
            let count = if (parts - parts.round()).abs() < 1e-6 { parts.round() } else { 10.0 };
            (low, (high - low) / count, count)
        } else {
            let below = (low / step + SLACK).floor();
            (below * step, step, (high / step - SLACK).ceil() - below)
        };
        let slack = if range.is_some() { noise } else { 1.001 * SLACK * step };
        Self {
            levels: (0..=count as u32).map(|index| first + f64::from(index) * step).collect(),
            colours: (0..count as u32)
                .map(|band| viridis(f64::from(band) / (count - 1.0)))
                .collect(),
            extremes,
            is_clipped: [extremes[0] < first - slack, extremes[1] > first + count * step + slack],
        }
    }

    pub(crate) fn colour(&self, value: f64) -> [u8; 3] {
        let [first, .., last] = self.levels[..] else { return self.colours[0] };
        let count = self.colours.len();
        // Noise around a level, as where a field is zero, does not speckle.
        let place = (value - first) / (last - first) * count as f64;
        match self.is_clipped {
            [true, _] if place < -1e-6 => BEYOND[0].1,
            [_, true] if place > count as f64 + 1e-6 => BEYOND[1].1,
            _ => self.colours[((place + 1e-6) as usize).min(count - 1)],
        }
    }

    /// The extremes, and what is clipped.
    pub(crate) fn notes(&self) -> Vec<String> {
        let [low, high] = self.extremes.map(figure);
        let ends = [("below", self.levels[0]), ("above", self.levels[self.levels.len() - 1])];
        let clipped: Vec<String> = (0..2)
            .filter(|&end| self.is_clipped[end])
            .map(|end| format!("{} is {} {}", BEYOND[end].0, ends[end].0, figure(ends[end].1)))
            .collect();
        let mut notes = vec![format!("Sampled values in the whole model: {low} to {high}.")];
        notes.extend((!clipped.is_empty()).then(|| {
            let clipped = clipped.join(", ");
            format!("The scale is clipped: {clipped}. A peak may be singular.")
        }));
        notes
    }

    /// That of the bar with its labels.
    pub(crate) fn width(&self) -> f64 {
        let widest = labels(&self.levels).0.into_iter().map(|label| text_width(&label, SMALL));
        BAR_WIDTH + 8.0 + widest.fold(0.0, f64::max) + 24.0
    }

    pub(crate) fn draw(&self, sheet: &mut Figure, [left, top]: [f64; 2], height: f64, name: &str) {
        let [below, above] = self.is_clipped.map(|own| if own { BAR_WIDTH } else { 0.0 });
        let (right, ends) = (left + BAR_WIDTH, [top + height - below, top + above]);
        let level = |index: f64| ends[0] + (ends[1] - ends[0]) * index / self.colours.len() as f64;
        let fill = |[r, g, b]: [u8; 3]| format!(r##"fill="#{r:02x}{g:02x}{b:02x}""##);
        let outline = format!(r#"stroke="{GREY}" stroke-width="0.8""#);
        // Each band reaches to the top, beneath the next, and so leaves no seam.
        for (index, &colour) in self.colours.iter().enumerate() {
            sheet.polygon(&corners([left, ends[1]], [right, level(index as f64)]), &fill(colour));
        }
        sheet.polygon(
            &corners([left, ends[1]], [right, ends[0]]),
            &format!(r#"fill="none" {outline}"#),
        );
        for end in (0..2).filter(|&end| self.is_clipped[end]) {
            let tip = [0.5 * (left + right), [top + height, top][end]];
            let style = format!("{} {outline}", fill(BEYOND[end].1));
            sheet.polygon(&[[left, ends[end]], [right, ends[end]], tip], &style);
        }
        let (texts, factor) = labels(&self.levels);
        let stride = if level(0.0) - level(1.0) < 1.4 * SMALL { 2 } else { 1 };
        let zero = texts.iter().position(|text| text.parse() == Ok(0.0)).unwrap_or(0);
        for (index, text) in texts.iter().enumerate() {
            let y = level(if texts.len() == 1 { 0.5 } else { index as f64 });
            sheet.rule(&[[right, y], [right + 4.0, y]]);
            if index % stride == zero % stride {
                sheet.text([left + self.width() - 24.0, y], Anchor::End, text);
            }
        }
        let name = if factor.is_empty() {
            name.to_owned()
        } else {
            format!("{name}  ({})", factor.trim())
        };
        sheet.upright_text([left + self.width() - 8.0, top + 0.5 * height], &name);
    }
}

fn viridis(share: f64) -> [u8; 3] {
    colorous::VIRIDIS.eval_continuous(share).as_array()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values of a function of the radius, evenly spread over the unit disc.
    fn on_disc(field: impl Fn(f64) -> f64) -> Bands {
        let seen: Vec<f64> =
            (1..=100_000).map(|ring| field((1e-5 * f64::from(ring)).sqrt())).collect();
        let extremes = crate::numbers::bounds(seen.iter().copied().chain([field(1e-9)]));
        Bands::new(seen, extremes, None)
    }

    #[test]
    fn a_singular_peak_is_clipped_and_a_smooth_one_is_not() {
        // 1/√r passes 4.73 on 0.2 % of the disc.
        let singular = on_disc(|radius| radius.powf(-0.5));
        assert_eq!((singular.is_clipped, singular.levels.last()), ([false, true], Some(&4.75)));
        assert_eq!(singular.colour(6.0), BEYOND[1].1);
        assert!(singular.notes()[1].contains("red is above 4.750"));

        let smooth = on_disc(|radius| 1.0 - radius * radius);
        assert_eq!((smooth.is_clipped, smooth.levels.len()), ([false; 2], 11));
        assert_eq!([smooth.colour(0.0), smooth.colour(1.0)], [[68, 1, 84], [253, 231, 37]]);
    }

    #[test]
    fn round_off_in_a_uniform_field_has_no_contours() {
        assert_eq!(on_disc(|radius| 100.0 + 1e-11 * radius).colours.len(), 1);
        assert_eq!(on_disc(|_| 0.0).colours.len(), 1);
    }
}
