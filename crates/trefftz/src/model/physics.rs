//! The theories, and what each can report and hold.

use super::Component;
use crate::Field;

/// The theory that a model is solved in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Physics {
    /// Thin plates.
    Kirchhoff,
    /// Plates that deform in shear too, with a shear factor of 5/6.
    Mindlin,
    /// A thin sheet that is loaded in its plane.
    PlaneStress,
    /// A slice of a long body.
    PlaneStrain,
    /// Flat panels in space, each a membrane and a thin plate.
    Folded,
    /// Plane strain with an electric potential, in piezoelectric and dielectric materials.
    Piezo,
    /// An isotropic elastic body in space.
    Solid,
    /// Conduction of heat in the plane, steady or transient.
    Heat,
}

impl Physics {
    /// With their names in a model file.
    pub(crate) const ALL: [(&str, Self); 8] = [
        ("kirchhoff", Self::Kirchhoff),
        ("mindlin", Self::Mindlin),
        ("plane-stress", Self::PlaneStress),
        ("plane-strain", Self::PlaneStrain),
        ("folded", Self::Folded),
        ("piezo", Self::Piezo),
        ("solid", Self::Solid),
        ("heat", Self::Heat),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    pub(crate) fn describe(self, method: &str) -> String {
        let theory = [
            "Kirchhoff plate",
            "Mindlin plate",
            "Plane stress",
            "Plane strain",
            "Folded plate",
            "Piezoelectric plane strain",
            "Solid",
            "Heat conduction",
        ];
        format!("{}, {method}", theory[self as usize])
    }

    pub(crate) fn is_plate(self) -> bool {
        matches!(self, Self::Kirchhoff | Self::Mindlin)
    }

    pub(crate) fn is_plane(self) -> bool {
        matches!(self, Self::PlaneStress | Self::PlaneStrain | Self::Piezo | Self::Heat)
    }

    /// The number of a point's coordinates.
    pub(crate) fn dimension(self) -> usize {
        if matches!(self, Self::Folded | Self::Solid) { 3 } else { 2 }
    }

    /// What a support can hold.
    pub(crate) fn components(self) -> &'static [Component] {
        use Component::*;
        match self {
            Self::Kirchhoff | Self::Mindlin => &[W, Rx, Ry],
            Self::PlaneStress | Self::PlaneStrain => &[Ux, Uy],
            Self::Piezo => &[Ux, Uy, Potential],
            Self::Heat => &[Temperature],
            Self::Solid => &[Ux, Uy, Uz],
            Self::Folded => &[Ux, Uy, Uz, Rx, Ry, Rz],
        }
    }

    /// What a probe reports.
    pub(crate) fn fields(self) -> &'static [Field] {
        use Field::*;
        const OF_PANEL: [Field; 26] = [
            Ux,
            Uy,
            Uz,
            Sxx,
            Syy,
            Szz,
            Sxy,
            Syz,
            Sxz,
            VonMises,
            Nx,
            Ny,
            Nxy,
            Mx,
            My,
            Mxy,
            Qx,
            Qy,
            SxTop,
            SyTop,
            SxyTop,
            VonMisesTop,
            SxBottom,
            SyBottom,
            SxyBottom,
            VonMisesBottom,
        ];
        match self {
            Self::Kirchhoff | Self::Mindlin => {
                &[W, Rx, Ry, Mx, My, Mxy, Qx, Qy, M1, M2, MxPos, MyPos, MxNeg, MyNeg]
            }
            Self::PlaneStress | Self::PlaneStrain | Self::Solid => &OF_PANEL[..10],
            Self::Piezo => {
                &[Ux, Uy, Uz, Sxx, Syy, Szz, Sxy, Syz, Sxz, VonMises, Potential, Ex, Ey, Dx, Dy]
            }
            Self::Folded => &OF_PANEL,
            Self::Heat => &[Temperature, Qx, Qy],
        }
    }

    /// The arrays that a `.vtu` file has after those.
    pub(crate) fn derived(self) -> &'static [&'static str] {
        if self == Self::Solid {
            return &["s1", "s2", "s3", "strain_energy_density"];
        } else if self == Self::Heat {
            return &[];
        }
        let count = 3 * usize::from(self.is_plane()) + usize::from(self == Self::Piezo);
        &["s1", "s2", "strain_energy_density", "electric_energy_density"][..count]
    }
}
