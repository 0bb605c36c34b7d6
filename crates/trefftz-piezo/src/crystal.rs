//! The constants of a material with one distinguished axis.

use nalgebra::{Matrix3, Matrix5, Vector5};

use crate::Law;

/// In the axes 1, 2 and 3, of which 3 is that of the poling.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crystal {
    /// c11, c12, c13, c33 and c44 at a constant field.
    pub stiffness: [f64; 5],
    /// e31, e33 and e15.
    pub coupling: [f64; 3],
    /// k11 and k33 at a constant strain. Without them there is no potential.
    pub permittivity: Option<[f64; 2]>,
}

impl Crystal {
    /// Whether every strain takes energy.
    pub fn is_stable(&self) -> bool {
        let [c11, c12, c13, c33, c44] = self.stiffness;
        c44 > 0.0
            && c11 > 0.0
            && (Matrix3::new(c11, c12, c13, c12, c11, c13, c13, c13, c33) / c11)
                .symmetric_eigenvalues()
                .min()
                > 1e-9
    }

    /// Its law with axis 1 along x, and 3 along y. Across the plane either the stress or the strain is zero.
    pub fn law(&self, is_plane_stress: bool) -> Law {
        let [c11, c12, c13, c33, c44] = self.stiffness;
        let ([e31, e33, e15], [k11, k33]) = match self.permittivity {
            Some(permittivity) => (self.coupling, permittivity),
            None => ([0.0; 3], [c44; 2]),
        };
        let stiffness = Matrix5::from([
            [c11, c13, 0.0, 0.0, e31],
            [c13, c33, 0.0, 0.0, e33],
            [0.0, 0.0, c44, e15, 0.0],
            [0.0, 0.0, e15, -k11, 0.0],
            [e31, e33, 0.0, 0.0, -k33],
        ]);
        let (across, components) =
            (Vector5::new(c12, c13, 0.0, 0.0, e31), 2 + usize::from(self.permittivity.is_some()));
        if is_plane_stress {
            Law {
                stiffness: stiffness - across * (across / c11).transpose(),
                across: Vector5::zeros(),
                components,
            }
        } else {
            Law { stiffness, across, components }
        }
    }
}
