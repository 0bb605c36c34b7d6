//! From the pressures at the nodes to a contact's force, length and peak.

use trefftz_core::quadrature::gauss;
use trefftz_core::{Vec2, Vec3};
use trefftz_mesh::show_point;

use super::faces::{Curve, facing, is_sharp};
use super::mortar::{Mortar, Node, Strip};
use super::profile::{End, Profile};
use crate::sheet::layout::Layout;
use crate::sheet::site::Site;
use crate::{ContactStation, ContactZone};

/// A pressure below this share of the mean one is round-off.
const NEGLIGIBLE: f64 = 1e-9;

/// The peak is sought on sides with this share of the greatest mean pressure. The tiny ones at the ends have spikes.
const WELL_PRESSED: f64 = 0.6;

/// A side whose pressure comes this near to the peak may hold the true one.
const NEAR_PEAK: f64 = 0.98;

/// Without a tolerance, sides may pass through each other by this share of the largest displacement.
const PENETRATION: f64 = 1e-3;

/// Where the values of a zone are decided.
pub(in crate::sheet) struct Landmarks {
    pub(in crate::sheet) ends: Vec<End>,
    pub(in crate::sheet) peaks: Vec<Vec2>,
}

/// A side's greatest pressure, and its place.
fn peak(strip: &Strip, pressures: &[f64]) -> (f64, Vec2) {
    let (mut best, mut step) = ((0.0_f64, 0.0), 1.0 / 32.0);
    for _ in 0..4 {
        let tried = (-32..=32).map(|index| (best.0 + step * f64::from(index)).clamp(-1.0, 1.0));
        best = tried
            .map(|xi| (xi, strip.smooth_pressure(pressures, xi)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or(best);
        step /= 32.0;
    }
    (best.1, strip.curve.side.point(best.0))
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

    fn stations(&self, pressures: &[f64], values: &[f64]) -> Vec<ContactStation> {
        let mut sums = vec![(0.0, 0.0); self.nodes.len()];
        for (strip, &(node, xi)) in self
            .chains
            .iter()
            .flatten()
            .flat_map(|strip| strip.nodes.iter().map(move |node| (strip, node)))
        {
            sums[node] = (sums[node].0 + strip.smooth_pressure(pressures, xi), sums[node].1 + 1.0);
        }
        let station = |(node, (sum, count)): (&Node, (f64, f64))| {
            let (pressure, closing) = (
                (sum / count).max(0.0),
                node.terms.iter().map(|&(unknown, weight)| weight * values[unknown]),
            );
            let gap = if pressure > 0.0 { 0.0 } else { (node.gap + closing.sum::<f64>()).max(0.0) };
            ContactStation { distance: node.distance, at: node.at.push(0.0).into(), pressure, gap }
        };
        self.nodes.iter().zip(sums).map(station).collect()
    }

    pub(in crate::sheet) fn zone(
        &self,
        layout: &Layout,
        contact: usize,
        pressures: &[f64],
        values: &[f64],
        warnings: &mut Vec<String>,
    ) -> (ContactZone, Landmarks) {
        let site = &layout.site;
        let (pairing, name) = (&site.pairings[contact], &site.model.contacts[contact].name);
        let force: f64 =
            self.nodes.iter().zip(pressures).map(|(node, pressure)| node.area * pressure).sum();
        let least = NEGLIGIBLE * force / self.nodes.iter().map(|node| node.area).sum::<f64>();
        let depth = site.tolerance().unwrap_or(PENETRATION)
            * values.iter().fold(0.0_f64, |most, value| most.max(value.abs()))
            + site.surface.reach;
        let (mut length, mut ends) = (0.0, Vec::new());
        for profile in self.chains.iter().map(|chain| Profile::new(chain, pressures)) {
            let (own, found) = profile.zones(least, 0.02 * site.tolerance().unwrap_or(0.0));
            length += own;
            ends.extend(found.into_iter().chain(profile.missed(layout, values, depth)));
        }
        let overlap = self.nodes.iter().map(|node| -node.gap).fold(0.0, f64::max);
        if overlap > 1e-5 * site.surface.size {
            warnings.push(format!("the sides of the contact `{name}` overlap by {overlap:.2e} before loading, and are pushed apart"));
        }
        if let Some(end) =
            ends.iter().find(|end| site.tolerance().is_none() && end.error > 0.1 * length)
        {
            let place = show_point(end.point);
            warnings.push(format!("the mesh is too coarse for the zone of the contact `{name}` near {place}, so its pressure and length are rough; refine it there, or state a tolerance"));
        }
        let on_slave: Vec3 = self.forces(pressures).map(|pair| pair.0.effect[0]).sum();
        let mean = |strip: &Strip| {
            0.5 * gauss(strip.nodes.len())
                .iter()
                .map(|&(xi, weight)| weight * strip.pressure(pressures, xi))
                .sum::<f64>()
        };
        let hardest = self.chains.iter().flatten().map(mean).fold(0.0, f64::max);
        let pressed =
            self.chains.iter().flatten().filter(|strip| mean(strip) > WELL_PRESSED * hardest);
        let peaks: Vec<(f64, Vec2)> = pressed.map(|strip| peak(strip, pressures)).collect();
        let peak = self
            .is_bounded(site, contact, |node| pressures[node] > least, warnings)
            .then(|| peaks.iter().map(|peak| peak.0).fold(0.0, f64::max));
        let resultant =
            (if pairing.is_swapped { -on_slave } else { on_slave }).add_scalar(0.0).into();
        let peaks = peaks
            .into_iter()
            .filter(|own| peak.is_some_and(|peak| own.0 >= NEAR_PEAK * peak))
            .map(|own| own.1)
            .collect();
        (
            ContactZone {
                force,
                resultant,
                length,
                peak_pressure: peak,
                stations: self.stations(pressures, values),
            },
            Landmarks { ends, peaks },
        )
    }
}
