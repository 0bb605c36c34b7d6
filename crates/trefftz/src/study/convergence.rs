//! Observed rates of convergence, and Richardson's extrapolation where they are steady.

use super::report::{Group, Role};
use super::row::Row;

/// Changes below this share of a value are round-off.
const ROUND_OFF: f64 = 1e-10;

/// The last two rates are steady if they differ by less than this share of the greater.
const STEADY: f64 = 0.25;

/// A limit that lies more than so many last changes away is a guess.
const FURTHEST: f64 = 5.0;

/// The factor on the uncertainty where a rate is untested, or its law is a choice.
const SAFETY: f64 = 3.0;

/// How the error falls, at a rate r.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Law {
    /// As hʳ, where h is the number of elements to the power of -1/2, or -1/3 in a solid.
    PowerOfSize,
    /// As p⁻ʳ in the order p, which is what a singularity gives.
    PowerOfOrder,
    /// As exp(-r p), which is what a smooth solution gives.
    Exponential,
}

impl Law {
    pub(super) fn name(self) -> &'static str {
        ["h^r", "p^-r", "exp(-r p)"][self as usize]
    }

    /// The x for which the error is exp(-r x).
    fn fineness(self, measure: f64) -> f64 {
        match self {
            Self::PowerOfSize => -measure.ln(),
            Self::PowerOfOrder => measure.ln(),
            Self::Exponential => measure,
        }
    }
}

/// One reported value under refinement, with the other variables fixed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Convergence {
    /// The variable that refines.
    pub over: String,
    /// The other variables, with their values.
    pub fixed: Vec<(String, String)>,
    /// The value's column.
    pub column: String,
    /// The runs that have the value, from the coarsest on.
    pub runs: Vec<usize>,
    /// The value in each.
    pub values: Vec<f64>,
    /// What the rates mean.
    pub law: Law,
    /// That of each three runs in a row. There is none where they do not close in from one side.
    pub rates: Vec<Option<f64>>,
    /// The extrapolated value, if the runs allow one.
    pub limit: Option<f64>,
    /// An estimate of its error, and no bound.
    pub uncertainty: Option<f64>,
    /// Why there is no limit, or what to know before trusting it.
    pub remark: Option<String>,
}

/// A run's h or p.
pub(super) fn measure(row: &Row, variable: &str, role: Role) -> Option<f64> {
    let measure = match role {
        Role::Mesh => row.get("elements")?.powf(-row.get("dimension")?.recip()),
        _ => row.get(variable)?,
    };
    (measure > 0.0 && measure.is_finite()).then_some(measure)
}

/// The rate r and the limit of limit + c exp(-r x) through three points [x, value].
fn fit([first, second, third]: [[f64; 2]; 3]) -> Option<[f64; 2]> {
    let (steps, change) = ([second[0] - first[0], third[0] - second[0]], third[1] - second[1]);
    let ratio = (second[1] - first[1]) / change;
    let ratio_at = |rate: f64| -(rate * steps[0]).exp_m1() / (-rate * steps[1]).exp_m1();
    let [mut low, mut high] = [1e-6, 1e3];
    if change.abs() <= ROUND_OFF * third[1].abs()
        || !(ratio_at(low) < ratio && ratio < ratio_at(high))
    {
        return None;
    }
    for _ in 0..60 {
        let middle = f64::sqrt(low * high);
        *(if ratio_at(middle) < ratio { &mut low } else { &mut high }) = middle;
    }
    Some([low, third[1] + change / (low * steps[1]).exp_m1()]).filter(|found| found[1].is_finite())
}

/// How far the last two rates are apart, as a share of the greater.
fn unsteadiness(fits: &[Option<[f64; 2]>]) -> f64 {
    match fits {
        [.., Some([first, _]), Some([second, _])] => (first - second).abs() / first.max(*second),
        _ => f64::INFINITY,
    }
}

/// The limit with its uncertainty, and a remark.
fn judge(
    values: &[f64],
    fits: &[Option<[f64; 2]>],
    law: Law,
) -> (Option<[f64; 2]>, Option<&'static str>) {
    let [.., first, second, last] = *values else { return (None, Some("it takes three runs")) };
    let (change, both) = ((last - second).abs(), (last - second).abs().max((second - first).abs()));
    if both <= ROUND_OFF * last.abs() {
        return (Some([last, both]), Some("the last three runs agree to round-off"));
    }
    let refusal = match *fits {
        _ if change <= ROUND_OFF * last.abs() => {
            "only the last two runs agree, which may be chance"
        }
        [.., None] if (last - second) * (second - first) < 0.0 => "the values oscillate",
        [] | [.., None] => "the changes do not shrink",
        [.., Some([_, limit])] if (limit - last).abs() > FURTHEST * change => {
            "the changes shrink too slowly"
        }
        [Some([_, limit])] if law == Law::PowerOfSize => {
            return (
                Some([limit, SAFETY * (limit - last).abs().max(change)]),
                Some("it rests on one rate; a fourth run would test that"),
            );
        }
        [_] => "it takes four orders to tell how the error falls",
        [.., Some([_, earlier]), Some([_, limit])] if unsteadiness(fits) <= STEADY => {
            let distance = (limit - last).abs().max((limit - earlier).abs()).max(change);
            let factor = if law == Law::PowerOfSize { 1.0 } else { SAFETY };
            return (Some([limit, factor * distance]), None);
        }
        _ => "the rate is not steady",
    };
    (None, Some(refusal))
}

impl Convergence {
    /// It is `None` if no run has the value.
    pub(super) fn of(group: &Group<'_>, role: Role, column: &str) -> Option<Self> {
        let laws: &[Law] = if role == Role::Mesh {
            &[Law::PowerOfSize]
        } else {
            &[Law::Exponential, Law::PowerOfOrder]
        };
        let point = |row| Some((row, measure(row, group.along, role)?, row.get(column)?));
        let mut points: Vec<(&Row, f64, f64)> =
            group.rows.iter().copied().filter_map(point).collect();
        points.sort_by(|a, b| laws[0].fineness(a.1).total_cmp(&laws[0].fineness(b.1)));
        let values: Vec<f64> = points.iter().map(|own| own.2).collect();
        let is_finer = |[a, b]: &[(&Row, f64, f64); 2]| {
            a.1 != b.1 && a.0.get("unknowns") < b.0.get("unknowns")
        };
        let obstacle = if points.iter().any(|own| own.0.get("error_estimate").is_some()) {
            Some("a tolerance refines each run by itself; give an `order`")
        } else if !points.array_windows().all(is_finer) {
            Some("some runs are no finer than the one before")
        } else {
            None
        };
        let fits_of = |&law: &Law| {
            let triples =
                points.array_windows().map(|three| three.map(|own| [law.fineness(own.1), own.2]));
            (
                law,
                triples.map(|three| fit(three).filter(|_| obstacle.is_none())).collect::<Vec<_>>(),
            )
        };
        let (law, fits) = laws
            .iter()
            .map(fits_of)
            .min_by(|a, b| unsteadiness(&a.1).total_cmp(&unsteadiness(&b.1)))?;
        let (limit, remark) =
            obstacle.map_or_else(|| judge(&values, &fits, law), |_| (None, obstacle));
        let lacking = group.rows.len() - values.len();
        let lack =
            (lacking > 0).then(|| format!("{lacking} of {} runs have no value", group.rows.len()));
        let remarks: Vec<String> = remark.map(str::to_owned).into_iter().chain(lack).collect();
        (!values.is_empty()).then(|| Self {
            over: group.along.to_owned(),
            fixed: group.fixed.clone(),
            column: column.to_owned(),
            runs: points.iter().map(|own| own.0.run).collect(),
            values,
            law,
            rates: fits.iter().map(|fit| fit.map(|own| own[0])).collect(),
            limit: limit.map(|own| own[0]),
            uncertainty: limit.map(|own| own[1]),
            remark: (!remarks.is_empty()).then(|| remarks.join("; ")),
        })
    }
}
