//! Curves through samples, in a grid of panels with one legend.

use crate::figure::{Anchor, Caption, Figure, GREY, MARGIN, SMALL, corners, shortened, text_width};
use crate::numbers::{bounds, labels, power_of_ten, ticks};

/// Okabe and Ito's, which people with any kind of colour vision can tell apart.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// A curve of more samples than this has marks on its doubtful ones only.
const MOST_MARKS: usize = 100;

/// How values are laid out along an axis.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Spacing {
    /// Evenly.
    #[default]
    Linear,
    /// By their logarithms. Samples that are not positive are left out.
    Logarithmic,
    /// These names stand at 0, 1, 2 and so on.
    Named(Vec<String>),
}

/// One direction of a panel.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    /// What it measures.
    pub label: String,
    /// How.
    pub spacing: Spacing,
}

/// One point of a curve. Its numbers are finite.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// Its coordinates.
    pub at: [f64; 2],
    /// How far its error bar reaches up and down.
    pub margin: f64,
    /// A doubtful one has a hollow mark.
    pub is_doubtful: bool,
}

/// One curve.
#[derive(Clone, Debug, Default)]
pub struct Series {
    /// In the order in which they are joined.
    pub samples: Vec<Sample>,
    /// Whether they are not joined.
    pub is_scattered: bool,
    /// The height of a dashed line.
    pub level: Option<f64>,
    /// Words about it, within the panel.
    pub remark: String,
}

/// A pair of axes.
#[derive(Clone, Debug, Default)]
pub struct Panel {
    /// The words above it.
    pub title: String,
    /// To the right, and up.
    pub axes: [Axis; 2],
    /// In the order of the legend.
    pub series: Vec<Series>,
}

/// An axis that is fitted to its values.
struct Ruler {
    is_logarithmic: bool,
    /// As logarithms, if it is logarithmic.
    range: [f64; 2],
    ticks: Vec<(f64, String)>,
    label: String,
}

fn decade_ticks([low, high]: [f64; 2]) -> Vec<(f64, String)> {
    let (span, mut found) = (high - low, Vec::new());
    let digits: &[f64] = if span < 0.7 {
        &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0]
    } else if span < 2.5 {
        &[1.0, 2.0, 5.0]
    } else {
        &[1.0]
    };
    for exponent in (low.floor() as i32..=high.floor() as i32).step_by((span / 7.0).ceil() as usize)
    {
        for &digit in digits {
            let value = digit * 10f64.powi(exponent);
            let text = match digit {
                _ if low > -3.0 && high < 4.0 => ((1e6 * value).round() / 1e6).to_string(),
                1.0 => power_of_ten(exponent),
                _ => format!("{digit}·{}", power_of_ten(exponent)),
            };
            found.extend((low..=high).contains(&value.log10()).then_some((value, text)));
        }
    }
    found
}

impl Ruler {
    fn new(axis: &Axis, values: Vec<f64>, most_ticks: f64) -> Self {
        let is_logarithmic = axis.spacing == Spacing::Logarithmic;
        let places = values.iter().map(|&value| if is_logarithmic { value.log10() } else { value });
        let [low, high] = Some(bounds(places.filter(|place| place.is_finite())))
            .filter(|[low, high]| low <= high)
            .unwrap_or([0.0, 1.0]);
        let size = low.abs().max(high.abs());
        let room = match axis.spacing {
            Spacing::Named(_) => 0.5,
            Spacing::Logarithmic => (0.06 * (high - low)).max(0.2 - 0.5 * (high - low)),
            Spacing::Linear if size < 1e-290 => 1.0,
            Spacing::Linear if high - low <= 1e-11 * size => 0.05 * size,
            Spacing::Linear => 0.06 * (high - low),
        };
        let (range, mut label) = ([low - room, high + room], axis.label.clone());
        let ticks = match &axis.spacing {
            Spacing::Named(names) => {
                let width = 60.0 * most_ticks / names.len().min(8) as f64;
                let all = (0..).zip(names).step_by(names.len().div_ceil(8).max(1));
                all.map(|(place, name)| (f64::from(place), shortened(name, SMALL, width))).collect()
            }
            Spacing::Logarithmic => decade_ticks(range),
            Spacing::Linear => {
                let mut ticks = ticks(range, most_ticks);
                if low < high && values.iter().all(|value| value.fract() == 0.0) {
                    ticks.retain(|tick| (tick - tick.round()).abs() < 1e-6);
                }
                let (texts, factor) = labels(&ticks);
                if !factor.is_empty() {
                    label = format!("{label} ({})", factor.trim());
                }
                ticks.into_iter().zip(texts).collect()
            }
        };
        Self { is_logarithmic, range, ticks, label }
    }

    /// From 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let place = if self.is_logarithmic { value.log10() } else { value };
        (place - self.range[0]) / (self.range[1] - self.range[0])
    }
}

fn colour(series: usize) -> &'static str {
    COLOURS[series % COLOURS.len()]
}

fn stroke(series: usize) -> String {
    let dashes = ["none", "7 3", "2 2"][series / COLOURS.len() % 3];
    format!(r#"stroke="{}" stroke-width="1.6" stroke-dasharray="{dashes}""#, colour(series))
}

fn mark(sheet: &mut Figure, [x, y]: [f64; 2], series: usize, is_hollow: bool) {
    let (rim, fill) = (colour(series), if is_hollow { "white" } else { colour(series) });
    sheet.add(&format!(
        r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{fill}" stroke="{rim}" stroke-width="1.2"/>"#
    ));
}

impl Series {
    fn draw(&self, sheet: &mut Figure, number: usize, place: &impl Fn([f64; 2]) -> [f64; 2]) {
        let is_shown = |sample: &&Sample| place(sample.at).iter().all(|own| own.is_finite());
        let samples: Vec<&Sample> = self.samples.iter().filter(is_shown).collect();
        let points: Vec<[f64; 2]> = samples.iter().map(|sample| place(sample.at)).collect();
        if points.len() > 1 && !self.is_scattered {
            sheet.line(&points, &stroke(number));
        }
        for &&Sample { at: [x, y], margin, is_doubtful } in &samples {
            if margin > 0.0 {
                let [[x, low], [_, high]] = [y - margin, y + margin].map(|end| place([x, end]));
                let caps = [low, high].map(|end| [[x - 4.0, end], [x + 4.0, end], [x, end]]);
                let bar = [&caps[0][..], &[[x, high]], &caps[1]].concat();
                sheet.line(&bar, &format!(r#"stroke="{}""#, colour(number)));
            }
            if is_doubtful || self.is_scattered || samples.len() <= MOST_MARKS {
                mark(sheet, place([x, y]), number, is_doubtful);
            }
        }
    }
}

impl Panel {
    fn rulers(&self, width: f64) -> [Ruler; 2] {
        let samples = || self.series.iter().flat_map(|series| &series.samples);
        let heights = samples().flat_map(|own| [own.at[1] - own.margin, own.at[1] + own.margin]);
        let levels = self.series.iter().filter_map(|series| series.level);
        [
            Ruler::new(
                &self.axes[0],
                samples().map(|own| own.at[0]).collect(),
                (width - 90.0) / 55.0,
            ),
            Ruler::new(&self.axes[1], heights.chain(levels).collect(), 7.0),
        ]
    }

    /// `beside` is the room for the labels of its upright axis.
    fn draw(&self, sheet: &mut Figure, [x, y]: [f64; 2], [width, height]: [f64; 2], beside: f64) {
        let [across, up] = self.rulers(width);
        let (left, right, top, bottom) =
            (x + beside, x + width - 16.0, y + 30.0, y + height - 44.0);
        let place = |[x, y]: [f64; 2]| {
            [left + (right - left) * across.share(x), bottom + (top - bottom) * up.share(y)]
        };
        let (middle, grid) = (0.5 * (left + right), r##"stroke="#e4e4e4" stroke-width="0.8""##);
        sheet.text(
            [middle, top - 12.0],
            Anchor::Middle,
            &shortened(&self.title, SMALL, right - left + 20.0),
        );
        for (value, text) in &across.ticks {
            let [x, _] = place([*value, 1.0]);
            sheet.line(&[[x, top], [x, bottom]], grid);
            sheet.text([x, bottom + 12.0], Anchor::Middle, text);
        }
        for (value, text) in &up.ticks {
            let [_, y] = place([1.0, *value]);
            sheet.line(&[[left, y], [right, y]], grid);
            sheet.text([left - 5.0, y], Anchor::End, text);
        }
        let frame = format!(r#"fill="none" stroke="{GREY}" stroke-width="0.8""#);
        sheet.polygon(&corners([left, top], [right, bottom]), &frame);
        sheet.text(
            [middle, bottom + 30.0],
            Anchor::Middle,
            &shortened(&across.label, SMALL, right - left),
        );
        sheet.upright_text(
            [x + 7.0, 0.5 * (top + bottom)],
            &shortened(&up.label, SMALL, height - 40.0),
        );
        for (number, series) in self.series.iter().enumerate() {
            if let Some([_, y]) = series.level.map(|level| place([1.0, level])) {
                let style = format!(r#"stroke="{}" stroke-dasharray="5 4""#, colour(number));
                sheet.line(&[[left, y], [right, y]], &style);
            }
            series.draw(sheet, number, &place);
        }
        // Remarks go on the right, above or below, where the curves do not end.
        let last = self
            .series
            .iter()
            .flat_map(|series| &series.samples)
            .max_by(|a, b| a.at[0].total_cmp(&b.at[0]));
        let ends_high = last.is_some_and(|last| up.share(last.at[1]) > 0.5);
        let remarks: Vec<_> =
            self.series.iter().enumerate().filter(|own| !own.1.remark.is_empty()).take(7).collect();
        let first = if ends_high { bottom + 2.0 - 15.0 * remarks.len() as f64 } else { top + 12.0 };
        for (line, (number, series)) in (0..).zip(remarks) {
            let (at, text) = (
                [right - 6.0, first + 15.0 * f64::from(line)],
                shortened(&series.remark, 11.0, right - left - 12.0),
            );
            sheet.styled_text(
                at,
                Anchor::End,
                &text,
                r#"font-size="11" stroke="white" stroke-width="3""#,
            );
            sheet.styled_text(
                at,
                Anchor::End,
                &text,
                &format!(r#"font-size="11" fill="{}""#, colour(number)),
            );
        }
    }
}

/// Panels in rows of two. `legend` names the series, if there are several.
pub fn chart(caption: &Caption, panels: &[Panel], legend: &[String]) -> Figure {
    let (size, columns) = if panels.len() > 1 { ([420.0, 290.0], 2) } else { ([620.0, 400.0], 1) };
    let mut sheet = Figure::new(2.0 * MARGIN + columns as f64 * size[0], caption);
    let label_width = |panel: &Panel| {
        let [_, up] = panel.rulers(size[0]);
        up.ticks.iter().map(|tick| text_width(&tick.1, SMALL)).fold(0.0, f64::max)
    };
    for row in panels.chunks(columns) {
        for (column, panel) in row.iter().enumerate() {
            let alike = panels[column..].iter().step_by(columns);
            let beside = 26.0 + alike.map(label_width).fold(0.0, f64::max);
            let corner = [MARGIN + column as f64 * size[0], sheet.height + 4.0];
            panel.draw(&mut sheet, corner, size, beside);
        }
        sheet.height += size[1];
    }
    sheet.height += 4.0;
    let labels: Vec<&str> = legend.iter().map(String::as_str).collect();
    sheet.legend(&labels, |sheet, series, [x, y]| {
        sheet.line(&[[x, y], [x + 28.0, y]], &stroke(series));
        mark(sheet, [x + 14.0, y], series, false);
    });
    sheet.finish(&caption.notes)
}
