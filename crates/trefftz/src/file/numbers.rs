//! Numbers, which may be expressions in the model's parameters.

use std::collections::{BTreeMap, HashMap};

use trefftz_mesh::show_number;

use super::tree::{Content, Entry, Node};
use crate::error::{Error, Result};
use crate::expression::{Expression, RESERVED, is_name};
use crate::limits;
use crate::model::{Position, Stated, Value};

/// The values of `[parameters]`.
#[derive(Default)]
pub(super) struct Numbers(BTreeMap<String, f64>);

impl Numbers {
    /// Parameters may use each other, in any order.
    pub(super) fn new(entries: &[Entry]) -> Result<Self> {
        limits::PARAMETERS.admit(entries.len())?;
        for Entry { key, key_origin, .. } in entries {
            if RESERVED.contains(&key.as_str()) || !is_name(key) {
                let help =
                    format!("use letters, digits and `_`, and none of {}", RESERVED.join(", "));
                return Err(Error::input(format!("`{key}` cannot name a parameter"))
                    .at(key_origin)
                    .help(help));
            }
        }
        let places: HashMap<&str, usize> =
            entries.iter().map(|entry| entry.key.as_str()).zip(0..).collect();
        // For each parameter: those that use it, and how many uses of others it still waits for.
        let (mut users, mut waits) = (vec![Vec::new(); entries.len()], vec![0; entries.len()]);
        for (place, Entry { node, .. }) in entries.iter().enumerate() {
            let Content::Text(text) = &node.content else { continue };
            let mut note = |name: &str| {
                let known = entries.iter().map(|other| other.key.as_str());
                let used =
                    places.get(name).ok_or_else(|| Error::unknown("parameter", name, known))?;
                users[*used].push(place);
                waits[place] += 1;
                Ok(0.0)
            };
            Expression::parse(text, &mut note).map_err(|error| error.at(&node.origin))?;
        }
        let mut numbers = Self::default();
        let mut ready: Vec<usize> =
            (0..entries.len()).rev().filter(|&own| waits[own] == 0).collect();
        while let Some(place) = ready.pop() {
            let value = numbers.number(&entries[place].node)?;
            numbers.0.insert(entries[place].key.clone(), value);
            for &user in &users[place] {
                waits[user] -= 1;
                ready.extend((waits[user] == 0).then_some(user));
            }
        }
        entries.iter().zip(waits).find(|own| own.1 > 0).map_or(Ok(numbers), |(entry, _)| {
            Err(entry.node.error(format!(
                "the parameter `{}` depends on itself, or on one that does",
                entry.key
            )))
        })
    }

    fn parameter(&self, name: &str) -> Result<f64> {
        self.0
            .get(name)
            .copied()
            .ok_or_else(|| Error::unknown("parameter", name, self.0.keys().map(String::as_str)))
    }

    pub(super) fn number(&self, node: &Node) -> Result<f64> {
        match self.expression(node)? {
            Expression::Constant(value) => Ok(value),
            _ => Err(node
                .error("this number cannot depend on x, y or z, or on the time")
                .help("only loads, prescribed values and springs can")),
        }
    }

    pub(super) fn stated(&self, node: &Node) -> Result<Stated<f64>> {
        Ok(Stated { value: self.number(node)?, origin: node.origin.clone() })
    }

    /// A whole number that is not negative. Round-off, as in `0.3 / 0.1`, is forgiven.
    pub(super) fn count(&self, node: &Node) -> Result<usize> {
        let value = self.number(node)?;
        if value >= 0.0 && (value - value.round()).abs() <= 1e-9 {
            return Ok(value.round() as usize);
        }
        Err(node.error(format!("expected a positive whole number, found {}", show_number(value))))
    }

    pub(super) fn pair(&self, node: &Node) -> Result<[f64; 2]> {
        node.array("a point [x, y]", |item| self.number(item))
    }

    pub(super) fn position(&self, node: &Node) -> Result<Position> {
        if node.items().len() == 3 {
            node.array::<f64, 3>("a point", |item| self.number(item)).map(Position::from)
        } else {
            self.pair(node).map(Position::from)
        }
    }

    /// A number that may depend on x, y, z and the time too.
    pub(super) fn value(&self, node: &Node) -> Result<Value> {
        let mut value = match self.expression(node)? {
            Expression::Constant(value) => Value::from(value),
            varying if varying.uses_time() => {
                Value::in_time(move |[x, y, z], time| varying.evaluate([x, y, z, time]))
            }
            varying => Value::function(move |[x, y, z]| varying.evaluate([x, y, z, 0.0])),
        };
        value.origin = node.origin.clone();
        Ok(value)
    }

    fn expression(&self, node: &Node) -> Result<Expression> {
        let expression = match &node.content {
            Content::Number(value) => Expression::Constant(*value),
            Content::Text(text) => Expression::parse(text, &mut |name| self.parameter(name))
                .map_err(|error| error.at(&node.origin))?,
            _ => return Err(node.expected("a number, or an expression in quotes")),
        };
        match expression {
            Expression::Constant(value) if !value.is_finite() => {
                Err(node.error("this is not a finite number"))
            }
            _ => Ok(expression),
        }
    }
}
