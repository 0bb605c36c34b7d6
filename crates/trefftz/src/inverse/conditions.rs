//! What is known exactly: the field equation, and the supports and loads.

use trefftz_core::Vec2;
use trefftz_inverse::cauchy::{Body, Gauge, Problem, Reading, Station, gauge};
use trefftz_mesh::show_point;

use super::boundary::{Boundary, Rim};
use super::matter::Matter;
use crate::error::{Error, Result};
use crate::model::{LoadKind, Restraint, Stated};
use crate::surface::{Picked, Surface, Wanted, is_free};
use crate::{Component, Inverse, Load, Model, Support, Value};

/// A support at a point counts like a hundredth of the boundary.
const POINT_WEIGHT: f64 = 0.1;

/// For each component, a gauge and what it reads, if that is known.
type Known = [Option<(Gauge, f64)>; 3];

fn place_of(component: Component) -> usize {
    match component {
        Component::Uy => 1,
        Component::Potential => 2,
        _ => 0,
    }
}

fn is_in_volume(load: &Load) -> bool {
    matches!(load.kind, LoadKind::Source | LoadKind::Body | LoadKind::Area | LoadKind::SelfWeight)
}

impl Picked {
    fn has(&self, rim: &Rim, side: usize) -> bool {
        match rim {
            Rim::Edges(edges) => self.edges.binary_search(&edges[side]).is_ok(),
            Rim::Hole(hole) => self.holes.contains(hole),
        }
    }
}

impl Matter {
    /// Sets what a support prescribes at a point.
    fn hold(&self, support: &Support, at: Vec2, held: &mut Known) -> Result<()> {
        if matches!(
            support.restraint,
            Some(Restraint::Clamped | Restraint::Simple | Restraint::SoftSimple)
        ) {
            (0..2).for_each(|own| held[own] = Some((self.value(own), 0.0)));
        }
        for (component, value) in &support.fixed {
            let place = place_of(*component);
            held[place] = Some((self.value(place), value.at(at)?));
        }
        Ok(())
    }

    /// What a load adds to each inflow, with the factor on the field that it takes away again.
    fn pushes(&self, load: &Load, station: &Station) -> Result<Vec<(usize, [f64; 2])>> {
        let value = load.value.at(station.at)?;
        let force = |own: Vec2| vec![(0, [own.x, 0.0]), (1, [own.y, 0.0])];
        Ok(match (load.kind, &load.in_plane, &load.ambient) {
            (_, _, Some(_)) if value < 0.0 => {
                let error = Error::input("the coefficient of a convection must be zero or more");
                return Err(error.at(&load.value.origin));
            }
            (_, _, Some((ambient, _))) => vec![(0, [value * ambient.at(station.at)?, value])],
            (LoadKind::Flux, ..) => vec![(0, [value, 0.0])],
            (LoadKind::Charge, ..) => vec![(2, [value, 0.0])],
            (kind, Some([x, y]), _) => {
                let thickness = if kind == LoadKind::Line { self.thickness } else { 1.0 };
                force(Vec2::new(x.at(station.at)?, y.at(station.at)?) / thickness)
            }
            _ => force(-value * station.normal),
        })
    }

    /// The conditions at one point of an edge. A held component takes no load, as in any analysis.
    fn conditions(
        &self,
        station: &Station,
        supports: &[&Support],
        loads: &[&Load],
    ) -> Result<Vec<(Gauge, f64)>> {
        let (mut held, mut pushed): (Known, Known) = Default::default();
        let (normal, mut pushes) = (station.normal, Vec::new());
        for support in supports {
            self.hold(support, station.at, &mut held)?;
            for (component, stiffness) in &support.springs {
                let factor = stiffness.at(station.at)? / self.thickness;
                let place = component.filter(|_| factor >= 0.0).map(place_of).ok_or_else(|| {
                    Error::input("a spring must be on `ux` or `uy`, and zero or more")
                        .at(&stiffness.origin)
                })?;
                pushes.push((place, [0.0, factor]));
            }
        }
        for load in loads {
            pushes.extend(self.pushes(load, station)?);
        }
        let free = |own: usize| (self.inflow(own, normal), 0.0);
        for (place, [value, factor]) in pushes {
            let own = pushed[place].get_or_insert_with(|| free(place));
            *own = (own.0 + factor * self.value(place), own.1 + value);
        }
        if supports.iter().any(|own| own.restraint == Some(Restraint::Symmetry)) {
            let [x, y, charge] = [0, 1, 2].map(|own| pushed[own].unwrap_or_else(|| free(own)));
            let across = (normal.x * self.value(0) + normal.y * self.value(1), 0.0);
            let along = (normal.x * y.0 - normal.y * x.0, normal.x * y.1 - normal.y * x.1);
            let is_sliding = held[0].is_none() && held[1].is_none();
            let charge = held[2].or((self.body().components() == 3).then_some(charge));
            let all = [Some(across), is_sliding.then_some(along), held[0], held[1], charge];
            return Ok(all.into_iter().flatten().collect());
        }
        Ok(held.into_iter().zip(pushed).filter_map(|(held, pushed)| held.or(pushed)).collect())
    }
}

fn pick_support(support: &Support, surface: &Surface) -> Result<Picked> {
    let picked = surface.pick(&support.on, Wanted::LinesOrPoints)?;
    if picked.edges.iter().any(|&edge| !is_free(&surface.tiling, edge)) {
        return Err(Error::input("in an inverse analysis, a support must lie on the boundary"));
    }
    let is_plain = support.springs.is_empty() && support.restraint != Some(Restraint::Symmetry);
    if !picked.vertices.is_empty() && !is_plain {
        return Err(Error::input("in an inverse analysis, a support at a point takes only `fix`"));
    }
    Ok(picked)
}

/// Those of the supports, and of the loads on edges.
pub(super) fn on_boundary(
    model: &Model,
    surface: &Surface,
    boundary: &Boundary,
    matter: &Matter,
) -> Result<Vec<Reading>> {
    let (mut supports, mut loads, mut known) = (Vec::new(), Vec::new(), Vec::new());
    for support in &model.supports {
        let picked = pick_support(support, surface).map_err(|error| error.at(&support.origin))?;
        for at in picked.vertices.iter().map(|&own| surface.tiling.vertices()[own]) {
            let mut held = Known::default();
            matter.hold(support, at, &mut held)?;
            let reading = |(gauge, value)| Reading { at, gauge, value, weight: POINT_WEIGHT };
            known.extend(held.into_iter().flatten().map(reading));
        }
        supports.push((support, picked));
    }
    for load in model.loads.iter().filter(|own| !is_in_volume(own)) {
        let Some(on) = &load.on else { continue };
        let picked = surface.pick(on, Wanted::FreeEdges).map_err(|error| error.at(&load.origin))?;
        loads.push((load, picked));
    }
    let mut is_used = vec![false; loads.len()];
    for (curve, rim) in boundary.rims.iter().enumerate() {
        for station in boundary.region.condition_stations(curve) {
            let is_here = |picked: &Picked| picked.has(rim, station.side);
            let held: Vec<_> =
                supports.iter().filter(|own| is_here(&own.1)).map(|own| own.0).collect();
            let here: Vec<usize> = (0..loads.len()).filter(|&own| is_here(&loads[own].1)).collect();
            let acting: Vec<_> = here.iter().map(|&own| loads[own].0).collect();
            let (at, weight) = (station.at, station.length.sqrt());
            let all = matter.conditions(&station, &held, &acting)?;
            let has_load = all.iter().any(|own| own.0.rows(3, 6).amax() > 0.0);
            here.iter().for_each(|&own| is_used[own] |= has_load);
            known.extend(all.into_iter().map(|(gauge, value)| Reading {
                at,
                gauge,
                value,
                weight,
            }));
        }
    }
    loads.iter().zip(is_used).find(|own| !own.1).map_or(Ok(known), |((load, _), _)| {
        Err(Error::input("all edges of this load are held by supports")
            .at(&load.origin)
            .help("where both are known, give one of them as measurements"))
    })
}

fn impose(problem: &mut Problem, equation: impl Fn(Vec2) -> Result<[f64; 7]>) -> Result<()> {
    problem.body = Body::Elliptic;
    for (at, weight) in problem.equation_points() {
        let [xx, xy, yy, x, y, u, value] = equation(at)?;
        if 4.0 * xx * yy <= xy * xy {
            return Err(Error::input(format!(
                "the equation is not elliptic at {}",
                show_point(at)
            ))
            .help("4 uxx uyy must be above the square of uxy"));
        }
        problem.known.push(Reading {
            at,
            gauge: gauge::operator([u, x, y, xx, xy, yy]),
            value,
            weight,
        });
    }
    Ok(())
}

/// Gives a problem its equation, or the loads on its volume.
pub(super) fn add_volume(
    problem: &mut Problem,
    model: &Model,
    inverse: &Inverse,
    matter: &Matter,
) -> Result<()> {
    let loads: Vec<&Load> = model.loads.iter().filter(|own| is_in_volume(own)).collect();
    let refuse = |load: &Load, message: &str| Err(Error::input(message).at(&load.origin));
    if let Some(load) = loads.iter().find(|own| own.on.is_some() || own.patch.is_some()) {
        return refuse(load, "in an inverse analysis, this load must act on the whole body");
    }
    if let Some(Stated { value: terms, origin }) = &inverse.equation {
        if let Some(load) = loads.first() {
            return refuse(load, "with an `equation`, the source is a part of its `equals`");
        }
        let at = |at: Vec2| {
            let mut values = [0.0; 7];
            values
                .iter_mut()
                .zip(terms)
                .try_for_each(|(own, term)| term.at(at).map(|value| *own = value))?;
            Ok(values)
        };
        return impose(problem, at).map_err(|error| error.at(origin));
    }
    if matter.medium.is_none() && loads.iter().any(|own| !own.value.is_constant()) {
        let k = matter.conductivity;
        let source = |at: Vec2| loads.iter().map(|own| own.value.at(at)).sum::<Result<f64>>();
        return impose(problem, |at| Ok([k, 0.0, k, 0.0, 0.0, 0.0, -source(at)?]));
    }
    let mut total = [0.0; 2];
    for load in loads {
        let parts: Vec<&Value> =
            load.in_plane.as_ref().map_or(vec![&load.value], |own| own.iter().collect());
        if !parts.iter().all(|own| own.is_constant()) {
            return refuse(load, "in an inverse analysis, a body force must be uniform");
        }
        let factor = match load.kind {
            LoadKind::Source => 1.0,
            _ => {
                load.per_area(model, 0, matter.thickness).map_err(|own| own.at(&load.origin))?
                    / matter.thickness
            }
        };
        for (sum, part) in total.iter_mut().zip(parts) {
            *sum += factor * part.at(Vec2::zeros())?;
        }
    }
    problem.bend = matter.bend(total);
    Ok(())
}
