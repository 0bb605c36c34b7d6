//! A plate's elements, supports, columns and holes, as they are drawn.

use trefftz_core::{Axes, Ellipse, Vec2};
use trefftz_mesh::Edge;

use super::layout::Layout;
use crate::plot::{Mark, Sketch};

/// The names of more columns than this would hide the field.
const MOST_NAMES: usize = 60;

impl Layout {
    fn mark(&self, edge: &Edge) -> Mark {
        match edge.root {
            _ if edge.is_boundary() => Mark::Edge,
            Some(root) if self.site.is_step(root) => Mark::Interface,
            _ => Mark::Element,
        }
    }

    pub(super) fn sketch(&self) -> Sketch {
        let (site, axes, mut sketch) = (&self.site, Axes::global(), Sketch::default());
        self.tiling
            .edges()
            .iter()
            .for_each(|edge| sketch.side(self.mark(edge), &edge.curve, &axes));
        for insert in &site.inserts {
            for radius in insert.annulus.radii().iter().copied() {
                let rim =
                    Ellipse { centre: insert.centre, semi_axes: [radius; 2], axis: Vec2::x() };
                sketch.ellipse(Mark::Interface, &rim);
            }
        }
        for support in &site.supports {
            for &edge in &support.edges {
                sketch.side(support.mark, &site.tiling.edges()[edge].curve, &axes);
            }
            for &vertex in &support.vertices {
                sketch.point(support.mark, site.tiling.vertices()[vertex].push(0.0));
            }
        }
        for column in &site.columns {
            column
                .placed(column.footprint)
                .iter()
                .for_each(|own| sketch.polygon(Mark::Column, own));
            if site.columns.len() <= MOST_NAMES {
                sketch.name(Mark::Column, column.at.push(0.0), &column.name);
            }
        }
        sketch
    }
}
