//! Grains, plain and around inclusions, in the conformance suite.

use std::sync::Arc;

use nalgebra::Vector5;
use trefftz_core::conformance::{Shapes, Subject, Trial, check, check_with_short_side};
use trefftz_core::{Basis, Element, Ellipse, Point, Table, Vec2};
use trefftz_piezo::{Crystal, Law, Medium};
use trefftz_voronoi::{CellSide, Core, Filling, GrainDefinition};

/// PZT-4, in units that bring its constants near to one.
const CERAMIC: Crystal = Crystal {
    stiffness: [1.39, 0.778, 0.743, 1.13, 0.256],
    coupling: [-0.285, 0.565, 0.549],
    permittivity: Some([1.0, 0.912]),
};
const DIELECTRIC: Crystal = Crystal {
    stiffness: [0.3, 0.1, 0.1, 0.3, 0.1],
    coupling: [0.0; 3],
    permittivity: Some([0.2; 2]),
};
const NEARLY_ISOTROPIC: Crystal =
    Crystal { coupling: [0.0, 1e-6, 1e-6], stiffness: [0.3, 0.1, 0.1, 0.30001, 0.1], ..DIELECTRIC };
const ISOTROPIC: Crystal = Crystal { permittivity: None, ..DIELECTRIC };
const WOOD: Crystal = Crystal { stiffness: [0.15, 0.06, 0.07, 1.2, 0.08], ..ISOTROPIC };

#[derive(Clone, Copy, Debug, PartialEq)]
enum Inside {
    Nothing,
    Void,
    Rigid,
    Solid(Crystal),
}

#[derive(Debug)]
struct Cell {
    order: usize,
    crystal: Crystal,
    inside: Inside,
    /// Relative to the room that there is.
    semi_axes: [f64; 2],
}

impl Cell {
    fn law(&self) -> Law {
        self.crystal.law(false).turned(0.7)
    }
}

impl Subject for Cell {
    fn shapes(&self) -> Shapes {
        let is_plain = self.inside == Inside::Nothing;
        Shapes { corners: if is_plain { 3..=8 } else { 4..=7 }, irregular: is_plain, curved: false }
    }

    fn build(&self, trial: &Trial, inspect: &mut dyn FnMut(&Element<'_>)) {
        let polygon = trial.polygon.relative_to(trial.polygon.centre());
        let medium = |crystal: Crystal| {
            Arc::new(
                Medium::new(
                    crystal
                        .law(false)
                        .turned(0.7 + trial.rotation)
                        .scaled(trial.force / trial.length, 1.0),
                )
                .unwrap(),
            )
        };
        let filling = match self.inside {
            Inside::Nothing => None,
            Inside::Void => Some(Filling::Void),
            Inside::Rigid => Some(Filling::Rigid),
            Inside::Solid(crystal) => Some(Filling::Solid(medium(crystal))),
        };
        let ((sine, cosine), room) =
            ((2.0 + trial.rotation).sin_cos(), polygon.distance(Vec2::zeros()));
        let ellipse = Ellipse {
            centre: Vec2::zeros(),
            semi_axes: self.semi_axes.map(|axis| axis * room),
            axis: Vec2::new(cosine, sine),
        };
        let sides = trial
            .reversed
            .iter()
            .map(|&is_reversed| CellSide { order: self.order, is_reversed, is_graded: false })
            .collect();
        GrainDefinition {
            polygon,
            sides,
            medium: medium(self.crystal),
            core: filling.map(|filling| Core { ellipse, filling }),
        }
        .with_element(inspect);
    }

    fn residuals(&self, state: &[f64], [dx, dy, _]: &[Vec<f64>; 3], _: Option<usize>) -> Vec<f64> {
        let first = self.law().components;
        let potential = |slopes: &[f64]| if first == 3 { slopes[2] } else { 0.0 };
        let stress = self.law().stiffness
            * Vector5::new(dx[0], dy[1], dy[0] + dx[1], potential(dx), potential(dy));
        let mut residuals: Vec<f64> =
            state[first..].iter().zip(&stress).map(|(found, expected)| found - expected).collect();
        residuals.extend([dx[first] + dy[first + 2], dx[first + 2] + dy[first + 1]]);
        residuals.extend((first == 3).then(|| dx[6] + dy[7]));
        residuals
    }

    fn patch_fields(&self) -> Option<Box<dyn Basis>> {
        [Inside::Nothing, Inside::Solid(self.crystal)]
            .contains(&self.inside)
            .then(|| Box::new(UniformStrains(self.law())) as _)
    }
}

/// Each unit strain and gradient of the potential, on top of a rigid motion.
struct UniformStrains(Law);

impl Basis for UniformStrains {
    fn count(&self) -> usize {
        2 * self.0.components - 1
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        for (index, &[x, y, _]) in points.iter().enumerate() {
            let shifts = [
                [x + 1.0, 0.0, 0.0],
                [-y, x + y, 2.0],
                [y, 1.0, 0.0],
                [0.0, 0.0, x],
                [0.0, 0.0, y],
            ];
            for (field, shift) in shifts.iter().enumerate().take(self.count()) {
                table.set(
                    field,
                    index,
                    &[
                        &shift[..self.0.components],
                        &self.0.stiffness.column(field).as_slice()[..self.count()],
                    ]
                    .concat(),
                );
            }
        }
    }
}

fn run(cell: &Cell, seeds: u64) {
    let first = 1000 * cell.order as u64;
    check(cell, first..first + seeds)
        .and_then(|()| check_with_short_side(cell, first + seeds..first + seeds + 2, 1e-6))
        .unwrap_or_else(|failure| panic!("{cell:?}, {failure}"));
}

#[test]
fn plain_grains_conform_on_any_polygon() {
    for crystal in [CERAMIC, DIELECTRIC, NEARLY_ISOTROPIC, ISOTROPIC, WOOD] {
        for order in [1, 2, 4, 7] {
            run(&Cell { order, crystal, inside: Inside::Nothing, semi_axes: [0.0; 2] }, 5);
        }
    }
}

#[test]
fn cells_around_every_kind_of_inclusion_conform() {
    for (crystal, other) in [
        (ISOTROPIC, WOOD),
        (WOOD, ISOTROPIC),
        (CERAMIC, DIELECTRIC),
        (DIELECTRIC, CERAMIC),
        (NEARLY_ISOTROPIC, CERAMIC),
    ] {
        for inside in [Inside::Void, Inside::Rigid, Inside::Solid(other), Inside::Solid(crystal)] {
            for (order, semi_axes) in [(2, [0.3, 0.8]), (5, [0.85, 0.85]), (4, [0.9, 0.05])] {
                run(&Cell { order, crystal, inside, semi_axes }, 2);
            }
        }
    }
}
