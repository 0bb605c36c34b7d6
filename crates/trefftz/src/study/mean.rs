//! The mean over random samples, and how well it is known.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::report::Group;
use super::row::Status;

const CONFIDENCE: f64 = 0.95;

/// One reported value over the seeds, with the other variables fixed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mean {
    /// The variable that holds the seeds.
    pub over: String,
    /// The other variables, with their values.
    pub fixed: Vec<(String, String)>,
    /// The value's column.
    pub column: String,
    /// The number of runs that have the value.
    pub count: usize,
    /// Their mean.
    pub mean: f64,
    /// The standard deviation of one run. It takes two to tell.
    pub deviation: Option<f64>,
    /// Half the width of the mean's 95 % confidence interval, after Student.
    pub margin: Option<f64>,
    /// What to know before trusting it.
    pub remark: Option<String>,
}

impl Mean {
    /// It is `None` if no run has the value.
    pub(super) fn of(group: &Group<'_>, column: &str) -> Option<Self> {
        let values: Vec<f64> = group.rows.iter().filter_map(|row| row.get(column)).collect();
        let (count, first) = (values.len() as f64, *values.first()?);
        let mean = first + values.iter().map(|value| (value - first) / count).sum::<f64>();
        let spread = values.iter().fold(0.0, |sum: f64, value| sum.hypot(value - mean));
        let student = StudentsT::new(0.0, 1.0, count - 1.0).ok().filter(|_| spread.is_finite());
        let deviation = student.map(|_| spread / (count - 1.0).sqrt());
        let factor = student.map(|own| own.inverse_cdf(0.5 + 0.5 * CONFIDENCE) / count.sqrt());
        let unconverged = group.rows.iter().filter(|row| row.status == Status::Unconverged).count();
        let remarks = [
            (group.rows.len() - values.len(), "have no value, which may bias the mean"),
            (unconverged, "missed the tolerance"),
        ];
        let remarks = remarks.into_iter().filter(|own| own.0 > 0);
        let mut remarks: Vec<String> = remarks
            .map(|(runs, what)| format!("{runs} of {} runs {what}", group.rows.len()))
            .collect();
        remarks.extend((values.len() == 1).then(|| "one run gives no interval".into()));
        remarks.extend(
            deviation
                .is_some_and(|own| own <= 1e-12 * mean.abs())
                .then(|| "the seed has no effect on it".into()),
        );
        mean.is_finite().then(|| Self {
            over: group.along.to_owned(),
            fixed: group.fixed.clone(),
            column: column.to_owned(),
            count: values.len(),
            mean,
            deviation,
            margin: deviation.zip(factor).map(|(deviation, factor)| deviation * factor),
            remark: (!remarks.is_empty()).then(|| remarks.join("; ")),
        })
    }
}
