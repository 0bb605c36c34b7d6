//! The time to form one element under uniform pressure, on one thread, and faer's rate in a large matrix product.
//!
//! Criterion's `elem/s` are floating-point operations a second. Those of an element are its kernel's matrix algebra alone.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use faer::Mat;
use trefftz_core::{Element, FrameSide, Kernel, Polygon, SideFrame, Vec2, product};
use trefftz_mindlin::{Timoshenko, TimoshenkoSide, thick_rigidity};
use trefftz_plate::{
    CellDefinition, CellLoad, Kirchhoff, KirchhoffSide, PlateElement, Rigidity, UnformedCell,
};

/// Of the boundary integrals, the factor of H, its solves and Gram matrix, and the stabilisation.
fn operations(element: &Element<'_>) -> u64 {
    let rows = element.boundary.points().len() * element.theory.displacements();
    let (functions, loads) = (element.basis.count(), element.particular.len());
    let inputs = element.frame.unknowns() + loads;
    let integrals = 2 * rows * (functions + loads) * (functions + inputs);
    let condensation = functions.pow(3) / 3 + functions * inputs * (2 * functions + inputs);
    let gap = usize::from(element.stabilisation > 0.0) * rows * inputs * inputs
        + 2 * rows * functions * inputs;
    (integrals + condensation + gap) as u64
}

fn time(
    criterion: &mut Criterion,
    name: &str,
    corners: u32,
    element: &dyn PlateElement,
    frame: &dyn SideFrame,
    rigidity: Rigidity,
) {
    let corner = |index: u32| {
        let angle = std::f64::consts::TAU * f64::from(index) / f64::from(corners);
        (1.0 + 0.1 * f64::from(index % 3)) * Vec2::new(angle.cos(), 0.8 * angle.sin())
    };
    let polygon = Polygon::from_corners(&(0..corners).map(corner).collect::<Vec<_>>());
    let sides = vec![FrameSide { frame, reversed: false }; corners as usize];
    let definition = CellDefinition {
        loads: vec![CellLoad::UnitPressure],
        ..CellDefinition::new(&polygon, polygon.centre(), rigidity)
    };
    let mut kernel = Kernel::default();
    let count = UnformedCell::new(element, &definition, &sides)
        .expect("a pressure")
        .with_element(operations);
    criterion.benchmark_group("element").throughput(Throughput::Elements(count)).bench_function(
        name,
        |bencher| {
            bencher.iter(|| {
                UnformedCell::new(element, black_box(&definition), &sides)
                    .expect("a pressure")
                    .form(&mut kernel)
                    .expect("a valid cell")
            });
        },
    );
}

fn main() {
    let second = std::time::Duration::from_secs(1);
    let mut criterion = Criterion::default()
        .warm_up_time(second)
        .measurement_time(2 * second)
        .configure_from_args();
    let square = Mat::from_fn(512, 512, |row, column| (row + column) as f64);
    criterion
        .benchmark_group("faer")
        .throughput(Throughput::Elements(2 * 512_u64.pow(3)))
        .bench_function("product", |bencher| {
            bencher.iter(|| product(square.as_ref(), square.as_ref()));
        });
    let thick = thick_rigidity(1.0, 0.3, 0.1);
    for (name, corners) in [("THT", 3), ("QHT", 4)] {
        time(
            &mut criterion,
            name,
            corners,
            &Timoshenko,
            &TimoshenkoSide::new(thick.shear_flexibility),
            thick,
        );
    }
    for (corners, order) in [(3, 4), (4, 4), (4, 8), (4, 12), (6, 6)] {
        let frame = KirchhoffSide::new(order).expect("a valid order");
        time(
            &mut criterion,
            &format!("{corners} corners, order {order}"),
            corners,
            &Kirchhoff,
            &frame,
            Rigidity::thin(1.0, 0.3, 0.1),
        );
    }
    criterion.final_summary();
}
