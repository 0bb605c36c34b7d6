//! Elliptical cracks, by the alternating method.
//!
//! The cells know of no crack. In a crack's *zone*, the plain cells of its body and material, the solution is theirs
//! plus the crack's openings in an infinite solid. Those put tractions on the zone's *rim*, which are put back as loads.

mod coupling;
mod drawing;
mod faces;
mod fields;
mod fronts;
mod place;
mod rim;

use trefftz_core::Vec3;
use trefftz_fracture::{Openings, Region};
use trefftz_mesh::Polyhedra;

use super::layout::Layout;
use super::site::Site;
pub(super) use coupling::{Coupled, Opened, solve};
pub(super) use fronts::Front;
pub(super) use place::place;

/// A body and a phase.
pub(super) type Zone = [usize; 2];

/// A point of a front that is reported.
#[derive(Clone, Copy)]
pub(super) struct Station {
    pub(super) degrees: f64,
    /// Where the front ends in a surface: how much further on it is read.
    inset: f64,
    /// The angle to the nearest such end.
    to_corner: f64,
}

/// A crack in its body.
pub(super) struct Placed {
    pub(super) region: Region,
    /// Among the site's.
    pub(super) zone: usize,
    /// Those of its mouths that are not in a plane of symmetry.
    open_mouths: Vec<[Vec3; 2]>,
    /// For each arc of the front and end of that: whether the stresses have another singularity there.
    pub(super) corners: Vec<[bool; 2]>,
    pub(super) stations: Vec<Station>,
}

impl Site {
    /// The zone of a cell's body and material.
    pub(super) fn zone_around(&self, mesh: &Polyhedra, cell: usize) -> Option<usize> {
        let own = [self.body_of[mesh.grain(cell)], self.phase(mesh, cell)];
        self.zones.iter().position(|zone| *zone == own)
    }

    /// The zone that a cell is in.
    pub(super) fn zone_of(&self, mesh: &Polyhedra, cell: usize) -> Option<usize> {
        self.zone_around(mesh, cell).filter(|_| self.geometry.home_of(cell).is_none())
    }

    /// The cracks in a zone.
    pub(super) fn cracks_in(
        &self,
        zone: Option<usize>,
    ) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.cracks.len()).filter(move |&own| Some(self.cracks[own].zone) == zone)
    }

    /// Whether the openings of a zone end at a wall, or are held there.
    pub(super) fn is_rim(&self, mesh: &Polyhedra, wall: usize, zone: usize) -> bool {
        let cells = mesh.cells_at(wall).into_iter().flatten();
        match cells.filter(|&cell| self.zone_of(mesh, cell) == Some(zone)).count() {
            0 => false,
            1 => true,
            _ => self.supports_on(&mesh.walls[wall]).next().is_some(),
        }
    }

    /// The shear modulus and Poisson's ratio around a crack.
    pub(super) fn moduli_at(&self, crack: &Placed) -> [f64; 2] {
        let law = self.materials.law(self.zones[crack.zone][1]);
        [law.shear, law.poisson()]
    }
}

impl Layout {
    /// Gives each crack the openings up to a degree.
    pub(super) fn with_cracks(mut self, degrees: impl IntoIterator<Item = usize>) -> Self {
        let of_crack = |(crack, degree): (&Placed, usize)| {
            Openings::new(crack.region.disc, self.site.moduli_at(crack), degree)
        };
        self.openings = self.site.cracks.iter().zip(degrees).map(of_crack).collect();
        self
    }

    /// The zone of an element.
    pub(super) fn zone_of(&self, element: usize) -> Option<usize> {
        self.site.zone_of(&self.mesh, self.cells[element])
    }

    /// The numbers of a crack's openings among those of all.
    fn openings_of(&self, crack: usize) -> std::ops::Range<usize> {
        let first = self.openings[..crack].iter().map(Openings::count).sum();
        first..first + self.openings[crack].count()
    }

    pub(super) fn opening_count(&self) -> usize {
        self.openings.iter().map(Openings::count).sum()
    }
}
