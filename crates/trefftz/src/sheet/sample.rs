//! A solved model as a solution sees it: at any point, and sampled for ParaView.

use std::f64::consts::TAU;

use trefftz_core::{Axes, Side, Vec2, angle_between};
use trefftz_plane::{Cavity, CavityShape};

use super::element::Element;
use super::make::Insert;
use super::recovery::{Solved, SolvedCase};
use crate::analysis::patches::{self, Flat, Patch, divisions, subdivide};
use crate::analysis::picture::Canvas;
use crate::error::Result;
use crate::plot::Sketch;
use crate::solution::Structure;
use crate::{Fields, Position};

/// Among more inclusions than this, each gets fewer triangles.
const FEW_INCLUSIONS: usize = 300;

/// Adds rings of `count` points each, and the triangles between them. They are closed unless they are slit.
fn add_rings(patch: &mut Patch, points: Vec<Vec2>, count: usize, is_slit: bool) {
    let corners = (0..points.len() - count)
        .map(|a| [a, a - a % count + (a + 1) % count])
        .filter(|[a, b]| !is_slit || b > a);
    let first = patch.points.len();
    let triangles = corners.flat_map(|[a, b]| [[a, a + count, b + count], [a, b + count, b]]);
    patch.triangles.extend(triangles.map(|triangle| triangle.map(|point| first + point)));
    patch.points.extend(points);
}

/// Rings from a rim, or from just off a tip, out to the cell's sides. Then those within an inclusion that is no void.
fn subdivide_around(
    element: &Element,
    cavity: Cavity,
    insert: Option<&Insert>,
    divisions: usize,
) -> Patch {
    let (sides, is_tip) = (element.membrane().polygon.sides(), cavity.shape == CavityShape::Tip);
    let perimeter: f64 = sides.iter().map(Side::length).sum();
    let spokes = |side: &Side| {
        let [from, to] = [side.start(), side.end()].map(|end| {
            insert.map_or(Vec2::x(), |insert| insert.core.ellipse.unit(cavity.towards(end, 0.0)))
        });
        let (side, steps) = (
            *side,
            (8.0 * divisions as f64
                * (side.length() / perimeter).max(angle_between(from, to) / TAU))
            .ceil(),
        );
        // The ends of a slit cell stay just off the crack, each on its own side.
        (0..steps as u32).map(move |step| {
            side.point((2.0 * f64::from(step) / steps - 1.0).max(if is_tip {
                -0.9999
            } else {
                -1.0
            }))
        })
    };
    let ends: Vec<Vec2> = sides
        .iter()
        .flat_map(spokes)
        .chain(is_tip.then(|| sides[sides.len() - 1].point(0.9999)))
        .collect();
    let rings = (usize::from(is_tip)..=divisions).map(|ring| ring as f64 / divisions as f64);
    let mut patch = Patch::default();
    add_rings(
        &mut patch,
        rings
            .flat_map(|share| {
                ends.iter().map(move |&end| element.origin + cavity.towards(end, share))
            })
            .collect(),
        ends.len(),
        is_tip,
    );
    if insert.is_some_and(|insert| insert.core.filling != trefftz_voronoi::Filling::Void) {
        let (outer, count, rings) =
            ([patch.points.len(), patch.triangles.len()], ends.len(), divisions.div_ceil(2));
        let scaled = |ring: usize| {
            patch.points[..count].iter().map(move |rim| {
                element.origin + (ring as f64 / rings as f64) * (rim - element.origin)
            })
        };
        let points = (1..=rings).flat_map(scaled).collect();
        add_rings(&mut patch, points, count, false);
        patch.triangles.extend(
            (0..count).map(|spoke| {
                [patch.points.len(), outer[0] + spoke, outer[0] + (spoke + 1) % count]
            }),
        );
        patch.points.push(element.origin);
        patch.inner = [patch.points.len() - outer[0], patch.triangles.len() - outer[1]];
    }
    patch
}

impl Structure for (Solved, Vec<SolvedCase>) {
    fn elements(&self) -> usize {
        self.0.elements.len()
    }

    fn fields_at(&self, case: usize, at: Position) -> Result<Fields> {
        let (solved, case) = (&self.0, &self.1[case]);
        let spot = solved.layout.spot("the point", at.0.into(), None)?;
        Ok(solved.fields(case, &spot, &solved.verdict(case, &spot)))
    }

    fn errors(&self, case: usize) -> &[f64] {
        &self.1[case].errors
    }

    fn sketch(&self) -> Sketch {
        self.0.layout.sketch()
    }

    fn canvas(&self) -> Canvas<'_> {
        patches::canvas(self)
    }
}

impl Flat for (Solved, Vec<SolvedCase>) {
    fn area(&self) -> f64 {
        self.0.elements.iter().map(|element| element.membrane().polygon.area()).sum()
    }

    fn patch(&self, cell: usize, spacing: f64) -> (Patch, Axes, usize) {
        let (layout, element) = (&self.0.layout, &self.0.elements[cell]);
        let order = element.membrane().sides.iter().map(|side| side.0).fold(1, usize::max);
        let divisions = divisions(&element.membrane().polygon, spacing, order.min(2));
        let patch = match element.membrane().cavity {
            Some(cavity) => {
                let fewest = if layout.site.surface.holes.len() > FEW_INCLUSIONS { 3 } else { 10 };
                subdivide_around(
                    element,
                    cavity,
                    layout.make(cell).insert.as_ref(),
                    divisions.clamp(fewest, 20),
                )
            }
            None => subdivide(&layout.tiling.polygon(cell), divisions),
        };
        (patch, *layout.view().axes(cell), order)
    }

    fn sample(&self, (case, cell): (usize, usize), patch: &Patch, _spacing: f64) -> Vec<f64> {
        let (solved, layout) = (&self.0, &self.0.layout);
        let points: Vec<Vec2> =
            patch.points.iter().map(|point| point - solved.elements[cell].origin).collect();
        let (outer, inner) = points.split_at(points.len() - patch.inner[0]);
        let (case, physics) = (&self.1[case], layout.site.model.physics);
        let outer = solved
            .states(case, cell, outer)
            .into_iter()
            .map(|state| layout.values(cell, false, &state));
        let inner = solved
            .inner_states(case, cell, inner)
            .into_iter()
            .map(|state| layout.values(cell, true, &state));
        outer
            .chain(inner)
            .flat_map(|values| {
                values.into_iter().take(physics.fields().len() + physics.derived().len())
            })
            .collect()
    }

    fn labels(&self, cell: usize) -> Option<(usize, [(usize, f64); 2])> {
        let (layout, make) = (&self.0.layout, self.0.layout.make(cell));
        let grains = [make.grain, make.insert.as_ref().map_or(make.grain, |insert| insert.grain)];
        make.medium.as_ref().map(|_| {
            (
                layout.site.surface.cells[layout.tiling.root(cell)].1,
                grains.map(|grain| (grain.phase, grain.poling)),
            )
        })
    }
}
