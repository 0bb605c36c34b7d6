//! The closed curves of a model's boundary, from its first mesh.

use std::f64::consts::PI;

use trefftz_core::{Polygon, Side, Vec2, angle_between};
use trefftz_inverse::cauchy::{Curve, Region};
use trefftz_mesh::{Tiling, show_point};

use crate::Model;
use crate::error::{Error, Result};
use crate::model::Shape;
use crate::surface::Surface;

/// Sides that meet at more than this angle have no one normal: 26°, as where a mesh's curves are restored.
const CORNER: f64 = 0.4538;

/// What the sides of a curve are in the mesh.
pub(super) enum Rim {
    Edges(Vec<usize>),
    /// That of a hole within a cell.
    Hole(usize),
}

/// The outline comes first.
pub(super) struct Boundary {
    pub(super) region: Region,
    pub(super) rims: Vec<Rim>,
    pub(super) names: Vec<String>,
}

/// The point of the boundary that is nearest to another.
pub(super) struct Foot {
    pub(super) at: Vec2,
    pub(super) distance: f64,
    /// Out of the body.
    pub(super) normal: Vec2,
}

/// The loops of free edges, each with the body on its left.
fn loops(tiling: &Tiling) -> Result<Vec<Vec<(usize, Side)>>> {
    let edges = tiling.edges();
    let mut is_done: Vec<bool> = edges.iter().map(|own| !own.is_boundary()).collect();
    let mut loops = Vec::new();
    for first in 0..edges.len() {
        let (mut edge, mut sides) = (first, Vec::new());
        while !std::mem::replace(&mut is_done[edge], true) {
            let own = &edges[edge];
            let is_forward = own.cells[0].is_some();
            sides.push((edge, if is_forward { own.curve } else { own.curve.reversed() }));
            let end = own.vertices[usize::from(is_forward)];
            let mut onward = tiling
                .edges_at(end)
                .iter()
                .filter(|&&next| next != edge && edges[next].is_boundary());
            let (Some(&next), None) = (onward.next(), onward.next()) else {
                let place = show_point(tiling.vertices()[end]);
                return Err(Error::input(format!("the boundary touches itself at {place}")).help(
                    "in an inverse analysis, openings keep clear of the outline and of each other",
                ));
            };
            edge = next;
        }
        loops.extend((!sides.is_empty()).then_some(sides));
    }
    Ok(loops)
}

/// An inner curve's place in the model, and its name, from one of its points.
fn name_of(model: &Model, surface: &Surface, point: Vec2) -> Option<(usize, String)> {
    let reach = 1e3 * surface.reach;
    let openings = if let Shape::Outline(own) = &model.shape { &own.openings[..] } else { &[] };
    let is_on = |own: Result<Polygon>| own.is_ok_and(|own| own.distance(point) <= reach);
    if let Some(index) = openings.iter().position(|own| is_on(own.resolve("the opening"))) {
        return Some((index, format!("opening {}", index + 1)));
    }
    let index = surface.holes.iter().position(|own| own.distance(point).abs() <= reach)?;
    let name = surface.holes[index].name.clone().unwrap_or_else(|| format!("hole {}", index + 1));
    Some((openings.len() + index, name))
}

impl Boundary {
    pub(super) fn new(model: &Model, surface: &Surface) -> Result<Self> {
        let (mut outlines, mut holes) = (Vec::new(), Vec::new());
        for sides in loops(&surface.tiling)? {
            let (mut edges, sides): (Vec<usize>, Vec<Side>) = sides.into_iter().unzip();
            let polygon = Polygon::new(sides);
            if polygon.area() > 0.0 {
                outlines.push((Curve::from(polygon), Rim::Edges(edges)));
                continue;
            }
            edges.reverse();
            let polygon = Polygon::new(polygon.sides().iter().rev().map(Side::reversed).collect());
            holes.push((Curve::from(polygon), Rim::Edges(edges)));
        }
        if outlines.len() != 1 {
            let message =
                format!("an inverse analysis takes one body, and the mesh has {}", outlines.len());
            return Err(Error::input(message).help("solve each on its own"));
        }
        let in_cells = surface.holes.iter().enumerate().filter(|own| own.1.is_in_cell);
        holes.extend(in_cells.map(|(index, own)| (own.ellipse.into(), Rim::Hole(index))));
        let named = |(index, own): (usize, (Curve, Rim))| {
            let name = name_of(model, surface, own.0.polygon.sides()[0].start());
            (name.unwrap_or_else(|| (index, format!("opening {}", index + 1))), own)
        };
        let mut holes: Vec<_> = holes.into_iter().enumerate().map(named).collect();
        holes.sort_by_key(|own| own.0.0);
        let names = holes.iter().map(|own| own.0.1.clone());
        let names = ["outline".to_owned()].into_iter().chain(names).collect();
        let (curves, rims) = outlines.into_iter().chain(holes.into_iter().map(|own| own.1)).unzip();
        Ok(Self { region: Region { curves }, rims, names })
    }

    /// Each side with the sign that turns its normal out of the body.
    fn sides(&self) -> impl Iterator<Item = (&Side, f64)> {
        self.region.curves.iter().enumerate().flat_map(|(index, own)| {
            own.polygon.sides().iter().map(move |side| (side, if index == 0 { 1.0 } else { -1.0 }))
        })
    }

    pub(super) fn foot(&self, point: Vec2) -> Foot {
        let mut best = Foot { at: point, distance: f64::INFINITY, normal: Vec2::x() };
        for (side, sign) in self.sides() {
            // No side strays farther from its start than twice its chord.
            if (side.start() - point).norm() - 2.0 * side.chord().norm() < best.distance {
                let (xi, distance) = side.nearest(point);
                if distance < best.distance {
                    let normal = sign * side.normal(xi).normalize();
                    best = Foot { at: side.point(xi), distance, normal };
                }
            }
        }
        best
    }

    /// Each corner, with the angle that the body fills there.
    pub(super) fn corners(&self) -> Vec<(Vec2, f64)> {
        let mut corners = Vec::new();
        for (index, curve) in
            self.region.curves.iter().enumerate().filter(|own| own.1.ellipse.is_none())
        {
            let (sides, sign) = (curve.polygon.sides(), if index == 0 { 1.0 } else { -1.0 });
            for (before, after) in sides.iter().zip(sides.iter().cycle().skip(1)) {
                let turn = sign * angle_between(before.tangent(1.0), after.tangent(-1.0));
                corners.extend((turn.abs() > CORNER).then(|| (after.start(), PI - turn)));
            }
        }
        corners
    }
}
