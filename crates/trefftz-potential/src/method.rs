//! The choice of a method.

use crate::error::Result;
use crate::methods::{
    block_grid, collocation, complex, differences, pascal, singular_basis, singular_boundary,
    spectral,
};
use crate::region::Region;
use crate::solution::Found;

/// Which parts of Cauchy's theorem are imposed at each node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum System {
    /// The part with a strong diagonal, like an integral equation of the second kind.
    Strong,
    /// The other, like one of the first kind.
    Weak,
    /// Both, by least squares.
    Overdetermined,
}

/// How the spectral method avoids the pole of Cauchy's kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// It sums over every other node.
    Alternating,
    /// It subtracts the value at the pole.
    Subtracted,
}

/// What the powers of r are measured against.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scales {
    /// One length for all.
    One(f64),
    /// A length for each, such that all columns have one norm (Liu and Atluri, 2013).
    Many,
    /// Polynomials that are orthogonal on the boundary, for a slender region without a singular point.
    Orthogonal,
}

/// A method, with the numbers that set its accuracy. All but the last two solve Laplace's equation only.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// Cauchy's theorem for an analytic function that is linear between nodes (Schultz and Hong, 1989).
    ComplexBoundary {
        /// Shared among the sides by length, and evenly spaced in each one's parameter.
        nodes: usize,
        /// Which equations.
        system: System,
        /// Whether to take the second derivative out at up to eight corners that are no singular points.
        corners: bool,
    },
    /// Cauchy's theorem on Fourier series, for one smooth closed curve with values (Huh and Schultz, 1989).
    Spectral {
        /// An even number.
        nodes: usize,
        /// Which of the two forms.
        kernel: Kernel,
    },
    /// Biquadratic elements plus the singular point's terms, whose integrals are taken along the sides
    /// (Olson, Georgiou and Schultz, 1991). The sides must lie on a square grid.
    IntegratedSingularBasis {
        /// The width of an element.
        step: f64,
        /// The number of terms.
        terms: usize,
    },
    /// The same with terms that fade to zero. Only the first coefficient is of use.
    BlendedSingularBasis {
        /// The width of an element.
        step: f64,
        /// The number of terms.
        terms: usize,
    },
    /// The singular point's terms alone, with Lagrange multipliers for the values (Christodoulou, Xenophontos
    /// and Georgiou, 2010). The series must converge in the whole region.
    SingularFunctionBoundary {
        /// The number of terms, which must exceed that of the multipliers.
        terms: usize,
        /// The multipliers' elements, shared among the sides that have values.
        elements: usize,
        /// Their degree, from 0 to 3.
        degree: usize,
    },
    /// Five-point differences, with a series around each singular point (Dosiyev and Cival, 2004).
    /// The sides must lie on a square grid.
    BlockGrid {
        /// That of the grid.
        step: f64,
        /// Those on each series' arc.
        points: usize,
    },
    /// A fit to the boundary by the singular point's terms, or by harmonic polynomials if there is none.
    CollocationTrefftz {
        /// The number of functions.
        terms: usize,
        /// Their lengths. The first two kinds differ in their condition numbers only.
        scales: Scales,
        /// So many of equal weight, evenly in the parameters; or else a Gauss rule for the integral of the squares.
        points: Option<usize>,
    },
    /// Differences on scattered nodes, from a weighted least-squares fit of a quadratic to each node's neighbours.
    GeneralizedDifferences {
        /// The mean distance between nodes.
        spacing: f64,
        /// That of their random shifts from a grid.
        seed: u64,
    },
    /// All monomials up to a degree, each with its own scale, fitted to the equation and the conditions (Liu and Kuo, 2016).
    Pascal {
        /// From 2 to 50.
        degree: usize,
    },
}

impl Method {
    pub(crate) fn apply(self, region: &Region) -> Result<Found> {
        match self {
            Self::ComplexBoundary { nodes, system, corners } => {
                complex::solve(region, nodes, system, corners)
            }
            Self::Spectral { nodes, kernel } => spectral::solve(region, nodes, kernel),
            Self::IntegratedSingularBasis { step, terms } => {
                singular_basis::integrated(region, step, terms)
            }
            Self::BlendedSingularBasis { step, terms } => {
                singular_basis::blended(region, step, terms)
            }
            Self::SingularFunctionBoundary { terms, elements, degree } => {
                singular_boundary::solve(region, terms, elements, degree)
            }
            Self::BlockGrid { step, points } => block_grid::solve(region, step, points),
            Self::CollocationTrefftz { terms, scales, points } => {
                collocation::solve(region, terms, scales, points)
            }
            Self::GeneralizedDifferences { spacing, seed } => {
                differences::solve(region, spacing, seed)
            }
            Self::Pascal { degree } => pascal::solve(region, degree),
        }
    }
}
