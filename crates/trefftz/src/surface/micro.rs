//! The mesh of a box, and the edges by which a rectangle is homogenised.

use trefftz_core::{Ellipse, Vec2};
use trefftz_mesh::{Domain, show_point};

use super::Surface;
use super::holes::Hole;
use crate::analysis::grains::{checked_size, grain_count, refuse_clash};
use crate::error::{Error, Result};
use crate::model::{Shape, Stated};
use crate::{Boundaries, Inclusion, Mesh, Microstructure, Model, memory};

/// What the lowest orders need.
const BYTES_PER_GRAIN: f64 = 30e3;
/// A corner is cut off an inclusion's cell at this share of the way to the rim.
const NOTCH: f64 = 0.6;

pub(super) fn require_memory_for_grains(count: f64) -> Result<()> {
    memory::require(BYTES_PER_GRAIN * count, || {
        format!("{} grains", trefftz_mesh::show_number(count))
    })
}

pub(super) fn domain(own: &Microstructure) -> Result<Domain> {
    Ok(Domain { size: checked_size(own.size, &own.origin)?, is_periodic: own.is_periodic })
}

/// The rims of some inclusions, once they are seen to be apart. In a periodic box their centres are brought into it.
pub(super) fn placed(domain: &Domain, inclusions: &[Inclusion]) -> Result<Vec<Ellipse>> {
    let wrapped =
        |inclusion: &Inclusion| inclusion.ellipse().map(|own| own.at(domain.wrap(own.centre)));
    let ellipses: Vec<Ellipse> = inclusions.iter().map(wrapped).collect::<Result<_>>()?;
    refuse_clash(
        (domain, inclusions, &ellipses),
        || domain.clash(&ellipses),
        |own| show_point(inclusions[own].at),
    )?;
    Ok(ellipses)
}

/// Whether the cells stay whole and so reach beyond the box. Otherwise they end at its edges.
fn is_jagged(
    model: &Model,
    own: &Microstructure,
    mut ellipses: impl Iterator<Item = Ellipse>,
) -> bool {
    let domain = Domain { size: own.size.into(), is_periodic: false };
    let is_cut =
        !model.cracks.is_empty() || model.sections.iter().any(|section| section.patch.is_some());
    let repeats =
        model.homogenisation.as_ref().is_some_and(|stated| stated.value == Boundaries::Periodic);
    let has_grains = own.grains.is_some()
        || model.sections.iter().any(|section| {
            section.poling.as_ref().is_some_and(|poling| !poling.value.is_uniform())
        });
    own.is_periodic
        && (has_grains
            || (repeats && !is_cut && !model.inclusions.is_empty())
            || ellipses.any(|ellipse| !domain.holds(&ellipse, domain.least_gap())))
}

pub(super) fn of_box(model: &Model, own: &Microstructure) -> Result<(Mesh, Vec<Hole>)> {
    let domain = domain(own)?;
    let ellipses = placed(&domain, &model.inclusions)?;
    let count = grain_count(own, ellipses.len())?;
    let seeds = match &own.grains {
        Some(Stated { value, origin }) => {
            require_memory_for_grains(*value as f64).map_err(|error| error.at(origin))?;
            domain.scatter(count, &ellipses, own.seed, own.relaxations.value)
        }
        None => ellipses.is_empty().then_some(0.5 * domain.size).into_iter().collect(),
    };
    let domain = Domain { is_periodic: is_jagged(model, own, ellipses.iter().copied()), ..domain };
    let regions = model.sections.iter().filter_map(|section| Some(&section.patch.as_ref()?.origin));
    if let Some(origin) = model
        .cracks
        .iter()
        .map(|crack| &crack.origin)
        .chain(regions)
        .next()
        .filter(|_| domain.is_periodic)
    {
        return Err(Error::input(
            "a box whose grains or inclusions cross its edges takes no cracks or patches",
        )
        .at(origin)
        .help("give a crack as a slender `void`"));
    }
    let holes = model
        .inclusions
        .iter()
        .zip(&ellipses)
        .map(|(inclusion, &ellipse)| Hole::new(inclusion, ellipse))
        .collect();
    Ok((Mesh::new(domain.tessellate(&ellipses, &seeds), own.origin.clone())?, holes))
}

impl Surface {
    /// Cuts the inclusions' cells off the box's corners and the vertices that the model has put on its edges,
    /// so that those can be graded.
    pub(super) fn notch_corners(&mut self, size: Vec2) {
        let is_corner = |point: Vec2| (0..2).all(|axis| [0.0, size[axis]].contains(&point[axis]));
        let mut notches = Vec::new();
        for (vertex, &point) in self
            .tiling
            .vertices()
            .iter()
            .enumerate()
            .filter(|&(vertex, &point)| vertex >= self.nodes.len() || is_corner(point))
        {
            for (cell, _) in self.tiling.cells_at(vertex) {
                let hole = self
                    .holes
                    .get(self.cells[cell].1)
                    .filter(|hole| self.tiling.polygon(cell).contains(hole.ellipse.centre));
                notches.extend(
                    hole.map(|hole| (cell, vertex, NOTCH * hole.distance(point)))
                        .filter(|notch| notch.2 > 100.0 * self.reach),
                );
            }
        }
        if !notches.is_empty() {
            self.rework(|refinement, _| {
                notches
                    .into_iter()
                    .for_each(|(cell, vertex, radius)| _ = refinement.notch(cell, vertex, radius))
            });
        }
    }

    fn edges_on(&self, bounds: [Vec2; 2], axis: usize, end: usize) -> Vec<usize> {
        let is_on =
            |point: trefftz_core::Vec3| (point[axis] - bounds[end][axis]).abs() <= self.reach;
        self.edges_where(is_on)
            .into_iter()
            .filter(|&edge| self.tiling.edges()[edge].is_boundary())
            .collect()
    }

    /// The bounds of the rectangle and its ascending edges. If it is periodic, those become twins.
    pub(crate) fn bound_volume(
        &mut self,
        model: &Model,
        boundaries: Boundaries,
        warnings: &mut Vec<String>,
    ) -> Result<([Vec2; 2], Vec<usize>)> {
        let (bounds, is_jagged) = match &model.shape {
            Shape::Box(own) => (
                [Vec2::zeros(), own.size.into()],
                is_jagged(model, own, self.holes.iter().map(|hole| hole.ellipse)),
            ),
            Shape::Mesh(mesh) if let Some(period) = mesh.data.periodic_box() => {
                (period.map(|corner| corner.xy()), true)
            }
            _ => (self.tiling.bounds(), false),
        };
        let (size, walls) = (bounds[1] - bounds[0], [(0, 0), (0, 1), (1, 0), (1, 1)]);
        let no_rectangle = || {
            Error::input("only a rectangle along x and y can be homogenised")
                .help("unless it is periodic, no opening may reach its edges")
        };
        if boundaries == Boundaries::Periodic && !is_jagged {
            let facing = |(axis, end): (usize, usize)| {
                let ends = self
                    .edges_on(bounds, axis, end)
                    .into_iter()
                    .flat_map(|edge| self.tiling.edges()[edge].vertices);
                ends.map(|vertex| {
                    self.tiling.vertices()[vertex] + Vec2::ith(axis, [size[axis], -size[axis]][end])
                })
                .collect::<Vec<_>>()
            };
            let points: Vec<Vec2> = walls.into_iter().flat_map(facing).collect();
            self.rework(|refinement, surface| {
                points.into_iter().for_each(|point| {
                    refinement
                        .mark_side(point, &surface.tiling.cells_near([point; 2], surface.reach))
                });
            });
        }
        let mut outer: Vec<usize> = if is_jagged {
            (0..self.sides.len()).filter(|&edge| self.tiling.edges()[edge].is_boundary()).collect()
        } else {
            walls.into_iter().flat_map(|(axis, end)| self.edges_on(bounds, axis, end)).collect()
        };
        outer.sort_unstable();
        if boundaries == Boundaries::Periodic {
            let single = self.tiling.join_images(&outer, size);
            outer.retain(|edge| single.binary_search(edge).is_err());
            if let Some(&edge) = single.first() {
                let place = self.show(self.view().point(edge, 0.0));
                warnings.push(format!(
                    "the edge at {place} faces no material on the opposite side, and is left free"
                ));
            }
        } else if is_jagged {
            warnings.push(format!("grains or inclusions cross the edges of the box, so the {} conditions hold on the outline of the whole cells", boundaries.name()));
        }
        let lengths = outer
            .iter()
            .map(|&edge| self.tiling.edges()[edge].curve.chord().abs())
            .sum::<Vec2>()
            .component_div(&size);
        if lengths.min() < if boundaries == Boundaries::Periodic { 1e-6 } else { 2.0 - 1e-6 } {
            return Err(no_rectangle());
        }
        Ok((bounds, outer))
    }
}
