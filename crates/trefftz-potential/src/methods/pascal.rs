//! All monomials up to a degree, fitted to the equation and the conditions (Liu and Kuo, 2016).

use crate::algebra::{Dense, ROUND_OFF};
use crate::curve::Point;
use crate::error::{Result, require_count};
use crate::region::Region;
use crate::solution::Found;

/// The points within for each unknown, and on the boundary for each degree.
const WITHIN: usize = 3;
const AROUND: usize = 16;

/// Those of x and y from the middle of the bounds, over the half widths.
#[derive(Clone, Copy, Debug)]
pub struct Monomials {
    centre: Point,
    half: Point,
    degree: usize,
}

impl Monomials {
    /// Those up to a degree, for the region between these least and greatest coordinates.
    pub fn new([low, high]: [Point; 2], degree: usize) -> Self {
        Self { centre: 0.5 * (low + high), half: 0.5 * (high - low), degree }
    }

    /// For each, by rising degree, the sum of some factors times u, u,x, u,y, u,xx, u,xy and u,yy.
    pub fn apply(self, factors: [f64; 6], at: Point) -> impl Iterator<Item = f64> {
        let derivatives = |arm: f64, half: f64| {
            let of_power = |power: usize| {
                let (n, lowered) =
                    (power as f64, |by: usize| (arm / half).powi(power.saturating_sub(by) as i32));
                [lowered(0), n * lowered(1) / half, n * (n - 1.0) * lowered(2) / (half * half)]
            };
            (0..=self.degree).map(of_power).collect::<Vec<_>>()
        };
        let arm = at - self.centre;
        let (x, y) = (derivatives(arm.re, self.half.re), derivatives(arm.im, self.half.im));
        (0..=self.degree).flat_map(|sum| (0..=sum).map(move |j| (sum - j, j))).map(move |(i, j)| {
            let orders = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)];
            factors.iter().zip(orders).map(|(factor, (a, b))| factor * x[i][a] * y[j][b]).sum()
        })
    }
}

const VALUE: [f64; 6] = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];

pub(crate) fn solve(region: &Region, degree: usize) -> Result<Found> {
    region.require_no_slit()?;
    require_count(degree, "as its degree", 2..=50)?;
    let monomials = Monomials::new(region.bounds, degree);
    let unknowns = (degree + 1) * (degree + 2) / 2;
    // Derivatives are measured over the shortest wave that the polynomials have.
    let wave = 0.5 * region.size() / degree as f64;
    let (mut equations, mut points) = (Dense::default(), Vec::new());
    for (index, side) in region.sides().iter().enumerate() {
        for own in side.curve.panels(region.share(index, |_| true, AROUND * degree).div_ceil(8), 8)
        {
            let slope = [0.0, wave * own.normal.re, wave * own.normal.im, 0.0, 0.0, 0.0];
            let (factors, scale) =
                if side.condition.is_value { (VALUE, 1.0) } else { (slope, wave) };
            equations.push(monomials.apply(factors, own.at), scale * side.condition.at(own.at));
            points.push(own.at);
        }
    }
    points.extend(region.grid((region.area / (WITHIN * unknowns) as f64).sqrt()));
    for at in points {
        let equation = region.problem.equation_at(at);
        let scale = wave * wave / (equation.factors[3] + equation.factors[5]).abs();
        equations.push(
            monomials.apply(equation.factors.map(|own| scale * own), at),
            scale * equation.source,
        );
    }
    let amounts = equations.solve(ROUND_OFF)?;
    let conditioning = Some(equations.conditioning(&equations.equilibration(), &amounts)?);
    let field = move |at| {
        monomials.apply(VALUE, at).zip(&amounts).map(|(value, amount)| value * amount).sum()
    };
    Ok(Found { conditioning, ..Found::new(unknowns, field) })
}
