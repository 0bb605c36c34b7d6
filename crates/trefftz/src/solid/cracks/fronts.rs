//! The stress intensity factors along the fronts, and how far the openings' degrees leave them in doubt.

use rayon::prelude::*;
use trefftz_fracture::{Gauge, Reader};
use trefftz_mesh::show_number;

use super::place::INSET;
use super::{Placed, Station};
use crate::CrackTip;
use crate::solid::pass::Pass;
use crate::solid::recovery::Solved;

/// The stations of a whole front are at most so many degrees apart.
const SPACING: f64 = 5.0;

/// Beside a surface, a factor varies as a small power of the distance. At x radians of the openings' waves from there,
/// they miss up to this share of it, times ln(1 + x^-`FADING`).
const AT_SURFACE: f64 = 0.025;
const FADING: f64 = 2.5;

/// A negative K_I beyond this share of the largest factor is no error of the solution.
const OVERLAP: f64 = 0.01;

/// One crack in one case.
#[derive(Default)]
pub(in crate::solid) struct Front {
    /// Those that are reported.
    pub(in crate::solid) tips: Vec<CrackTip>,
    /// The factors that the tolerance covers.
    pub(in crate::solid) covered: Vec<[f64; 3]>,
    /// The most that those may be off by for want of degrees, and the angle at which.
    pub(in crate::solid) doubt: (f64, f64),
    /// All along it, once the solution is final.
    pub(in crate::solid) stations: Vec<CrackTip>,
}

impl Placed {
    /// For each arc, evenly spaced ones from end to end.
    pub(in crate::solid) fn all_along(&self) -> impl Iterator<Item = Vec<Station>> + '_ {
        self.region.arcs.iter().map(|arc| {
            let [from, to] = super::place::in_degrees(*arc);
            let count = ((to - from) / SPACING - 1e-6).ceil().max(2.0);
            (0..=count as u32)
                .filter_map(|own| self.station(from + (to - from) * f64::from(own) / count))
                .collect()
        })
    }

    fn tip(&self, station: &Station, [k1, k2, k3]: [f64; 3]) -> CrackTip {
        let at = self.region.disc.front(station.degrees.to_radians()).into();
        CrackTip { at, k1: k1 + 0.0, k2: k2 + 0.0, k3: k3 + 0.0, angle: Some(station.degrees) }
    }
}

impl Solved {
    fn gauges(&self, crack: usize, stations: &[Station]) -> Vec<Gauge<'_>> {
        let placed = &self.layout.site.cracks[crack];
        let reader = Reader::new(&self.layout.openings[crack], &placed.region, &placed.open_mouths);
        stations
            .par_iter()
            .map(|own| reader.gauge((own.degrees + own.inset).to_radians()))
            .collect()
    }

    /// For each case and crack.
    pub(in crate::solid) fn fronts(&self) -> Vec<Vec<Front>> {
        let site = &self.layout.site;
        let mut cases: Vec<Vec<Front>> = site.cases.iter().map(|_| Vec::new()).collect();
        for (crack, placed) in site.cracks.iter().enumerate() {
            // With nothing else to go by, the refinement watches the middle of the front.
            let is_unwatched = placed.stations.iter().all(|own| own.inset != 0.0);
            let stations: Vec<Station> = placed
                .stations
                .iter()
                .copied()
                .chain(placed.middles().filter(|_| is_unwatched))
                .collect();
            let (gauges, degree) =
                (self.gauges(crack, &stations), self.layout.openings[crack].degree());
            for (fronts, drive) in cases.iter_mut().zip(&self.drives) {
                let (amplitudes, mut front) = (&drive.cracks.amplitudes[crack], Front::default());
                for (station, gauge) in stations.iter().zip(&gauges) {
                    let factors = gauge.intensities(amplitudes);
                    front.tips.push(placed.tip(station, factors));
                    if station.inset == 0.0 {
                        let waves = degree as f64 * station.to_corner.to_radians();
                        let unresolved = AT_SURFACE
                            * waves.powf(-FADING).ln_1p()
                            * factors.into_iter().fold(0.0, f64::hypot);
                        let rougher = drive.cracks.rougher.iter().map(|own| own[crack].as_slice());
                        let doubt = gauge.doubt(amplitudes, rougher).max(unresolved);
                        front.doubt = if doubt > front.doubt.0 {
                            (doubt, station.degrees)
                        } else {
                            front.doubt
                        };
                        front.covered.push(factors);
                    }
                }
                front.tips.truncate(placed.stations.len());
                fronts.push(front);
            }
        }
        cases
    }
}

impl Pass {
    /// Reads the whole fronts, and warns of what their numbers do not tell.
    pub(in crate::solid) fn finish_fronts(&mut self) {
        let site = &self.solved.layout.site;
        let scales: Vec<f64> =
            (0..self.cases.len()).map(|case| self.intensity_scale(case)).collect();
        for (crack, (placed, stated)) in
            site.cracks.iter().zip(&site.model.elliptical_cracks).enumerate()
        {
            let stations: Vec<Station> = placed.all_along().flatten().collect();
            let gauges = self.solved.gauges(crack, &stations);
            for ((case, drive), scale) in
                self.cases.iter_mut().zip(&self.solved.drives).zip(&scales)
            {
                let tip = |(station, gauge): (&Station, &Gauge<'_>)| {
                    placed.tip(station, gauge.intensities(&drive.cracks.amplitudes[crack]))
                };
                let front = &mut case.state.fronts[crack];
                front.stations = stations.iter().zip(&gauges).map(tip).collect();
                let all = || front.stations.iter().chain(&front.tips);
                let largest =
                    all().map(|own| own.k1.hypot(own.k2).hypot(own.k3)).fold(*scale, f64::max);
                self.warnings.extend(all().any(|own| own.k1 < -OVERLAP * largest).then(|| {
                    format!("in case `{}`, the faces of the crack `{}` overlap where k1 is negative; their contact is not modelled", case.name, stated.name)
                }));
            }
            let ends: Vec<String> = placed
                .stations
                .iter()
                .filter(|own| own.inset != 0.0)
                .map(|own| format!("{}°", show_number((100.0 * own.degrees).round() / 100.0)))
                .collect();
            self.warnings.extend((!ends.is_empty()).then(|| {
                format!(
                    "the crack `{}` meets the surface at {}, where stress intensity factors have no limit; those given are from {INSET}° further in, and the tolerance does not cover them",
                    stated.name,
                    ends.join(" and ")
                )
            }));
        }
    }
}
