//! The entries of plane models and folded plates: panels, cracks and contacts.

use super::access::Table;
use super::elliptical::CRACK_KEYS;
use super::numbers::Numbers;
use super::tree::{Content, Node};
use crate::error::Result;
use crate::model::{Contact, Contour, Counterpart, Crack, Panel, Physics};

impl Numbers {
    pub(super) fn triple(&self, node: &Node) -> Result<[f64; 3]> {
        node.array("a point [x, y, z]", |item| self.number(item))
    }

    /// A contour. In a folded plate or a solid its points are in space, and it has no arcs.
    pub(super) fn region(&self, node: &Node, physics: Physics) -> Result<Contour> {
        node.admit_vertices()?;
        let mut contour = match &node.content {
            Content::List(vertices) if physics.dimension() == 3 => Contour::polygon_in_space(
                &vertices.iter().map(|vertex| self.triple(vertex)).collect::<Result<Vec<_>>>()?,
            ),
            Content::Table(_) if physics.dimension() == 3 => {
                let circle = node.table("a circle", &["centre", "radius"])?;
                Contour::circle_in_space(
                    self.triple(circle.require("centre")?)?,
                    self.number(circle.require("radius")?)?,
                )
            }
            _ => self.contour(node)?,
        };
        contour.origin = node.origin.clone();
        Ok(contour)
    }

    pub(super) fn openings(&self, table: &Table<'_>, physics: Physics) -> Result<Vec<Contour>> {
        let openings = table.list("openings");
        // One opening need not be wrapped in a list of openings.
        let first = openings.first().and_then(|first| first.items().first());
        let is_one =
            first.is_some_and(|item| matches!(item.content, Content::Number(_) | Content::Text(_)));
        let openings =
            if is_one { std::slice::from_ref(table.require("openings")?) } else { openings };
        openings.iter().map(|opening| self.region(opening, physics)).collect()
    }

    pub(super) fn panel(&self, node: &Node) -> Result<Panel> {
        let table = node.table("a panel", &["name", "corners", "openings"])?;
        table.get("corners").map_or(Ok(()), Node::admit_vertices)?;
        Ok(Panel {
            name: table.require("name")?.text()?.to_owned(),
            corners: table
                .require("corners")?
                .items()
                .iter()
                .map(|corner| self.triple(corner))
                .collect::<Result<_>>()?,
            openings: self.openings(&table, Physics::Folded)?,
            origin: node.origin.clone(),
        })
    }

    fn ends(&self, table: &Table<'_>) -> Result<[[f64; 2]; 2]> {
        Ok([self.pair(table.require("from")?)?, self.pair(table.require("to")?)?])
    }

    pub(super) fn crack(&self, node: &Node) -> Result<Crack> {
        let table = node.table("a crack", &CRACK_KEYS)?;
        table.forbid(
            &CRACK_KEYS[3..],
            "is for the physics `solid`; here a crack has `from` and `to`",
        )?;
        let name = table.require("name")?.text()?.to_owned();
        Ok(Crack { name, ends: self.ends(&table)?.map(Into::into), origin: node.origin.clone() })
    }

    pub(super) fn contact(&self, node: &Node) -> Result<Contact> {
        let table = node.table("a contact", &["name", "between", "on", "rigid"])?;
        table.at_most_one(&["between", "rigid"])?;
        let (name, faces) =
            (table.require("name")?.text()?, table.exactly_one(&["between", "on"])?);
        let contact = if faces.key == "between" {
            let [first, second] = faces.node.array("two edges", |face| self.selection(face))?;
            Contact::between(name, first, second)
        } else {
            let rigid = table.require("rigid")?;
            let other = if rigid.child("from").or(rigid.child("to")).is_some() {
                Counterpart::RigidLine(self.ends(&rigid.table("a rigid line", &["from", "to"])?)?)
            } else {
                Counterpart::RigidContour(self.contour(rigid)?)
            };
            Contact::new(name, self.selection(&faces.node)?, other)
        };
        Ok(Contact { origin: node.origin.clone(), ..contact })
    }
}
