//! Boundary, collocation and grid methods for Laplace's equation in the plane, on one description of a problem.
//!
//! Describe a [`Problem`] once, and compare methods by changing the [`Method`]. One that cannot take it says why.
//!
//! ```
//! use trefftz_potential::{Condition, Curve, Method, Problem, Scales};
//!
//! let mut motz = Problem::new();
//! motz.side(Curve::line([0.0, 0.0], [1.0, 0.0]), Condition::insulated())
//!     .side(Curve::line([1.0, 0.0], [1.0, 1.0]), Condition::value(|_| 500.0))
//!     .side(Curve::line([1.0, 1.0], [-1.0, 1.0]), Condition::insulated())
//!     .side(Curve::line([-1.0, 1.0], [-1.0, 0.0]), Condition::insulated())
//!     .side(Curve::line([-1.0, 0.0], [0.0, 0.0]), Condition::value(|_| 0.0))
//!     .singular_point([0.0, 0.0]);
//!
//! let solution = motz.solve(Method::CollocationTrefftz { terms: 35, scales: Scales::Many, points: None })?;
//! assert!((solution.coefficients(0)[0] - 401.162453745234).abs() < 1e-10);
//! # Ok::<(), trefftz_potential::Error>(())
//! ```

mod algebra;
mod curve;
mod error;
mod lattice;
mod method;
mod methods;
mod problem;
mod region;
mod solution;
mod wedge;

pub use curve::Curve;
pub use error::Error;
pub use method::{Kernel, Method, Scales, System};
#[doc(hidden)]
pub use methods::pascal::Monomials;
pub use problem::{Condition, Equation, Problem};
pub use solution::{Conditioning, Solution};
