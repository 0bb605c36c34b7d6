//! The cases that are solved: load cases, then combinations.

use crate::Model;
use crate::error::{Error, Result};
use crate::model::{Load, Stated};

/// A load case or a combination.
pub(crate) struct LoadCase {
    pub(crate) name: String,
    /// For each load of the model.
    pub(crate) factors: Vec<f64>,
    pub(crate) is_combination: bool,
}

pub(crate) fn cases(model: &Model) -> Result<Vec<LoadCase>> {
    let mut names: Vec<&str> = Vec::new();
    // A convection holds once in every case.
    let is_always_on = |load: &Load| load.ambient.is_some();
    for load in model.loads.iter().filter(|load| !is_always_on(load)) {
        names.extend((!names.contains(&load.case.as_str())).then_some(load.case.as_str()));
    }
    names.extend(names.is_empty().then_some(Load::DEFAULT_CASE));
    let factors = |factor_of: &dyn Fn(&str) -> f64| {
        let factor = |load: &Load| if is_always_on(load) { 1.0 } else { factor_of(&load.case) };
        model.loads.iter().map(factor).collect()
    };
    let mut cases: Vec<LoadCase> = names
        .iter()
        .map(|&name| LoadCase {
            name: name.into(),
            is_combination: false,
            factors: factors(&|case| f64::from(case == name)),
        })
        .collect();
    for combination in &model.combinations {
        let Stated { value: name, origin } = &combination.name;
        if cases.iter().any(|case| case.name == *name) {
            return Err(Error::input(format!("`{name}` already names a case")).at(origin));
        }
        if combination.factors.is_empty()
            || combination.factors.iter().any(|entry| !entry.1.is_finite())
        {
            return Err(Error::input(format!(
                "the combination `{name}` needs load cases with finite factors"
            ))
            .at(origin));
        }
        if let Some((case, _)) =
            combination.factors.iter().find(|entry| !names.contains(&entry.0.value.as_str()))
        {
            return Err(Error::unknown("load case", &case.value, names).at(&case.origin));
        }
        let factor_of = |case: &str| {
            combination
                .factors
                .iter()
                .filter(|entry| entry.0.value == case)
                .map(|entry| entry.1)
                .sum()
        };
        cases.push(LoadCase {
            name: name.clone(),
            is_combination: true,
            factors: factors(&factor_of),
        });
    }
    Ok(cases)
}
