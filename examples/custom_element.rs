//! A new element through the public interface alone: an orthotropic Kirchhoff plate.
//!
//! D₁₁ w,xxxx + 2 (D₁₂ + 2 D₆₆) w,xxyy + D₂₂ w,yyyy = q is solved by (x + μy)ⁿ for each root μ of
//! D₂₂ μ⁴ + 2 (D₁₂ + 2 D₆₆) μ² + D₁₁. That is all an element has to say; the frame, supports,
//! solver and output are the library's.

use num_complex::Complex64;
use trefftz::element::{Basis, Cell, CellLoad, PlateElement, Point, Table};
use trefftz::{Error, Field, GridShape, Load, Material, Mesh, Model, Physics, Section, Support};

/// The stiffnesses of a ribbed deck.
const D11: f64 = 4.0;
const D22: f64 = 1.0;
const D12: f64 = 0.3;
const D66: f64 = 0.25;

/// The state from w's derivatives, where `w(i, j)` is taken i times by x and j times by y.
fn state(w: impl Fn(i32, i32) -> f64) -> [f64; 8] {
    let (mx, my, mxy) =
        (-D11 * w(2, 0) - D12 * w(0, 2), -D12 * w(2, 0) - D22 * w(0, 2), -2.0 * D66 * w(1, 1));
    let twist = D12 + 2.0 * D66;
    let (qx, qy) = (-D11 * w(3, 0) - twist * w(1, 2), -D22 * w(0, 3) - twist * w(2, 1));
    [w(0, 0), w(0, 1), -w(1, 0), mx, my, mxy, qx, qy]
}

/// The functions Re c (x + μy)ⁿ, each as (c, μ, n).
struct Powers(Vec<(Complex64, Complex64, i32)>);

impl Basis for Powers {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        for (function, &(c, mu, n)) in self.0.iter().enumerate() {
            for (point, &[x, y, _]) in points.iter().enumerate() {
                let derivative = |i: i32, j: i32| {
                    let falling: i32 = (0..i + j).map(|k| n - k).product();
                    (c * f64::from(falling) * mu.powi(j) * (x + mu * y).powi((n - i - j).max(0))).re
                };
                table.set(function, point, &state(derivative));
            }
        }
    }
}

struct Orthotropic;

impl PlateElement for Orthotropic {
    /// Degree 2 gives four functions for three curvatures. The kernel drops the one too many.
    fn basis(&self, cell: &Cell<'_>) -> Box<dyn Basis> {
        let twist = Complex64::from(D12 + 2.0 * D66);
        // The two roots above the real axis; their conjugates give the same real functions.
        let roots = [1.0, -1.0].map(|sign| {
            Complex64::I * ((twist + sign * (twist * twist - D11 * D22).sqrt()) / D22).sqrt()
        });
        let of_degree = |n| {
            roots.into_iter().flat_map(move |mu| [(Complex64::ONE, mu, n), (Complex64::I, mu, n)])
        };
        Box::new(Powers((2..=cell.degree() as i32).flat_map(of_degree).collect()))
    }

    /// x⁴ / 24 D₁₁ carries a unit pressure. Other loads inside a cell are refused.
    fn particular(&self, _: &Cell<'_>, load: &CellLoad) -> Option<Box<dyn Basis>> {
        let beam = Powers(vec![((1.0 / (24.0 * D11)).into(), Complex64::ZERO, 4)]);
        matches!(load, CellLoad::UnitPressure).then(|| Box::new(beam) as Box<dyn Basis>)
    }
}

/// The centre deflection of a simply supported unit square: the element's, and Navier's series.
fn deflections() -> Result<(Option<f64>, f64), Error> {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let mut model = Model::new(Physics::Kirchhoff, Mesh::grid(corners, [3, 3], GridShape::Quad)?);
    // The section only sets the scale of the stabilisation: any of about the right stiffness serves.
    model
        .section(Section::new(Material::isotropic(12.0 * D11, 0.0), 1.0))
        .custom_element(Orthotropic)
        .order(7);
    let solution = model.support(Support::simple("boundary")).load(Load::pressure(1.0)).solve()?;

    let odd =
        || (0..200).map(|k| (f64::from(2 * k + 1) * std::f64::consts::PI, (-1.0_f64).powi(k)));
    let term = |(a, sa): (f64, f64), (b, sb): (f64, f64)| {
        16.0 * sa * sb
            / (a * b
                * (D11 * a.powi(4) + 2.0 * (D12 + 2.0 * D66) * (a * b).powi(2) + D22 * b.powi(4)))
    };
    let series = odd().flat_map(|m| odd().map(move |n| term(m, n))).sum();
    Ok((solution.case("default")?.at([0.5, 0.5])?.get(Field::W), series))
}

fn main() -> Result<(), Error> {
    let (element, series) = deflections()?;
    println!("centre deflection {element:?}, Navier's series {series}");
    Ok(())
}

#[test]
fn matches_the_series() {
    let (element, series) = deflections().unwrap();
    assert!((element.unwrap() / series - 1.0).abs() < 1e-7, "{element:?} against {series}");
}
