//! Numbers, which may be expressions in the model's parameters.

use std::collections::BTreeMap;

use trefftz_mesh::show_number;

use super::tree::{Content, Entry, Node};
use crate::error::{Error, Result};
use crate::expression::{Expression, RESERVED, is_name};
use crate::model::{Position, Stated, Value};

/// The values of `[parameters]`.
pub(super) struct Numbers(BTreeMap<String, f64>);

impl Numbers {
    /// Parameters may use each other, in any order.
    pub(super) fn new(entries: &[Entry]) -> Result<Self> {
        for Entry { key, key_origin, .. } in entries {
            if RESERVED.contains(&key.as_str()) || !is_name(key) {
                let help =
                    format!("use letters, digits and `_`, and none of {}", RESERVED.join(", "));
                return Err(Error::input(format!("`{key}` cannot name a parameter"))
                    .at(key_origin)
                    .help(help));
            }
        }
        let mut numbers = Self(BTreeMap::new());
        let mut waiting: Vec<&Entry> = entries.iter().collect();
        while let Some(&first) = waiting.first() {
            let mut later = Vec::new();
            for &entry in &waiting {
                let mut blocked = false;
                let value = constant(&entry.node, &mut |name| {
                    blocked = !numbers.0.contains_key(name)
                        && entries.iter().any(|other| other.key == name);
                    numbers.0.get(name).copied().ok_or_else(|| {
                        Error::unknown(
                            "parameter",
                            name,
                            entries.iter().map(|other| other.key.as_str()),
                        )
                    })
                });
                if blocked {
                    later.push(entry);
                } else {
                    numbers.0.insert(entry.key.clone(), value?);
                }
            }
            if later.len() == waiting.len() {
                return Err(first.node.error(format!(
                    "the parameter `{}` depends on itself, or on one that does",
                    first.key
                )));
            }
            waiting = later;
        }
        Ok(numbers)
    }

    fn parameter(&self, name: &str) -> Result<f64> {
        self.0
            .get(name)
            .copied()
            .ok_or_else(|| Error::unknown("parameter", name, self.0.keys().map(String::as_str)))
    }

    pub(super) fn number(&self, node: &Node) -> Result<f64> {
        constant(node, &mut |name| self.parameter(name))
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

    /// A number that may depend on x, y and z too.
    pub(super) fn value(&self, node: &Node) -> Result<Value> {
        let mut value = match expression(node, &mut |name| self.parameter(name))? {
            Expression::Constant(value) => Value::from(value),
            varying => Value::function(move |position| varying.evaluate(position)),
        };
        value.origin = node.origin.clone();
        Ok(value)
    }
}

fn expression(node: &Node, parameter: &mut dyn FnMut(&str) -> Result<f64>) -> Result<Expression> {
    let expression = match &node.content {
        Content::Number(value) => Expression::Constant(*value),
        Content::Text(text) => {
            Expression::parse(text, parameter).map_err(|error| error.at(&node.origin))?
        }
        _ => return Err(node.expected("a number, or an expression in quotes")),
    };
    match expression {
        Expression::Constant(value) if !value.is_finite() => {
            Err(node.error("this is not a finite number"))
        }
        _ => Ok(expression),
    }
}

fn constant(node: &Node, parameter: &mut dyn FnMut(&str) -> Result<f64>) -> Result<f64> {
    match expression(node, parameter)? {
        Expression::Constant(value) => Ok(value),
        _ => Err(node
            .error("this number cannot depend on x, y or z")
            .help("only loads, prescribed values and springs can")),
    }
}
