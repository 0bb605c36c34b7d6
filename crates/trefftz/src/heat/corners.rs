//! The vertices at which the temperature is not smooth, and which of them get the local series.

use std::f64::consts::PI;

use trefftz_core::wedge::WHOLE;
use trefftz_heat::exponents;

use super::site::Site;
use crate::error::Result;
use crate::model::LoadKind;

/// Above this exponent, a corner is not graded.
const REGULAR: f64 = 2.2;

/// Below this exponent, the flux has no value at the tip that its surroundings come near to.
const LEAST_FINITE: f64 = 1.05;

/// A term with a higher exponent is too like the linear lift to be told from it.
pub(super) const DISTINCT: f64 = 0.9;

/// A wider wedge is a slit, whose cell would touch itself.
const WIDEST: f64 = 1.98 * PI;

/// The degree of the moments in a corner's cell, if its data varies.
pub(super) const CORNER_DEGREE: usize = 6;

/// Temperatures that differ by this share of the largest at a vertex make a jump.
const LEAST_JUMP: f64 = 1e-8;

/// The cell of a corner that has the series.
#[derive(Clone, Copy)]
pub(super) struct Special {
    pub(super) legs: trefftz_heat::Corner,
    /// The degree that the data of its legs needs.
    pub(super) degree: usize,
    /// Whether the series and its lifts are the whole solution near it.
    pub(super) is_exact: bool,
    /// Whether the series alone is.
    pub(super) is_pure: bool,
    /// The length of its shorter leg in the first mesh.
    pub(super) size: f64,
}

pub(super) struct Corner {
    pub(super) vertex: usize,
    /// The λ of its first term r^λ that is no polynomial.
    pub(super) exponent: f64,
    pub(super) has_jump: bool,
    /// Whether the flux has no value there.
    pub(super) is_singular: bool,
    pub(super) special: Option<Special>,
}

impl Corner {
    /// Whether the coefficients of its series are reported.
    pub(super) fn is_reported(&self) -> bool {
        self.special
            .is_some_and(|own| self.exponent < if own.is_pure { 1.0 - WHOLE } else { DISTINCT })
    }
}

/// One cell at a vertex, anticlockwise from its first edge to its second.
struct Sector {
    cell: usize,
    edges: [usize; 2],
    angle: f64,
}

/// The runs of cells around a vertex between boundaries and held edges. Without those there is one, which is closed.
fn fans(site: &Site, vertex: usize) -> Vec<Vec<Sector>> {
    let tiling = &site.surface.tiling;
    let sector = |(cell, first): (usize, usize)| {
        let sides = &tiling.cells()[cell];
        let place = sides.iter().position(|side| side.0 == first)?;
        let second = sides[(place + sides.len() - 1) % sides.len()].0;
        Some(Sector { cell, edges: [first, second], angle: tiling.polygon(cell).angle_at(place) })
    };
    let is_end =
        |edge: usize| tiling.edges()[edge].is_boundary() || site.linings[edge].hold.is_some();
    let (mut left, mut fans): (Vec<Sector>, _) =
        (tiling.cells_at(vertex).filter_map(sector).collect(), Vec::new());
    while !left.is_empty() {
        let mut fan =
            vec![left.remove(left.iter().position(|own| is_end(own.edges[0])).unwrap_or(0))];
        while let Some(next) = fan.last().map(|own| own.edges[1]).filter(|&edge| !is_end(edge))
            && let Some(place) = left.iter().position(|own| own.edges[0] == next)
        {
            fan.push(left.remove(place));
        }
        fans.push(fan);
    }
    fans
}

/// The least exponent that is no whole number, among sectors with these angles and conductivities.
/// `held` tells the ends of an open fan.
fn lowest_exponent(sectors: &[[f64; 2]], held: Option<[bool; 2]>) -> f64 {
    // The temperature and the flux over λ, carried round.
    let carried = |exponent: f64, start: [f64; 2]| {
        sectors.iter().fold(start, |[value, flux], [angle, conductivity]| {
            let (sine, cosine) = (exponent * angle).sin_cos();
            [
                cosine * value + sine * flux / conductivity,
                cosine * flux - sine * conductivity * value,
            ]
        })
    };
    let misfit = |exponent: f64| match held {
        Some([first, last]) => {
            carried(exponent, [!first, first].map(f64::from))[usize::from(!last)]
        }
        None => carried(exponent, [1.0, 0.0])[0] + carried(exponent, [0.0, 1.0])[1] - 2.0,
    };
    // Steps of 1 %, since a high contrast has an exponent near zero.
    let grid = std::iter::successors(Some([1e-4, 1.01e-4]), |[_, to]| Some([*to, to * 1.01]));
    let crossings = grid.take_while(|step| step[0] < REGULAR).filter_map(|[from, to]| {
        let (before, after) = (misfit(from), misfit(to));
        (before * after < 0.0).then(|| from + (to - from) * before / (before - after))
    });
    crossings
        .into_iter()
        .find(|root| root < &0.5 || (root - root.round()).abs() > WHOLE)
        .unwrap_or(REGULAR)
}

/// Whether the supports at a vertex disagree, at any time that is reported.
fn has_jump(site: &Site, vertex: usize) -> Result<bool> {
    let (tiling, mut size, mut jump) = (&site.surface.tiling, 0.0_f64, 0.0_f64);
    let held =
        tiling.edges_at(vertex).iter().filter_map(|&edge| Some((edge, site.linings[edge].hold?)));
    let held: Vec<(usize, usize)> = held.collect();
    let times = site.timing.as_ref().map_or(&[0.0][..], |timing| &timing.times);
    for &time in times.iter().filter(|_| held.iter().any(|own| own.1 != held[0].1)) {
        let (mut low, mut high) = (f64::MAX, f64::MIN);
        for &(edge, support) in &held {
            let points = [tiling.vertices()[vertex], tiling.edges()[edge].curve.point(0.3)];
            let [there, along] =
                points.map(|point| site.temperature(support).when(point.push(0.0), time));
            let there = there?;
            (low, high, size) =
                (low.min(there), high.max(there), size.max(along?.abs()).max(there.abs()));
        }
        jump = jump.max(high - low);
    }
    Ok(jump > LEAST_JUMP * size)
}

/// The cell that a fan between two edges of the boundary can have.
fn special(site: &Site, fan: &[Sector], legs: trefftz_heat::Corner) -> Option<Special> {
    let (tiling, edges) = (&site.surface.tiling, [fan[0].edges[0], fan[fan.len() - 1].edges[1]]);
    let make = &site.makes[fan[0].cell];
    let is_alike = |sector: &Sector| {
        let is_picked =
            |cell: usize| site.picks.iter().flatten().map(move |pick| pick.has(cell, false));
        site.makes[sector.cell] == *make && is_picked(sector.cell).eq(is_picked(fan[0].cell))
    };
    let is_leg = |&edge: &usize| {
        let own = &tiling.edges()[edge];
        own.is_boundary() && !own.curve.is_curved() && !site.linings[edge].is_outer
    };
    let angle: f64 = fan.iter().map(|sector| sector.angle).sum();
    (make.filling.is_none()
        && fan.iter().all(is_alike)
        && edges.iter().all(is_leg)
        && angle < WIDEST)
        .then_some(())?;
    let needed = |edge: usize| {
        let lining = &site.linings[edge];
        let of_loads = lining.loads.iter().map(|&load| &site.model.loads[load]);
        let of_loads = of_loads
            .map(|load| (load.kind == LoadKind::Flux && load.value.is_constant()).then_some(1));
        let of_hold = lining.hold.map(|own| site.temperature(own).is_constant().then_some(0));
        of_loads.chain(of_hold).map(|own| own.unwrap_or(CORNER_DEGREE)).max().unwrap_or(0)
    };
    let degree = needed(edges[0]).max(needed(edges[1]));
    let is_even = make.sources[0].iter().all(|&load| site.model.loads[load].value.is_constant());
    let size =
        edges.map(|edge| tiling.edges()[edge].curve.length()).into_iter().fold(f64::MAX, f64::min);
    Some(Special {
        legs,
        degree,
        is_exact: degree < CORNER_DEGREE && is_even && site.timing.is_none(),
        is_pure: degree == 0 && make.sources[0].is_empty() && site.timing.is_none(),
        size,
    })
}

/// A corner of one material between two edges.
fn of_wedge(site: &Site, fan: &[Sector], corner: &mut Corner, is_alone: bool) {
    let edges = [fan[0].edges[0], fan[fan.len() - 1].edges[1]];
    let linings = edges.map(|edge| &site.linings[edge]);
    let held = linings.map(|own| own.hold.is_some());
    let exponent = exponents(held, fan.iter().map(|sector| sector.angle).sum())[0];
    let is_whole = (exponent - exponent.round()).abs() <= WHOLE;
    // Mirrored in its edges, a corner between constant temperatures and insulation is no corner.
    let is_plain = linings.iter().all(|own| {
        own.loads.is_empty()
            && own.hold.is_none_or(|support| site.temperature(support).is_constant())
    });
    let is_rough = !is_whole || (linings[0] != linings[1] && !is_plain);
    let is_straight = linings[0] == linings[1] && (exponent - 1.0).abs() <= WHOLE;
    if !is_straight {
        corner.exponent = corner.exponent.min(if is_rough { exponent } else { exponent.max(2.0) });
    }
    corner.is_singular |= is_rough && exponent < LEAST_FINITE;
    let names =
        linings.map(|own| own.hold.map(|support| site.model.supports[support].reaction_name()));
    // The series gives each leg its own heat flow.
    let shares_flow = held == [true; 2] && names[0] != names[1];
    if is_alone && (corner.has_jump || shares_flow || (is_rough && exponent < 2.0 - WHOLE)) {
        corner.special =
            special(site, fan, trefftz_heat::Corner { held, has_jump: corner.has_jump });
    }
}

fn corner(site: &Site, vertex: usize) -> Result<Option<Corner>> {
    let (tiling, has_jump) = (&site.surface.tiling, has_jump(site, vertex)?);
    let conductivity = |cell: usize| site.makes[cell].conductor.conductivity;
    let mut corner =
        Corner { vertex, exponent: REGULAR, has_jump, is_singular: has_jump, special: None };
    let edges = || tiling.edges_at(vertex).iter().copied();
    if site.period().is_some() && edges().any(|edge| site.linings[edge].is_outer) {
        // Its fan goes on in the images. Any corner of an interface there is taken to be a right one.
        let cells =
            edges().flat_map(|edge| tiling.twins(edge)).flat_map(|edge| tiling.edges()[edge].cells);
        let mut all = cells.flatten().map(conductivity);
        let first = all.next();
        return Ok(all.any(|own| Some(own) != first).then_some(Corner { exponent: 1.0, ..corner }));
    }
    let is_pinned =
        site.floating.iter().any(|body| body.reference.is_some_and(|own| own.0 == vertex));
    let fans = fans(site, vertex);
    for fan in &fans {
        let ends = [fan[0].edges[0], fan[fan.len() - 1].edges[1]];
        let is_closed = ends[0] == ends[1] && site.linings[ends[0]].hold.is_none();
        let sectors: Vec<[f64; 2]> =
            fan.iter().map(|own| [own.angle, conductivity(own.cell)]).collect();
        if sectors.iter().any(|own| own[1] != sectors[0][1]) {
            let held =
                ends.map(|edge| site.linings[edge].hold.is_some() || is_held_by_cell(site, edge));
            let exponent = lowest_exponent(&sectors, (!is_closed).then_some(held));
            // Data that does not suit both materials adds r ln r.
            let is_loaded = ends.iter().any(|&edge| !site.linings[edge].loads.is_empty());
            corner.exponent =
                corner.exponent.min(if is_loaded { exponent.min(1.0) } else { exponent });
            corner.is_singular |= corner.exponent < LEAST_FINITE;
        } else if !is_closed {
            of_wedge(site, fan, &mut corner, fans.len() == 1 && !is_pinned);
        }
    }
    Ok((corner.exponent < REGULAR || corner.special.is_some() || has_jump).then_some(corner))
}

fn is_held_by_cell(site: &Site, edge: usize) -> bool {
    site.linings[edge].is_outer && site.cell.as_ref().is_some_and(|cell| cell.is_held())
}

pub(super) fn find(site: &Site) -> Result<Vec<Corner>> {
    (0..site.surface.tiling.vertices().len())
        .filter_map(|vertex| corner(site, vertex).transpose())
        .collect()
}

impl Site {
    pub(super) fn corner_at(&self, vertex: usize) -> Option<&Corner> {
        self.corners
            .binary_search_by_key(&vertex, |own| own.vertex)
            .ok()
            .map(|own| &self.corners[own])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chequerboard_has_the_exponent_of_kellogg() {
        let sectors = [161.447_638_797_588, 1.0].repeat(2).into_iter().map(|own| [0.5 * PI, own]);
        assert!((lowest_exponent(&sectors.collect::<Vec<_>>(), None) - 0.1).abs() < 1e-5);
    }
}
