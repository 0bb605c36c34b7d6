//! The cracks of a solid.

use super::numbers::Numbers;
use super::tree::Node;
use crate::EllipticalCrack;
use crate::error::Result;

/// The name, those of a plane crack, then those of one in a solid.
pub(super) const CRACK_KEYS: [&str; 8] =
    ["name", "from", "to", "at", "semi_axes", "radius", "axes", "angles"];

impl Numbers {
    pub(super) fn elliptical_crack(&self, node: &Node) -> Result<EllipticalCrack> {
        let table = node.table("a crack", &CRACK_KEYS)?;
        table.forbid(
            &["from", "to"],
            "is for plane models; in a solid, a crack has `at` and `semi_axes`",
        )?;
        let size = table.exactly_one(&["semi_axes", "radius"])?;
        let semi_axes = match size.key.as_str() {
            "radius" => [self.number(&size.node)?; 2],
            _ => size.node.array("two semi-axes [a, b]", |item| self.number(item))?,
        };
        let (name, at) = (table.require("name")?.text()?, self.triple(table.require("at")?)?);
        let mut crack = EllipticalCrack::new(name, at, semi_axes);
        if let Some(axes) = table.get("axes") {
            let direction =
                |node: &Node| node.array("a direction [x, y, z]", |item| self.number(item));
            let all: Vec<[f64; 3]> = axes.items().iter().map(direction).collect::<Result<_>>()?;
            let ([first, second] | [first, second, _]) = all[..] else {
                return Err(axes.error(
                    "expected the directions of the two semi-axes, and perhaps the normal",
                ));
            };
            crack = crack.axes(first, second);
            crack.normal = all.get(2).copied();
        }
        let angles = |all: &Node| all.items().iter().map(|angle| self.stated(angle)).collect();
        crack.angles = table.get("angles").map(angles).transpose()?;
        crack.origin = node.origin.clone();
        Ok(crack)
    }
}
