//! The heat elements in the conformance suite.

use trefftz_core::conformance::{Shapes, Subject, Trial, check};
use trefftz_core::{Basis, Element, Ellipse, Point, Table, Vec2};
use trefftz_heat::{Conductor, Definition, Feature, Filling, HIGHEST_ORDER};

const CONDUCTIVITY: f64 = 2.0;

struct Heat {
    order: usize,
    filling: Option<Filling>,
}

impl Subject for Heat {
    fn shapes(&self) -> Shapes {
        match self.filling {
            Some(_) => Shapes { corners: 5..=8, irregular: false, curved: false },
            None => Shapes { corners: 3..=8, irregular: true, curved: self.order > 1 },
        }
    }

    fn build(&self, trial: &Trial, inspect: &mut dyn FnMut(&Element<'_>)) {
        let polygon = trial.polygon.relative_to(trial.polygon.centre());
        let scaled = |conductivity: f64| Conductor {
            conductivity: conductivity * trial.force / trial.length,
            capacity: 0.0,
        };
        let ellipse = Ellipse {
            centre: Vec2::zeros(),
            semi_axes: [0.6, 0.25].map(|share| share * polygon.distance(Vec2::zeros())),
            axis: Vec2::new(trial.rotation.cos(), trial.rotation.sin()),
        };
        let feature = self.filling.map_or(Feature::Plain, |filling| match filling {
            Filling::Solid(own) => {
                Feature::Inclusion(ellipse, Filling::Solid(scaled(own.conductivity)))
            }
            other => Feature::Inclusion(ellipse, other),
        });
        let definition = Definition {
            polygon,
            sides: trial.reversed.iter().map(|&reversed| (self.order, reversed)).collect(),
            conductor: scaled(CONDUCTIVITY),
            feature,
            moments: None,
            pace: 0.0,
        };
        definition.with_element(inspect);
    }

    fn residuals(&self, state: &[f64], [dx, dy, _]: &[Vec<f64>; 3], _: Option<usize>) -> Vec<f64> {
        vec![CONDUCTIVITY * dx[0] - state[1], CONDUCTIVITY * dy[0] - state[2], dx[1] + dy[2]]
    }

    fn patch_fields(&self) -> Option<Box<dyn Basis>> {
        self.filling.is_none().then(|| Box::new(UniformGradients) as _)
    }
}

struct UniformGradients;

impl Basis for UniformGradients {
    fn count(&self) -> usize {
        2
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        for (index, &[x, y, _]) in points.iter().enumerate() {
            table.set(0, index, &[x + 1.0, CONDUCTIVITY, 0.0]);
            table.set(1, index, &[y - 3.0, 0.0, CONDUCTIVITY]);
        }
    }
}

fn run(order: usize, filling: Option<Filling>, seeds: u64) {
    check(&Heat { order, filling }, 1000 * order as u64..1000 * order as u64 + seeds)
        .unwrap_or_else(|failure| panic!("order {order}, {filling:?}, {failure}"));
}

#[test]
fn every_order_conforms_on_any_polygon() {
    (1..=HIGHEST_ORDER).for_each(|order| run(order, None, if order <= 6 { 30 } else { 8 }));
}

#[test]
fn cells_around_inclusions_conform() {
    let solid = Filling::Solid(Conductor { conductivity: 30.0, capacity: 0.0 });
    for filling in [Filling::Void, Filling::Isothermal, solid] {
        [2, 5].into_iter().for_each(|order| run(order, Some(filling), 5));
    }
}
