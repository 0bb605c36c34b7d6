//! THT, QHT and their polygons in the conformance suite, from thick to very thin.

use trefftz_core::conformance::{Shapes, check};
use trefftz_mindlin::{
    Mindlin, MindlinSide, Timoshenko, TimoshenkoSide, choose_layers, thick_rigidity,
};
use trefftz_plate::conformance::PlateSubject;

#[test]
fn every_thickness_conforms() {
    for thickness in [2.0_f64, 0.2, 1e-2, 1e-6] {
        for corners in [3..=3, 4..=4, 5..=9] {
            let subject = PlateSubject {
                element: &Timoshenko,
                frame: &|rigidity| Box::new(TimoshenkoSide::new(rigidity.shear_flexibility)),
                rigidity: thick_rigidity(12.0 / thickness.powi(3), 0.3, thickness),
                adjust: &|_| (),
                has_patch_fields: true,
                shapes: Shapes { corners, irregular: true, curved: false },
            };
            check(&subject, 0..60)
                .unwrap_or_else(|failure| panic!("thickness {thickness}, {failure}"));
        }
    }
}

/// From order 7 on, layers on all sides repeat each other, and which are dropped depends on the axes.
#[test]
fn the_p_element_conforms_with_its_layers() {
    for thickness in [1.0_f64, 0.3, 0.03] {
        for order in 3..=6 {
            let subject = PlateSubject {
                element: &Mindlin,
                frame: &|_| Box::new(MindlinSide::new(order).unwrap()),
                rigidity: thick_rigidity(12.0 / thickness.powi(3), 0.3, thickness),
                adjust: &|cell| {
                    let edges: Vec<_> =
                        cell.polygon.sides().iter().map(|&side| (side, order)).collect();
                    cell.layers = choose_layers(&cell.polygon, cell.rigidity, &edges);
                },
                has_patch_fields: true,
                shapes: Shapes { corners: 3..=6, irregular: false, curved: false },
            };
            check(&subject, 0..8).unwrap_or_else(|failure| {
                panic!("thickness {thickness}, order {order}, {failure}")
            });
        }
    }
}
