//! Which ellipses are near each other, and how near.

use nalgebra::Matrix2;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use trefftz_core::{Ellipse, Vec2};

use super::Domain;

/// Why some inclusions are no microstructure, by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clash {
    /// One reaches the edge of a box that is not periodic.
    Outside(usize),
    /// Two overlap or touch, or one does so with its own image. The flag says whether across the box's edge.
    Overlap([usize; 2], bool),
}

/// The gap between two ellipses, negative if they overlap, and the unit vector across it from the first.
///
/// That is the normal at which they would touch if both were scaled alike (Perram and Wertheim, 1985).
pub(super) fn separation(first: &Ellipse, second: &Ellipse) -> (f64, Vec2) {
    let (apart, mut range) = (second.centre - first.centre, [0.0, 1.0]);
    let mut across = apart;
    if [first, second].iter().any(|ellipse| ellipse.minor() < ellipse.major()) {
        let [a, b] = [first, second].map(|ellipse| {
            ellipse.radii().iter().map(|radius| radius * radius.transpose()).sum::<Matrix2<f64>>()
                / first.area()
        });
        for _ in 0..40 {
            let share = 0.5 * (range[0] + range[1]);
            across = ((1.0 - share) * a + share * b)
                .try_inverse()
                .map_or(apart, |inverse| inverse * apart);
            range[usize::from(
                (1.0 - share).powi(2) * across.dot(&(a * across))
                    < share * share * across.dot(&(b * across)),
            )] = share;
        }
    }
    let normal = across.try_normalize(0.0).unwrap_or(Vec2::x());
    (normal.dot(&apart) - first.reach(normal) - second.reach(normal), normal)
}

/// Half the sides of an ellipse's box.
pub(super) fn half_sides(ellipse: &Ellipse) -> Vec2 {
    Vec2::new(ellipse.reach(Vec2::x()), ellipse.reach(Vec2::y()))
}

/// Ellipses by their boxes.
pub(super) struct Index {
    domain: Domain,
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    /// The largest half sides.
    overhang: Vec2,
}

fn entry(ellipse: &Ellipse, number: usize) -> GeomWithData<Rectangle<[f64; 2]>, usize> {
    let half = half_sides(ellipse);
    GeomWithData::new(
        Rectangle::from_corners((ellipse.centre - half).into(), (ellipse.centre + half).into()),
        number,
    )
}

impl Index {
    /// Their centres lie in the box.
    pub(super) fn new(domain: Domain, ellipses: &[Ellipse]) -> Self {
        let boxes = RTree::bulk_load(
            ellipses.iter().zip(0..).map(|(ellipse, number)| entry(ellipse, number)).collect(),
        );
        Self {
            domain,
            boxes,
            overhang: ellipses
                .iter()
                .fold(Vec2::zeros(), |most, ellipse| most.sup(&half_sides(ellipse))),
        }
    }

    pub(super) fn insert(&mut self, ellipse: &Ellipse) {
        self.boxes.insert(entry(ellipse, self.boxes.size()));
        self.overhang = self.overhang.sup(&half_sides(ellipse));
    }

    /// Those that may be within `margin` of an ellipse, ascending, each with the shift of its image.
    pub(super) fn near(&self, ellipse: &Ellipse, margin: f64) -> Vec<(usize, [i32; 2])> {
        let (half, mut found) = (half_sides(ellipse).add_scalar(margin), Vec::new());
        let [along_x, along_y] = [0, 1].map(|axis| {
            let [low, high] = [-1.0, 1.0].map(|sign| {
                (ellipse.centre[axis] + sign * (half + self.overhang)[axis])
                    / self.domain.size[axis]
            });
            if self.domain.is_periodic { low.floor() as i32..=high.floor() as i32 } else { 0..=0 }
        });
        for periods in along_x.flat_map(|i| along_y.clone().map(move |j| [i, j])) {
            let centre = ellipse.centre - self.domain.shift(periods);
            let area = AABB::from_corners((centre - half).into(), (centre + half).into());
            found.extend(
                self.boxes.locate_in_envelope_intersecting(area).map(|entry| (entry.data, periods)),
            );
        }
        found.sort_unstable();
        found
    }
}

impl Domain {
    pub(super) fn image(&self, ellipse: &Ellipse, periods: [i32; 2]) -> Ellipse {
        ellipse.at(ellipse.centre + self.shift(periods))
    }

    /// Whether an ellipse stays a margin from the box's edges.
    pub fn holds(&self, ellipse: &Ellipse, margin: f64) -> bool {
        let half = half_sides(ellipse).add_scalar(margin);
        half <= ellipse.centre && ellipse.centre + half <= self.size
    }

    /// Each pair that may be within `margin` once, with the shift of the earlier one's image.
    pub(super) fn pairs<'a>(
        &self,
        ellipses: &'a [Ellipse],
        margin: f64,
    ) -> impl Iterator<Item = ([usize; 2], [i32; 2])> + 'a {
        let index = Index::new(*self, ellipses);
        ellipses.iter().enumerate().flat_map(move |(own, ellipse)| {
            let earlier =
                index.near(ellipse, margin).into_iter().filter(move |&other| other < (own, [0; 2]));
            earlier.map(move |(other, periods)| ([other, own], periods))
        })
    }

    /// The first fault among ellipses whose centres were wrapped.
    pub fn clash(&self, ellipses: &[Ellipse]) -> Option<Clash> {
        let fits = |ellipse: &Ellipse| {
            if self.is_periodic {
                half_sides(ellipse) <= 4.0 * self.size
            } else {
                self.holds(ellipse, self.least_gap())
            }
        };
        if let Some(own) = ellipses.iter().position(|ellipse| !fits(ellipse)) {
            return Some(if self.is_periodic {
                Clash::Overlap([own; 2], true)
            } else {
                Clash::Outside(own)
            });
        }
        let touches = |&([other, own], periods): &([usize; 2], [i32; 2])| {
            separation(&ellipses[own], &self.image(&ellipses[other], periods)).0 < self.least_gap()
        };
        self.pairs(ellipses, self.least_gap())
            .find(touches)
            .map(|(pair, periods)| Clash::Overlap(pair, periods != [0; 2]))
    }
}
