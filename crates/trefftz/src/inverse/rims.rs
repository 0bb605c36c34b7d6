//! The recovered fields along each closed curve of the boundary.

use trefftz_core::Vec2;
use trefftz_inverse::cauchy::Station;

use super::solved::{Banded, Solved, bounded};
use crate::{Physics, Quantity};

/// The points on each curve, about.
const STATIONS: usize = 160;

/// One curve, anticlockwise.
pub(crate) struct Profile {
    pub(crate) name: String,
    pub(crate) points: Vec<Vec2>,
    /// For each point, what [`Physics::on_edges`] names.
    pub(super) values: Vec<Vec<Banded>>,
}

/// The least or the greatest of a value on a curve.
pub(crate) struct Extreme {
    pub(crate) at: Vec2,
    pub(crate) value: f64,
    pub(crate) band: f64,
}

impl Physics {
    fn crossing(self) -> &'static [Quantity] {
        match self {
            Self::Heat => &[Quantity::Flux],
            Self::Piezo => &[Quantity::Tx, Quantity::Ty, Quantity::Charge],
            _ => &[Quantity::Tx, Quantity::Ty],
        }
    }

    /// Its fields, then what enters through the edge, and the stress along it.
    pub(crate) fn on_edges(self) -> Vec<&'static str> {
        let fields = self.fields().iter().map(|own| own.name());
        let crossing = self.crossing().iter().map(|own| own.name());
        fields.chain(crossing).chain((self != Self::Heat).then_some("hoop")).collect()
    }
}

impl Profile {
    pub(super) fn new(solved: &Solved, curve: usize, name: String) -> Self {
        let matter = &solved.matter;
        let stations = solved.recovery.problem().region.stations(curve, STATIONS);
        let points: Vec<Vec2> = stations.iter().map(|own| own.at).collect();
        let gauges = |&Station { at, normal, .. }: &Station| {
            let crossing =
                matter.physics.crossing().iter().map(move |&own| matter.sensor(own, normal));
            let hoop = matter.medium.as_ref().map(|_| matter.hoop_stress(normal));
            crossing.chain(hoop).map(move |own| (at, own))
        };
        let of_edge = solved.read(&stations.iter().flat_map(gauges).collect::<Vec<_>>());
        let mut values = solved.fields(&points);
        values
            .iter_mut()
            .zip(of_edge.chunks(of_edge.len() / points.len()))
            .for_each(|(all, own)| all.extend(own));
        Self { name, points, values }
    }

    /// The values of a point, or with `part` 1 their bands.
    pub(crate) fn row(&self, point: usize, part: usize) -> impl Iterator<Item = Option<f64>> {
        self.values[point].iter().map(move |&own| bounded(own, part))
    }

    /// The least and the greatest of one value, unless the data leave it open somewhere.
    pub(crate) fn extremes(&self, place: usize) -> Option<[Extreme; 2]> {
        let all = || {
            self.points.iter().zip(&self.values).map(|(&at, own)| Extreme {
                at,
                value: own[place][0],
                band: own[place][1],
            })
        };
        let order = |a: &Extreme, b: &Extreme| a.value.total_cmp(&b.value);
        all()
            .all(|own| own.band.is_finite())
            .then_some([all().min_by(order)?, all().max_by(order)?])
    }
}
