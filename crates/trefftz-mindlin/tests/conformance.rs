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

/// Thin cells have one edge of the plate. With one on every side, some functions repeat others, and
/// which are dropped depends on the order of the sides.
#[test]
fn the_p_element_conforms_with_its_layers() {
    for (thickness, highest) in [(30.0_f64, 10), (1.0, 12), (0.3, 12), (0.03, 12)] {
        for order in [3, 4, 5, 6, 9, highest] {
            let subject = PlateSubject {
                element: &Mindlin,
                frame: &|_| Box::new(MindlinSide::new(order).unwrap()),
                rigidity: thick_rigidity(12.0 / thickness.powi(3), 0.3, thickness),
                adjust: &|cell| {
                    let sides = cell.polygon.sides().iter();
                    let longest = sides.max_by(|a, b| a.length().total_cmp(&b.length())).unwrap();
                    cell.layers = choose_layers(&cell.polygon, cell.rigidity, &[(*longest, order)]);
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
