//! Frictionless contact, with the three examples of Wang, Qin and Kang (2005).

use std::f64::consts::PI;

use serde_json::json;
use trefftz::Component::{Ux, Uy};
use trefftz::Physics::PlaneStrain;
use trefftz::{
    Contact, ContactZone, Contour, ErrorKind, Load, Material, Mesh, Model, Outline, Section,
    Selection, Solution, Support,
};

use crate::common::*;

const POISSON: f64 = 0.35;

/// A block `upper` on a block `lower`, each with its width, height and cells across. They meet in y = 0, from x = 0 on.
fn blocks(sizes: [(f64, f64, usize); 2]) -> Mesh {
    let (mut points, mut cells, mut sets) = (Vec::new(), Vec::new(), serde_json::Map::new());
    for (block, (name, (width, height, count))) in
        ["upper", "lower"].into_iter().zip(sizes).enumerate()
    {
        let first = points.len();
        points.extend((0..=count).flat_map(|column| {
            [0.0, [height, -height][block]].map(|y| [width * column as f64 / count as f64, y])
        }));
        let nodes = || (0..count).map(|column| first + 2 * column);
        cells.push(json!([
            "quad",
            nodes().map(|node| [node, node + 2, node + 3, node + 1]).collect::<Vec<_>>()
        ]));
        cells.push(json!(["line", nodes().map(|node| [node, node + 2]).collect::<Vec<_>>()]));
        for (place, group) in [name.to_owned(), format!("{name} face")].into_iter().enumerate() {
            sets.insert(
                group,
                (0..4)
                    .map(|own| {
                        (0..if own == 2 * block + place { count } else { 0 }).collect::<Vec<_>>()
                    })
                    .collect(),
            );
        }
    }
    from_json(&json!({ "points": points, "cells": cells, "cell_sets": sets }))
}

/// The upper block is held by the contact alone.
fn stacked(sizes: [(f64, f64, usize); 2], moduli: [f64; 2]) -> Model {
    let mut model = Model::new(PlaneStrain, blocks(sizes));
    for (name, modulus) in ["upper", "lower"].into_iter().zip(moduli) {
        model.section(Section::new(Material::isotropic(modulus, POISSON), 1.0).on(name));
    }
    model
        .support(Support::symmetry(Selection::x(0.0)))
        .support(Support::new(Selection::y(-sizes[1].1)).fix(Uy, 0.0));
    model.contact(Contact::between("joint", "upper face", "lower face"));
    model
}

fn zone<'a>(solution: &'a Solution, case: &str) -> &'a ContactZone {
    solution.case(case).unwrap().contact("joint").unwrap()
}

/// Hertz's half width and peak pressure, for two bodies of the paper's material or for one on a rigid side.
fn hertz(force: f64, radius: f64, elastic_bodies: f64) -> [f64; 2] {
    let half =
        (4.0 * force * radius * elastic_bodies * (1.0 - POISSON * POISSON) / (PI * 4000.0)).sqrt();
    [half, 2.0 * force / (PI * half)]
}

#[test]
fn uniform_pressure_passes_exactly_between_faces_whose_nodes_do_not_match() {
    for order in [1, 2, 5] {
        let mut model = stacked([(2.0, 1.0, 3), (2.0, 1.0, 4)], [1.0, 1.5]);
        let solution =
            model.load(Load::pressure(0.7).on(Selection::y(1.0))).order(order).solve().unwrap();
        let zone = zone(&solution, "default");
        zone.stations.iter().for_each(|station| assert_near(station.pressure, 0.7, 1e-9));
        [
            (zone.force, 1.4),
            (zone.resultant[1], 1.4),
            (zone.length, 2.0),
            (zone.peak_pressure.unwrap(), 0.7),
        ]
        .into_iter()
        .for_each(|(found, exact)| assert_near(found, exact, 1e-9));
        assert!(solution.warnings().is_empty());
    }
}

/// The paper's nodes are 1 mm apart, and the first one that opens is at 12 mm.
#[test]
fn a_layer_recedes_to_a_zone_that_does_not_depend_on_the_load() {
    let solve = |foundation: f64| {
        let mut model = stacked([(80.0, 10.0, 8), (100.0, 200.0, 1)], [4000.0, foundation]);
        converged(
            model
                .load(Load::point([0.0, 10.0], [0.0, -2.5]))
                .combination("tenfold", &[("default", 10.0)])
                .tolerance(1e-3),
        )
    };
    let (elastic, rigid) = (solve(7412.28), solve(4e8));
    let [single, tenfold, on_rigid] =
        [zone(&elastic, "default"), zone(&elastic, "tenfold"), zone(&rigid, "default")];
    assert!((11.0..12.0).contains(&single.length));
    assert_relative(single.force, 2.5, 1e-9);
    assert_relative(tenfold.length, single.length, 1e-6);
    assert!(on_rigid.length < single.length && on_rigid.peak_pressure > single.peak_pressure);
    assert!(single.stations.iter().all(|station| (station.at[0] < 13.0 || station.gap > 0.0)
        && station.gap * station.pressure == 0.0));
}

/// The figure's foundation is lost. It is taken a hundred times as large as the punch, to stand for a half plane.
#[test]
fn a_flat_punch_has_the_pressure_of_the_half_plane_and_no_peak() {
    let solve = |punch: f64| {
        converged(
            stacked([(50.0, 100.0, 1), (5e3, 5e3, 1)], [punch, 4000.0])
                .load(Load::pressure(1.2).on(Selection::y(100.0)))
                .tolerance(1e-6),
        )
    };
    let (rigid, elastic) = (solve(4e8), solve(4000.0));
    let inner: Vec<_> =
        zone(&rigid, "default").stations.iter().filter(|station| station.at[0] < 49.0).collect();
    assert!(inner.len() > 10);
    inner.into_iter().for_each(|station| {
        assert_relative(
            station.pressure,
            120.0 / (PI * (2500.0 - station.at[0].powi(2)).sqrt()),
            1e-2,
        )
    });
    for solution in [&rigid, &elastic] {
        assert_relative(zone(solution, "default").length, 50.0, 1e-12);
        assert_relative(zone(solution, "default").force, 60.0, 1e-9);
        assert_eq!(zone(solution, "default").peak_pressure, None);
        assert_warns(solution, "a corner presses at [50, 0]");
    }
}

/// Hertz's theory is off by about (a / R)², so the paper's load is tried and one of a hundredth.
#[test]
fn two_cylinders_press_as_hertz_found() {
    for (force, tolerance) in [(1000.0, 5e-3), (10.0, 2e-4)] {
        let solution = converged(
            &Model::read_with(
                in_project("examples/hertz.toml"),
                &[("P", &force.to_string()), ("solver.tolerance", "1e-4")],
            )
            .unwrap(),
        );
        let (zone, [half, peak]) = (
            solution.case("default").unwrap().contact("cylinders").unwrap(),
            hertz(force, 25.0, 2.0),
        );
        assert_relative(zone.length, half, tolerance);
        assert_relative(zone.peak_pressure.unwrap(), peak, tolerance);
        assert_relative(zone.force, 0.5 * force, 1e-6);
    }
}

fn roller(weight: f64) -> Model {
    let mut model = Model::new(PlaneStrain, Outline::new(Contour::circle([0.0, 50.0], 50.0)));
    model
        .section(Section::new(Material::isotropic(4000.0, POISSON), 1.0))
        .load(Load::body([0.0, -weight / (2500.0 * PI)]));
    model.contact(Contact::with_rigid_line("joint", "outline", [-60.0, -1.0], [60.0, -1.0]));
    model
}

#[test]
fn a_roller_drops_onto_a_rigid_floor_and_cannot_hang_from_it() {
    let (solution, [half, peak]) = (converged(&roller(20.0)), hertz(20.0, 50.0, 1.0));
    assert_relative(zone(&solution, "default").length, 2.0 * half, 1e-3);
    assert_relative(zone(&solution, "default").peak_pressure.unwrap(), peak, 1e-3);
    assert_warns(&solution, "free to move along x");
    assert_warns(&roller(20.0).order(3).solve().unwrap(), "too coarse for the zone");
    assert_eq!(
        assert_refused(roller(-20.0).solve(), "move along y, and no contact holds it back").kind(),
        ErrorKind::Mechanism
    );
}

/// The zone is far narrower than a side of the first mesh, and lies between its nodes.
#[test]
fn a_light_touch_of_a_rigid_cylinder_is_found() {
    let mut model = Model::new(PlaneStrain, Outline::new(rectangle(200.0, 100.0)));
    model
        .section(Section::new(Material::isotropic(4000.0, POISSON), 1.0))
        .support(Support::new(Selection::y(0.0)).fix(Ux, 0.0).fix(Uy, 0.01));
    let solution = converged(model.contact(Contact::with_rigid(
        "joint",
        Selection::y(100.0),
        Contour::circle([107.0, 150.0], 50.0),
    )));
    let zone = zone(&solution, "default");
    assert!(zone.force > 1.0);
    assert_relative(zone.length, 2.0 * hertz(zone.force, 50.0, 1.0)[0], 2e-3);
}

#[test]
fn wrong_contacts_are_refused_or_reported() {
    let with = |contact: Contact| {
        stacked([(2.0, 1.0, 2), (2.0, 1.0, 2)], [1.0; 2]).contact(contact).solve()
    };
    assert_refused(with(Contact::between("other", "upper face", "upper face")), "share a side");
    assert_refused(
        with(Contact::between("other", "upper face", Selection::y(-1.0))),
        "do not face each other",
    );
    assert_refused(
        with(Contact::between("other", "upper face", Selection::y(0.0))),
        "not clear which is meant",
    );
    let mut model = sheet(PlaneStrain, Outline::new(rectangle(2.0, 1.0)), NU);
    model.load(Load::body([0.0, -1.0])).order(4);
    model.contact(Contact::with_rigid_line(
        "joint",
        Selection::segment([0.5, 0.0], [1.5, 0.0]),
        [-1.0, 0.0],
        [3.0, 0.0],
    ));
    assert_warns(&model.solve().unwrap(), "make that face longer");
}
