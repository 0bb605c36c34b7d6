//! What holds and loads each wall, each grain and each void.

use nalgebra::Matrix3;
use trefftz_core::{Axes, Plane, Polygon, Vec3, area_vector};
use trefftz_mesh::{Wall, bounds};

use super::concentrated::Concentrated;
use super::geometry::Geometry;
use super::materials::Materials;
use super::select;
use super::site::Site;
use crate::error::{Error, Result};
use crate::model::{LoadKind, Restraint};
use crate::{Component, Contour, Load, Model, Support, Value};

/// A flat region of the faces.
struct Patch {
    axes: Axes,
    outline: Polygon,
}

pub(super) struct Conditions {
    /// For each wall of the first mesh, by its source: the supports on it, and the loads that may be.
    supports: Vec<Vec<usize>>,
    loads: Vec<Vec<usize>>,
    /// For each load.
    patches: Vec<Option<Patch>>,
    /// Each load on volumes, with its ascending grains unless it is on all.
    pub(super) on_volumes: Vec<(usize, Option<Vec<usize>>)>,
    /// Each pressure in a void, with that inclusion.
    pub(super) in_voids: Vec<(usize, usize)>,
    /// Each pressure on the faces of a crack, with that crack.
    pub(super) in_cracks: Vec<(usize, usize)>,
    pub(super) concentrated: Vec<Concentrated>,
    /// The points of supports, which can only stop rigid motions.
    pub(super) pins: Vec<(usize, Vec3)>,
}

/// One direction that a support holds, or has a spring in.
#[derive(Clone, Copy)]
pub(super) struct Hold<'a> {
    pub(super) support: usize,
    pub(super) direction: Vec3,
    /// The displacement or the stiffness, unless that is zero.
    pub(super) value: Option<&'a Value>,
}

impl Hold<'_> {
    pub(super) fn at(&self, point: Vec3) -> Result<f64> {
        self.value.map_or(Ok(0.0), |value| value.in_space(point))
    }
}

fn direction(component: Component) -> Vec3 {
    Vec3::from([Component::Ux, Component::Uy, Component::Uz].map(|own| f64::from(own == component)))
}

impl Support {
    /// `normal` is that of the face that it is on.
    pub(super) fn holds(&self, support: usize, normal: Vec3) -> Vec<Hold<'_>> {
        let fixed = self.fixed.iter().map(|(component, value)| Hold {
            support,
            direction: direction(*component),
            value: Some(value),
        });
        let named = match self.restraint {
            None => Vec::new(),
            Some(Restraint::Symmetry) => vec![normal],
            Some(_) => vec![Vec3::x(), Vec3::y(), Vec3::z()],
        };
        let is_new = |own: &Vec3| fixed.clone().all(|hold| hold.direction.cross(own).norm() > 1e-9);
        let zeros = named.into_iter().filter(is_new).map(|direction| Hold {
            support,
            direction,
            value: None,
        });
        fixed.clone().chain(zeros).collect()
    }
}

impl Load {
    /// Its vector at a point, or its pressure on a face with this outward normal.
    pub(super) fn vector_at(&self, point: Vec3, normal: Vec3) -> Result<Vec3> {
        let z = self.value.in_space(point)?;
        Ok(match &self.in_plane {
            Some([x, y]) => Vec3::new(x.in_space(point)?, y.in_space(point)?, z),
            None => -z * normal,
        })
    }

    pub(super) fn is_uniform(&self) -> bool {
        self.in_plane.iter().flatten().chain([&self.value]).all(Value::is_constant)
    }
}

impl Patch {
    /// Also cuts the selected walls along its sides.
    fn new(contour: &Contour, geometry: &mut Geometry, sources: &[usize]) -> Result<Self> {
        let fault = |message: &str| Error::input(message).at(&contour.origin);
        let vertices = contour
            .vertices_in_space()
            .ok_or_else(|| fault("a patch on a solid is a polygon of points [x, y, z]"))?;
        let corners: Vec<Vec3> = vertices.iter().map(|&vertex| vertex.into()).collect();
        let (normal, snap) = (area_vector(&corners), geometry.snap());
        if !(normal.norm() > snap * snap && normal.norm().is_finite()) {
            return Err(fault("the patch has no area"));
        }
        let axes = Axes::new(corners[0], normal, Vec3::ith(normal.iamin(), 1.0));
        let outline = contour
            .seen_in(&axes, snap)
            .ok_or_else(|| fault("the patch is not flat"))?
            .resolve("the patch")?;
        let (this, [low, high]) = (Self { axes, outline }, bounds(corners.iter().copied()));
        let is_selected =
            |wall: &Wall| wall.source.is_some_and(|own| sources.binary_search(&own).is_ok());
        for side in this.outline.sides() {
            let plane =
                Plane::through(axes.point(side.start()), axes.vector(side.normal(0.0)).normalize());
            for index in 0..geometry.mesh.walls.len() {
                let wall = &geometry.mesh.walls[index];
                let [from, to] = bounds(wall.face.corners().iter().copied());
                if is_selected(wall)
                    && this.is_level_with(wall, snap)
                    && from <= high.add_scalar(snap)
                    && low <= to.add_scalar(snap)
                {
                    geometry.mesh.split_wall(index, &plane);
                }
            }
        }
        if geometry.mesh.walls.iter().any(|wall| is_selected(wall) && this.covers(wall, snap)) {
            Ok(this)
        } else {
            Err(fault("the patch lies on none of the faces that the load is `on`"))
        }
    }

    fn is_level_with(&self, wall: &Wall, snap: f64) -> bool {
        wall.face.corners().iter().all(|&corner| self.axes.height_of(corner).abs() <= 4.0 * snap)
    }

    fn covers(&self, wall: &Wall, snap: f64) -> bool {
        self.is_level_with(wall, snap)
            && self.outline.contains(self.axes.project(wall.face.middle()))
    }
}

impl Conditions {
    pub(super) fn new(
        model: &Model,
        geometry: &mut Geometry,
        materials: &Materials,
    ) -> Result<Self> {
        let sources = geometry
            .mesh
            .walls
            .iter()
            .filter_map(|wall| wall.source)
            .max()
            .map_or(0, |last| last + 1);
        let mut this = Self {
            supports: vec![Vec::new(); sources],
            loads: vec![Vec::new(); sources],
            patches: model.loads.iter().map(|_| None).collect(),
            on_volumes: Vec::new(),
            in_voids: Vec::new(),
            in_cracks: Vec::new(),
            concentrated: Vec::new(),
            pins: Vec::new(),
        };
        for (index, support) in model.supports.iter().enumerate() {
            let fault = |message: &str| Error::input(message).at(&support.origin);
            let selected =
                geometry.select(model, &support.on).map_err(|error| error.at(&support.origin))?;
            if !selected.inclusions.is_empty() {
                return Err(fault("an inclusion in a solid cannot be held"));
            } else if !selected.cracks.is_empty() {
                return Err(fault("a crack in a solid cannot be held"));
            } else if !selected.points.is_empty()
                && (!support.springs.is_empty() || support.restraint == Some(Restraint::Symmetry))
            {
                return Err(fault("in a solid, a spring or a plane of symmetry needs faces")
                    .help("select them with a group, or as in { z = 0 }"));
            }
            sources_of(geometry, &selected.walls)
                .into_iter()
                .for_each(|source| this.supports[source].push(index));
            this.pins.extend(selected.points.into_iter().map(|point| (index, point)));
        }
        for (index, load) in model.loads.iter().enumerate() {
            this.add_load(model, (geometry, materials), index)
                .map_err(|error| error.at(&load.origin))?;
        }
        Ok(this)
    }

    fn add_load(
        &mut self,
        model: &Model,
        (geometry, materials): (&mut Geometry, &Materials),
        index: usize,
    ) -> Result<()> {
        let load = &model.loads[index];
        match (load.kind, &load.on) {
            (LoadKind::Body | LoadKind::SelfWeight, on) => {
                let grains = on.as_ref().map(|on| select::grains(model, on)).transpose()?;
                let is_on = |grain: usize| {
                    grains.as_ref().is_none_or(|all| all.binary_search(&grain).is_ok())
                };
                let mesh = &geometry.mesh;
                if mesh.cells().any(|cell| {
                    mesh.grains(cell).any(|grain| is_on(grain) != is_on(mesh.grain(cell)))
                }) {
                    return Err(Error::input("the load ends within the cell of an inclusion"));
                }
                let phases = mesh
                    .cells()
                    .map(|cell| mesh.grain(cell))
                    .filter(|&grain| is_on(grain))
                    .map(|grain| materials.phase_of(grain));
                let mut weighed = phases
                    .chain(materials.of_inclusions.iter().copied())
                    .filter(|_| load.kind == LoadKind::SelfWeight);
                weighed.try_for_each(|phase| materials.density(phase).map(drop))?;
                self.on_volumes.push((index, grains));
            }
            (LoadKind::Pressure | LoadKind::Traction, Some(on)) => {
                let selected = geometry.select(model, on)?;
                let is_pressure = load.kind == LoadKind::Pressure;
                let is_plain = is_pressure && load.is_uniform() && load.patch.is_none();
                if !selected.points.is_empty() {
                    return Err(Error::input("this load needs faces, and is on points or lines"));
                } else if is_pressure
                    && selected.walls.iter().any(|&wall| !geometry.mesh.walls[wall].is_boundary())
                {
                    return Err(Error::input("a pressure needs faces on the outside of the solid")
                        .help("within it, use a `traction`"));
                } else if !selected.cracks.is_empty() && (!is_pressure || load.patch.is_some()) {
                    return Err(Error::input(
                        "the only load on a crack in a solid is a pressure, with no `patch`",
                    )
                    .help("its `value` may be an expression in x, y and z"));
                } else if selected.inclusions.iter().any(|&own| {
                    !(is_plain
                        && geometry.inclusions[own].is_void()
                        && !super::geometry::is_ignoring(model))
                }) {
                    return Err(Error::input(
                        "the only load on an inclusion is a uniform pressure in a void, and the `eshelby` elements take none",
                    ));
                }
                let sources = sources_of(geometry, &selected.walls);
                self.patches[index] = load
                    .patch
                    .as_ref()
                    .map(|patch| Patch::new(patch, geometry, &sources))
                    .transpose()?;
                sources.into_iter().for_each(|source| self.loads[source].push(index));
                self.in_voids.extend(selected.inclusions.into_iter().map(|own| (index, own)));
                self.in_cracks.extend(selected.cracks.into_iter().map(|own| (index, own)));
            }
            (LoadKind::Point | LoadKind::Line, Some(on)) => {
                let (selected, is_line) =
                    (geometry.select(model, on)?, load.kind == LoadKind::Line);
                let is_right = |[from, to]: &[Vec3; 2]| is_line == (from != to);
                if model.solid_element.is_some() {
                    return Err(Error::input("these elements carry no force on a point or a line")
                        .help(
                            "leave the `element` out, or spread it as a `traction` over a `patch`",
                        ));
                } else if !(selected.walls.is_empty()
                    && selected.inclusions.is_empty()
                    && selected.cracks.is_empty()
                    && selected.lines.iter().all(is_right))
                {
                    let wanted = if is_line { "lines" } else { "points" };
                    return Err(Error::input(format!(
                        "this load needs {wanted}, and is on something else"
                    ))
                    .help("a load on faces is a `traction`"));
                }
                self.concentrated
                    .extend(selected.lines.into_iter().map(|ends| Concentrated::new(index, ends)));
            }
            _ => {}
        }
        Ok(())
    }
}

fn sources_of(geometry: &Geometry, walls: &[usize]) -> Vec<usize> {
    let mut sources: Vec<usize> =
        walls.iter().filter_map(|&wall| geometry.mesh.walls[wall].source).collect();
    sources.sort_unstable();
    sources.dedup();
    sources
}

/// The projection on the directions that are held.
pub(super) fn projector(holds: &[Hold<'_>]) -> Matrix3<f64> {
    holds.iter().fold(Matrix3::zeros(), |sum, hold| {
        let rest = (hold.direction - sum * hold.direction).try_normalize(1e-6).unwrap_or_default();
        sum + rest * rest.transpose()
    })
}

impl Site {
    /// The supports on a wall.
    pub(super) fn supports_on(
        &self,
        wall: &Wall,
    ) -> impl Iterator<Item = (usize, &Support)> + use<'_> {
        let own = wall.source.into_iter().flat_map(|source| &self.conditions.supports[source]);
        own.map(|&index| (index, &self.model.supports[index]))
    }

    /// What is prescribed on a wall. In a homogenised model, that is the displacement beyond the mean strain's.
    pub(super) fn holds(&self, wall: &Wall) -> Vec<Hold<'_>> {
        if self.volume.as_ref().is_some_and(|volume| volume.holds(wall)) {
            return (0..3)
                .map(|axis| Hold {
                    support: usize::MAX,
                    direction: Vec3::ith(axis, 1.0),
                    value: None,
                })
                .collect();
        }
        self.supports_on(wall)
            .flat_map(|(index, support)| support.holds(index, wall.face.normal()))
            .collect()
    }

    pub(super) fn springs(&self, wall: &Wall) -> Vec<Hold<'_>> {
        let all = self
            .supports_on(wall)
            .flat_map(|(support, own)| own.springs.iter().map(move |spring| (support, spring)));
        all.filter(|own| !own.1.1.is_zero())
            .filter_map(|(support, (component, value))| {
                Some(Hold { support, direction: direction((*component)?), value: Some(value) })
            })
            .collect()
    }

    /// That of the springs at a point of a wall.
    pub(super) fn stiffness_at(&self, wall: &Wall, at: Vec3) -> Matrix3<f64> {
        let of_spring =
            |own: &Hold<'_>| own.at(at).unwrap_or(0.0) * own.direction * own.direction.transpose();
        self.springs(wall).iter().map(of_spring).sum()
    }

    pub(super) fn is_held_or_loaded(&self, wall: &Wall) -> bool {
        self.supports_on(wall).next().is_some() || !self.loads_on(wall).is_empty()
    }

    /// The loads on a wall, with their numbers.
    pub(super) fn loads_on(&self, wall: &Wall) -> Vec<(usize, &Load)> {
        let covers = |&index: &usize| {
            self.conditions.patches[index]
                .as_ref()
                .is_none_or(|patch| patch.covers(wall, self.geometry.snap()))
        };
        let own = wall
            .source
            .into_iter()
            .flat_map(|source| self.conditions.loads[source].iter().copied());
        own.filter(covers).map(|index| (index, &self.model.loads[index])).collect()
    }
}
