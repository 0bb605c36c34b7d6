//! From the pressures at the nodes to a contact's force, length and peak.

use trefftz_core::quadrature::gauss;
use trefftz_core::{Vec2, Vec3};
use trefftz_mesh::show_point;

use super::faces::{Curve, facing, is_sharp};
use super::mortar::{Mortar, Strip};
use crate::sheet::site::Site;
use crate::{ContactStation, ContactZone};

/// A pressure below this share of the mean one is round-off.
const NEGLIGIBLE: f64 = 1e-9;

/// Near the end of a zone, up to this many nodes in a row lose contact without parting it.
const FLICKER: usize = 2;

/// The end of a zone is found from the pressure on this many sides.
const WINDOW: f64 = 3.0;

/// One chain under some pressures. A place on it is the number of a strip, plus the share of that strip.
struct Profile<'a> {
    strips: Vec<&'a Strip>,
    /// The distance to the start of each, and to the end.
    starts: Vec<f64>,
    pressures: &'a [f64],
}

impl<'a> Profile<'a> {
    fn new(chain: &'a [Strip], pressures: &'a [f64]) -> Self {
        let mut strips: Vec<&Strip> = chain.iter().collect();
        // A ring is opened where it is farthest from being pressed.
        if chain[0].nodes[0].0
            == chain[chain.len() - 1].nodes[chain[chain.len() - 1].nodes.len() - 1].0
        {
            let is_open = |place: &usize| {
                chain[place % chain.len()].nodes.iter().all(|node| pressures[node.0] <= 0.0)
            };
            let run = |first: usize| (first..first + chain.len()).take_while(is_open).count();
            let first = (0..chain.len()).max_by_key(|&first| run(first)).unwrap_or(0);
            strips.rotate_left((first + run(first) / 2) % chain.len());
        }
        let lengths = strips
            .iter()
            .scan(0.0, |sum, strip| Some(std::mem::replace(sum, *sum + strip.curve.side.length())));
        let starts =
            lengths.chain([strips.iter().map(|strip| strip.curve.side.length()).sum()]).collect();
        Self { strips, starts, pressures }
    }

    fn split(&self, place: f64) -> (usize, f64) {
        let strip = (place as usize).min(self.strips.len() - 1);
        (strip, place - strip as f64)
    }

    fn distance(&self, place: f64) -> f64 {
        let (strip, share) = self.split(place);
        self.starts[strip] + share * (self.starts[strip + 1] - self.starts[strip])
    }

    fn point(&self, distance: f64) -> Vec2 {
        let strip =
            self.starts.partition_point(|start| *start <= distance).clamp(1, self.strips.len()) - 1;
        self.strips[strip].curve.side.point(
            2.0 * (distance - self.starts[strip]) / (self.starts[strip + 1] - self.starts[strip])
                - 1.0,
        )
    }

    /// The distance at which the zone ends, from the pressure between a place within it and one beyond it.
    ///
    /// With p = (A + B s) √(L - s), the moments Mₖ = ∫ p sᵏ ds make (k + 5/2) Mₖ / β(k + 1, 3/2) Lᵏ linear in k.
    fn end(&self, within: f64, beyond: f64) -> Option<f64> {
        let (origin, sense, mut moments) =
            (self.distance(within), (beyond - within).signum(), [0.0; 3]);
        let (low, high) = (within.min(beyond), within.max(beyond));
        for index in low as usize..(high.ceil() as usize).min(self.strips.len()) {
            let (strip, from, to) =
                (self.strips[index], low.max(index as f64), high.min(index as f64 + 1.0));
            for &(node, weight) in gauss(strip.nodes.len() + 1) {
                let place = from + 0.5 * (1.0 + node) * (to - from);
                let force = 0.5
                    * weight
                    * (to - from)
                    * strip.curve.side.length()
                    * strip.pressure(self.pressures, 2.0 * (place - index as f64) - 1.0);
                (0..3).for_each(|power| {
                    moments[power] +=
                        force * (self.distance(place) - origin).abs().powi(power as i32)
                });
            }
        }
        let [first, second, third] =
            [15.0 / 4.0 * moments[0], 105.0 / 8.0 * moments[1], 945.0 / 32.0 * moments[2]];
        Some(origin + sense * (second - (second * second - first * third).sqrt()) / first)
            .filter(|end| end.is_finite())
    }

    /// Each zone's two ends as distances, each with whether it lies between nodes.
    fn zones(&self, least: f64) -> Vec<[(f64, bool); 2]> {
        let places = self.strips.iter().enumerate().flat_map(|(index, strip)| {
            strip
                .nodes
                .iter()
                .skip(index.min(1))
                .map(move |&(node, xi)| (index as f64 + 0.5 * (1.0 + xi), node))
        });
        let nodes: Vec<(f64, usize)> = places.collect();
        let pressed: Vec<usize> =
            (0..nodes.len()).filter(|&index| self.pressures[nodes[index].1] > least).collect();
        let of_run = |run: &[usize]| {
            let ends = [run[0], run[run.len() - 1]];
            let next =
                [ends[0].checked_sub(1), Some(ends[1] + 1).filter(|&next| next < nodes.len())];
            [0, 1].map(|end| {
                let (own, opposite) = (nodes[ends[end]].0, nodes[ends[1 - end]].0);
                let Some(next) = next[end] else { return (self.distance(own), false) };
                let (sense, outer) = ([-1.0, 1.0][end], nodes[next].0);
                let beyond = if end == 0 { outer.floor() } else { outer.ceil() };
                let within = own - sense * WINDOW.min(0.5 * (own - opposite).abs());
                let [near, far] = [
                    nodes[ends[end]
                        .saturating_add_signed(-2 * sense as isize)
                        .clamp(ends[0], ends[1])]
                    .0,
                    nodes[next.saturating_add_signed(sense as isize).min(nodes.len() - 1)].0,
                ]
                .map(|place| self.distance(place));
                let found = self
                    .end(within, beyond)
                    .filter(|found| (near.min(far)..=near.max(far)).contains(found));
                (found.unwrap_or(0.5 * (self.distance(own) + self.distance(outer))), true)
            })
        };
        pressed.chunk_by(|a, b| b - a <= FLICKER + 1).map(of_run).collect()
    }
}

fn peak(strip: &Strip, pressures: &[f64]) -> f64 {
    let (mut centre, mut step) = (0.0_f64, 1.0 / 32.0);
    for _ in 0..4 {
        let tried = (-32..=32).map(|index| (centre + step * f64::from(index)).clamp(-1.0, 1.0));
        centre = tried
            .map(|xi| (xi, strip.pressure(pressures, xi)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(centre, |best| best.0);
        step /= 32.0;
    }
    strip.pressure(pressures, centre)
}

impl Mortar {
    /// Whether the pressure has a bound at the ends and corners of the faces. A warning says why not.
    fn is_bounded(
        &self,
        site: &Site,
        contact: usize,
        is_pressed: impl Fn(usize) -> bool,
        warnings: &mut Vec<String>,
    ) -> bool {
        let (pairing, name, reach) =
            (&site.pairings[contact], &site.model.contacts[contact].name, site.surface.reach);
        let (strips, tiling): (Vec<&Strip>, _) =
            (self.chains.iter().flatten().collect(), &site.surface.tiling);
        let slave: Vec<Curve> = strips.iter().map(|strip| strip.curve).collect();
        let node_at = |strip: usize, xi: f64| {
            strips[strip]
                .nodes
                .iter()
                .min_by(|a, b| (a.1 - xi).abs().total_cmp(&(b.1 - xi).abs()))
                .map(|node| node.0)
        };
        let count = warnings.len();
        for (own, end) in
            (0..2).flat_map(|own| pairing.breaks[own].iter().map(move |end| (own, end)))
        {
            let normal = if own == 0 { -end.normal } else { end.normal };
            let Some((strip, xi, true)) = facing(&slave, (end.point, normal), reach) else {
                continue;
            };
            if !node_at(strip, xi).is_some_and(&is_pressed) {
                continue;
            }
            let place = show_point(end.point);
            let is_rigid_corner = !pairing.rigid.is_empty() && own == 1 && {
                let across = pairing.breaks[0]
                    .iter()
                    .find(|other| (other.point - slave[strip].side.point(xi)).norm() <= reach);
                is_sharp(
                    end,
                    Some(
                        across
                            .and_then(|other| other.corner)
                            .map_or(std::f64::consts::PI, |corner| corner.1),
                    ),
                    slave[strip].normal(xi),
                )
            };
            if end.is_smooth() {
                warnings.push(format!("the zone of the contact `{name}` reaches the end of a face at {place}, beyond which the bodies may pass through each other; make that face longer"));
            } else if is_rigid_corner
                || pairing
                    .sharp_vertices
                    .iter()
                    .any(|&vertex| tiling.vertices()[vertex] == end.point)
            {
                warnings.push(format!("in the contact `{name}`, a corner presses at {place}, so the pressure has no finite peak"));
            }
        }
        warnings.len() == count
    }

    /// The zone, and the points at which it ends between nodes.
    pub(in crate::sheet) fn zone(
        &self,
        site: &Site,
        contact: usize,
        pressures: &[f64],
        values: &[f64],
        warnings: &mut Vec<String>,
    ) -> (ContactZone, Vec<Vec2>) {
        let (pairing, name) = (&site.pairings[contact], &site.model.contacts[contact].name);
        let force: f64 =
            self.nodes.iter().zip(pressures).map(|(node, pressure)| node.area * pressure).sum();
        let least = NEGLIGIBLE * force / self.nodes.iter().map(|node| node.area).sum::<f64>();
        let (mut length, mut ends) = (0.0, Vec::new());
        for profile in self.chains.iter().map(|chain| Profile::new(chain, pressures)) {
            for zone in profile.zones(least) {
                length += (zone[1].0 - zone[0].0).max(0.0);
                ends.extend(zone.into_iter().filter(|end| end.1).map(|end| profile.point(end.0)));
            }
        }
        let overlap = self.nodes.iter().map(|node| -node.gap).fold(0.0, f64::max);
        if overlap > 1e-5 * site.surface.size {
            warnings.push(format!("the sides of the contact `{name}` overlap by {overlap:.2e} before loading, and are pushed apart"));
        }
        let pressed = self.nodes.iter().zip(pressures).filter(|entry| *entry.1 > least).count();
        if (1..4).contains(&pressed) && site.tolerance().is_none() {
            warnings.push(format!("the contact `{name}` closes at only {pressed} of its points, so its pressure and length are rough; refine the mesh there, or state a tolerance"));
        }
        let station = |(node, &pressure): (&super::mortar::Node, &f64)| {
            let gap = node.gap
                + node.terms.iter().map(|&(unknown, weight)| weight * values[unknown]).sum::<f64>();
            ContactStation {
                distance: node.distance,
                at: node.at.push(0.0).into(),
                pressure,
                gap: if pressure > 0.0 { 0.0 } else { gap.max(0.0) },
            }
        };
        let on_slave: Vec3 = self.forces(pressures).map(|pair| pair.0.effect[0]).sum();
        let peak =
            || self.chains.iter().flatten().map(|strip| peak(strip, pressures)).fold(0.0, f64::max);
        let zone = ContactZone {
            force,
            resultant: (if pairing.is_swapped { -on_slave } else { on_slave })
                .add_scalar(0.0)
                .into(),
            length,
            peak_pressure: self
                .is_bounded(site, contact, |node| pressures[node] > least, warnings)
                .then(peak),
            stations: self.nodes.iter().zip(pressures).map(station).collect(),
        };
        (zone, ends)
    }
}
