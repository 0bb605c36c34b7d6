//! The plane elements in the conformance suite.

use trefftz_core::conformance::{Shapes, Subject, Trial, check};
use trefftz_core::{AreaPolynomial, Basis, Element, Point, Polygon, Table, Vec2};
use trefftz_plane::{Cavity, CavityShape, Elasticity, MembraneDefinition, MembraneLoad};

struct Plane {
    order: usize,
    elasticity: Elasticity,
    cavity: Option<CavityShape>,
    shapes: Shapes,
}

impl Subject for Plane {
    fn shapes(&self) -> Shapes {
        self.shapes.clone()
    }

    fn build(&self, trial: &Trial, inspect: &mut dyn FnMut(&Element<'_>)) {
        let polygon = trial.polygon.relative_to(trial.polygon.centre());
        let mut sides: Vec<_> =
            polygon.sides().iter().copied().zip(trial.reversed.clone()).collect();
        // A crack enters at the farthest corner, whatever its number.
        let reach = |corner: &usize| sides[*corner].0.start().norm();
        let mouth = (0..sides.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap();
        let (axis, room) = (-sides[mouth].0.start().normalize(), polygon.distance(Vec2::zeros()));
        sides.rotate_left(if self.cavity == Some(CavityShape::Tip) { mouth } else { 0 });
        let shape = |shape| match shape {
            CavityShape::Hole(axes) => CavityShape::Hole(axes.map(|axis| axis * room)),
            tip => tip,
        };
        let (per_length, (sine, cosine)) = (trial.force / trial.length, trial.rotation.sin_cos());
        let definition = MembraneDefinition {
            polygon: Polygon::new(sides.iter().map(|side| side.0).collect()),
            sides: sides.iter().map(|side| (self.order, side.1)).collect(),
            elasticity: Elasticity { shear: self.elasticity.shear * per_length, ..self.elasticity },
            cavity: self.cavity.map(|cavity| Cavity { shape: shape(cavity), axis }),
            loads: vec![MembraneLoad {
                body: [cosine, sine]
                    .map(|part| AreaPolynomial::constant(part * per_length / trial.length)),
                cavity_pressure: per_length,
            }],
        };
        definition.with_element(inspect);
    }

    fn residuals(
        &self,
        state: &[f64],
        [dx, dy, _]: &[Vec<f64>; 3],
        load: Option<usize>,
    ) -> Vec<f64> {
        let (Elasticity { shear, kappa }, [ux, uy, nx, ny, nxy]) =
            (self.elasticity, [0, 1, 2, 3, 4]);
        vec![
            4.0 * shear * (dx[ux] + dy[uy]) - (kappa - 1.0) * (state[nx] + state[ny]),
            2.0 * shear * (dx[ux] - dy[uy]) - (state[nx] - state[ny]),
            shear * (dy[ux] + dx[uy]) - state[nxy],
            dx[nx] + dy[nxy] + f64::from(load.is_some()),
            dx[nxy] + dy[ny],
        ]
    }

    fn patch_fields(&self) -> Option<Box<dyn Basis>> {
        self.cavity.is_none().then(|| Box::new(UniformStresses(self.elasticity)) as _)
    }
}

/// Tension along x, tension along y and shear, each on top of a rigid motion.
struct UniformStresses(Elasticity);

impl Basis for UniformStresses {
    fn count(&self) -> usize {
        3
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        let [along, across] = [1.0, -3.0].map(|term| (self.0.kappa + term) / (8.0 * self.0.shear));
        for (index, &[x, y, _]) in points.iter().enumerate() {
            table.set(0, index, &[along * x + 1.0, across * y, 1.0, 0.0, 0.0]);
            table.set(1, index, &[across * x - y, along * y + x, 0.0, 1.0, 0.0]);
            table.set(2, index, &[y / self.0.shear, 2.0, 0.0, 0.0, 1.0]);
        }
    }
}

fn run(order: usize, poisson: f64, cavity: Option<CavityShape>, shapes: Shapes, seeds: u64) {
    let subject =
        Plane { order, elasticity: Elasticity::plane_strain(2.0, poisson, 1.0), cavity, shapes };
    check(&subject, 1000 * order as u64..1000 * order as u64 + seeds)
        .unwrap_or_else(|failure| panic!("order {order}, {cavity:?}, {failure}"));
}

#[test]
fn every_order_conforms_on_any_polygon() {
    for order in 1..=12 {
        let shapes = Shapes { corners: 3..=8, irregular: true, curved: order > 1 };
        run(order, 0.3, None, shapes, if order <= 6 { 30 } else { 8 });
    }
}

#[test]
fn a_nearly_incompressible_cell_conforms() {
    run(5, 0.499, None, Shapes { corners: 3..=8, irregular: true, curved: true }, 10);
}

#[test]
fn cells_around_holes_and_tips_conform() {
    for cavity in [CavityShape::Hole([0.5, 0.5]), CavityShape::Hole([0.7, 0.1]), CavityShape::Tip] {
        for order in [2, 5] {
            run(
                order,
                0.3,
                Some(cavity),
                Shapes { corners: 5..=8, irregular: false, curved: false },
                5,
            );
        }
    }
}
