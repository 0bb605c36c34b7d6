//! THT, QHT and their polygons in the conformance suite, from thick to very thin.

use trefftz_core::conformance::{Shapes, check};
use trefftz_mindlin::{Timoshenko, TimoshenkoSide, thick_rigidity};
use trefftz_plate::conformance::PlateSubject;

#[test]
fn every_thickness_conforms() {
    for thickness in [2.0_f64, 0.2, 1e-2, 1e-6] {
        for corners in [3..=3, 4..=4, 5..=9] {
            let subject = PlateSubject {
                element: &Timoshenko,
                frame: &|rigidity| Box::new(TimoshenkoSide::new(rigidity.shear_flexibility)),
                rigidity: thick_rigidity(12.0 / thickness.powi(3), 0.3, thickness),
                shapes: Shapes { corners, irregular: true, curved: false },
            };
            check(&subject, 0..60)
                .unwrap_or_else(|failure| panic!("thickness {thickness}, {failure}"));
        }
    }
}
