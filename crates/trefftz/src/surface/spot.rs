//! Finding a point on a tiling, and the phase that is read there.

use trefftz_core::{Vec2, Vec3};
use trefftz_mesh::Location;

use super::{Hole, Surface, View};
use crate::Model;
use crate::error::{Error, Result};
use crate::model::{Probe, Selection, Target};

/// A probe that picks a phase may miss it by this many times the reach, as rounded coordinates of a rim do.
const LENIENCE: f64 = 1e3;

/// What a cell of the first mesh is made of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Content {
    pub(crate) phase: usize,
    /// The meshed inclusion that it is a part of.
    pub(crate) within: Option<usize>,
    /// The number and the phase of the inclusion in it.
    pub(crate) insert: Option<[usize; 2]>,
}

/// Some ascending cells of the first mesh: outside their inclusions, and within them.
pub(crate) struct Pick(pub(crate) [Vec<usize>; 2]);

impl Pick {
    /// A name that is no group of the mesh may be one of the `phases`, that of an inclusion, or `matrix`.
    /// `select` finds the cells of any other selection.
    pub(crate) fn new(
        surface: &Surface,
        (phases, contents): (&[String], &[Content]),
        selection: &Selection,
        select: impl Fn(&Selection) -> Result<Vec<usize>>,
    ) -> Result<Self> {
        let mut cells = [Vec::new(), Vec::new()];
        for target in &selection.0 {
            let mut own = [Vec::new(), Vec::new()];
            if let Target::Group(name) = &target.value
                && !surface.has_group(name)
                && surface.dimension == 2
            {
                let is_matrix = name == "matrix" && !phases.contains(name);
                let is_named = |hole: usize| surface.holes[hole].name.as_ref() == Some(name);
                for (cell, Content { phase, within, insert }) in contents.iter().enumerate() {
                    let is_meant = phases[*phase] == *name || within.map_or(is_matrix, is_named);
                    own[0].extend(is_meant.then_some(cell));
                    if let Some([hole, phase]) = *insert
                        && (phases[phase] == *name || is_named(hole))
                    {
                        own[usize::from(!surface.holes[hole].is_void)].push(cell);
                    }
                }
            }
            if own.iter().all(Vec::is_empty) {
                let selected = select(&Selection(vec![target.clone()]))?;
                own = [selected.clone(), selected];
            }
            cells.iter_mut().zip(own).for_each(|(all, own)| all.extend(own));
        }
        cells.iter_mut().for_each(|cells| cells.sort_unstable());
        Ok(Self(cells))
    }

    /// For each probe that picks what it reads.
    pub(crate) fn of_probes(
        model: &Model,
        surface: &Surface,
        parts: (&[String], &[Content]),
    ) -> Result<Vec<Option<Self>>> {
        let pick = |on: &Selection| Self::new(surface, parts, on, |on| surface.cells_to_probe(on));
        model.probes.iter().map(|probe| probe.on.as_ref().map(pick).transpose()).collect()
    }

    pub(crate) fn has(&self, root: usize, is_inside: bool) -> bool {
        self.0[usize::from(is_inside)].binary_search(&root).is_ok()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Region {
    Matrix,
    Inclusion,
    /// The rim of a solid inclusion, when neither side is picked.
    Interface,
}

/// A point, found on a tiling.
pub(crate) struct Spot {
    /// In a periodic model, its image that lies in a cell.
    pub(crate) point: Vec3,
    /// From that image to the point itself.
    pub(crate) shift: Vec2,
    pub(crate) places: Vec<Location>,
    /// Those that are read.
    pub(crate) cells: Vec<usize>,
    pub(crate) is_picked: bool,
    pub(crate) region: Region,
}

/// The shifts by whole periods that lead from a point's images, which may lie in a cell, to itself. The first is from that in the rectangle.
pub(crate) fn shifts_to([low, high]: [Vec2; 2], point: Vec2) -> Vec<Vec2> {
    let (size, steps) = (high - low, [0.0, -1.0, 1.0, -2.0, 2.0]);
    let whole = (point - 0.5 * (low + high))
        .component_div(&size)
        .map(|count| if count.abs() <= 0.5 { 0.0 } else { count.round() });
    let row = |i: f64| steps.map(|j| (whole + Vec2::new(i, j)).component_mul(&size));
    steps.into_iter().flat_map(row).collect()
}

/// A tiling with what lies in its cells.
pub(crate) struct Finder<'a> {
    pub(crate) view: View<'a>,
    /// The rectangle that repeats.
    pub(crate) period: Option<[Vec2; 2]>,
    /// The inclusion in a cell of the first mesh, with whether it has fields of its own.
    pub(crate) inclusion: &'a dyn Fn(usize) -> Option<(&'a Hole, bool)>,
}

impl Finder<'_> {
    /// The side of its inclusion on which a cell is read, unless the pick forbids that.
    fn region(&self, cell: usize, point: Vec2, pick: Option<&Pick>) -> Option<Region> {
        let (root, reach) = (self.view.tiling.root(cell), self.view.surface.reach);
        let hole = (self.inclusion)(root).filter(|hole| !hole.0.is_void);
        let distance = hole.map_or(f64::INFINITY, |hole| hole.0.distance(point));
        let is_picked =
            [false, true].map(|is_inside| pick.is_none_or(|pick| pick.has(root, is_inside)));
        let reach = if is_picked == [true; 2] { reach } else { LENIENCE * reach };
        match [is_picked[0] && distance >= -reach, is_picked[1] && distance <= reach] {
            [true, true] if hole.is_some_and(|hole| hole.1) => Some(Region::Interface),
            [true, _] => Some(Region::Matrix),
            [false, is_inside] => is_inside.then_some(Region::Inclusion),
        }
    }

    pub(crate) fn spot(&self, what: &str, point: Vec3, pick: Option<&Pick>) -> Result<Spot> {
        let (tiling, mut is_found) = (self.view.tiling, false);
        for shift in self.period.map_or(vec![Vec2::zeros()], |own| shifts_to(own, point.xy())) {
            let image = point - shift.push(0.0);
            let (mut places, region) =
                (self.view.locate(image), |cell: usize| self.region(cell, image.xy(), pick));
            is_found |= !places.is_empty();
            places.retain(|&place| {
                tiling.cells_touching(place).into_iter().any(|cell| region(cell).is_some())
            });
            let cells: Vec<usize> = places
                .iter()
                .flat_map(|&place| tiling.cells_touching(place))
                .filter(|&cell| region(cell).is_some())
                .collect();
            if let Some(region) = cells.first().and_then(|&cell| region(cell)) {
                let is_picked = pick.is_some();
                return Ok(Spot { point: image, shift, places, cells, is_picked, region });
            }
        }
        let place = self.view.surface.show(point);
        Err(if is_found {
            Error::input(format!("{what} at {place} does not touch what its `on` selects"))
        } else if self.period.is_some() && point.z == 0.0 {
            Error::input(format!("{what} at {place} is outside the model"))
                .help("it lies in a hole")
        } else {
            self.view.outside(what, point)
        })
    }

    /// For each probe, given what each picks.
    pub(crate) fn spots(&self, model: &Model, picks: &[Option<Pick>]) -> Result<Vec<Spot>> {
        let find = |(probe, pick): (&Probe, &Option<Pick>)| {
            let what = format!("the probe `{}`", probe.name.value);
            let spot = self.spot(&what, probe.at.value.0.into(), pick.as_ref());
            spot.map_err(|error| error.at(&probe.at.origin))
        };
        model.probes.iter().zip(picks).map(find).collect()
    }
}
