//! The best straight cut through a polygon.

use std::f64::consts::PI;

use trefftz_core::{Polygon, Side, Vec2, angle_between};

/// A cut leaves no sharper corner, unless the polygon has sharper ones.
const SHARPEST: f64 = 0.3;

/// Of a polygon with very many sides, only so many places are tried.
const MOST_PLACES: usize = 28;

/// A round region that no side may cross.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Disc {
    /// Its centre.
    pub centre: Vec2,
    /// Its radius.
    pub radius: f64,
}

/// A place on the outline: a side, and ξ on it, which is -1 at its first corner.
type Place = (usize, f64);

/// The chord that leaves the two most compact parts, from the corner `start` if one is given.
pub(super) fn best_chord(
    polygon: &Polygon,
    start: Option<usize>,
    avoid: &[Disc],
) -> Option<[Place; 2]> {
    let (origin, size) = (polygon.centre(), polygon.diameter());
    let polygon = polygon.relative_to(origin);
    let sides = polygon.sides();
    let discs: Vec<Disc> = avoid
        .iter()
        .map(|disc| Disc { centre: disc.centre - origin, ..*disc })
        .filter(|disc| {
            disc.centre.norm() < size + disc.radius
                && (polygon.contains(disc.centre)
                    || polygon.distance(disc.centre) < 0.5 * disc.radius)
        })
        .collect();
    let mut places: Vec<Place> = Vec::new();
    for (index, side) in sides.iter().enumerate() {
        places.push((index, -1.0));
        let inner: &[f64] = if discs.is_empty() { &[0.0] } else { &[-0.5, 0.0, 0.5] };
        places.extend(inner.iter().filter(|_| side.length() > 0.15 * size).map(|&xi| (index, xi)));
    }
    // Whole sides are sampled, so that a long curve is not taken for its chord.
    let outline: Vec<Vec2> = places.iter().map(|&(side, xi)| sides[side].point(xi)).collect();
    let angles: Vec<f64> = places
        .iter()
        .map(|&(side, xi)| if xi == -1.0 { polygon.angle_at(side) } else { PI })
        .collect();
    let sharpest = angles.iter().fold(SHARPEST, |least, angle| least.min(0.4 * angle));
    let stride = places.len().div_ceil(MOST_PLACES);
    let first = start.and_then(|corner| places.iter().position(|place| *place == (corner, -1.0)));

    // The two angles into which a chord divides the corner at a place.
    let division = |from: usize, to: usize| {
        let leaving = angle_between(
            sides[places[from].0].tangent(places[from].1),
            outline[to] - outline[from],
        )
        .rem_euclid(2.0 * PI);
        [leaving, angles[from] - leaving]
    };
    let cost = |(from, to): (usize, usize)| {
        let chord = Side::straight(outline[from], outline[to]);
        let divisions = [division(from, to), division(to, from)];
        let same_side = places[from].0 == places[to].0
            || [(from, to), (to, from)]
                .iter()
                .any(|&(a, b)| places[b] == ((places[a].0 + 1) % sides.len(), -1.0));
        if same_side
            || divisions.as_flattened().iter().any(|&angle| angle < sharpest)
            || discs.iter().any(|disc| chord.nearest(disc.centre).1 < disc.radius)
        {
            return None;
        }
        let parts = [(from, to), (to, from)].map(|(a, b)| {
            let count = (b + places.len() - a) % places.len() + 1;
            Polygon::from_corners(
                &outline.iter().cycle().skip(a).take(count).copied().collect::<Vec<_>>(),
            )
        });
        let worst = parts.iter().map(|part| badness(part, size, &discs)).fold(0.0, f64::max);
        let reflex: f64 = [from, to]
            .iter()
            .zip(divisions)
            .map(|(&end, [a, b])| (a.max(b) - PI).max(0.0) - (angles[end] - PI).max(0.0))
            .sum();
        let new_vertices = [from, to].iter().filter(|&&end| places[end].1 != -1.0).count() as f64;
        let uneven = if first.is_some() { (divisions[0][0] - divisions[0][1]).abs() } else { 0.0 };
        Some((worst.ln() + 0.5 * reflex + 0.08 * new_vertices + uneven, from, to))
    };
    let tried = || (0..places.len()).step_by(stride);
    let pairs: Vec<(usize, usize)> = match first {
        Some(from) => tried().filter(|&to| to != from).map(|to| (from, to)).collect(),
        None => tried()
            .flat_map(|from| tried().filter(move |&to| to > from).map(move |to| (from, to)))
            .collect(),
    };
    let mut candidates: Vec<(f64, usize, usize)> =
        pairs.into_iter().filter_map(cost).filter(|entry| entry.0.is_finite()).collect();
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let stays_inside = |&(_, from, to): &(f64, usize, usize)| {
        let chord = Side::straight(outline[from], outline[to]);
        let (inner, margin) = (chord.part(-0.9, 0.9), 0.01 * sharpest * chord.length());
        let is_end = |point: &Vec2| {
            [chord.start(), chord.end()].iter().any(|end| (end - point).norm() < 1e-7 * size)
        };
        sides.iter().all(|side| {
            side.meets(&chord, 1e-10 * size).iter().all(is_end) && side.distance(&inner) > margin
        })
    };
    candidates.into_iter().find(stays_inside).map(|(_, from, to)| [places[from], places[to]])
}

/// Grows with a part's size and slenderness, and with how far a disc is from its middle.
fn badness(part: &Polygon, whole: f64, discs: &[Disc]) -> f64 {
    let (diameter, area) = (part.diameter(), part.area());
    let off_centre = |disc: &Disc| {
        part.corners().map(|corner| (corner - disc.centre).norm()).fold(0.0, f64::max)
            / part.distance(disc.centre)
    };
    let eccentricity = discs
        .iter()
        .filter(|disc| part.contains(disc.centre) && part.distance(disc.centre) > 0.9 * disc.radius)
        .map(off_centre)
        .fold(1.0, f64::max);
    if area > 0.0 {
        diameter / whole * (diameter * diameter / area).powf(0.4) * eccentricity.sqrt()
    } else {
        f64::INFINITY
    }
}
