//! Which ellipses or ellipsoids are near each other.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::{Domain, Oval, Vector, lattice, separation};

/// Why some inclusions are no microstructure, by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clash {
    /// One reaches the edge of a box that is not periodic.
    Outside(usize),
    /// Two overlap or touch, or one does so with its own image. The flag says whether across the box's edge.
    Overlap([usize; 2], bool),
}

type Entry<const D: usize> = GeomWithData<Rectangle<[f64; D]>, usize>;

/// Inclusions by their boxes.
pub struct Index<const D: usize> {
    domain: Domain<D>,
    boxes: RTree<Entry<D>>,
    /// The largest half sides.
    overhang: Vector<D>,
}

fn entry<const D: usize>(oval: &impl Oval<D>, number: usize) -> Entry<D> {
    let (centre, half) = (oval.centre(), oval.half_sides());
    GeomWithData::new(
        Rectangle::from_corners((centre - half).into(), (centre + half).into()),
        number,
    )
}

impl<const D: usize> Index<D> {
    /// If the box is periodic, their centres lie in it.
    pub fn new(domain: Domain<D>, ovals: &[impl Oval<D>]) -> Self {
        let boxes = RTree::bulk_load(
            ovals.iter().zip(0..).map(|(own, number)| entry(own, number)).collect(),
        );
        let overhang =
            ovals.iter().fold(Vector::<D>::zeros(), |most, own| most.sup(&own.half_sides()));
        Self { domain, boxes, overhang }
    }

    pub(super) fn insert(&mut self, oval: &impl Oval<D>) {
        self.boxes.insert(entry(oval, self.boxes.size()));
        self.overhang = self.overhang.sup(&oval.half_sides());
    }

    /// Those that may be within `margin` of another, ascending, each with the shift of its image.
    pub fn near(&self, oval: &impl Oval<D>, margin: f64) -> Vec<(usize, [i32; D])> {
        self.within(oval.centre(), oval.half_sides().add_scalar(margin))
    }

    /// The same for those that may reach into a box with these half sides.
    pub fn within(&self, centre: Vector<D>, half: Vector<D>) -> Vec<(usize, [i32; D])> {
        let [low, high] = [-1.0, 1.0].map(|sign| {
            let periods = (centre + sign * (half + self.overhang)).component_div(&self.domain.size);
            periods
                .map(|count| if self.domain.is_periodic { count.floor() as i32 } else { 0 })
                .into()
        });
        let mut found = Vec::new();
        for periods in lattice(low, high) {
            let centre = centre - self.domain.shift(periods);
            let area = AABB::from_corners((centre - half).into(), (centre + half).into());
            found.extend(
                self.boxes.locate_in_envelope_intersecting(area).map(|entry| (entry.data, periods)),
            );
        }
        found.sort_unstable();
        found
    }
}

impl<const D: usize> Domain<D> {
    /// An inclusion's copy, some periods away.
    pub fn image<O: Oval<D>>(&self, oval: &O, periods: [i32; D]) -> O {
        oval.at(oval.centre() + self.shift(periods))
    }

    /// Whether an inclusion stays a margin from the box's edges.
    pub fn holds(&self, oval: &impl Oval<D>, margin: f64) -> bool {
        let half = oval.half_sides().add_scalar(margin);
        half <= oval.centre() && oval.centre() + half <= self.size
    }

    /// Each pair that may be within `margin` once, with the shift of the earlier one's image.
    pub(super) fn pairs<'a, O: Oval<D>>(
        &self,
        ovals: &'a [O],
        margin: f64,
    ) -> impl Iterator<Item = ([usize; 2], [i32; D])> + use<'a, O, D> {
        let index = Index::new(*self, ovals);
        ovals.iter().enumerate().flat_map(move |(own, oval)| {
            let earlier =
                index.near(oval, margin).into_iter().filter(move |&other| other < (own, [0; D]));
            earlier.map(move |(other, periods)| ([other, own], periods))
        })
    }

    /// The first fault among inclusions whose centres were wrapped.
    pub fn clash<O: Oval<D>>(&self, ovals: &[O]) -> Option<Clash> {
        let fits = |oval: &O| {
            if self.is_periodic {
                oval.half_sides() <= 4.0 * self.size
            } else {
                self.holds(oval, self.least_gap())
            }
        };
        match ovals.iter().position(|oval| !fits(oval)) {
            Some(own) if self.is_periodic => Some(Clash::Overlap([own; 2], true)),
            Some(own) => Some(Clash::Outside(own)),
            None => self.overlap(ovals),
        }
    }

    /// The first two that overlap or touch, wherever they are.
    pub fn overlap<O: Oval<D>>(&self, ovals: &[O]) -> Option<Clash> {
        let touches = |&([other, own], periods): &([usize; 2], [i32; D])| {
            separation(&ovals[own], &self.image(&ovals[other], periods)).0 < self.least_gap()
        };
        self.pairs(ovals, self.least_gap())
            .find(touches)
            .map(|(pair, periods)| Clash::Overlap(pair, periods != [0; D]))
    }
}
