//! Round numbers for scales, and their labels.

/// The least of 1, 2, 2.5 and 5 times a power of ten that divides a span into `most` parts or fewer.
pub(crate) fn round_step(span: f64, most: f64) -> f64 {
    let least = span / most;
    let power = 10f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 2.5, 5.0].map(|digits| digits * power);
    steps.into_iter().find(|&step| step >= (1.0 - 1e-9) * least).unwrap_or(10.0 * power)
}

/// The multiples of a round step within a range.
pub(crate) fn ticks([low, high]: [f64; 2], most: f64) -> Vec<f64> {
    let step = round_step(high - low, most);
    let first = (low / step - 1e-6).ceil();
    let all = (0..=most as u32 + 1).map(|index| (first + f64::from(index)) * step);
    all.filter(|&tick| tick <= high + 1e-6 * step).collect()
}

pub(crate) fn bounds(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

pub(crate) fn power_of_ten(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |own: char| own.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raised)).collect()
}

/// The multiple of three that is taken out of numbers of this size.
fn exponent_of(size: f64) -> i32 {
    if size == 0.0 || (1e-2..1e4).contains(&size) {
        return 0;
    }
    3 * (size.log10() / 3.0 + 1e-9).floor() as i32
}

fn factor(exponent: i32) -> String {
    if exponent == 0 { String::new() } else { format!(" × {}", power_of_ten(exponent)) }
}

fn fixed(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let is_negative = value < 0.0 && digits.contains(|own| ('1'..='9').contains(&own));
    if is_negative { format!("−{digits}") } else { digits }
}

/// Labels that are exact to a thousandth of the ticks' distance, and the factor that they share.
pub(crate) fn labels(ticks: &[f64]) -> (Vec<String>, String) {
    let size = ticks.iter().fold(0.0, |size, tick| tick.abs().max(size));
    let exponent = exponent_of(size);
    let unit = 10f64.powi(exponent);
    let gap = ticks.windows(2).map(|pair| pair[1] - pair[0]).fold(size, f64::min) / unit;
    let suffices = |&decimals: &i32| {
        let scale = 10f64.powi(decimals);
        let miss = |tick: &f64| (tick / unit - (tick / unit * scale).round() / scale).abs();
        ticks.iter().all(|tick| miss(tick) <= 1e-3 * gap)
    };
    let decimals = (0..15).find(suffices).unwrap_or(15) as usize;
    (ticks.iter().map(|tick| fixed(tick / unit, decimals)).collect(), factor(exponent))
}

/// Four significant digits.
pub(crate) fn figure(value: f64) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let exponent = if (1e-4..1.0).contains(&value.abs()) { 0 } else { exponent_of(value.abs()) };
    let digits = value / 10f64.powi(exponent);
    fixed(digits, (3.0 - digits.abs().log10().floor()).max(0.0) as usize) + &factor(exponent)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_say_what_the_ticks_are() {
        let (texts, factor) = labels(&ticks([-2.6e5, 5.1e5], 4.0));
        assert_eq!((texts.join(" "), factor.as_str()), ("−200 0 200 400".into(), " × 10³"));
        let (texts, factor) = labels(&ticks([1.2649e-3, 1.26551e-3], 3.0));
        assert_eq!(
            (texts.join(" "), factor.as_str()),
            ("1.26500 1.26525 1.26550".into(), " × 10⁻³")
        );
        assert_eq!(figure(-4.56789e-5), "−45.68 × 10⁻⁶");
    }
}
