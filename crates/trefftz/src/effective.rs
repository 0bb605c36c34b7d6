//! The effective constants of a homogenised model.

use nalgebra::{Matrix2, Matrix2x3, Matrix3, Matrix5, Matrix6};

use crate::Boundaries;

/// The law σ = C ε - eᵀ E, D = e ε + κ E in the plane. Strains are `[εxx, εyy, γxy]`, and matrices are lists of rows.
///
/// A solid has σ = C ε alone, with the strains `[εxx, εyy, εzz, γyz, γxz, γxy]`. A heat model has q = -k ∇T alone.
#[derive(Clone, Debug, PartialEq)]
pub struct Constants {
    /// A plane law fills the first five rows and columns, and a conductivity, which has no strains, the first two.
    law: Matrix6<f64>,
    strains: usize,
    is_electric: bool,
}

/// The moduli of a stiffness under one stress at a time. In plane strain they are those with εzz held at zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Engineering {
    /// Young's moduli along x and y.
    pub young: [f64; 2],
    /// The shear modulus.
    pub shear: f64,
    /// Minus εyy / εxx under σxx, and minus εxx / εyy under σyy.
    pub poisson: [f64; 2],
    /// An equal σxx and σyy over the change of area that they cause.
    pub bulk: f64,
}

/// The moduli of a solid's stiffness under one stress at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolidModuli {
    /// Young's moduli along x, y and z.
    pub young: [f64; 3],
    /// The shear moduli in yz, xz and xy.
    pub shear: [f64; 3],
    /// `poisson[i][j]` is minus the strain along j over that along i, under a stress along i.
    pub poisson: [[f64; 3]; 3],
    /// A pressure over the loss of volume that it causes.
    pub bulk: f64,
}

impl Constants {
    /// `law` is [C, eᵀ; e, -κ].
    pub(crate) fn new(law: Matrix5<f64>, is_electric: bool) -> Self {
        Self { strains: 3, is_electric, ..Self::of_solid(law.fixed_resize(0.0)) }
    }

    pub(crate) fn of_solid(law: Matrix6<f64>) -> Self {
        Self { law: law.symmetric_part().add_scalar(0.0), strains: 6, is_electric: false }
    }

    pub(crate) fn of_conductor(law: Matrix2<f64>) -> Self {
        Self { strains: 0, ..Self::of_solid(law.fixed_resize(0.0)) }
    }

    /// k, in a heat model.
    pub fn conductivity(&self) -> Option<Vec<Vec<f64>>> {
        (self.strains == 0).then(|| rows([2, 2], |i, j| self.law[(i, j)]))
    }

    pub(crate) fn is_solid(&self) -> bool {
        self.strains == 6
    }

    /// C, at a constant field. A heat model has no rows.
    pub fn stiffness(&self) -> Vec<Vec<f64>> {
        rows([self.strains; 2], |i, j| self.law[(i, j)])
    }

    /// e, in a piezoelectric model.
    pub fn coupling(&self) -> Option<Vec<Vec<f64>>> {
        self.is_electric.then(|| rows([2, 3], |i, j| self.law[(3 + i, j)]))
    }

    /// κ at a constant strain, in a piezoelectric model.
    pub fn permittivity(&self) -> Option<Vec<Vec<f64>>> {
        self.is_electric.then(|| rows([2, 2], |i, j| 0.0 - self.law[(3 + i, 3 + j)]))
    }

    fn compliance(&self) -> Option<Matrix3<f64>> {
        Some(self.law.fixed_view::<3, 3>(0, 0).cholesky()?.inverse())
    }

    /// d = e C⁻¹: the strains of a unit field without stress.
    pub fn strain_coupling(&self) -> Option<Vec<Vec<f64>>> {
        let product: Matrix2x3<f64> =
            self.law.fixed_view::<2, 3>(3, 0) * self.compliance().filter(|_| self.is_electric)?;
        Some(rows([2, 3], |i, j| product[(i, j)]))
    }

    /// It is `None` in the plane, and if the stiffness is singular.
    pub fn solid_moduli(&self) -> Option<SolidModuli> {
        let s = self.law.cholesky().filter(|_| self.is_solid())?.inverse();
        Some(SolidModuli {
            young: [0, 1, 2].map(|i| s[(i, i)].recip()),
            shear: [3, 4, 5].map(|i| s[(i, i)].recip()),
            poisson: [0, 1, 2].map(|i| [0, 1, 2].map(|j| -s[(i, j)] / s[(i, i)])),
            bulk: s.fixed_view::<3, 3>(0, 0).sum().recip(),
        })
    }

    /// It is `None` for a solid, and if the stiffness is singular, as the Reuss figure of a porous material is.
    pub fn engineering(&self) -> Option<Engineering> {
        let s = self.compliance().filter(|_| !self.is_solid())?;
        Some(Engineering {
            young: [s.m11.recip(), s.m22.recip()],
            shear: s.m33.recip(),
            poisson: [-s.m12 / s.m11, -s.m12 / s.m22],
            bulk: (s.m11 + s.m22 + 2.0 * s.m12).recip(),
        })
    }
}

fn rows([height, width]: [usize; 2], entry: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    (0..height).map(|i| (0..width).map(|j| entry(i, j)).collect()).collect()
}

/// One material of a model, or its voids or its rigid inclusions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Phase {
    /// Its material's name, `void` or `rigid`.
    pub name: String,
    /// Its share of the rectangle or the cuboid.
    pub fraction: f64,
}

/// What a homogenisation finds, with the classical estimates beside it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Effective {
    /// The effective law.
    pub constants: Constants,
    /// How the edges were held.
    pub boundaries: Boundaries,
    /// The phases, in the order of their numbers in the `.vtu` file.
    pub phases: Vec<Phase>,
    /// That of a uniform strain and field. There is none with rigid inclusions.
    pub voigt: Option<Constants>,
    /// That of a uniform stress and electric displacement. It is zero with voids.
    pub reuss: Option<Constants>,
    /// That of Mori and Tanaka (1973). It needs one matrix, and no pores but inclusions.
    pub mori_tanaka: Option<Constants>,
}
