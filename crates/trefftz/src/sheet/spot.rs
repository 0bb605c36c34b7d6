//! Finding a point on a layout.

use trefftz_core::{Vec2, Vec3};
use trefftz_mesh::Location;

use super::layout::Layout;
use super::make::Make;
use super::site::Site;
use crate::error::Result;
use crate::surface::{Content, Finder, Pick, Spot, leader};

impl Site {
    /// The rectangle that repeats.
    pub(super) fn period(&self) -> Option<[Vec2; 2]> {
        self.volume.as_ref().filter(|own| own.is_periodic()).map(|own| own.bounds)
    }

    /// For each probe that picks what it reads.
    pub(super) fn find_picks(&self) -> Result<Vec<Option<Pick>>> {
        let content = |make: &Make| Content {
            phase: make.grain.phase,
            within: None,
            insert: make.insert.as_ref().map(|own| [own.number, own.grain.phase]),
        };
        let phases: Vec<_> = (0..self.phases.all.len()).map(|own| self.phases.name(own)).collect();
        let contents: Vec<Content> = self.makes.iter().map(content).collect();
        Pick::of_probes(&self.model, &self.surface, (&phases, &contents))
    }
}

impl Layout {
    fn find<T>(&self, work: impl FnOnce(Finder<'_>) -> T) -> T {
        let site = &self.site;
        let inclusion = |root: usize| {
            let make = &site.makes[root];
            let hole = &site.surface.holes[make.insert.as_ref()?.number];
            Some((hole, make.medium_of(true).is_some()))
        };
        work(Finder { view: self.view(), period: site.period(), inclusion: &inclusion })
    }

    pub(super) fn spot(&self, what: &str, point: Vec3, pick: Option<&Pick>) -> Result<Spot> {
        self.find(|finder| finder.spot(what, point, pick))
    }

    /// For each probe.
    pub(super) fn spots(&self) -> Result<Vec<Spot>> {
        self.find(|finder| finder.spots(&self.site.model, &self.site.picks))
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
