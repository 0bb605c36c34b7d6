//! The values that the tolerance is promised for, and how far two passes differ in them.

/// Values in the same role and unit, which are judged against the largest of them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Displacement,
    Rotation,
    Stress,
    FaceStress,
    /// Per length, in a panel's plane.
    Force,
    Moment,
    Shear,
    Reaction,
    ReactionMoment,
    CutShear,
    CutMoment,
    Intensity,
    Potential,
    ElectricField,
    ElectricDisplacement,
    Charge,
    Stiffness,
    Coupling,
    Permittivity,
    InterfaceStress,
    Temperature,
    HeatFlux,
    HeatFlow,
    Conductivity,
    ContactForce,
    ContactLength,
    ContactPressure,
}

const KINDS: usize = Kind::ContactPressure as usize + 1;

/// Where all values of a kind are below the first share of its natural scale, they are next to
/// nothing, and are judged against the second share.
const FLOOR: [f64; 2] = [0.01, 0.1];

pub(crate) struct Reported {
    values: Vec<(Kind, Option<f64>)>,
    scales: [f64; KINDS],
    /// Twice the strain energy, but no less than round-off makes of a rigid motion.
    pub(crate) work: f64,
}

impl Reported {
    /// `naturals` has a positive scale for each kind in use.
    pub(crate) fn new(
        values: Vec<(Kind, Option<f64>)>,
        naturals: &[(Kind, f64)],
        work: f64,
    ) -> Self {
        let mut scales = [0.0_f64; KINDS];
        for &(kind, value) in &values {
            scales[kind as usize] = scales[kind as usize].max(value.unwrap_or(0.0).abs());
        }
        for &(kind, natural) in naturals {
            if scales[kind as usize] < FLOOR[0] * natural {
                scales[kind as usize] = FLOOR[1] * natural;
            }
        }
        Self { values, scales, work }
    }

    pub(crate) fn scale(&self, kind: Kind) -> f64 {
        self.scales[kind as usize]
    }

    /// The largest change from an earlier pass, each relative to the scale of its kind: in the
    /// values that the whole model decides, and in those that are derivatives at points or along cuts.
    pub(super) fn change_from(&self, earlier: &Self) -> [f64; 2] {
        let mut changes = [f64::from(self.values.len() != earlier.values.len()); 2];
        for (&(kind, now), &(_, before)) in self.values.iter().zip(&earlier.values) {
            let largest = &mut changes[usize::from(!matches!(
                kind,
                Kind::Displacement
                    | Kind::Reaction
                    | Kind::ReactionMoment
                    | Kind::Intensity
                    | Kind::Potential
                    | Kind::Charge
                    | Kind::Stiffness
                    | Kind::Coupling
                    | Kind::Permittivity
                    | Kind::HeatFlow
                    | Kind::Conductivity
                    | Kind::ContactForce
                    | Kind::ContactLength
            ))];
            *largest = largest.max(
                now.zip(before)
                    .map_or(0.0, |(now, before)| (now - before).abs() / self.scale(kind)),
            );
        }
        changes
    }
}
