//! The fields of a solved solid at any point.

use std::sync::OnceLock;

use nalgebra::{Matrix3, Vector6};
use rayon::prelude::*;
use trefftz_core::Vec3;
use trefftz_mesh::{Locator, show_position};
use trefftz_voronoi::solid::{Cell, Solutions, State, Substance, strain_tensor, stress_tensor};

use super::elements::Element;
use super::layout::Layout;
use super::motions::displacement;
use super::pass::Drive;
use super::select;
use crate::analysis::groups::each;
use crate::analysis::{out_of_range, von_mises};
use crate::error::{Error, Result};
use crate::model::{Selection, Target};
use crate::{Fields, Physics};

/// A point within this share of a semi-axis of an inclusion's surface is on it.
const ON_SURFACE: f64 = 1e-6;

/// The interior field of one element in all cases.
pub(super) struct Interior {
    pub(super) cell: Cell,
    outside: Solutions,
    inside: OnceLock<Option<Solutions>>,
    /// For each case: a shift, and a turn about the cell's origin.
    motions: Vec<Vector6<f64>>,
}

pub(super) struct Solved {
    pub(super) layout: Layout,
    pub(super) fields: Vec<Interior>,
    pub(super) drives: Vec<Drive>,
    /// For each case; zero unless the model is homogenised.
    pub(super) mean_strains: Vec<Matrix3<f64>>,
    /// For each case and body: a rigid motion that is added to what is reported.
    pub(super) offsets: Vec<Vec<Vector6<f64>>>,
    locator: OnceLock<Locator>,
}

/// One element's view of a point.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub(super) element: usize,
    /// In a periodic box, the point's image in that element.
    pub(super) at: Vec3,
    /// The inclusion that it is read in.
    inside: Option<usize>,
}

impl Interior {
    /// For each case, the states at some points: of the matrix, or of the cell's one inclusion.
    pub(super) fn states(&self, points: &[Vec3], is_inside: bool) -> Vec<Vec<State>> {
        let inside =
            is_inside.then(|| self.inside.get_or_init(|| self.outside.within()).as_ref()).flatten();
        let arms: Vec<Vec3> = points.iter().map(|point| point - self.cell.origin).collect();
        let mut states = inside.unwrap_or(&self.outside).states(&arms);
        for (states, motion) in states.iter_mut().zip(&self.motions) {
            let (shift, turn) = (motion.xyz(), motion.fixed_rows::<3>(3));
            states
                .iter_mut()
                .zip(&arms)
                .for_each(|(state, arm)| state.displacement += shift + turn.cross(arm));
        }
        states
    }

    /// The same field in one case alone.
    pub(super) fn of_case(&self, case: usize) -> Self {
        let weights = (0..self.motions.len()).map(|own| f64::from(own == case)).collect();
        Self {
            cell: self.cell.clone(),
            outside: self.outside.sums(None, &[weights]),
            inside: OnceLock::new(),
            motions: vec![self.motions[case]],
        }
    }
}

/// The values of a solid's fields, in their order.
pub(super) fn values(State { displacement: u, stress: s }: &State) -> [f64; 10] {
    [u.x, u.y, u.z, s.x, s.y, s.z, s.b, s.w, s.a, von_mises(&stress_tensor(s))]
}

impl Solved {
    /// Also returns the elements' strain energy in each case.
    pub(super) fn new(
        layout: Layout,
        (cells, elements): (Vec<Cell>, &[Element]),
        drives: Vec<Drive>,
    ) -> (Self, Vec<f64>) {
        let of_element = |(index, (cell, element)): (usize, (Cell, &Element))| {
            let (mut weights, mut motions, mut energies) = (Vec::new(), Vec::new(), Vec::new());
            for (case, drive) in drives.iter().enumerate() {
                let (unknowns, amplitudes) =
                    (layout.gather(index, &drive.values, &drive.added), element.amplitudes(case));
                let [own, motion] = element.matrices.coefficients(&unknowns, &amplitudes);
                let own_work = element.particular.as_ref().map_or(0.0, |own| own.own_work[case]);
                energies.push(if drive.means.is_some() {
                    0.0
                } else {
                    element.matrices.strain_energy(&unknowns, &amplitudes, own_work)
                });
                weights.push([own, amplitudes].concat());
                motions.push(Vector6::from_column_slice(&motion));
            }
            let outside =
                element.basis.sums(element.particular.as_ref().map(|own| &own.solutions), &weights);
            (Interior { cell, outside, inside: OnceLock::new(), motions }, energies)
        };
        let (fields, energies): (Vec<_>, Vec<Vec<f64>>) =
            cells.into_par_iter().zip(elements).enumerate().map(of_element).unzip();
        let energies =
            (0..drives.len()).map(|case| energies.iter().map(|own| own[case]).sum()).collect();
        let mean_strains = drives
            .iter()
            .map(|own| own.means.map_or(Matrix3::zeros(), |means| strain_tensor(&means[0])))
            .collect();
        (
            Self {
                layout,
                fields,
                drives,
                mean_strains,
                offsets: Vec::new(),
                locator: OnceLock::new(),
            },
            energies,
        )
    }

    /// For each case, the frame's displacements at some points of a wall, from so many of its first polynomials.
    pub(super) fn frames(&self, wall: usize, points: &[Vec3], modes: usize) -> Vec<Vec<Vec3>> {
        let (shapes, nodes) =
            (self.layout.shapes(wall, points.iter().copied()), &self.layout.of_walls[wall]);
        let count = if self.layout.site.has_vertex_frame() { nodes.len() } else { modes };
        let of_case = |drive: &Drive| {
            let mut sums = vec![Vec3::zeros(); points.len()];
            for (column, node) in nodes.iter().enumerate().take(count) {
                let own = node.displacement(&drive.values, &drive.added);
                sums.iter_mut()
                    .zip(shapes.col_as_slice(column))
                    .for_each(|(sum, shape)| *sum += *shape * own);
            }
            sums
        };
        self.drives.iter().map(of_case).collect()
    }

    /// What is added to an element's displacement at a point.
    pub(super) fn offset(&self, case: usize, element: usize, at: Vec3) -> Vec3 {
        let body = self.layout.body_of(element);
        self.offsets.get(case).map_or(Vec3::zeros(), |all| {
            displacement(&self.layout.site.bodies[body], &all[body], at)
        })
    }

    /// The largest displacement of a wall's middle.
    pub(super) fn largest_shift(&self, case: usize) -> f64 {
        let (layout, drive) = (&self.layout, &self.drives[case]);
        let of_wall = |wall: usize| {
            let node = layout.of_walls[wall][0];
            (node.displacement(&drive.values, &drive.added)
                + self.offset(case, layout.elements_at(wall)[0].unwrap_or(0), node.at))
            .norm()
        };
        layout
            .walls()
            .map(of_wall)
            .fold(0.0, |most, own| if own > most || own.is_nan() { own } else { most })
    }

    /// The elements at a point. On an inclusion's surface there is a spot on each side.
    pub(super) fn spots(&self, point: Vec3) -> Result<Vec<Spot>> {
        let (layout, geometry) = (&self.layout, &self.layout.site.geometry);
        let outside = || Error::input(format!("{} is outside the model", show_position(point)));
        if !point
            .iter()
            .all(|value| value.abs() < 1e6 * geometry.size() + geometry.bounds[0].amax())
        {
            return Err(outside());
        }
        let (locator, mut spots) = (self.locator.get_or_init(|| layout.mesh.locator()), Vec::new());
        let repeats = layout.site.volume.as_ref().is_some_and(|volume| volume.is_periodic());
        let steps = if repeats { -2..=2 } else { 0..=0 };
        let whole = (point - geometry.bounds[0])
            .component_div(&geometry.domain.size)
            .map(|count| f64::from(repeats) * count.floor());
        for periods in steps
            .clone()
            .flat_map(|i| steps.clone().map(move |j| [i, j]))
            .flat_map(|[i, j]| steps.clone().map(move |k| [i, j, k]))
        {
            let at =
                point + geometry.domain.shift(periods) - whole.component_mul(&geometry.domain.size);
            for cell in layout.mesh.cells_holding(locator, at, geometry.snap()) {
                let near = match geometry.home_of(cell) {
                    Some(own) => vec![(own, geometry.shapes[own])],
                    None => geometry
                        .shapes_near([at; 2], geometry.snap())
                        .filter(|_| layout.site.is_enhanced())
                        .collect(),
                };
                let spot = Spot { element: layout.element_of(cell), at, inside: None };
                let heights =
                    near.iter().map(|(own, shape)| (*own, shape, shape.to_ball(at).norm() - 1.0));
                match heights.min_by(|a, b| a.2.total_cmp(&b.2)).filter(|own| own.2 <= ON_SURFACE) {
                    Some((own, _, height)) if height < -ON_SURFACE => {
                        spots.push(Spot { inside: Some(own), ..spot })
                    }
                    Some((own, shape, height)) => {
                        let on = |side: f64| {
                            shape.centre
                                + (at - shape.centre) * ((1.0 + side * 1e-12) / (1.0 + height))
                        };
                        spots.extend([
                            Spot { at: on(1.0), ..spot },
                            Spot { at: on(-1.0), inside: Some(own), ..spot },
                        ]);
                    }
                    None => spots.push(spot),
                }
            }
        }
        if spots.is_empty() { Err(outside()) } else { Ok(spots) }
    }

    /// For each case, the mean of the states at some spots of a point.
    fn states_at(&self, point: Vec3, spots: &[Spot]) -> Vec<State> {
        let mut sums = vec![State::default(); self.drives.len()];
        for spot in spots {
            for (case, own) in self.fields[spot.element]
                .states(&[spot.at], spot.inside.is_some())
                .iter()
                .enumerate()
            {
                let added = self.offset(case, spot.element, spot.at)
                    + self.mean_strains[case] * (point - spot.at);
                sums[case].displacement += (own[0].displacement + added) / spots.len() as f64;
                sums[case].stress += own[0].stress / spots.len() as f64;
            }
        }
        sums
    }

    pub(super) fn displacements_at(&self, point: Vec3) -> Result<Vec<Vec3>> {
        Ok(self
            .states_at(point, &self.spots(point)?)
            .iter()
            .map(|state| state.displacement)
            .collect())
    }

    fn phase(&self, spot: &Spot) -> usize {
        let site = &self.layout.site;
        spot.inside.map_or_else(
            || site.phase(&self.layout.mesh, self.layout.cells[spot.element]),
            |own| site.materials.of_inclusions[own],
        )
    }

    /// Keeps the spots in a phase, a named inclusion, the `matrix` or a volume group.
    fn pick(&self, spots: &mut Vec<Spot>, on: &Selection) -> Result<()> {
        let (site, mut is_kept) = (&self.layout.site, vec![false; spots.len()]);
        let phases: Vec<String> =
            site.materials.phases.iter().enumerate().map(|(phase, own)| own.name(phase)).collect();
        each(on, |target| {
            let Target::Group(name) = target else {
                return Err(Error::input("in a solid, a probe's `on` is a name"));
            };
            let named =
                site.geometry.inclusions.iter().position(|own| own.name.as_ref() == Some(name));
            let is_known = named.is_some() || name == "matrix" || phases.contains(name);
            let grains = match select::grains(&site.model, &name.as_str().into()) {
                Err(_) if !is_known => {
                    return Err(Error::unknown(
                        "phase or group",
                        name,
                        phases.iter().map(String::as_str).chain(["matrix"]),
                    ));
                }
                found => found.unwrap_or_default(),
            };
            for (spot, is_kept) in spots.iter().zip(&mut is_kept) {
                let mut own = self.layout.mesh.grains(self.layout.cells[spot.element]);
                *is_kept |= phases[self.phase(spot)] == *name
                    || (named.is_some() && spot.inside == named)
                    || (spot.inside.is_none()
                        && ((name == "matrix" && grains.is_empty())
                            || own.any(|grain| grains.binary_search(&grain).is_ok())));
            }
            Ok(())
        })?;
        let mut is_kept = is_kept.into_iter();
        spots.retain(|_| is_kept.next() == Some(true));
        if spots.is_empty() {
            Err(Error::input("the probe does not lie in what it is `on`"))
        } else {
            Ok(())
        }
    }

    /// The fields at a point in each case, and why they have no stresses if they have none.
    pub(super) fn read(
        &self,
        point: Vec3,
        on: Option<&Selection>,
    ) -> Result<(Vec<Fields>, Option<&'static str>)> {
        let (layout, site, mut spots) = (&self.layout, &self.layout.site, self.spots(point)?);
        match on {
            Some(on) => self.pick(&mut spots, on)?,
            None if spots.iter().any(|spot| spot.inside.is_none()) => {
                spots.retain(|spot| spot.inside.is_none())
            }
            None => {}
        }
        let lies_in = |substance| {
            spots.iter().any(|spot| {
                spot.inside.is_some_and(|own| site.materials.substance(own) == substance)
            })
        };
        if lies_in(Substance::Void) {
            return Err(Error::input(format!("{} is in a void", show_position(point))));
        }
        let snap = site.geometry.snap();
        let walls = spots.iter().flat_map(|spot| {
            layout.mesh.walls_of(layout.cells[spot.element]).map(|own| &layout.mesh.walls[own.0])
        });
        let walls: Vec<_> =
            walls.filter(|wall| (wall.face.nearest(point) - point).norm() <= snap).collect();
        let lack = if lies_in(Substance::Rigid) {
            Some("in a rigid inclusion")
        } else if site.ridges.iter().any(|ridge| ridge.distance(point) <= 2.0 * snap) {
            Some("on an edge at which they are singular")
        } else if spots.iter().any(|spot| self.phase(spot) != self.phase(&spots[0])) {
            Some("between two materials, unless `on` picks one")
        } else if walls.iter().any(|wall| {
            !wall.is_boundary()
                && (site.supports_on(wall).next().is_some() || !site.loads_on(wall).is_empty())
        }) {
            Some("on a support or a load within the solid")
        } else {
            None
        };
        let mut states = self.states_at(point, &spots);
        for hold in walls.iter().flat_map(|wall| site.holds(wall)) {
            for (state, drive) in states.iter_mut().zip(&self.drives) {
                state.displacement += (hold.at(point)?
                    + hold.direction.dot(&(drive.added * point - state.displacement)))
                    * hold.direction;
            }
        }
        let fields = |state: &State| {
            let all = Physics::Solid.fields().iter().zip(values(state)).enumerate();
            Fields(
                all.map(|(index, (&field, value))| {
                    (field, (index < 3 || lack.is_none()).then_some(value + 0.0))
                })
                .collect(),
            )
        };
        if states.iter().flat_map(values).all(f64::is_finite) {
            Ok((states.iter().map(fields).collect(), lack))
        } else {
            Err(out_of_range())
        }
    }

    /// For each case, the fields of the model's probes.
    pub(super) fn probes(&self, warnings: &mut Vec<String>) -> Result<Vec<Vec<(String, Fields)>>> {
        let (probes, mut cases) =
            (&self.layout.site.model.probes, vec![Vec::new(); self.drives.len()]);
        let read: Vec<_> = probes
            .par_iter()
            .map(|probe| self.read(probe.at.value.0.into(), probe.on.as_ref()))
            .collect();
        for (probe, found) in probes.iter().zip(read) {
            let (fields, lack) = found.map_err(|error| error.at(&probe.at.origin))?;
            warnings.extend(lack.map(|place| {
                format!("the probe `{}` has no stresses: it lies {place}", probe.name.value)
            }));
            cases
                .iter_mut()
                .zip(fields)
                .for_each(|(case, own)| case.push((probe.name.value.clone(), own)));
        }
        Ok(cases)
    }
}
