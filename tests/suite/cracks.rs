//! Stress intensity factors.

use std::f64::consts::PI;

use trefftz::Physics::PlaneStress;
use trefftz::{
    Field, Geometry, GridShape, Load, Material, Mesh, Model, Outline, Section, Selection, Solution,
    Support,
};

use crate::common::*;

/// K_I of an edge crack through half of a unit strip, four widths long, under unit tension, from NGSolve.
const HALF_CRACKED: f64 = 3.540_085_252;

const STRIP: [[f64; 2]; 4] = [[0.0, -2.0], [1.0, -2.0], [1.0, 2.0], [0.0, 2.0]];

fn factors(solution: &Solution, case: &str) -> Vec<[f64; 2]> {
    solution
        .case(case)
        .unwrap()
        .crack("crack")
        .unwrap()
        .iter()
        .map(|tip| [tip.k1, tip.k2])
        .collect()
}

fn pulled(geometry: impl Into<Geometry>, half: f64, stresses: [f64; 2]) -> Model {
    let mut model = Model::new(PlaneStress, geometry);
    model.section(Section::new(Material::isotropic(7.0, NU), 0.1));
    model
        .load(Load::traction(Selection::y(-half), [0.0, -stresses[0]]))
        .load(Load::traction(Selection::y(half), [0.0, stresses[1]]));
    model
}

#[test]
fn an_inclined_crack_in_a_wide_plate_has_both_modes_of_the_closed_form() {
    let (corners, (sine, cosine)) =
        ([[-3e3, -3e3], [3e3, -3e3], [3e3, 3e3], [-3e3, 3e3]], 0.6_f64.sin_cos());
    let geometries: [Geometry; 2] = [
        Outline::new(corners).into(),
        Mesh::grid(corners, [3, 3], GridShape::Triangle).unwrap().into(),
    ];
    for geometry in geometries {
        let mut model = pulled(geometry, 3e3, [1.0; 2]);
        model
            .crack("crack", [40.0 - cosine, -sine], [40.0 + cosine, sine])
            .load(Load::pressure(2.0).on("crack").case("fluid"));
        let solution = converged(model.tolerance(1e-5));
        for (case, exact) in [("default", [cosine * cosine, sine * cosine]), ("fluid", [2.0, 0.0])]
        {
            let tips = factors(&solution, case);
            assert_eq!(tips.len(), 2);
            tips.iter().for_each(|tip| {
                (0..2).for_each(|mode| {
                    assert_near(tip[mode], PI.sqrt() * exact[mode], 1e-5 * PI.sqrt() * exact[0])
                })
            });
        }
    }
}

/// With its weight, the uncracked strip has σyy = 1 - y, which is the same on the crack.
#[test]
fn an_edge_crack_feels_only_the_stress_across_its_line() {
    for (stresses, weight) in [([1.0, 1.0], 0.0), ([3.0, -1.0], 1.0)] {
        let mut model = pulled(Outline::new(STRIP), 2.0, stresses);
        model
            .crack("crack", [-1.0, 0.0], [0.5, 0.0])
            .load(Load::body([0.0, weight]))
            .probe("tip", [0.5, 0.0])
            .probe("face", [0.2, 0.0]);
        let solution = converged(model.tolerance(1e-6));
        let [[k1, k2]] = factors(&solution, "default")[..] else {
            panic!("an edge crack has one tip")
        };
        assert_relative(k1, HALF_CRACKED, 1e-6);
        assert_near(k2, 0.0, 1e-6);
        let read =
            |probe: &str, field| solution.case("default").unwrap().probe(probe).unwrap().get(field);
        assert!(
            read("tip", Field::Ux).is_some()
                && read("tip", Field::Syy).is_none()
                && read("face", Field::Uy).is_none()
        );
    }
}

#[test]
fn a_crack_that_would_close_is_reported() {
    let mut model = pulled(Outline::new(STRIP), 2.0, [-1.0; 2]);
    assert_warns(&converged(model.crack("crack", [0.0; 2], [0.5, 0.0])), "negative k1");
}

#[test]
fn wrong_cracks_are_refused_with_their_cause() {
    let cracked = |from: [f64; 2], to: [f64; 2]| {
        let mut model = pulled(Outline::new(STRIP), 2.0, [1.0; 2]);
        model.crack("crack", from, to);
        model
    };
    assert_refused(cracked([0.0, 0.0], [0.0, 1.0]).solve(), "along its edge");
    assert_refused(cracked([0.5, 0.0], [0.5, 0.0]).solve(), "no length");
    assert_refused(cracked([0.0, 0.0], [1.0, 0.0]).solve(), "mechanism");
    assert_refused(
        cracked([0.0, 0.0], [0.5, 0.0]).support(Support::clamped(Selection::x(0.5))).solve(),
        "lies on a support",
    );
    assert_refused(
        cracked([0.0, 0.0], [0.5, 0.0]).load(Load::traction("crack", [1.0, 0.0])).solve(),
        "uniform `pressure`",
    );
}

#[test]
fn the_example_meets_its_tolerance() {
    let solution = converged(&Model::read(in_project("examples/cracked-plate.toml")).unwrap());
    assert!(solution.warnings().is_empty());
}
