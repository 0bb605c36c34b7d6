//! From the residuals to what each edge is likely to add to the error of the reported values.

use super::reported::{Sizes, reported};
use super::residuals::{OfCell, OfEdge, Residuals};
use crate::analysis::adapt::{Indicators, Kind, Reported, crowding};
use crate::heat::pass::Pass;
use crate::heat::recovery::{Solved, State};

/// The most states of a history whose residuals are found, besides the first few.
const MOST_STATES: usize = 20;

/// The share of a leg's residual that goes into the coefficients of its series.
const SHARE_OF_LEG: f64 = 0.2;

/// The share of what a cell misses of the initial temperature that its quadrature gets wrong, in energy.
const SHARE_OF_START: f64 = 0.02;

/// One state with the values that it is judged by.
struct Judge<'a> {
    pass: &'a Pass,
    residuals: &'a Residuals,
    set: usize,
    time: f64,
    reported: &'a Reported,
    naturals: &'a [(Kind, f64)],
}

impl Judge<'_> {
    fn scale(&self, kind: Kind) -> Option<f64> {
        self.naturals.iter().any(|own| own.0 == kind).then(|| self.reported.scale(kind))
    }

    /// The edges that a cell's own residual is laid on: its legs, or else all.
    fn bearers(&self, cell: usize) -> Vec<usize> {
        let layout = &self.pass.solved.layout;
        let edges = layout.tiling.cells()[cell].iter().map(|side| side.0);
        edges.filter(|&edge| layout.corner(cell).is_none() || layout.is_leg(edge)).collect()
    }

    /// The energy of the error that each edge stands for.
    fn energies(&self) -> Vec<f64> {
        let Solved { layout, cells, .. } = &self.pass.solved;
        let of_edge = |(edge, found): (usize, &Vec<OfEdge>)| {
            let (OfEdge { gap, jump }, conductance) =
                (found[self.set], self.residuals.conductances[edge]);
            let length = layout.tiling.edges()[edge].curve.length()
                / layout.tiling.twins(edge).count() as f64;
            length * (conductance * gap * gap + jump * jump / conductance)
        };
        let mut energies: Vec<f64> = self.residuals.edges.iter().enumerate().map(of_edge).collect();
        for (index, cell) in
            cells.iter().enumerate().filter(|own| own.1.definition.moments.is_some())
        {
            let (OfCell { missed, length, .. }, definition) =
                (self.residuals.cells[index][self.set], &cell.definition);
            let slope = if missed > 0.0 { missed / length } else { 0.0 };
            let energy = definition.conductor.conductivity
                * slope
                * slope
                * definition.polygon.area()
                + self.pass.missed.get(index).map_or(0.0, |own| SHARE_OF_START * own / self.time);
            let edges = self.bearers(index);
            edges.iter().for_each(|&edge| energies[edge] += energy / edges.len() as f64);
        }
        energies
    }

    /// The direct effects on the probes.
    fn at_probes(&self, local: &mut [f64]) {
        let (layout, tiling) = (&self.pass.solved.layout, &self.pass.solved.layout.tiling);
        for spot in &self.pass.spots {
            let (verdict, point) = (layout.verdict(spot), spot.point.xy());
            let temperature =
                self.scale(Kind::Temperature).filter(|_| verdict.is_none_or(|own| !own.is_whole));
            let flux = self.scale(Kind::HeatFlux).filter(|_| verdict.is_none());
            for &cell in &spot.cells {
                let make = layout.make(cell);
                let conductivity = make.conductor.conductivity / make.thickness;
                // The effect of a wiggle in the temperature that has this height and length.
                let effect = |height: f64, length: f64| {
                    let of_flux = flux.map_or(0.0, |scale| conductivity * height / length / scale);
                    temperature.map_or(0.0, |scale| height / scale).max(of_flux)
                };
                for &(edge, _) in &tiling.cells()[cell] {
                    let (OfEdge { gap, jump }, curve) =
                        (self.residuals.edges[edge][self.set], &tiling.edges()[edge].curve);
                    let order = layout.degree(edge).max(2);
                    let wavelength = 0.5 * curve.length() / order as f64;
                    let height = gap
                        + jump
                            * (wavelength / make.conductor.conductivity)
                                .min(self.residuals.conductances[edge].recip());
                    let length = wavelength / crowding(tiling, (edge, order), point)
                        + curve.nearest(point).1 / order as f64;
                    let own = effect(height * curve.decay(point).powi(-(order as i32)), length);
                    tiling.twins(edge).for_each(|twin| local[twin] = local[twin].max(own));
                }
                let OfCell { missed, length, .. } = self.residuals.cells[cell][self.set];
                for edge in self.bearers(cell).into_iter().filter(|_| missed > 0.0) {
                    local[edge] = local[edge].max(effect(missed, length));
                }
            }
        }
    }

    /// Adds this state's errors, and returns the relative energies of the edges.
    fn add_to(&self, indicators: &mut Indicators) -> Vec<f64> {
        let (layout, tiling) = (&self.pass.solved.layout, &self.pass.solved.layout.tiling);
        let (energies, work) = (self.energies(), self.reported.work);
        // What pollutes all values alike weighs more on small ones.
        let pollution =
            self.naturals.iter().map(|own| own.1 / self.reported.scale(own.0)).fold(1.0, f64::max);
        let mut factors = vec![pollution / work; energies.len()];
        for (&cell, scale) in
            layout.tips.keys().filter_map(|cell| Some((cell, self.scale(Kind::Intensity)?)))
        {
            let Some((corner, special)) = layout
                .corner(cell)
                .filter(|own| own.is_reported())
                .and_then(|own| Some((own, own.special?)))
            else {
                continue;
            };
            let (tip, conductivity) =
                (tiling.vertices()[corner.vertex], layout.make(cell).conductor.conductivity);
            // The first term's size at the far end of an edge.
            let term = |edge: usize| {
                let distances =
                    tiling.edges()[edge].vertices.map(|own| (tiling.vertices()[own] - tip).norm());
                scale * (distances[0].max(distances[1]) / special.size).powf(corner.exponent)
            };
            for &(edge, _) in tiling
                .cells_near([tip; 2], special.size)
                .into_iter()
                .flat_map(|own| &tiling.cells()[own])
            {
                factors[edge] = factors[edge].max((conductivity * term(edge).powi(2)).recip());
            }
            // The dual function r^-λ weighs the tip ever more as λ nears 1.
            let resonance = 8.0 * corner.exponent.powi(4) / (1.0 - corner.exponent);
            for &leg in tiling.edges_at(corner.vertex) {
                let OfEdge { gap, jump } = self.residuals.edges[leg][self.set];
                let height = gap
                    + jump / self.residuals.conductances[leg]
                    + self.residuals.cells[cell][self.set].missed;
                indicators.local[leg] =
                    indicators.local[leg].max(SHARE_OF_LEG * resonance * height / term(leg));
            }
        }
        for ((global, energy), factor) in indicators.global.iter_mut().zip(&energies).zip(factors) {
            *global = global.max(energy * factor);
        }
        self.at_probes(&mut indicators.local);
        energies.into_iter().map(|energy| energy / work).collect()
    }
}

/// The reported values, two sets for each case, and the indicators. It also gives the cases their cells' errors.
pub(super) fn judge(pass: &mut Pass) -> (Vec<Reported>, Indicators) {
    let (layout, tiling) = (&pass.solved.layout, &pass.solved.layout.tiling);
    let graded = layout
        .site
        .corners
        .iter()
        .filter(|own| own.special.is_none_or(|special| !special.is_exact));
    let mut indicators =
        Indicators::new(layout.orders.len(), 0, graded.map(|own| (own.vertex, own.grading())));
    let (mut all, mut errors) = (Vec::new(), Vec::new());
    for (case, results) in pass.cases.iter().enumerate() {
        let count = results.state.states.len();
        let is_judged = |own: &(usize, _)| {
            own.0 < 3 || (count - 1 - own.0).is_multiple_of(count.div_ceil(MOST_STATES))
        };
        let states: Vec<&State> =
            results.state.states.iter().enumerate().filter(is_judged).map(|own| own.1).collect();
        let residuals = pass.solved.residuals(&states);
        let sizes: Vec<Sizes> =
            (0..states.len()).map(|set| Sizes::of(pass, &residuals, set)).collect();
        let (both, mut energies) = (reported(pass, case, &sizes), Vec::new());
        for (set, state) in states.iter().enumerate() {
            let (reported, naturals) = &both[usize::from(set + 1 < states.len())];
            energies =
                Judge { pass, residuals: &residuals, set, time: state.time, reported, naturals }
                    .add_to(&mut indicators);
        }
        let of_cell = |sides: &[(usize, bool)]| {
            sides.iter().map(|side| 0.5 * energies[side.0]).sum::<f64>().sqrt()
        };
        errors.push(tiling.cells().iter().map(of_cell).collect());
        all.extend(both.map(|own| own.0));
    }
    indicators.weigh_tips(tiling);
    pass.cases.iter_mut().zip(errors).for_each(|(case, errors)| case.state.errors = errors);
    (all, indicators)
}
