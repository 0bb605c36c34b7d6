//! Values and resultants along section lines and punching perimeters.

use std::f64::consts::FRAC_PI_2;

use nalgebra::Matrix2;
use rayon::prelude::*;
use trefftz_core::{Side, Vec2};
use trefftz_mesh::{Location, Piece, show_point};
use trefftz_plate::{Regularity, crossings};

use super::layout::Layout;
use super::recovery::Spot;
use super::select::line_of;
use super::{PlateCase, SolvedPlate};
use crate::error::{Error, Result};
use crate::model::{Cut, CutPath, Footprint, Stated, Target};
use crate::{Field, Model, Physics, Resultants, Station};

const STATIONS: std::ops::RangeInclusive<usize> = 2..=1000;

/// A stretch of a cut that lies in the same cells.
struct Stretch {
    curve: Side,
    /// The cell it crosses, or the one or two it runs along. None inside a column.
    cells: Vec<usize>,
}

/// A cut, found on the mesh.
pub(super) struct PlacedCut {
    pub(super) name: String,
    stretches: Vec<Stretch>,
    /// Each with its distance along the cut and its unit normal.
    pub(super) stations: Vec<(Spot, f64, Vec2)>,
}

impl PlacedCut {
    /// Where it passes from one cell to another, or ends.
    pub(super) fn crossings(&self) -> impl Iterator<Item = Vec2> + '_ {
        let runs = self.stretches.chunk_by(|a, b| a.cells == b.cells);
        runs.flat_map(|run| [run[0].curve.start(), run[run.len() - 1].curve.end()])
    }
}

fn path(cut: &Cut, layout: &Layout) -> Result<Vec<Side>> {
    let (name, distance) = match &cut.path {
        CutPath::Line([from, to]) => {
            return Ok(vec![line_of(
                &Target::Segment((*from).into(), (*to).into()),
                layout.tiling.bounds(),
                layout.tiling.tolerance(),
            )?]);
        }
        CutPath::Perimeter(name, distance) => (name, *distance),
    };
    let columns = &layout.site.columns;
    let column = columns.iter().find(|column| column.name == *name).ok_or_else(|| {
        Error::unknown("column", name, columns.iter().map(|column| column.name.as_str()))
    })?;
    if distance != 0.0 {
        Stated::from(distance).require_positive("the perimeter's `distance`")?;
    }
    let ([width, depth], radius) = match column.footprint {
        Footprint::Round(radius) => ([0.0; 2], radius + distance),
        Footprint::Rectangle(size) => (size, distance),
    };
    // From the column's own x axis, anticlockwise: half a face, a corner, and half the next face.
    let mut sides = Vec::new();
    let (mut outward, mut halves) = (column.axis(), [0.5 * width, 0.5 * depth]);
    for _ in 0..4 {
        let next = Vec2::new(-outward.y, outward.x);
        let (first, second) = (column.at + halves[0] * outward, column.at + halves[1] * next);
        let corner = first + halves[1] * next;
        sides.push(Side::straight(first + radius * outward, corner + radius * outward));
        sides.push(Side::arc(corner + radius * outward, corner + radius * next, FRAC_PI_2));
        sides.push(Side::straight(corner + radius * next, second + radius * next));
        (outward, halves) = (next, [halves[1], halves[0]]);
    }
    sides.retain(|side| side.chord().norm() > 10.0 * layout.tiling.tolerance());
    Ok(sides)
}

fn stretches(layout: &Layout, side: &Side) -> Vec<Stretch> {
    let mut stretches = Vec::new();
    for (piece, curve) in layout.tiling.trace(side) {
        let mut cells = layout.tiling.cells_touching(match piece {
            Piece::Edge(edge, _) => Location::Edge(edge, 0.0),
            Piece::Cell(cell) => Location::Cell(cell),
        });
        let insert = layout.insert(cells[0]);
        cells.retain(|&cell| !layout.is_rigid(cell));
        let mut breaks = insert.map_or(Vec::new(), |insert| {
            crossings(&curve.translated(-insert.centre), insert.annulus.radius())
        });
        breaks.extend([-1.0, 1.0]);
        breaks.sort_by(f64::total_cmp);
        for part in breaks
            .windows(2)
            .filter(|pair| pair[1] - pair[0] > 1e-9)
            .map(|pair| curve.part(pair[0], pair[1]))
        {
            match insert.filter(|insert| {
                (part.point(0.0) - insert.centre).norm()
                    < insert.annulus.radius() - layout.tiling.tolerance()
            }) {
                Some(insert) if insert.column.is_none() => {}
                within => stretches.push(Stretch {
                    curve: part,
                    cells: if within.is_some() { Vec::new() } else { cells.clone() },
                }),
            }
        }
    }
    stretches
}

pub(super) fn place_cuts(model: &Model, layout: &Layout) -> Result<Vec<PlacedCut>> {
    let place = |(index, cut): (usize, &Cut)| {
        if model.cuts[..index].iter().any(|other| other.name == cut.name) {
            return Err(Error::input(format!("two cuts are named `{}`", cut.name)));
        }
        if !STATIONS.contains(&cut.stations) {
            return Err(Error::input(format!(
                "a cut has from {} to {} stations",
                STATIONS.start(),
                STATIONS.end()
            )));
        }
        let sides = path(cut, layout)?;
        let stretches: Vec<Stretch> =
            sides.iter().flat_map(|side| stretches(layout, side)).collect();
        if stretches.is_empty() {
            return Err(Error::input(format!("the cut `{}` misses the plate", cut.name)));
        }
        // A closed cut does not repeat its first station.
        let spacing = sides.iter().map(Side::length).sum::<f64>()
            / (cut.stations - usize::from(sides.len() == 1)) as f64;
        let station = |index: usize| {
            let (distance, mut rest, mut place) =
                (index as f64 * spacing, index as f64 * spacing, 0);
            while place + 1 < sides.len() && rest > sides[place].length() {
                (rest, place) = (rest - sides[place].length(), place + 1);
            }
            let xi = (2.0 * rest / sides[place].length() - 1.0).min(1.0);
            let spot = Spot::find(
                layout,
                cut.name.clone(),
                "",
                <[f64; 2]>::from(sides[place].point(xi)).into(),
                None,
            )
            .ok()?;
            Some((spot, distance, sides[place].normal(xi).normalize()))
        };
        Ok(PlacedCut {
            name: cut.name.clone(),
            stretches,
            stations: (0..cut.stations).filter_map(station).collect(),
        })
    };
    model
        .cuts
        .iter()
        .enumerate()
        .map(|entry| place(entry).map_err(|error| error.at(&entry.1.origin)))
        .collect()
}

/// qn, mn and mnt for a unit normal, with t a quarter turn anticlockwise from it.
fn across([mx, my, mxy, qx, qy]: [f64; 5], normal: Vec2) -> [f64; 3] {
    let moment = Matrix2::new(mx, mxy, mxy, my) * normal;
    [normal.dot(&Vec2::new(qx, qy)), normal.dot(&moment), normal.perp(&moment)]
}

fn stresses(state: [f64; 8]) -> [f64; 5] {
    [state[3], state[4], state[5], state[6], state[7]]
}

impl SolvedPlate {
    /// The twisting moment on a free edge at a point of it, which a thin plate's edge carries as a force.
    fn edge_force(&self, case: &PlateCase, cell: usize, point: Vec2) -> f64 {
        let (layout, tolerance) = (&self.layout, 4.0 * self.layout.tiling.tolerance());
        let of_edge = |&edge: &usize| {
            let (side, (xi, distance)) =
                (&layout.tiling.edges()[edge], layout.tiling.edges()[edge].curve.nearest(point));
            (side.is_boundary() && !layout.held(edge).condition.deflection && distance <= tolerance)
                .then(|| side.curve.normal(xi))
        };
        let of_hole = layout.insert(cell).filter(|insert| {
            insert.column.is_none()
                && ((point - insert.centre).norm() - insert.annulus.radius()).abs() <= tolerance
        });
        let normal = layout
            .tiling
            .corners(cell)
            .flat_map(|vertex| layout.tiling.edges_at(vertex))
            .find_map(of_edge)
            .or(of_hole.map(|insert| point - insert.centre));
        normal.map_or(0.0, |normal| {
            across(stresses(self.states(case, cell, &[point])[0]), normal.normalize())[2]
        })
    }

    pub(super) fn resultants(
        &self,
        case: &PlateCase,
        cut: &PlacedCut,
        warnings: &mut Vec<String>,
    ) -> Resultants {
        let (mut sums, mut regularity) = ([0.0; 3], Regularity::Everything);
        for Stretch { curve, cells } in &cut.stretches {
            for &cell in cells {
                let (definition, share) = (self.definition(cell), 1.0 / cells.len() as f64);
                let rule = definition.rule_along(&curve.translated(-definition.origin));
                for (state, (_, normal)) in self
                    .local_states(case, cell, rule.iter().map(|entry| entry.0))
                    .into_iter()
                    .zip(&rule)
                {
                    sums.iter_mut()
                        .zip(across(stresses(state), normal.normalize()))
                        .for_each(|(sum, value)| *sum += share * value * normal.norm());
                }
                // Along an edge, the forces at the ends of neighbouring stretches cancel.
                if self.layout.site.method.physics == Physics::Kirchhoff {
                    sums[0] += share
                        * (self.edge_force(case, cell, curve.end())
                            - self.edge_force(case, cell, curve.start()));
                }
            }
            let touched = self.singular(case).filter(|singular| {
                curve.nearest(singular.point).1 <= 2.0 * self.layout.tiling.tolerance()
            });
            let faults = touched
                .map(|singular| (singular.regularity, singular.cause, singular.point))
                .chain(
                    cells
                        .is_empty()
                        .then(|| (Regularity::Displacements, "a column", curve.start())),
                );
            if let Some((lower, cause, point)) =
                faults.min_by_key(|fault| fault.0).filter(|fault| fault.0 < regularity)
            {
                regularity = lower;
                warnings.push(format!("the cut `{}` passes through {cause} at {}, and lacks some resultants; move it a little", cut.name, show_point(point)));
            }
        }
        let station = |(spot, distance, normal): &(Spot, f64, Vec2)| {
            let fields = self.fields(case, spot);
            let values = [Field::Mx, Field::My, Field::Mxy, Field::Qx, Field::Qy]
                .map(|field| fields.get(field));
            let [qn, mn, mnt] = across(values.map(|value| value.unwrap_or(0.0)), *normal);
            Station {
                distance: *distance,
                at: [spot.point.x, spot.point.y, 0.0],
                qn: values[3].and(Some(qn)),
                mn: values[0].and(Some(mn)),
                mnt: values[0].and(Some(mnt)),
                fields,
            }
        };
        Resultants {
            length: cut.stretches.iter().map(|stretch| stretch.curve.length()).sum(),
            shear: (regularity == Regularity::Everything).then_some(sums[0]),
            bending: (regularity >= Regularity::Moments).then_some(sums[1]),
            twisting: (regularity >= Regularity::Moments).then_some(sums[2]),
            stations: cut.stations.par_iter().map(station).collect(),
        }
    }
}
