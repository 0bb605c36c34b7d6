//! Tables 1 to 3 of Jirousek and N'Diaye (1992): a square plate as one element.
//!
//! The paper's M = 1, 3, 5, 7 side modes are orders 3 to 6. Its element has the least basis of
//! full rank and no stabilisation, and its rigid motion is fitted at the corners. The tables give
//! ratios to the exact values, and the tolerance is one unit of their last digit.

use trefftz::element::{Basis, Cell, CellLoad, FrameSize, PlateElement};
use trefftz::{Field, Load, Selection, Solution, Support};
use trefftz_plate::{Biharmonic, Kirchhoff};

use crate::common::*;

struct Published {
    order: usize,
}

impl PlateElement for Published {
    fn basis(&self, cell: &Cell<'_>) -> Box<dyn Basis> {
        Box::new(Biharmonic::new(cell, 8 * self.order - 11))
    }

    fn particular(&self, cell: &Cell<'_>, load: &CellLoad) -> Option<Box<dyn Basis>> {
        Kirchhoff.particular(cell, load)
    }

    fn stabilisation(&self, _: FrameSize) -> f64 {
        0.0
    }
}

/// The paper's points, just inside the element so that they read its interior field.
const CORNER: [f64; 2] = [1e-8, 1e-8];
const MID_SIDE: [f64; 2] = [1e-8, 0.5];
const CENTRE: [f64; 2] = [0.5, 0.5];

/// The quantity, its point, its exact value and the ratios for the four orders.
type Row = (Field, [f64; 2], f64, [f64; 4]);

fn check(support: &Support, load: &Load, rows: &[Row]) {
    for (column, order) in (3..=6).enumerate() {
        let solution: Solution = thin(square(1), order)
            .custom_element(Published { order })
            .support(support.clone())
            .load(load.clone())
            .solve()
            .unwrap();
        for &(field, at, exact, ratios) in rows {
            let rigid = if field == Field::W { value(&solution, field, CORNER) } else { 0.0 };
            let ratio = (value(&solution, field, at) - rigid) / exact;
            assert_near(ratio, ratios[column], 1e-3);
        }
    }
}

/// The corner force's ratio is the mean of the two principal moments' ratios. That corrects two
/// misprints under uniform load: 1.078 for 0.878, and the second 0.937 for 1.109.
#[test]
fn table_1_simply_supported() {
    let support = Support::simple("boundary");
    let uniform = [
        (Field::W, CENTRE, 0.00406235, [1.053, 1.002, 1.000, 1.000]),
        (Field::Mx, CENTRE, 0.0478864, [1.025, 1.000, 1.000, 1.000]),
        (Field::Qx, MID_SIDE, 0.337657, [0.740, 1.038, 1.019, 0.997]),
        (Field::M1, CORNER, 0.0324831, [0.331, 0.856, 0.937, 0.960]),
        (Field::M2, CORNER, -0.0324831, [2.313, 0.900, 1.109, 1.004]),
        (Field::Mxy, CORNER, -0.5 * 0.0649662, [1.322, 0.878, 1.023, 0.982]),
    ];
    check(&support, &Load::pressure(1.0), &uniform);
    let central = [
        (Field::W, CENTRE, 0.0116008, [1.025, 0.998, 1.000, 1.000]),
        (Field::Qx, MID_SIDE, 0.417307, [0.763, 1.126, 0.980, 1.022]),
        (Field::M1, CORNER, 0.0609527, [0.812, 1.234, 1.002, 0.972]),
        (Field::M2, CORNER, -0.0609527, [1.686, 0.551, 0.953, 1.087]),
        (Field::Mxy, CORNER, -0.5 * 0.121905, [1.249, 0.892, 0.977, 1.030]),
    ];
    check(&support, &Load::point(CENTRE, 1.0), &central);
}

#[test]
fn table_2_clamped() {
    let support = Support::clamped("boundary");
    let uniform = [
        (Field::W, CENTRE, 0.00126532, [1.470, 1.036, 1.001, 1.000]),
        (Field::Mx, CENTRE, 0.0229051, [1.182, 1.017, 1.001, 1.000]),
        (Field::Mx, MID_SIDE, -0.0513338, [0.568, 0.888, 1.005, 1.014]),
        (Field::Qx, MID_SIDE, 0.441301, [0.566, 0.962, 1.002, 1.021]),
    ];
    check(&support, &Load::pressure(1.0), &uniform);
    let central = [
        (Field::W, CENTRE, 0.00561202, [1.194, 1.021, 1.003, 1.000]),
        (Field::Mx, MID_SIDE, -0.1257705, [0.592, 0.823, 0.929, 0.972]),
        (Field::Qx, MID_SIDE, 0.793827, [0.401, 0.790, 0.839, 0.970]),
    ];
    check(&support, &Load::point(CENTRE, 1.0), &central);
}

/// The table prints 1.039 for 0.999.
#[test]
fn table_3_on_corners() {
    let support = Support::simple(rectangle(1.0, 1.0).map(Selection::point));
    let uniform = [
        (Field::W, CENTRE, 0.0255065, [0.988, 1.000, 1.000, 1.000]),
        (Field::Mx, CENTRE, 0.111711, [0.988, 0.999, 1.000, 1.000]),
        (Field::W, MID_SIDE, 0.0177474, [0.988, 1.004, 1.000, 0.999]),
        (Field::My, MID_SIDE, 0.150439, [0.976, 1.024, 1.002, 0.993]),
    ];
    check(&support, &Load::pressure(1.0), &uniform);
    let central = [
        (Field::W, CENTRE, 0.0391419, [0.981, 1.000, 1.000, 1.000]),
        (Field::W, MID_SIDE, 0.0229130, [0.972, 1.003, 1.000, 1.000]),
        (Field::My, MID_SIDE, 0.203004, [0.925, 1.012, 0.995, 0.994]),
    ];
    check(&support, &Load::point(CENTRE, 1.0), &central);
}
