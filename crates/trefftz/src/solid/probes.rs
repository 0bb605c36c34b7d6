//! The fields of a solved solid at a point.

use rayon::prelude::*;
use trefftz_core::Vec3;
use trefftz_mesh::show_position;
use trefftz_voronoi::solid::{State, Substance};

use super::recovery::{Solved, values};
use super::refit::Blur;
use super::select;
use crate::analysis::cases::LoadCase;
use crate::analysis::groups::each;
use crate::analysis::out_of_range;
use crate::error::{Error, Result};
use crate::model::{Selection, Target};
use crate::{Fields, Physics};

/// A point within this share of a semi-axis of an inclusion's surface is on it.
const ON_SURFACE: f64 = 1e-6;

/// One element's view of a point.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub(super) element: usize,
    /// In a periodic box, the point's image in that element.
    pub(super) at: Vec3,
    /// The inclusion that it is read in.
    pub(super) inside: Option<usize>,
}

/// The fields at a point.
pub(super) struct Reading {
    /// For each case.
    pub(super) fields: Vec<Fields>,
    /// Why they have no stresses, if they have none.
    lack: Option<&'static str>,
    blur: Blur,
}

impl Solved {
    /// A point itself or, in a periodic box, its images in and around the cells.
    pub(super) fn images(&self, point: Vec3) -> impl Iterator<Item = Vec3> + '_ {
        let (site, geometry) = (&self.layout.site, &self.layout.site.geometry);
        let repeats = site.volume.as_ref().is_some_and(|volume| volume.is_periodic());
        let whole = (point - geometry.bounds[0])
            .component_div(&geometry.domain.size)
            .map(|count| f64::from(repeats) * count.floor());
        let periods = (0..125).map(|own| [own / 25, own / 5 % 5, own % 5].map(|step| step - 2));
        periods.filter(move |own| repeats || *own == [0; 3]).map(move |own| {
            point + geometry.domain.shift(own) - whole.component_mul(&geometry.domain.size)
        })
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
        let mut spots = Vec::new();
        for at in self.images(point) {
            for cell in layout.mesh.cells_holding(self.locator(), at, geometry.snap()) {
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

    /// The states of each case at a point, from those that the elements have at one of its spots.
    fn seen_from(&self, point: Vec3, spot: &Spot, mut states: Vec<State>) -> Vec<State> {
        for (case, state) in states.iter_mut().enumerate() {
            state.displacement += self.offset(case, spot.element, spot.at)
                + self.mean_strains[case] * (point - spot.at);
        }
        states
    }

    /// For each case, the mean of the states at some spots of a point.
    fn states_at(&self, point: Vec3, spots: &[Spot]) -> Vec<State> {
        let mut sums = vec![State::default(); self.drives.len()];
        for spot in spots {
            let mut states = self.fields[spot.element].states(&[spot.at], spot.inside.is_some());
            self.add_cracks(self.layout.zone_of(spot.element), &[spot.at], &mut states);
            for (sum, own) in sums.iter_mut().zip(self.seen_from(point, spot, states.concat())) {
                sum.displacement += own.displacement / spots.len() as f64;
                sum.stress += own.stress / spots.len() as f64;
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

    fn lies_in(&self, spots: &[Spot], substance: Substance) -> bool {
        let materials = &self.layout.site.materials;
        spots
            .iter()
            .any(|spot| spot.inside.is_some_and(|own| materials.substance(own) == substance))
    }

    /// Those of a point's spots that it is read at.
    pub(super) fn chosen(
        &self,
        point: Vec3,
        mut spots: Vec<Spot>,
        on: Option<&Selection>,
    ) -> Result<Vec<Spot>> {
        match on {
            Some(on) => self.pick(&mut spots, on)?,
            None if spots.iter().any(|spot| spot.inside.is_none()) => {
                spots.retain(|spot| spot.inside.is_none())
            }
            None => {}
        }
        if self.lies_in(&spots, Substance::Void) {
            return Err(Error::input(format!("{} is in a void", show_position(point))));
        }
        Ok(spots)
    }

    pub(super) fn read(&self, point: Vec3, on: Option<&Selection>) -> Result<Reading> {
        let (layout, site, all) = (&self.layout, &self.layout.site, self.spots(point)?);
        let fitted = self.refit(&all).map(|own| (all[0], own));
        let spots = self.chosen(point, all, on)?;
        let snap = site.geometry.snap();
        let walls = spots.iter().flat_map(|spot| {
            layout.mesh.walls_of(layout.cells[spot.element]).map(|own| &layout.mesh.walls[own.0])
        });
        let walls: Vec<_> = walls.filter(|wall| wall.face.distance(point) <= snap).collect();
        let lack = if self.lies_in(&spots, Substance::Rigid) {
            Some("in a rigid inclusion")
        } else if site.loads_at(point).next().is_some() {
            Some("under a load on a point or a line, whose own displacement is infinite too")
        } else if self.is_on_crack(point) {
            Some(
                "on a crack, whose faces have different displacements too; move it off to one side",
            )
        } else if site.is_on_ridge(point) {
            Some("on an edge at which they are singular")
        } else if spots.iter().any(|spot| self.phase(spot) != self.phase(&spots[0])) {
            Some("between two materials, unless `on` picks one")
        } else if walls.iter().any(|wall| !wall.is_boundary() && site.is_held_or_loaded(wall)) {
            Some("on a support or a load within the solid")
        } else {
            None
        };
        let (mut states, blur) = match fitted {
            Some((spot, (states, blur))) => (self.seen_from(point, &spot, states), blur),
            None => (self.states_at(point, &spots), Blur::default()),
        };
        for hold in walls.iter().flat_map(|wall| site.holds(wall)) {
            for (state, drive) in states.iter_mut().zip(&self.drives) {
                state.displacement += (hold.at(point)?
                    + hold.direction.dot(&(drive.added * point - state.displacement)))
                    * hold.direction;
            }
        }
        let fields = |(state, case): (&State, &LoadCase)| {
            let is_finite = site.loads_at(point).all(|load| case.factors[load] == 0.0)
                && !self.is_on_crack(point);
            let has = |index: usize| if index < 3 { is_finite } else { lack.is_none() };
            let all = Physics::Solid.fields().iter().zip(values(state)).enumerate();
            Fields(
                all.map(|(index, (&field, value))| (field, has(index).then_some(value + 0.0)))
                    .collect(),
            )
        };
        if states.iter().flat_map(values).all(f64::is_finite) {
            Ok(Reading { fields: states.iter().zip(&site.cases).map(fields).collect(), lack, blur })
        } else {
            Err(out_of_range())
        }
    }

    /// For each case, the fields of the model's probes.
    pub(super) fn probes(
        &mut self,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Vec<(String, Fields)>>> {
        let (probes, mut cases) =
            (&self.layout.site.model.probes, vec![Vec::new(); self.drives.len()]);
        let read: Vec<_> = probes
            .par_iter()
            .map(|probe| self.read(probe.at.value.0.into(), probe.on.as_ref()))
            .collect();
        for (probe, found) in probes.iter().zip(read) {
            let Reading { fields, lack, blur } =
                found.map_err(|error| error.at(&probe.at.origin))?;
            self.blurs.push(blur);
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
