//! The keys of an inverse analysis, and its measurements.

use trefftz_inverse::{Inversion, Method, Placement, Rule};

use super::access::Table;
use super::numbers::Numbers;
use super::table::{FILE_KEYS, Home, read_measurements};
use super::tree::{Content, Node};
use crate::error::{Error, Result};
use crate::model::{Noise, Stated};
use crate::{Inverse, Measurement, Model, Physics, Quantity, Value, limits};

pub(super) const KEYS: [&str; 5] = ["noise", "method", "parameter", "equation", "find"];

/// The default has no method of its own.
const METHODS: [(&str, Option<Method>); 14] = [
    ("multi-scale", None),
    ("tikhonov", Some(Method::Tikhonov(Rule::Discrepancy))),
    ("truncated-svd", Some(Method::TruncatedSvd(Rule::Discrepancy))),
    ("conjugate-gradients", Some(Method::ConjugateGradients)),
    ("equilibrated", Some(Method::Equilibrated)),
    ("b1", Some(Method::Conditioned(Placement::B1))),
    ("b2", Some(Method::Conditioned(Placement::B2))),
    ("b3", Some(Method::Conditioned(Placement::B3))),
    ("b4", Some(Method::Conditioned(Placement::B4))),
    ("mcgm", Some(Method::MatrixGradients(Inversion::Mcgm))),
    ("mcgm1", Some(Method::MatrixGradients(Inversion::Mcgm1))),
    ("mcgm2", Some(Method::MatrixGradients(Inversion::Mcgm2))),
    ("natural", Some(Method::Natural)),
    ("optimal-vector", Some(Method::OptimalVector { relaxation: 0.05 })),
];

const RULES: [(&str, Rule); 4] = [
    ("discrepancy", Rule::Discrepancy),
    ("gcv", Rule::CrossValidation),
    ("l-curve", Rule::LCurve),
    ("evidence", Rule::Evidence),
];

const TERMS: [&str; 7] = ["uxx", "uxy", "uyy", "ux", "uy", "u", "equals"];

/// A method's word in a model file, and that of its rule if it has one.
pub(crate) fn method_names(method: Option<Method>) -> (&'static str, Option<&'static str>) {
    let (usual, rule) = match method {
        None => (None, Some(Rule::Evidence)),
        Some(Method::Tikhonov(rule)) => (METHODS[1].1, Some(rule)),
        Some(Method::TruncatedSvd(rule)) => (METHODS[2].1, Some(rule)),
        other => (other, None),
    };
    // Only another relaxation is not listed.
    let name = METHODS.iter().find(|own| own.1 == usual).map_or("optimal-vector", |own| own.0);
    (name, rule.map(|rule| RULES.iter().find(|own| own.1 == rule).map_or("given", |own| own.0)))
}

impl Numbers {
    pub(super) fn inverse(&self, table: &Table<'_>) -> Result<Inverse> {
        let hole = |node: &Node| {
            node.choice("thing to find", &[("hole", ())]).map(|()| node.origin.clone())
        };
        Ok(Inverse {
            method: self.method(table)?,
            equation: table.get("equation").map(|node| self.equation(node)).transpose()?,
            hole: table.get("find").map(hole).transpose()?,
            origin: table.require("type")?.origin.clone(),
        })
    }

    fn method(&self, table: &Table<'_>) -> Result<Option<Stated<Method>>> {
        let (word, parameter) = (table.get("method"), table.get("parameter"));
        let Some(last) = parameter.or(word) else { return Ok(None) };
        let method = word.map_or(Ok(METHODS[1].1), |own| own.choice("method", &METHODS))?;
        let rule = |node: &Node| {
            let rule = node.choice("rule for the parameter", &RULES);
            rule.or_else(|error| self.number(node).map(Rule::Fixed).map_err(|_| error))
        };
        let method = match (method, parameter.map(rule).transpose()?) {
            (method, None) => method,
            (Some(Method::Tikhonov(_)), Some(rule)) => Some(Method::Tikhonov(rule)),
            (Some(Method::TruncatedSvd(_)), Some(rule)) => Some(Method::TruncatedSvd(rule)),
            _ => return Err(last.error("only `tikhonov` and `truncated-svd` take a `parameter`")),
        };
        Ok(method.map(|value| Stated { value, origin: last.origin.clone() }))
    }

    fn equation(&self, node: &Node) -> Result<Stated<[Value; 7]>> {
        let (table, mut value) = (node.table("the equation", &TERMS)?, [0.0; 7].map(Value::from));
        for (own, key) in value.iter_mut().zip(TERMS) {
            if let Some(given) = table.get(key) {
                *own = self.value(given)?;
            }
        }
        Ok(Stated { value, origin: node.origin.clone() })
    }

    /// A deviation, or a share in per cent or in decibels.
    fn noise(&self, node: &Node) -> Result<Stated<Noise>> {
        let before = |unit: &str| {
            let rest = node.text().ok()?.trim_end().strip_suffix(unit)?;
            Some(self.number(&Node { content: Content::Text(rest.into()), ..node.clone() }))
        };
        let value = match (before("%"), before("dB")) {
            (Some(share), _) => Noise::Relative(0.01 * share?),
            (_, Some(level)) => Noise::Relative(10.0_f64.powf(-0.05 * level?)),
            _ => Noise::Absolute(self.number(node)?),
        };
        Ok(Stated { value, origin: node.origin.clone() })
    }

    /// Gives a noise to those that have none yet.
    fn spread_noise(&self, node: &Node, all: &mut [Measurement], physics: Physics) -> Result<()> {
        let mut open: Vec<_> = all.iter_mut().filter(|own| own.noise.is_none()).collect();
        if node.entries().is_err() {
            let noise = self.noise(node)?;
            let mut kinds = open.iter().map(|own| own.quantity.kind());
            if let (Noise::Absolute(deviation), Some(first)) = (noise.value, kinds.next())
                && let Some(other) = kinds.find(|own| *own != first && deviation != 0.0)
            {
                let message =
                    format!("one `noise` cannot be in the units of both {first} and {other}");
                return Err(node.error(message).help(format!(
                    "give `noise = {{ {first} = …, {other} = … }}`, or a share such as \"1%\""
                )));
            }
            open.iter_mut().for_each(|own| own.noise = Some(noise.clone()));
            return Ok(());
        }
        let mut keys: Vec<&str> = Vec::new();
        for key in Quantity::of(physics).flat_map(|own| [own.kind(), own.name()]) {
            keys.extend((!keys.contains(&key)).then_some(key));
        }
        let table = node.table("the noise", &keys)?;
        for own in open {
            let given = table.get(own.quantity.name()).or(table.get(own.quantity.kind()));
            own.noise = given.map(|given| self.noise(given)).transpose()?;
        }
        Ok(())
    }

    /// The readings at one point.
    fn readings(&self, table: &Table<'_>, physics: Physics) -> Result<Vec<Measurement>> {
        let at = self.pair(table.require("at")?)?;
        let angle = table.get("angle").map(|own| self.number(own)).transpose()?;
        let normal = table.get("normal").map(|own| self.pair(own)).transpose()?;
        let reading = |(quantity, node): (Quantity, &Node)| {
            let plain = Measurement::new(quantity, at, self.number(node)?);
            Ok(Measurement { angle, normal, origin: node.origin.clone(), ..plain })
        };
        let given = Quantity::of(physics).filter_map(|own| Some((own, table.get(own.name())?)));
        let readings: Vec<_> = given.map(reading).collect::<Result<_>>()?;
        if readings.is_empty() {
            let names: Vec<_> = Quantity::of(physics).map(Quantity::name).collect();
            let error = Error::input("the measurement has no reading").at(table.origin);
            return Err(error.help(format!("give one or more of `{}`", names.join("`, `"))));
        }
        Ok(readings)
    }

    /// Adds those of all entries. A row's own noise comes first, then its entry's, then that of the analysis.
    pub(super) fn add_measurements(
        &self,
        root: &Table<'_>,
        home: Home<'_>,
        model: &mut Model,
    ) -> Result<()> {
        let physics = model.physics;
        let names: Vec<&str> = Quantity::of(physics).map(Quantity::name).collect();
        let keys = [&["name", "at", "noise", "angle", "normal"], &names[..], &FILE_KEYS].concat();
        for node in root.list("measurements") {
            let table = node.table("a measurement", &keys)?;
            table.text("name")?;
            let mut listed = match home.table_of(&table)? {
                Some(file) => {
                    let of_rows = [&names[..], &["angle", "normal"]].concat();
                    table.forbid(&of_rows, "does not go with `file`, whose rows have their own")?;
                    let at = |error: Error| error.at(&node.child("file").unwrap_or(node).origin);
                    read_measurements(&file, &mut model.warnings).map_err(at)?
                }
                None => self.readings(&table, physics)?,
            };
            if let Some(noise) = table.get("noise") {
                self.spread_noise(noise, &mut listed, physics)?;
            }
            model.measurements.extend(listed);
            limits::MEASUREMENTS
                .admit(model.measurements.len())
                .map_err(|own| own.at(&node.origin))?;
        }
        let usual = root.get("analysis").and_then(|own| own.child("noise"));
        usual.map_or(Ok(()), |noise| self.spread_noise(noise, &mut model.measurements, physics))
    }
}
