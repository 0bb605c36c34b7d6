//! The lines and points that a model wants its mesh to have.

use trefftz_core::{Axes, Side, Vec2, Vec3};
use trefftz_mesh::show_position;

use crate::Model;
use crate::error::{Error, Origin, Result};
use crate::model::{Contour, Counterpart, Crack, Selection, Stated, Target};

/// A side this near to a line, relative to its length, was meant to lie on it.
const NEAR_MISS: f64 = 1e-3;

/// A curve in a sheet's axes.
pub(super) struct Mark<'a> {
    pub(super) side: Side,
    pub(super) origin: &'a Origin,
    /// Whether it only selects free edges, so that it needs no sides inside.
    pub(super) is_on_edge: bool,
}

impl Mark<'_> {
    /// With rounded coordinates, a line would cut a sliver from a side instead of lying on it.
    pub(super) fn require_no_near_miss(&self, side: &Side, axes: &Axes, reach: f64) -> Result<()> {
        let distance = [-1.0, 0.0, 1.0]
            .map(|xi| self.side.nearest(side.point(xi)).1)
            .into_iter()
            .fold(0.0, f64::max);
        if distance <= reach || distance >= NEAR_MISS * side.chord().norm() {
            return Ok(());
        }
        let [start, end] = [side.start(), side.end()].map(|end| show_position(axes.point(end)));
        let error = Error::input(format!(
            "the line misses the side from {start} to {end} by {distance:.1e}"
        ));
        Err(error
            .at(self.origin)
            .help("give its points to more digits, or select the edge by a group"))
    }
}

pub(super) struct Marks<'a> {
    /// Each with whether it only selects free edges.
    targets: Vec<(&'a Stated<Target>, bool)>,
    regions: Vec<&'a Contour>,
    cracks: &'a [Crack],
}

fn require_usable(points: &[Vec3], origin: &Origin) -> Result<()> {
    if points.iter().flatten().all(|value| value.abs() < 1e50) {
        return Ok(());
    }
    Err(Error::input("a coordinate is not a usable number").at(origin))
}

fn segment(ends: [Vec2; 2], size: f64, reach: f64) -> Result<Side> {
    let side = Side::straight(ends[0], ends[1]);
    match side.length() {
        length if length > 1e4 * size => {
            Err(Error::input("the segment is over ten thousand times the size of the model"))
        }
        length if length <= 10.0 * reach => {
            Err(Error::input("the segment has no length").help("a point is given with `at`"))
        }
        _ => Ok(side),
    }
}

impl<'a> Marks<'a> {
    pub(super) fn of(model: &'a Model) -> Result<Self> {
        let mut selections: Vec<(&Selection, bool)> =
            model.supports.iter().map(|support| (&support.on, false)).collect();
        for load in &model.loads {
            let is_on_edge = load.is_on_free_edge(model.physics);
            let is_marked = is_on_edge || load.is_concentrated();
            selections.extend(load.on.as_ref().filter(|_| is_marked).map(|on| (on, is_on_edge)));
        }
        for contact in &model.contacts {
            selections.push((&contact.face, true));
            if let Counterpart::Face(other) = &contact.other {
                selections.push((other, true));
            }
        }
        let targets: Vec<_> = selections
            .into_iter()
            .flat_map(|(on, is_on_edge)| on.0.iter().map(move |target| (target, is_on_edge)))
            .collect();
        for (Stated { value, origin }, _) in &targets {
            match *value {
                Target::Level(_, level) => require_usable(&[Vec3::repeat(level)], origin)?,
                Target::Segment(from, to) => require_usable(&[from.0.into(), to.0.into()], origin)?,
                Target::Point(at) => require_usable(&[at.0.into()], origin)?,
                Target::Group(_) => {}
            }
        }
        model.cracks.iter().try_for_each(|crack| {
            require_usable(&crack.ends.map(|end| end.push(0.0)), &crack.origin)
        })?;
        let patches = model
            .loads
            .iter()
            .map(|load| &load.patch)
            .chain(model.sections.iter().map(|section| &section.patch));
        Ok(Self { targets, regions: patches.flatten().collect(), cracks: &model.cracks })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.targets.is_empty() && self.regions.is_empty() && self.cracks.is_empty()
    }

    /// The curves in a sheet with these axes and bounds, but for the cracks.
    pub(super) fn curves(
        &self,
        axes: &Axes,
        [low, high]: [Vec2; 2],
        [size, reach]: [f64; 2],
    ) -> Result<Vec<Mark<'a>>> {
        let mut marks = Vec::new();
        for &(Stated { value, origin }, is_on_edge) in &self.targets {
            let side = match *value {
                Target::Level(axis, level) => {
                    let (slope, centre, extent) = (
                        axes.project(Vec3::ith(axis, 1.0)),
                        0.5 * (low + high),
                        (high - low).norm(),
                    );
                    let rise = level - axes.point(centre)[axis];
                    if slope.norm() * extent <= reach || rise.abs() > slope.norm() * extent {
                        continue;
                    }
                    let (foot, along) = (
                        centre + rise * slope / slope.norm_squared(),
                        extent * Vec2::new(-slope.y, slope.x).normalize(),
                    );
                    Side::straight(foot - along, foot + along)
                }
                Target::Segment(from, to)
                    if [from, to].iter().all(|end| axes.height_of(end.0.into()).abs() <= reach) =>
                {
                    segment([from, to].map(|end| axes.project(end.0.into())), size, reach)
                        .map_err(|error| error.at(origin))?
                }
                _ => continue,
            };
            marks.push(Mark { side, origin, is_on_edge });
        }
        for region in &self.regions {
            if let Some(seen) = region.seen_in(axes, reach) {
                marks.extend(seen.resolve("the patch")?.sides().iter().map(|&side| Mark {
                    side,
                    origin: &region.origin,
                    is_on_edge: false,
                }));
            }
        }
        Ok(marks)
    }

    pub(super) fn cracks(&self, [size, reach]: [f64; 2]) -> Result<Vec<Mark<'a>>> {
        let mark = |crack: &'a Crack| {
            let side = segment(crack.ends, size, reach).map_err(|error| {
                Error::input(format!("the crack `{}`: {}", crack.name, error.message()))
                    .at(&crack.origin)
            })?;
            Ok(Mark { side, origin: &crack.origin, is_on_edge: false })
        };
        self.cracks.iter().map(mark).collect()
    }

    /// The points in a sheet's plane.
    pub(super) fn points(&self, axes: &Axes, reach: f64) -> Vec<Vec2> {
        let positions = self.targets.iter().flat_map(|(target, is_on_edge)| match target.value {
            Target::Point(at) => vec![at],
            Target::Segment(from, to) if *is_on_edge => vec![from, to],
            _ => Vec::new(),
        });
        positions
            .map(|at| Vec3::from(at.0))
            .filter(|&point| axes.height_of(point).abs() <= reach)
            .map(|point| axes.project(point))
            .collect()
    }
}
