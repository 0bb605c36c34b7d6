//! Ill-conditioned linear systems, nonlinear systems of any shape, and the Cauchy problems of `trefftz`.
//!
//! Describe a [`System`] once, and compare methods by changing the [`Method`].
//!
//! ```
//! use trefftz_inverse::faer::{Col, Mat};
//! use trefftz_inverse::{Method, Rule, System};
//!
//! let hilbert = Mat::from_fn(20, 20, |i, j| 1.0 / (i + j + 1) as f64);
//! let noise = Col::from_fn(20, |i| 1e-6 * ((i * i) as f64).sin());
//! let data = &hilbert * Col::<f64>::ones(20) + noise;
//!
//! let solved = System::new(&hilbert, &data)?.noise(1e-6).solve(Method::Tikhonov(Rule::Discrepancy))?;
//! assert!(solved.converged && solved.solution.iter().all(|x| (x - 1.0).abs() < 0.03));
//! # Ok::<(), trefftz_inverse::Error>(())
//! ```

#[doc(hidden)]
pub mod cauchy;
mod conditioner;
mod error;
mod gradients;
mod homotopy;
mod inversion;
mod method;
mod optimal_vector;
mod spectrum;
mod system;

pub use conditioner::{Conditioner, Placement, equilibration};
pub use error::Error;
pub use faer;
pub use homotopy::Homotopy;
pub use inversion::{Inverse, Inversion};
pub use method::{Method, Rule, Solved};
pub use system::{Conditioning, System};
