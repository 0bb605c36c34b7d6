//! Forming a layout's elements.

use std::collections::HashMap;
use std::sync::Mutex;

use trefftz_assembly::ranks;
use trefftz_core::{ElementMatrices, Face, FacePolynomials, Kernel, Vec3};
use trefftz_mesh::{Oval, bounds, show_position};
use trefftz_voronoi::solid::{
    Cell, CellFrame, CellLoad, Content, HIGHEST_DEGREE, Library, Particle, Particular, Rule,
    Solutions, Substance,
};

use super::layout::Layout;
use crate::analysis::{form_each, not_formed, numerical};
use crate::error::{Error, Result};
use crate::model::{Accuracy, LoadKind};
use crate::{SolidElement, memory};

/// A cell has about this many solutions for each unknown of its frame.
const SOLUTIONS_PER_UNKNOWN: f64 = 0.5;

/// An enhanced cell knows the inclusions within this many of their own longest semi-axes of it.
const HALO: f64 = 1.0;

/// With so many digits asked for, polynomials are integrated exactly.
const FINEST_DIGITS: f64 = 16.0;

const TOO_FINE: &str = "the `eshelby` elements need cells larger than the inclusions; use a coarser mesh, or leave the `element` out";

pub(super) struct Element {
    pub(super) cell: Cell,
    /// Those of its walls.
    orders: Vec<(usize, usize)>,
    pub(super) basis: Solutions,
    /// One solution for each case, if it has loads.
    pub(super) particular: Option<Particular>,
    /// Only its owner has them. Every rank has its solutions.
    pub(super) matrices: ElementMatrices,
}

impl Element {
    /// The factors on its particular solutions in one case.
    pub(super) fn amplitudes(&self, case: usize) -> Vec<f64> {
        let count = self.particular.as_ref().map_or(0, |own| own.own_work.len());
        (0..count).map(|own| f64::from(own == case)).collect()
    }
}

impl Layout {
    /// The degree of a cell's solutions, whatever the limit.
    pub(super) fn degree_wanted(&self, cell: usize) -> usize {
        let walls: Vec<_> =
            self.mesh.walls_of(cell).map(|(wall, _)| &self.mesh.walls[wall]).collect();
        let highest = walls.iter().map(|wall| wall.order).max().unwrap_or(1);
        let has_inclusion = self.site.geometry.home_of(cell).is_some();
        // Small faces are held by the stabilisation, and need few solutions of their own.
        let mean = walls.iter().map(|wall| wall.face.area()).sum::<f64>() / walls.len() as f64;
        let seen: f64 = walls
            .iter()
            .map(|wall| {
                FacePolynomials::count_of(wall.order) as f64 * (wall.face.area() / mean).min(1.0)
            })
            .sum();
        // A large face needs what a cube's would.
        let least = walls
            .iter()
            .map(|wall| wall.order as f64 * (1.0 + 0.4 * (wall.face.area() / mean).min(1.0)) + 0.6)
            .fold(0.0, f64::max);
        let degree = match self.site.element {
            Some(SolidElement::Eshelby) => highest + 2,
            Some(_) => {
                (self.of_elements[self.element_of(cell)].len() as f64).sqrt() as usize
                    + 1
                    + usize::from(has_inclusion)
            }
            None => ((SOLUTIONS_PER_UNKNOWN * seen).sqrt() - 1.0).ceil().max(least) as usize,
        };
        degree + self.growth(cell).degrees
    }

    /// The inclusions in and near some faces' cell.
    fn swarm(&self, faces: &[Face]) -> Content {
        let geometry = &self.site.geometry;
        let extent = bounds(faces.iter().flat_map(|face| face.corners().iter().copied()));
        let mut particles = Vec::new();
        for (own, ellipsoid) in geometry.shapes_near(extent, HALO * geometry.longest) {
            let beyond = |face: &Face| {
                face.plane().height_of(ellipsoid.centre) - ellipsoid.reach(face.normal())
            };
            let gap = |face: &Face| face.distance(ellipsoid.centre) - ellipsoid.range()[1];
            let limit = HALO * ellipsoid.range()[1];
            if faces.iter().all(|face| beyond(face) <= 0.0)
                || faces.iter().any(|face| gap(face) <= limit)
            {
                particles
                    .push(Particle { ellipsoid, substance: self.site.materials.substance(own) });
            }
        }
        if particles.is_empty() { Content::Plain } else { Content::Swarm(particles) }
    }

    pub(super) fn cell(&self, cell: usize) -> Cell {
        let (site, faces) = (&self.site, self.mesh.faces_of(cell));
        let content = match site.geometry.home_of(cell) {
            Some(own) => Content::Inclusion(Particle {
                ellipsoid: site.geometry.shapes[own],
                substance: site.materials.substance(own),
            }),
            None if site.is_enhanced() => self.swarm(&faces),
            None => Content::Plain,
        };
        Cell::new(
            &faces,
            site.materials.law(site.phase(&self.mesh, cell)),
            content,
            self.degree_wanted(cell).min(HIGHEST_DEGREE),
        )
    }

    /// What a unit of a load on volumes puts on a cell's matrix and on its inclusion. An enhanced cell has their mean.
    fn masses(&self, cell: usize, shape: &Cell, kind: LoadKind) -> [f64; 2] {
        let (site, materials) = (&self.site, &self.site.materials);
        let mass = |phase: usize| {
            if kind == LoadKind::Body { 1.0 } else { materials.density(phase).unwrap_or(0.0) }
        };
        let of_inclusion = |own: usize| {
            f64::from(materials.substance(own) != Substance::Void)
                * mass(materials.of_inclusions[own])
        };
        let around = mass(site.phase(&self.mesh, cell));
        let inside = site
            .centred_in(&self.mesh, cell)
            .into_iter()
            .map(|(own, shape)| shape.volume() * (of_inclusion(own) - around));
        [
            around + inside.sum::<f64>() / shape.volume(),
            site.geometry.home_of(cell).map_or(0.0, of_inclusion),
        ]
    }

    /// The loads of each case in a cell, if there are any. A value that is no number is left in `fault`.
    pub(super) fn cell_loads<'a>(
        &'a self,
        cell: usize,
        shape: &Cell,
        fault: &'a Mutex<Option<Error>>,
    ) -> Option<Vec<CellLoad<'a>>> {
        let (site, grain, origin) = (&self.site, self.mesh.grain(cell), shape.origin);
        let on_cell = site
            .conditions
            .on_volumes
            .iter()
            .filter(|own| own.1.as_ref().is_none_or(|all| all.binary_search(&grain).is_ok()));
        let forces: Vec<(usize, [f64; 2])> = on_cell
            .map(|own| (own.0, self.masses(cell, shape, site.model.loads[own.0].kind)))
            .collect();
        let in_void = || {
            site.conditions
                .in_voids
                .iter()
                .filter(|own| {
                    shape.particle().is_some() && Some(own.1) == site.geometry.home_of(cell)
                })
                .map(|own| own.0)
        };
        if forces.is_empty() && in_void().next().is_none() {
            return None;
        }
        let vector = move |load: usize, at: Vec3| {
            site.model.loads[load].vector_at(at, -Vec3::z()).unwrap_or_else(|error| {
                fault.lock().iter_mut().for_each(|slot| _ = slot.get_or_insert(error.clone()));
                Vec3::zeros()
            })
        };
        let of_case = |factors: &'a [f64]| {
            let forces: Vec<_> =
                forces.iter().copied().filter(|own| factors[own.0] != 0.0).collect();
            CellLoad {
                is_uniform: forces.iter().all(|own| site.model.loads[own.0].is_uniform()),
                pressure: in_void().map(|load| factors[load] * vector(load, origin).z).sum(),
                force: Box::new(move |at| {
                    let each = forces
                        .iter()
                        .map(|&(load, masses)| (factors[load] * vector(load, origin + at), masses));
                    each.fold([Vec3::zeros(); 2], |sums, (own, masses)| {
                        [0, 1].map(|side| sums[side] + masses[side] * own)
                    })
                }),
            }
        };
        Some(site.cases.iter().map(|case| of_case(&case.factors)).collect())
    }

    /// The rule on a wall that both its elements and its loads use with the Wachspress frame, so that their forces cancel.
    pub(super) fn shared_rule(&self, wall: usize, cells: &[Cell]) -> Rule {
        let of_side = |(side, element): (usize, Option<usize>)| {
            let (own, offset) = (&cells[element?], self.mesh.walls[wall].offset(side));
            let face = self
                .mesh
                .walls_of(self.cells[element?])
                .position(|facing| facing == (wall, side))?;
            Some(
                own.rule(face, own.degree + 1, 6.0)
                    .into_iter()
                    .map(|(at, weight)| (at + own.origin - offset, weight))
                    .collect::<Rule>(),
            )
        };
        self.elements_at(wall)
            .into_iter()
            .enumerate()
            .filter_map(of_side)
            .max_by_key(Vec::len)
            .unwrap_or_default()
    }

    /// The digits that the boundary integrals should have.
    fn digits(&self, cell: &Cell) -> f64 {
        let wanted = match self.site.accuracy {
            Accuracy::Tolerance(tolerance) => 1.0 - tolerance.log10(),
            Accuracy::Order(order) => 3.0 + order as f64,
        };
        wanted.max(0.3 * cell.degree as f64).clamp(3.0, 10.0)
    }

    fn orders(&self, element: usize) -> Vec<(usize, usize)> {
        self.mesh
            .walls_of(self.cells[element])
            .map(|(wall, _)| (wall, self.mesh.walls[wall].order))
            .collect()
    }

    fn form(
        &self,
        kernel: &mut Kernel,
        library: &Library,
        cells: &[Cell],
        element: usize,
    ) -> Result<Element> {
        let (cell, fault, place) =
            (&cells[element], Mutex::new(None), || show_position(cells[element].origin));
        let unsettled = |_| {
            numerical(&format!("the strains of the inclusions around {} do not settle", place()))
                .help("they are too close or too slender for the `eshelby` elements; leave the `element` out")
        };
        let basis = cell.solutions(library).map_err(unsettled)?;
        let loads = self.cell_loads(self.cells[element], cell, &fault);
        let particular =
            loads.map(|loads| cell.particular(&basis, &loads)).transpose().map_err(unsettled)?;
        fault.lock().ok().and_then(|mut slot| slot.take()).map_or(Ok(()), Err)?;

        let walls: Vec<_> = self.mesh.walls_of(self.cells[element]).collect();
        let to_wall =
            |(wall, side): (usize, usize)| cell.origin - self.mesh.walls[wall].offset(side);
        let mut integrate = |digits: f64| {
            let rule =
                |(face, &facing): (usize, &(usize, usize))| match self.site.has_vertex_frame() {
                    true => self
                        .shared_rule(facing.0, cells)
                        .into_iter()
                        .map(|(at, weight)| (at - to_wall(facing), weight))
                        .collect(),
                    false => cell.rule(face, self.mesh.walls[facing.0].order, digits),
                };
            let rules: Vec<Rule> = walls.iter().enumerate().map(rule).collect();
            let shapes = |(&facing, rule): (&(usize, usize), &Rule)| {
                self.shapes(facing.0, rule.iter().map(|own| own.0 + to_wall(facing)))
            };
            let frame = match self.corners.get(element) {
                Some(corners) => CellFrame::Vertices(
                    corners,
                    self.site.element == Some(SolidElement::WachspressCollocation),
                ),
                None => CellFrame::Faces(walls.iter().zip(&rules).map(shapes).collect()),
            };
            let solutions = (&basis, particular.as_ref().map(|own| &own.solutions));
            cell.with_element(solutions, (frame, &rules), |own| kernel.form(own))
        };
        // A rule that is too coarse for nearly dependent solutions shows in a negative energy.
        let matrices = match ranks::owns(element) {
            true => integrate(self.digits(cell)).or_else(|_| integrate(FINEST_DIGITS)),
            false => Ok(ElementMatrices::default()),
        };
        let matrices = matrices.map_err(|cause| match cell.content {
            Content::Swarm(_) => not_formed(&place(), cause).help(TOO_FINE),
            _ => not_formed(&place(), cause),
        })?;
        Ok(Element {
            cell: cell.clone(),
            orders: self.orders(element),
            basis,
            particular,
            matrices,
        })
    }

    /// Those among the `earlier` ones that have not changed are kept.
    pub(super) fn form_elements(
        &self,
        cells: &[Cell],
        earlier: Vec<Element>,
    ) -> Result<Vec<Element>> {
        let key = |cell: &Cell| cell.origin.map(f64::to_bits);
        let mut earlier: HashMap<_, Element> =
            earlier.into_iter().map(|own| (key(&own.cell), own)).collect();
        let keep = |(element, cell): (usize, &Cell)| {
            earlier
                .remove(&key(cell))
                .filter(|own| own.cell == *cell && own.orders == self.orders(element))
                .filter(|own| own.matrices.unknowns() > 0 || !ranks::owns(element))
        };
        let kept: Vec<Option<Element>> = cells.iter().enumerate().map(keep).collect();
        drop(earlier);
        let new: Vec<usize> = (0..cells.len()).filter(|&element| kept[element].is_none()).collect();
        let sizes = new.iter().filter(|&&own| ranks::owns(own)).map(|&own| {
            [
                3.0 * self.of_elements[own].len() as f64,
                3.0 * (cells[own].degree as f64 + 1.0).powi(2),
            ]
        });
        let bytes = sizes
            .clone()
            .map(|[unknowns, solutions]| unknowns * (4.0 * unknowns + 8.0 * solutions + 500.0))
            .sum::<f64>()
            + rayon::current_num_threads() as f64
                * sizes.map(|[a, b]| 32.0 * (a + b).powi(2)).fold(0.0, f64::max);
        memory::require_on_each_rank(bytes + 500.0 * self.unknowns as f64, || {
            format!("{} unknowns", self.unknowns)
        })?;
        let library = Library::default();
        let mut formed =
            form_each(&new, |kernel, (_, &element)| self.form(kernel, &library, cells, element))?
                .into_iter();
        Ok(kept.into_iter().filter_map(|own| own.or_else(|| formed.next())).collect())
    }
}
