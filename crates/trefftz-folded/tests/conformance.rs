//! The bending part in the conformance suite, and the zero-energy modes of facets in space.

use nalgebra::DMatrix;
use trefftz_core::conformance::{Shapes, Subject, Trial, check};
use trefftz_core::{AreaPolynomial, Axes, Basis, Element, Kernel, Polygon, Vec2, Vec3};
use trefftz_folded::{BendingDefinition, Facet};
use trefftz_plane::{Elasticity, MembraneDefinition};
use trefftz_plate::Rigidity;
use trefftz_plate::conformance::{ConstantMoments, plate_residuals};

const SECTION: Rigidity = Rigidity { bending: 1.4, poisson: 0.3, shear_flexibility: 0.0 };

struct OfOrder(usize);

impl Subject for OfOrder {
    fn shapes(&self) -> Shapes {
        Shapes { corners: 3..=8, irregular: true, curved: self.0 > 3 }
    }

    fn build(&self, trial: &Trial, inspect: &mut dyn FnMut(&Element<'_>)) {
        let definition = BendingDefinition {
            rigidity: Rigidity { bending: SECTION.bending * trial.force * trial.length, ..SECTION },
            pressures: vec![AreaPolynomial::constant(trial.force / trial.length.powi(2))],
        };
        let sides: Vec<_> = trial.reversed.iter().map(|&reversed| (self.0, reversed)).collect();
        definition.with_element(
            &trial.polygon.relative_to(trial.polygon.centre()),
            &sides,
            inspect,
        );
    }

    fn residuals(&self, state: &[f64], gradient: &[Vec<f64>; 3], load: Option<usize>) -> Vec<f64> {
        plate_residuals(SECTION, state, [&gradient[0], &gradient[1]], f64::from(load.is_some()))
            .to_vec()
    }

    fn patch_fields(&self) -> Option<Box<dyn Basis>> {
        Some(Box::new(ConstantMoments(SECTION)))
    }
}

#[test]
fn bending_conforms_at_every_order_on_any_polygon() {
    for order in 2..=12_u64 {
        let seeds = 1000 * order..1000 * order + if order <= 6 { 30 } else { 8 };
        check(&OfOrder(order as usize), seeds)
            .unwrap_or_else(|failure| panic!("order {order}, {failure}"));
    }
}

/// A tetrahedron has a corner of three panels at every node.
#[test]
fn a_free_tetrahedron_has_exactly_six_modes_without_energy() {
    let nodes =
        [[0.1, 0.0, 0.2], [1.0, 0.2, 0.0], [0.3, 1.1, 0.1], [0.4, 0.3, 0.9]].map(Vec3::from);
    let edges = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];
    for order in [2, 3, 6] {
        let modes = 4 * order - 3;
        let mut stiffness = DMatrix::<f64>::zeros(12 + 6 * modes, 12 + 6 * modes);
        // The faces' normals do not agree.
        for face in [[0, 1, 2], [0, 1, 3], [3, 2, 0], [1, 2, 3]] {
            let [a, b, c] = face.map(|node| nodes[node]);
            let axes = Axes::new(a, (b - a).cross(&(c - a)), b - a);
            let polygon = Polygon::from_corners(
                &[a, b, c].map(|corner| axes.project(corner) - axes.project(a) - Vec2::repeat(0.2)),
            );
            let ends = [0, 1, 2].map(|side| [face[side], face[(side + 1) % 3]]);
            let sides = ends.map(|[from, to]| (order, from > to)).to_vec();
            let elasticity = Elasticity::plane_stress(1.0, 0.3, 0.3);
            let membrane =
                MembraneDefinition { polygon, sides, elasticity, cavity: None, loads: Vec::new() };
            let bending = BendingDefinition {
                rigidity: Rigidity::thin(1.0, 0.3, 0.3),
                pressures: Vec::new(),
            };
            let facet = Facet::form(&axes, membrane, bending, &mut Kernel::default()).unwrap();
            let first_modes = ends.map(|[from, to]| {
                12 + modes
                    * edges.iter().position(|edge| *edge == [from.min(to), from.max(to)]).unwrap()
            });
            let unknowns: Vec<usize> = face
                .iter()
                .flat_map(|node| 3 * node..3 * node + 3)
                .chain(first_modes.iter().flat_map(|&first| first..first + modes))
                .collect();
            for (i, &row) in unknowns.iter().enumerate() {
                unknowns
                    .iter()
                    .enumerate()
                    .for_each(|(j, &column)| stiffness[(row, column)] += facet.stiffness(i, j));
            }
        }
        let spectrum = stiffness.symmetric_eigenvalues();
        let below =
            |share: f64| spectrum.iter().filter(|value| **value < share * spectrum.max()).count();
        assert_eq!([below(-1e-13), below(1e-13), below(1e-7)], [0, 6, 6], "order {order}");
    }
}
