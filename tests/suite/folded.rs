//! Folded plates.

use serde_json::json;
use trefftz::Component::{Ux, Uy, Uz};
use trefftz::Physics::Folded;
use trefftz::{
    Contour, Field, Load, Material, Mesh, Model, Panel, Panels, Section, Selection, Solution,
    Support,
};

use crate::common::*;
use crate::exact;

type Point = [f64; 3];

/// A rotation that leaves no axis in place.
fn turned([x, y, z]: Point) -> Point {
    [(2.0 * x - y + 2.0 * z) / 3.0, (2.0 * x + 2.0 * y - z) / 3.0, (2.0 * y + 2.0 * z - x) / 3.0]
}

/// Parallelograms, each a corner with two sides and their divisions, as one mesh with the groups `0`, `1`, ….
/// `is_split` says which quadrilaterals become two triangles.
fn surface(panels: &[([Point; 3], [usize; 2])], is_split: impl Fn(usize) -> bool) -> Mesh {
    let (mut points, mut cells, mut sets) = (Vec::<Point>::new(), Vec::new(), Vec::new());
    for (panel, &([origin, first, second], [across, up])) in panels.iter().enumerate() {
        for index in 0..across * up {
            let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(i, j)| {
                let point = [0, 1, 2].map(|axis| {
                    origin[axis]
                        + first[axis] * (index % across + i) as f64 / across as f64
                        + second[axis] * (index / across + j) as f64 / up as f64
                });
                points
                    .iter()
                    .position(|known| (0..3).all(|axis| (known[axis] - point[axis]).abs() < 1e-9))
                    .unwrap_or_else(|| {
                        points.push(point);
                        points.len() - 1
                    })
            });
            cells.push(if is_split(index) {
                json!(["triangle", [[a, b, c], [a, c, d]]])
            } else {
                json!(["quad", [[a, b, c, d]]])
            });
            sets.push((panel, if is_split(index) { vec![0, 1] } else { vec![0] }));
        }
    }
    let set = |panel: usize| {
        (
            panel.to_string(),
            sets.iter()
                .map(|own| if own.0 == panel { own.1.clone() } else { Vec::new() })
                .collect(),
        )
    };
    from_json(
        &json!({ "points": points, "cells": cells, "cell_sets": (0..panels.len()).map(set).collect::<serde_json::Map<_, _>>() }),
    )
}

/// A panel between two points of a cross-section, from x = 0 on.
fn strip(name: &str, length: f64, [a, b]: [[f64; 2]; 2]) -> Panel {
    Panel::new(
        name,
        &[[0.0, a[0], a[1]], [length, a[0], a[1]], [length, b[0], b[1]], [0.0, b[0], b[1]]],
    )
}

fn displacement(solution: &Solution, probe: &str) -> Point {
    [Field::Ux, Field::Uy, Field::Uz].map(|field| probed(solution, probe, field))
}

#[test]
fn a_tilted_panel_bends_as_navier_found() {
    let corners = rectangle(1.0, 1.0).map(|[x, y]| turned([x, y, 0.0]));
    let mut model = Model::new(Folded, Panels::new([Panel::new("plate", &corners)]));
    model
        .section(unit_section(0.01))
        .support(Support::simple("boundary"))
        .load(Load::pressure(1.0));
    model.load(Load::point(turned([0.5, 0.5, 0.0]), turned([0.0, 0.0, 1.0])).case("wheel"));
    let solution = converged(
        model
            .probe("field", turned([0.3, 0.6, 0.0]))
            .probe("centre", turned([0.5, 0.5, 0.0]))
            .tolerance(1e-5),
    );
    let navier = exact::uniform([0.3, 0.6]);
    (0..3).for_each(|axis| {
        assert_relative(
            displacement(&solution, "field")[axis],
            turned([0.0, 0.0, navier[0]])[axis],
            3e-5,
        )
    });
    assert_relative(probed(&solution, "field", Field::Mx), navier[1], 2e-5);
    assert_relative(probed(&solution, "field", Field::SxBottom), -6e4 * navier[1], 2e-5);
    assert_relative(probed(&solution, "centre", Field::My), exact::uniform([0.5; 2])[2], 2e-5);
    let under = solution.case("wheel").unwrap().probe("centre").unwrap();
    // Timoshenko and Woinowsky-Krieger (1959) give 0.01160 P a² / D.
    assert_near(1.5 * under.get(Field::Uz).unwrap(), 0.01160, 5e-6);
    assert_eq!(under.get(Field::Mx), None);
}

/// The reference is a solution by Fourier strips, which an NGSolve shell confirms to eight digits.
#[test]
fn a_box_girder_matches_fourier_strips_whole_and_as_a_half() {
    let section = [
        [[2.0, 0.0], [6.0, 0.0]],
        [[6.0, 0.0], [6.5, 2.0]],
        [[1.5, 2.0], [2.0, 0.0]],
        [[0.0, 2.0], [8.0, 2.0]],
    ];
    for length in [20.0, 10.0] {
        let panels = section
            .iter()
            .enumerate()
            .map(|(index, &ends)| strip(&index.to_string(), length, ends));
        let mut model = Model::new(Folded, Panels::new(panels));
        let diaphragm = |x: f64| Support::new(Selection::x(x)).fix(Uy, 0.0).fix(Uz, 0.0);
        model.section(Section::new(Material::isotropic(3e10, 0.2), 0.25)).support(diaphragm(0.0));
        model.support(if length == 20.0 {
            diaphragm(20.0)
        } else {
            Support::symmetry(Selection::x(10.0))
        });
        model.load(Load::line(
            Selection::segment([0.0, 1.5, 2.0], [20.0, 1.5, 2.0]),
            [0.0, 0.0, -2e4],
        ));
        let solution = converged(
            model.probe("fold", [10.0, 2.0, 0.0]).probe("soffit", [10.0, 3.0, 0.0]).tolerance(1e-5),
        );
        assert_relative(probed(&solution, "fold", Field::Uz), -7.681_677_398e-4, 1e-5);
        assert_relative(probed(&solution, "soffit", Field::Sxx), 461_727.487_4, 1e-5);
        assert_eq!(solution.case("default").unwrap().probe("fold").unwrap().get(Field::Sxx), None);
        assert_warns(&solution, "on a fold");
    }
}

/// Example 1 of Jirousek, Szybiński and Zieliński (1997), tables 2 and 3. Their figure is lost: the
/// two stiffeners are taken to stand on the sides AB and AD and to be L / 3 high, with A held and B on a roller.
#[test]
fn shear_survives_in_a_corner_of_three_panels() {
    const L: f64 = 1000.0;
    let (origin, x, y, up) = ([0.0; 3], [L, 0.0, 0.0], [0.0, L, 0.0], [0.0, 0.0, L / 3.0]);
    let mesh = surface(
        &[([origin, x, y], [3, 3]), ([origin, x, up], [3, 1]), ([origin, y, up], [3, 1])],
        |_| false,
    );
    for ([panel, stiffeners], at_a, shift) in [
        ([10.0, 0.1], 0.999..1.001, 260.0),
        ([10.0, 10.0], 0.819..0.999, 259.9),
        ([0.1, 10.0], 0.0..0.313, 25_930.0),
    ] {
        let mut model = Model::new(Folded, mesh.clone());
        let section = |thickness| Section::new(Material::isotropic(1.0, NU), thickness);
        model
            .section(section(stiffeners))
            .section(section(panel).on("0"))
            .support(Support::new(Selection::z(0.0)).fix(Uz, 0.0));
        model
            .support(Support::simple(Selection::point(origin)))
            .support(Support::new(Selection::point(x)).fix(Uy, 0.0));
        let corners = [origin, x, [L, L, 0.0], y];
        for (side, shear) in [[-1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, -1.0, 0.0]]
            .into_iter()
            .enumerate()
        {
            model
                .load(Load::line(Selection::segment(corners[side], corners[(side + 1) % 4]), shear))
                .probe_on(["A", "B", "C", "D"][side], corners[side], "0");
        }
        let solution = model.order(6).solve().unwrap();
        println!("{solution}");
        assert!(at_a.contains(&probed(&solution, "A", Field::Nxy)));
        ["B", "C", "D"]
            .into_iter()
            .for_each(|corner| assert_near(probed(&solution, corner, Field::Nxy), 1.0, 4e-3));
        assert_relative(probed(&solution, "D", Field::Ux), shift, 2e-3);
        assert_warns(&solution, "at a junction");
    }
}

#[test]
fn reactions_balance_all_six_resultants() {
    let web =
        Panel::new("web", &[[0.0, 1.0, 0.0], [4.0, 1.0, 0.0], [4.0, 1.0, -1.0], [0.0, 1.0, -1.0]])
            .opening(Contour::circle_in_space([2.0, 1.0, -0.5], 0.25));
    let rib = Panel::new("rib", &[[3.0, 0.0, 0.0], [3.0, 2.0, 0.0], [3.0, 1.0, -1.0]]);
    let mut model =
        Model::new(Folded, Panels::new([strip("deck", 4.0, [[0.0, 0.0], [2.0, 0.0]]), web, rib]));
    model.section(Section::new(Material::isotropic(1e4, NU).density(10.0), 0.1)).order(4);
    model.support(Support::clamped(Selection::x(0.0)).named("root"));
    model.support(
        Support::new(Selection::segment([4.0, 0.0, 0.0], [4.0, 0.5, 0.0]))
            .spring(Uz, 30.0)
            .spring(Ux, 5.0)
            .bending_spring(2.0)
            .named("prop"),
    );
    let wheel = Contour::polygon_in_space(&[
        [1.0, 0.5, 0.0],
        [2.0, 0.5, 0.0],
        [2.0, 1.5, 0.0],
        [1.0, 1.5, 0.0],
    ]);
    model
        .load(Load::area([1.0, 2.0, -3.0]).patch(wheel))
        .load(Load::point([3.5, 1.0, -0.5], [0.0, 2.0, 0.0]));
    model.load(Load::self_weight([0.0, 0.0, -1.0]).on("web")).load(Load::pressure(3.0).on("rib"));
    let forces = [
        ([1.5, 1.0, 0.0], [1.0, 2.0, -3.0]),
        ([3.5, 1.0, -0.5], [0.0, 2.0, 0.0]),
        ([2.0, 1.0, -0.5], [0.0, 0.0, std::f64::consts::PI / 16.0 - 4.0]),
        ([3.0, 1.0, -1.0 / 3.0], [-3.0, 0.0, 0.0]),
    ];
    let solution = model.solve().unwrap();
    let reactions = solution
        .case("default")
        .unwrap()
        .reactions()
        .map(|(_, own)| (own.centre(), own.force(), own.moment()));
    let all: Vec<(Point, Point, Point)> =
        reactions.chain(forces.map(|(at, force)| (at, force, [0.0; 3]))).collect();
    for (axis, next, last) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
        assert_near(all.iter().map(|(_, force, _)| force[axis]).sum(), 0.0, 1e-9);
        assert_near(
            all.iter()
                .map(|(at, force, moment)| {
                    moment[axis] + at[next] * force[last] - at[last] * force[next]
                })
                .sum(),
            0.0,
            1e-9,
        );
    }
}

#[test]
fn a_box_of_triangles_quadrilaterals_or_both_has_one_answer_in_any_orientation() {
    let (along, y, z) = ([3.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]);
    let walls = [[[0.0; 3], y, along], [[0.0; 3], along, z], [y, z, along], [z, along, y]];
    let solve = |place: fn(Point) -> Point, is_split: fn(usize) -> bool| {
        let mut model =
            Model::new(Folded, surface(&walls.map(|wall| (wall.map(place), [2, 2])), is_split));
        let root = [[0.0; 3], y, [0.0, 1.0, 1.0], z].map(place);
        model.section(Section::new(Material::isotropic(1.0, NU), 0.05)).support(Support::clamped(
            (0..4)
                .map(|side| Selection::segment(root[side], root[(side + 1) % 4]))
                .collect::<Selection>(),
        ));
        model.load(Load::pressure(-1.0).on("3")).load(Load::line(
            Selection::segment(place([3.0, 0.0, 0.0]), place([3.0, 0.0, 1.0])),
            place([0.0, 0.0, -1.0]),
        ));
        converged(
            model
                .probe("corner", place([3.0, 1.0, 0.0]))
                .probe("wall", place([1.2, 0.0, 0.3]))
                .tolerance(1e-4),
        )
    };
    let quadrilaterals = solve(|point| point, |_| false);
    let scale =
        displacement(&quadrilaterals, "corner").iter().fold(0.0, |sum: f64, part| sum.hypot(*part));
    for other in [solve(turned, |_| true), solve(turned, |cell| cell % 3 == 0)] {
        (0..3).for_each(|axis| {
            assert_near(
                displacement(&other, "corner")[axis],
                turned(displacement(&quadrilaterals, "corner"))[axis],
                2e-4 * scale,
            )
        });
        [Field::VonMises, Field::VonMisesTop].into_iter().for_each(|field| {
            assert_relative(
                probed(&other, "wall", field),
                probed(&quadrilaterals, "wall", field),
                2e-4,
            )
        });
    }
}

/// Its faces are clamped plates, but for their stretching: w = 0.00126532 q a⁴ / D.
#[test]
fn a_closed_cube_needs_no_support_under_pressure() {
    let (x, y, z, origin) = ([1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0; 3]);
    let faces = [[origin, y, x], [origin, x, z], [origin, z, y], [z, x, y], [y, z, x], [x, y, z]];
    let mut model = Model::new(Folded, surface(&faces.map(|face| (face, [1, 1])), |_| true));
    model
        .section(unit_section(1e-4))
        .load(Load::pressure(1.0))
        .probe("lid", [0.5, 0.5, 1.0])
        .tolerance(1e-4);
    let solution = converged(&model);
    assert_relative(probed(&solution, "lid", Field::Uz), 0.001_265_32, 1e-4);
    assert!(solution.warnings()[0].contains("free to move and rotate in every way"));
}

#[test]
fn warped_cells_are_split_and_wrong_panels_are_refused() {
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.1], [0.0, 1.0, 0.0]];
    let loaded = |mut model: Model| {
        model
            .support(Support::clamped(Selection::x(0.0)))
            .load(Load::pressure(1.0))
            .order(4)
            .solve()
    };
    let warped = from_json(&json!({ "points": corners, "cells": [["quad", [[0, 1, 2, 3]]]] }));
    assert_warns(&loaded(sheet(Folded, warped, NU)).unwrap(), "split into triangles, first cell 1");
    let of_panels = |panels: &[Panel]| loaded(sheet(Folded, Panels::new(panels.to_vec()), NU));
    assert_refused(of_panels(&[Panel::new("twisted", &corners)]), "`twisted` is warped");
    let deck = strip("deck", 1.0, [[0.0, 0.0], [1.0, 0.0]]);
    assert_refused(
        of_panels(&[deck.clone(), strip("again", 1.0, [[0.5, 0.0], [2.0, 0.0]])]),
        "overlap",
    );
    assert_refused(
        of_panels(&[deck.clone(), strip("web", 1.0, [[0.5, 1e-4], [0.5, 1.0]])]),
        "without being joined",
    );
    assert_refused(of_panels(&[deck.clone(), deck.clone()]), "two panels are named");
    let mut hinged = sheet(Folded, Panels::new([deck]), NU);
    assert_refused(
        hinged.support(Support::simple(Selection::x(0.0))).load(Load::pressure(1.0)).solve(),
        "rotate about the line through [0, 0.5, 0] along y",
    );
}

#[test]
fn the_bearings_of_the_example_carry_its_wheels() {
    let solution = converged(&Model::read(in_project("examples/box-girder.toml")).unwrap());
    let carried: f64 =
        solution.case("truck").unwrap().reactions().map(|(_, reaction)| reaction.force()[2]).sum();
    assert_relative(carried, 600e3, 1e-9);
}
