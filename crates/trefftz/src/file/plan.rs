//! The entries of a floor plan: outlines, columns and cuts.

use super::numbers::Numbers;
use super::tree::{Content, Entry, Node};
use crate::error::Result;
use crate::limits;
use crate::model::{Column, Contour, Cut, DropPanel, FarEnd, Footprint, Stiffness};

pub(super) const COLUMN_KEYS: [&str; 12] = [
    "name", "at", "radius", "size", "angle", "axial", "bending", "material", "below", "above",
    "far_end", "drop",
];

impl Node {
    /// Errs if it lists more than a contour may have.
    pub(super) fn admit_vertices(&self) -> Result<()> {
        limits::VERTICES.admit(self.items().len()).map_err(|error| error.at(&self.origin))
    }
}

impl Numbers {
    /// A list of vertices, or a circle.
    pub(super) fn contour(&self, node: &Node) -> Result<Contour> {
        node.admit_vertices()?;
        let mut contour = match &node.content {
            Content::List(vertices) => Contour::with_arcs(
                &vertices
                    .iter()
                    .map(|vertex| Ok(self.position(vertex)?.0))
                    .collect::<Result<Vec<_>>>()?,
            ),
            Content::Table(_) => {
                let circle = node.table("a circle", &["centre", "radius"])?;
                Contour::circle(
                    self.pair(circle.require("centre")?)?,
                    self.number(circle.require("radius")?)?,
                )
            }
            _ => {
                return Err(node.expected(
                    "a list of vertices [[x, y], …] or { centre = [x, y], radius = … }",
                ));
            }
        };
        contour.origin = node.origin.clone();
        Ok(contour)
    }

    pub(super) fn size(&self, node: &Node) -> Result<[f64; 2]> {
        node.array("two lengths [along x, along y]", |length| self.number(length))
    }

    fn drop_panel(&self, node: &Node) -> Result<DropPanel> {
        let table = node.table("a drop", &["radius", "size", "thickness", "profile"])?;
        table.at_most_one(&["profile", "thickness"])?;
        let shape = table.exactly_one(&["radius", "size", "profile"])?;
        let thickness = || self.number(table.require("thickness")?);
        Ok(match shape.key.as_str() {
            "radius" => DropPanel::round(self.number(&shape.node)?, thickness()?),
            "size" => DropPanel::rectangular(self.size(&shape.node)?, thickness()?),
            _ => {
                let point =
                    |point: &Node| point.array("[radius, thickness]", |value| self.number(value));
                DropPanel::profile(
                    &shape.node.items().iter().map(point).collect::<Result<Vec<_>>>()?,
                )
            }
        })
    }

    pub(super) fn column(&self, node: &Node, index: usize, materials: &[Entry]) -> Result<Column> {
        let table = node.table("a column", &COLUMN_KEYS)?;
        let optional = |key: &str| table.get(key).map(|node| self.number(node)).transpose();
        let shape = table.exactly_one(&["radius", "size"])?;
        let footprint = if shape.key == "radius" {
            Footprint::Round(self.number(&shape.node)?)
        } else {
            Footprint::Rectangle(self.size(&shape.node)?)
        };
        let name =
            table.text("name")?.map_or_else(|| format!("column-{}", index + 1), str::to_owned);
        let mut column = Column::new(name, self.pair(table.require("at")?)?, footprint)
            .angle(optional("angle")?.unwrap_or(0.0));
        column.stiffness =
            if ["material", "below", "above", "far_end"].iter().any(|key| table.get(key).is_some())
            {
                ["axial", "bending"]
                    .iter()
                    .try_for_each(|spring| table.at_most_one(&["material", spring]).map(drop))?;
                let ends = [("fixed", FarEnd::Fixed), ("pinned", FarEnd::Pinned)];
                let far_end = table
                    .get("far_end")
                    .map_or(Ok(FarEnd::Fixed), |word| word.choice("far end", &ends))?;
                // A roof has no storey above.
                let heights = [optional("below")?, optional("above")?]
                    .into_iter()
                    .flatten()
                    .filter(|height| *height != 0.0);
                Stiffness::Storeys(
                    Box::new(self.material(
                        table.require("material")?,
                        materials,
                        crate::Physics::Kirchhoff,
                    )?),
                    heights.collect(),
                    far_end,
                )
            } else {
                let [about_x, about_y] = match table.get("bending") {
                    Some(pair @ Node { content: Content::List(_), .. }) => pair
                        .array("two stiffnesses [about x, about y]", |value| {
                            self.number(value).map(Some)
                        })?,
                    _ => [optional("bending")?; 2],
                };
                Stiffness::Springs([optional("axial")?, about_x, about_y])
            };
        column.drop = table.get("drop").map(|drop| self.drop_panel(drop)).transpose()?;
        column.origin = node.origin.clone();
        Ok(column)
    }

    pub(super) fn cut(&self, node: &Node) -> Result<Cut> {
        let table =
            node.table("a cut", &["name", "from", "to", "column", "distance", "stations"])?;
        table.at_most_one(&["to", "distance"])?;
        let (name, start) =
            (table.require("name")?.text()?, table.exactly_one(&["from", "column"])?);
        let mut cut = if start.key == "from" {
            Cut::line(name, self.pair(&start.node)?, self.pair(table.require("to")?)?)
        } else {
            Cut::perimeter(name, start.node.text()?, self.number(table.require("distance")?)?)
        };
        cut.stations = table.get("stations").map_or(Ok(cut.stations), |count| self.count(count))?;
        cut.origin = node.origin.clone();
        Ok(cut)
    }
}
