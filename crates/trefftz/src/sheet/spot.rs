//! Finding a point on a layout, and the phase that is read there.

use trefftz_core::{Vec2, Vec3};
use trefftz_mesh::Location;

use super::layout::Layout;
use super::make::Make;
use super::site::Site;
use super::surface::leader;
use crate::error::{Error, Result};
use crate::model::{Selection, Target};

/// A probe that picks a phase may miss it by this many times the reach, as rounded coordinates of a rim do.
const LENIENCE: f64 = 1e3;

/// The ascending cells of the first mesh that a probe may read: outside their inclusions, and within them.
pub(super) struct Pick(pub(super) [Vec<usize>; 2]);

impl Pick {
    /// A name that is no group of the mesh may be that of a phase or of an inclusion, or `matrix`.
    pub(super) fn new(site: &Site, selection: &Selection) -> Result<Self> {
        let mut cells = [Vec::new(), Vec::new()];
        for target in &selection.0 {
            let mut own = [Vec::new(), Vec::new()];
            if let Target::Group(name) = &target.value
                && !site.surface.has_group(name)
                && site.model.physics.is_plane()
            {
                let is_named: Vec<bool> = (0..site.phases.all.len())
                    .map(|phase| site.phases.name(phase) == *name)
                    .collect();
                let is_matrix = name == "matrix" && !is_named.contains(&true);
                for (cell, make) in site.makes.iter().enumerate() {
                    own[0].extend((is_matrix || is_named[make.grain.phase]).then_some(cell));
                    for insert in make.insert.iter().filter(|insert| {
                        is_named[insert.grain.phase]
                            || site.surface.holes[insert.number].name.as_ref() == Some(name)
                    }) {
                        own[usize::from(!site.surface.holes[insert.number].is_void)].push(cell);
                    }
                }
            }
            if own.iter().all(Vec::is_empty) {
                let selected = site.surface.cells_to_probe(&Selection(vec![target.clone()]))?;
                own = [selected.clone(), selected];
            }
            cells.iter_mut().zip(own).for_each(|(all, own)| all.extend(own));
        }
        cells.iter_mut().for_each(|cells| cells.sort_unstable());
        Ok(Self(cells))
    }

    pub(super) fn has(&self, root: usize, is_inside: bool) -> bool {
        self.0[usize::from(is_inside)].binary_search(&root).is_ok()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Region {
    Matrix,
    Inclusion,
    /// The rim of a solid inclusion, when neither side is picked.
    Interface,
}

/// A point, found on a layout.
pub(super) struct Spot {
    /// In a periodic model, its image that lies in a cell.
    pub(super) point: Vec3,
    /// From that image to the point itself.
    pub(super) shift: Vec2,
    pub(super) places: Vec<Location>,
    /// Those that are read.
    pub(super) cells: Vec<usize>,
    pub(super) is_picked: bool,
    pub(super) region: Region,
}

impl Layout {
    /// The side of its inclusion on which a cell is read, unless the pick forbids that.
    fn region(&self, cell: usize, point: Vec2, pick: Option<&Pick>) -> Option<Region> {
        let (surface, make): (_, &Make) = (&self.site.surface, self.make(cell));
        let hole = make
            .insert
            .as_ref()
            .map(|insert| &surface.holes[insert.number])
            .filter(|hole| !hole.is_void);
        let (distance, reach) =
            (hole.map_or(f64::INFINITY, |hole| hole.distance(point)), surface.reach);
        let is_picked = [false, true]
            .map(|is_inside| pick.is_none_or(|pick| pick.has(self.tiling.root(cell), is_inside)));
        let reach = if is_picked == [true; 2] { reach } else { LENIENCE * reach };
        match [is_picked[0] && distance >= -reach, is_picked[1] && distance <= reach] {
            [true, true] if make.medium_of(true).is_some() => Some(Region::Interface),
            [true, _] => Some(Region::Matrix),
            [false, is_inside] => is_inside.then_some(Region::Inclusion),
        }
    }

    pub(super) fn spot(&self, what: &str, point: Vec3, pick: Option<&Pick>) -> Result<Spot> {
        let mut is_found = false;
        for shift in self
            .site
            .volume
            .as_ref()
            .map_or(vec![Vec2::zeros()], |volume| volume.shifts_to(point.xy()))
        {
            let image = point - shift.push(0.0);
            let (mut places, region) =
                (self.view().locate(image), |cell: usize| self.region(cell, image.xy(), pick));
            is_found |= !places.is_empty();
            places.retain(|&place| {
                self.tiling.cells_touching(place).into_iter().any(|cell| region(cell).is_some())
            });
            let cells: Vec<usize> = places
                .iter()
                .flat_map(|&place| self.tiling.cells_touching(place))
                .filter(|&cell| region(cell).is_some())
                .collect();
            if let Some(region) = cells.first().and_then(|&cell| region(cell)) {
                return Ok(Spot {
                    point: image,
                    shift,
                    places,
                    cells,
                    is_picked: pick.is_some(),
                    region,
                });
            }
        }
        let place = self.site.surface.show(point);
        Err(match &self.site.volume {
            _ if is_found => {
                Error::input(format!("{what} at {place} does not touch what its `on` selects"))
            }
            Some(volume) if volume.is_periodic() && point.z == 0.0 => {
                Error::input(format!("{what} at {place} is outside the model"))
                    .help("it lies in a hole")
            }
            _ => self.view().outside(what, point),
        })
    }

    /// For each probe.
    pub(super) fn spots(&self) -> Result<Vec<Spot>> {
        let probes = self.site.model.probes.iter().zip(&self.site.picks);
        probes
            .map(|(probe, pick)| {
                self.spot(
                    &format!("the probe `{}`", probe.name.value),
                    probe.at.value.0.into(),
                    pick.as_ref(),
                )
                .map_err(|error| error.at(&probe.at.origin))
            })
            .collect()
    }

    pub(super) fn is_one_place(&self, first: Location, second: Location) -> bool {
        match (first, second) {
            (Location::Vertex(a), Location::Vertex(b)) => self.nodes.0[a] == self.nodes.0[b],
            (Location::Edge(a, _), Location::Edge(b, _)) => {
                leader(&self.tiling, a) == leader(&self.tiling, b)
            }
            _ => first == second,
        }
    }
}
