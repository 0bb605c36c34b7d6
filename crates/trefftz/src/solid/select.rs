//! What selections mean in a solid.

use trefftz_core::Vec3;
use trefftz_mesh::{Group, show_number, show_position};

use super::geometry::Geometry;
use crate::Model;
use crate::analysis::groups::{BOUNDARY, each, find_groups};
use crate::error::{Error, Result};
use crate::model::{Selection, Shape, Target};

/// The groups of a box's faces, by axis and end.
pub(super) const BOX_FACES: [&str; 6] = ["left", "right", "front", "back", "bottom", "top"];

/// A segment is held at so many points.
const POINTS_PER_SEGMENT: u32 = 5;

/// What a support or a load is on.
#[derive(Default)]
pub(super) struct Selected {
    /// Ascending walls of the first mesh.
    pub(super) walls: Vec<usize>,
    /// Its points, and some on each of its lines.
    pub(super) points: Vec<Vec3>,
    /// The ends of its lines, and each of its points twice.
    pub(super) lines: Vec<[Vec3; 2]>,
    pub(super) inclusions: Vec<usize>,
    pub(super) cracks: Vec<usize>,
}

fn groups<'a>(model: &'a Model, name: &str, dimensions: &[usize]) -> Result<Vec<&'a Group>> {
    match &model.shape {
        Shape::Mesh(mesh)
            if name != BOUNDARY || mesh.data.groups().iter().any(|group| group.name == name) =>
        {
            find_groups(&mesh.data, name, dimensions, &[])
        }
        _ if dimensions == [3] => Err(Error::input(format!("`{name}` is no group of volumes"))
            .help("a box has none; a mesh file has its physical volumes")),
        Shape::Mesh(_) => Ok(Vec::new()),
        _ if name == BOUNDARY => Ok(Vec::new()),
        _ => {
            let named = model.inclusions.iter().filter_map(|own| own.name.as_deref());
            let named = named.chain(model.elliptical_cracks.iter().map(|own| own.name.as_str()));
            Err(Error::unknown("group", name, BOX_FACES.into_iter().chain([BOUNDARY]).chain(named)))
        }
    }
}

/// The cells of a mesh file that a selection names.
pub(super) fn grains(model: &Model, selection: &Selection) -> Result<Vec<usize>> {
    let mut cells = Vec::new();
    each(selection, |target| match target {
        Target::Group(name) => {
            cells.extend(groups(model, name, &[3])?.into_iter().flat_map(|group| &group.cells));
            Ok(())
        }
        _ => Err(Error::input("a part of a solid's volume is selected by the name of its group")),
    })?;
    cells.sort_unstable();
    cells.dedup();
    Ok(cells)
}

impl Geometry {
    fn boundary_where(&self, is_on: impl Fn(&Vec3) -> bool) -> Vec<usize> {
        let walls = self.mesh.walls.iter().enumerate();
        walls
            .filter(|(_, wall)| wall.is_boundary() && wall.face.corners().iter().all(&is_on))
            .map(|own| own.0)
            .collect()
    }

    fn level(&self, axis: usize, value: f64) -> Vec<usize> {
        self.boundary_where(|corner| (corner[axis] - value).abs() <= self.snap())
    }

    /// The boundary walls on one of the six faces of the bounds.
    pub(super) fn box_face(&self, side: usize) -> Vec<usize> {
        self.level(side / 2, self.bounds[side % 2][side / 2])
    }

    fn add_group(&self, model: &Model, name: &str, selected: &mut Selected) -> Result<()> {
        let side = BOX_FACES
            .iter()
            .position(|own| *own == name)
            .filter(|_| matches!(model.shape, Shape::Box(_)));
        if let Some(own) = self.inclusions.iter().position(|own| own.name.as_deref() == Some(name))
        {
            selected.inclusions.push(own);
            return Ok(());
        } else if let Some(own) = model.elliptical_cracks.iter().position(|own| own.name == name) {
            let is_group = match &model.shape {
                Shape::Mesh(file) => file.data.groups().iter().any(|group| group.name == name),
                _ => side.is_some(),
            };
            if is_group || name == BOUNDARY {
                return Err(Error::input(format!("`{name}` names both a crack and a group"))
                    .help("give the crack another name"));
            }
            selected.cracks.push(own);
            return Ok(());
        } else if let Some(side) = side {
            selected.walls.extend(self.box_face(side));
            return Ok(());
        }
        let (groups, Shape::Mesh(file)) = (groups(model, name, &[2, 1, 0])?, &model.shape) else {
            selected.walls.extend(self.boundary_where(|_| true));
            return Ok(());
        };
        if groups.is_empty() {
            selected.walls.extend(self.boundary_where(|_| true));
        }
        for group in groups {
            if group.dimension < 2 {
                for &cell in &group.cells {
                    let nodes = &file.data.cells(group.dimension)[cell];
                    let ends =
                        [0, group.dimension].map(|end| Vec3::from(file.data.nodes()[nodes[end]]));
                    selected.points.extend(&ends[..=group.dimension]);
                    selected.lines.push(ends);
                }
                continue;
            }
            let mut is_found = vec![false; group.cells.len()];
            for (index, wall) in self.mesh.walls.iter().enumerate() {
                let surface = wall.source.and_then(|source| self.surfaces[source]);
                if let Some(place) = surface.and_then(|own| group.cells.binary_search(&own).ok()) {
                    if self.mesh.is_hidden(index) {
                        return Err(Error::input(format!(
                            "the group `{name}` passes through the cell of an inclusion"
                        )));
                    }
                    is_found[place] = true;
                    selected.walls.push(index);
                }
            }
            if is_found.contains(&false) {
                return Err(Error::input(format!(
                    "the group `{name}` has surface cells that are no faces of the solid"
                ))
                .help("embed the surface in the volume, and mesh again"));
            }
        }
        Ok(())
    }

    pub(super) fn select(&self, model: &Model, selection: &Selection) -> Result<Selected> {
        let (mut selected, locator) =
            (Selected::default(), std::cell::LazyCell::new(|| self.mesh.locator()));
        each(selection, |target| {
            let first = selected.points.len();
            match *target {
                Target::Group(ref name) => self.add_group(model, name, &mut selected)?,
                Target::Level(axis, value) => match self.level(axis, value) {
                    walls if walls.is_empty() => {
                        let (name, [low, high]) =
                            (["x", "y", "z"][axis], self.bounds.map(|end| show_number(end[axis])));
                        let error = Error::input(format!(
                            "no face of the solid lies in {name} = {}",
                            show_number(value)
                        ));
                        return Err(
                            error.help(format!("the model reaches from {name} = {low} to {high}"))
                        );
                    }
                    walls => selected.walls.extend(walls),
                },
                Target::Segment(from, to) => {
                    selected.lines.push([from.0.into(), to.0.into()]);
                    let shares = (0..POINTS_PER_SEGMENT)
                        .map(|step| f64::from(step) / f64::from(POINTS_PER_SEGMENT - 1));
                    selected.points.extend(
                        shares.map(|share| Vec3::from(from.0).lerp(&Vec3::from(to.0), share)),
                    );
                }
                Target::Point(at) => {
                    selected.points.push(at.0.into());
                    selected.lines.push([at.0.into(); 2]);
                }
            }
            let is_outside = |at: &&Vec3| {
                !at.iter().all(|value| value.is_finite())
                    || self.mesh.cells_holding(&locator, **at, self.snap()).is_empty()
            };
            let outside = selected.points[first..].iter().find(is_outside);
            outside.map_or(Ok(()), |&at| {
                Err(Error::input(format!("{} is outside the model", show_position(at))))
            })
        })?;
        selected.walls.sort_unstable();
        selected.walls.dedup();
        selected.cracks.sort_unstable();
        selected.cracks.dedup();
        Ok(selected)
    }
}
