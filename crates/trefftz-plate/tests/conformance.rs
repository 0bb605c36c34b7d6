//! The Kirchhoff p-element in the conformance suite, and proof that the suite can fail.

use std::sync::Arc;

use trefftz_core::Basis;
use trefftz_core::conformance::{Failure, Shapes, check};
use trefftz_plate::conformance::PlateSubject;
use trefftz_plate::{
    Annulus, Biharmonic, Cell, CellLoad, FrameSize, Kirchhoff, KirchhoffSide, ORDERS, PlateElement,
    Rigidity,
};

fn run(
    element: &dyn PlateElement,
    order: usize,
    shapes: Shapes,
    seeds: u64,
) -> Result<(), Failure> {
    let subject = PlateSubject {
        element,
        frame: &|_| Box::new(KirchhoffSide::new(order).unwrap()),
        rigidity: Rigidity::thin(15.0, 0.3, 1.0),
        adjust: &|_| (),
        has_patch_fields: true,
        shapes,
    };
    let first = 1000 * order as u64;
    check(&subject, first..first + seeds)
}

#[test]
fn every_order_conforms_on_any_polygon() {
    for order in ORDERS {
        let shapes = Shapes { corners: 3..=8, irregular: true, curved: order > 3 };
        let seeds = if order <= 6 { 40 } else { 10 };
        run(&Kirchhoff, order, shapes, seeds)
            .unwrap_or_else(|failure| panic!("order {order}, {failure}"));
    }
}

#[test]
fn polygons_with_many_sides_conform() {
    run(&Kirchhoff, 5, Shapes { corners: 20..=30, irregular: true, curved: false }, 3).unwrap();
}

#[test]
fn cells_around_columns_drops_and_holes_conform() {
    let taper = [[1.0, 2.0], [2.0, 1.4]];
    for (is_column, profile) in [(true, &[][..]), (false, &[]), (true, &taper)] {
        for order in [4, 7] {
            let subject = PlateSubject {
                element: &Kirchhoff,
                frame: &|_| Box::new(KirchhoffSide::new(order).unwrap()),
                rigidity: Rigidity::thin(15.0, 0.3, 1.0),
                adjust: &|cell| {
                    let gaps =
                        cell.polygon.sides().iter().map(|side| side.nearest([0.0; 2].into()).1);
                    let radius = 0.3 * gaps.fold(f64::MAX, f64::min);
                    let profile =
                        profile.iter().map(|&[r, thickness]| [r * radius, thickness]).collect();
                    cell.annulus = Some(Arc::new(Annulus::new(radius, is_column, profile, 0.3)));
                    cell.loads.clear();
                },
                has_patch_fields: false,
                shapes: Shapes { corners: 5..=8, irregular: false, curved: false },
            };
            check(&subject, 0..6).unwrap_or_else(|failure| panic!("order {order}, {failure}"));
        }
    }
}

/// A fixed number of functions and no stabilisation.
struct Truncated(usize);

impl PlateElement for Truncated {
    fn basis(&self, cell: &Cell<'_>) -> Box<dyn Basis> {
        Box::new(Biharmonic::new(cell, self.0))
    }

    fn particular(&self, cell: &Cell<'_>, load: &CellLoad) -> Option<Box<dyn Basis>> {
        Kirchhoff.particular(cell, load)
    }

    fn stabilisation(&self, _: FrameSize) -> f64 {
        0.0
    }
}

#[test]
fn the_suite_finds_faulty_elements() {
    let fault = |functions: usize| {
        let shapes = Shapes { corners: 4..=4, irregular: false, curved: false };
        run(&Truncated(functions), 3, shapes, 1).unwrap_err().to_string()
    };
    assert!(fault(11).contains("spurious mode"), "too few functions: {}", fault(11));
    assert!(fault(14).contains("invariance to rotation"), "half a pair: {}", fault(14));
}
