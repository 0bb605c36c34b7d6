//! The values that the tolerance covers, and the scales that they are judged against.

use super::residuals::Residuals;
use crate::analysis::adapt::{Kind, Reported};
use crate::heat::pass::Pass;
use crate::{Field, Fields, Reaction};

/// What has decayed below this share of its largest size in the history counts as that large.
const DECAYED: f64 = 1e-3;

/// The typical sizes in one state.
#[derive(Clone, Copy, Default)]
pub(super) struct Sizes {
    pub(super) temperature: f64,
    pub(super) flux: f64,
    /// ∫ k |∇T|².
    pub(super) work: f64,
}

impl Sizes {
    pub(super) fn of(pass: &Pass, residuals: &Residuals, set: usize) -> Self {
        let (layout, site) = (&pass.solved.layout, &pass.solved.layout.site);
        let (mut sizes, mut area, mut conductivity) = (Self::default(), 0.0, 0.0);
        for (index, (cell, found)) in pass.solved.cells.iter().zip(&residuals.cells).enumerate() {
            let (own, size) =
                (cell.definition.conductor.conductivity, cell.definition.polygon.area());
            sizes.temperature = sizes.temperature.max(found[set].level);
            sizes.work += own * found[set].slope * size;
            sizes.flux += (own / layout.make(index).thickness).powi(2) * found[set].slope * size;
            (area, conductivity) = (area + size, conductivity + own * size);
        }
        // Round-off gives a uniform temperature a slope.
        let least = (1e-10 / site.accuracy.tolerance().unwrap_or(1.0)).clamp(1e-6, 1.0);
        let slope = least * sizes.temperature.max(1e-100) / site.surface.size;
        Self {
            temperature: sizes.temperature.max(1e-100),
            flux: (sizes.flux / area)
                .sqrt()
                .max(conductivity / area / layout.make(0).thickness * slope),
            work: sizes.work.max(conductivity * slope * slope),
        }
    }

    /// The larger of these and a share of some others.
    pub(super) fn at_least(self, other: Self, share: f64) -> Self {
        Self {
            temperature: self.temperature.max(share * other.temperature),
            flux: self.flux.max(share * other.flux),
            work: self.work.max(share * share * other.work),
        }
    }
}

fn values<'a>(
    probes: &'a [(String, Fields)],
    reactions: &'a [(String, Reaction)],
) -> impl Iterator<Item = (Kind, Option<f64>)> + 'a {
    let kind =
        |field: Field| if field == Field::Temperature { Kind::Temperature } else { Kind::HeatFlux };
    let of_probes =
        probes.iter().flat_map(|own| own.1.iter()).map(move |(field, value)| (kind(field), value));
    of_probes.chain(reactions.iter().map(|own| (Kind::HeatFlow, own.1.heat)))
}

/// The values of a case at its end and those of its history, each with its natural scales.
/// `sizes` are those of its states that were judged.
pub(super) fn reported(
    pass: &Pass,
    case: usize,
    sizes: &[Sizes],
) -> [(Reported, Vec<(Kind, f64)>); 2] {
    let (layout, results) = (&pass.solved.layout, &pass.cases[case]);
    let largest = sizes.iter().fold(Sizes::default(), |all, own| all.at_least(*own, 1.0));
    let last = sizes[sizes.len() - 1].at_least(largest, DECAYED);
    let (size, thickness) = (layout.site.surface.size, layout.make(0).thickness);
    let mut at_end: Vec<_> = values(&results.probes, &results.reactions).collect();
    at_end.extend(pass.law.iter().flatten().map(|&entry| (Kind::Conductivity, Some(entry))));
    // A coefficient counts as the temperature that its term has at the end of the corner's shorter edge.
    let mut intensity = 0.0_f64;
    for (cell, corner) in pass.solved.corners(&results.state.states[results.state.states.len() - 1])
    {
        let length = corner.radius;
        at_end.extend(
            corner
                .terms
                .iter()
                .map(|own| (Kind::Intensity, Some(own.coefficient * length.powf(own.exponent)))),
        );
        intensity = intensity
            .max((last.work / layout.make(cell).conductor.conductivity).sqrt() * length / size);
    }
    let history =
        pass.thermal[case].history.iter().flat_map(|own| values(&own.probes, &own.reactions));
    [(at_end, last), (history.collect(), largest)].map(|(values, sizes): (Vec<_>, Sizes)| {
        let mut naturals = vec![
            (Kind::Temperature, sizes.temperature),
            (Kind::HeatFlux, sizes.flux),
            (Kind::HeatFlow, 0.5 * sizes.flux * size * thickness),
            (Kind::Intensity, intensity),
            (Kind::Conductivity, sizes.flux),
        ];
        naturals.retain(|own| values.iter().any(|value| value.0 == own.0 && value.1.is_some()));
        (Reported::new(values, &naturals, sizes.work), naturals)
    })
}
