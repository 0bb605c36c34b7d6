//! The one description that every method takes.

use std::sync::Arc;

use crate::curve::{Curve, Point, point};
use crate::error::Result;
use crate::region::Region;
use crate::{Method, Solution};

type Function<T> = Arc<dyn Fn([f64; 2]) -> T + Send + Sync>;

/// What is given on a side, as a function of the position.
#[derive(Clone)]
pub struct Condition {
    pub(crate) is_value: bool,
    given: Function<f64>,
}

impl Condition {
    /// The value of u.
    pub fn value(value: impl Fn([f64; 2]) -> f64 + Send + Sync + 'static) -> Self {
        Self { is_value: true, given: Arc::new(value) }
    }

    /// The derivative of u along the outward normal.
    pub fn slope(slope: impl Fn([f64; 2]) -> f64 + Send + Sync + 'static) -> Self {
        Self { is_value: false, given: Arc::new(slope) }
    }

    /// No slope.
    pub fn insulated() -> Self {
        Self::slope(|_| 0.0)
    }

    pub(crate) fn at(&self, at: Point) -> f64 {
        (self.given)([at.re, at.im])
    }
}

/// The coefficients of a u,xx + b u,xy + c u,yy + d u,x + e u,y + g u = f at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Equation {
    /// Those of u, u,x, u,y, u,xx, u,xy and u,yy.
    pub(crate) factors: [f64; 6],
    pub(crate) source: f64,
}

impl Equation {
    /// u,xx + u,yy = 0, which the other functions alter.
    pub fn laplace() -> Self {
        Self { factors: [0.0, 0.0, 0.0, 1.0, 0.0, 1.0], source: 0.0 }
    }

    /// Sets a, b and c.
    #[must_use]
    pub fn diffusion(mut self, factors: [f64; 3]) -> Self {
        self.factors[3..].copy_from_slice(&factors);
        self
    }

    /// Sets d and e.
    #[must_use]
    pub fn drift(mut self, factors: [f64; 2]) -> Self {
        self.factors[1..3].copy_from_slice(&factors);
        self
    }

    /// Sets g, which is k² in Helmholtz's equation.
    #[must_use]
    pub fn reaction(mut self, factor: f64) -> Self {
        self.factors[0] = factor;
        self
    }

    /// Sets f.
    #[must_use]
    pub fn source(self, source: f64) -> Self {
        Self { source, ..self }
    }
}

#[derive(Clone)]
pub(crate) struct Side {
    pub(crate) curve: Curve,
    pub(crate) condition: Condition,
}

/// A region without holes, its conditions, and its singular points.
#[derive(Clone, Default)]
pub struct Problem {
    pub(crate) sides: Vec<Side>,
    pub(crate) singular_points: Vec<Point>,
    pub(crate) equation: Option<Function<Equation>>,
}

impl Problem {
    /// Laplace's equation, with no sides yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a side. Each starts where the last ended, and together they run anticlockwise around the region.
    pub fn side(&mut self, curve: Curve, condition: Condition) -> &mut Self {
        self.sides.push(Side { curve, condition });
        self
    }

    /// Marks a vertex between two straight sides, each insulated or of a constant value.
    /// The solution then has the [coefficients](Solution::coefficients) of its series.
    pub fn singular_point(&mut self, at: [f64; 2]) -> &mut Self {
        self.singular_points.push(point(at));
        self
    }

    /// Replaces Laplace's equation by another elliptic one.
    pub fn equation(
        &mut self,
        equation: impl Fn([f64; 2]) -> Equation + Send + Sync + 'static,
    ) -> &mut Self {
        self.equation = Some(Arc::new(equation));
        self
    }

    /// Solves once, with no tolerance: change the method's numbers to see how far the result holds.
    pub fn solve(&self, method: Method) -> Result<Solution> {
        let region = Region::new(self)?;
        let found = method.apply(&region)?;
        Solution::new(region, found)
    }

    pub(crate) fn equation_at(&self, at: Point) -> Equation {
        self.equation.as_ref().map_or_else(Equation::laplace, |equation| equation([at.re, at.im]))
    }
}
