//! Static loads on boxes and meshes in space.

use nalgebra::{Vector3, Vector6};
use serde_json::json;
use trefftz::{
    Component, Contour, Field, Filling, Geometry, Inclusion, Load, Material, Mesh, Microstructure,
    Model, Packing, Section, Selection, SolidElement, Solution, Support, Value,
};

use crate::common::{
    NU, STRESSES, assert_near, assert_refused, assert_relative, assert_warns, converged, from_json,
    in_project, isotropic_law, layers, probed, solid, strain_tensor,
};

const AXES: [Component; 3] = [Component::Ux, Component::Uy, Component::Uz];
const SHIFTS: [Field; 3] = [Field::Ux, Field::Uy, Field::Uz];
const INSIDE: [[f64; 3]; 4] =
    [[0.31, 0.62, 0.13], [0.9, 0.05, 0.77], [0.5, 0.5, 0.5], [1.0, 0.3, 1.0]];

fn cube() -> Microstructure {
    Microstructure::cuboid([1.0; 3])
}

/// The unit cube in eight hexahedra, whose faces are warped unless `place` is linear.
fn hexahedra(place: impl Fn(Vector3<f64>) -> Vector3<f64>) -> Mesh {
    let node =
        |index: u32| place(0.5 * Vector3::new(index % 3, index / 3 % 3, index / 9).cast::<f64>());
    let points: Vec<[f64; 3]> = (0..27).map(|index| node(index).into()).collect();
    let cells = [0, 1, 3, 4, 9, 10, 12, 13]
        .map(|first| [0, 1, 4, 3, 9, 10, 13, 12].map(|step| first + step));
    from_json(&json!({ "points": points, "cells": [["hexahedron", cells]] }))
}

fn warped() -> Mesh {
    hexahedra(|at| {
        at + Vector3::new(0.3, -0.4, 0.2).component_mul(&at.map(|own| own * (1.0 - own)))
            * (0.5 + at.product())
    })
}

/// Prescribes a displacement on the whole boundary.
fn held(
    geometry: impl Into<Geometry>,
    shift: impl Fn(Vector3<f64>) -> Vector3<f64> + Copy + Send + Sync + 'static,
) -> Model {
    let mut model = solid(geometry);
    let fix = |support: Support, axis: usize| {
        support.fix(AXES[axis], Value::function(move |at| shift(at.into())[axis]))
    };
    model.support((0..3).fold(Support::new("boundary"), fix));
    model
}

#[track_caller]
fn assert_fields(
    solution: &Solution,
    exact: impl Fn(Vector3<f64>) -> (Vector3<f64>, Vector6<f64>),
    tolerance: f64,
) {
    let sizes = INSIDE
        .map(|at| exact(at.into()))
        .iter()
        .fold([0.0_f64; 2], |most, own| [most[0].max(own.0.amax()), most[1].max(own.1.amax())]);
    for at in INSIDE {
        let (found, (shift, stress)) =
            (solution.case("default").unwrap().at(at).unwrap(), exact(at.into()));
        SHIFTS.iter().zip(&shift).for_each(|(&field, own)| {
            assert_near(found.get(field).unwrap(), *own, tolerance * sizes[0])
        });
        STRESSES.iter().zip(&stress).for_each(|(&field, own)| {
            assert_near(found.get(field).unwrap(), *own, tolerance * sizes[1])
        });
    }
}

#[test]
fn every_mesh_and_element_passes_the_patch_test() {
    let strain = Vector6::new(0.3, -0.5, 1.0, 0.4, -0.7, 0.2);
    let shift = move |at: Vector3<f64>| {
        strain_tensor(&strain) * at + Vector3::new(0.1, 0.2, -0.3).cross(&at).add_scalar(0.5)
    };
    let exact = |at| (shift(at), isotropic_law([1000.0, NU]) * strain);
    let alike = Packing::new(Material::isotropic(1000.0, NU), 3).count(5).fraction(0.08);
    let meshes: [Geometry; 3] = [cube().grains(9, 1).into(), layers().into(), warped().into()];
    for geometry in meshes {
        assert_fields(&held(geometry.clone(), shift).order(1).solve().unwrap(), exact, 1e-9);
        assert_fields(
            &held(geometry.clone(), shift).solid_element(SolidElement::Wachspress).solve().unwrap(),
            exact,
            1e-4,
        );
        // Dong and Atluri (2012) have 5.6e-3 in the displacements.
        let collocated = held(geometry.clone(), shift)
            .solid_element(SolidElement::WachspressCollocation)
            .solve()
            .unwrap();
        assert_near(
            collocated.case("default").unwrap().at(INSIDE[0]).unwrap().get(Field::Uz).unwrap(),
            shift(INSIDE[0].into()).z,
            2e-2,
        );

        let mut model = held(geometry, shift);
        model.packing(alike.clone().proportions([3.0, 2.0, 1.0])).order(2);
        assert_fields(&model.solve().unwrap(), exact, 1e-5);
        assert_fields(
            &model.order(1).solid_element(SolidElement::Eshelby).solve().unwrap(),
            exact,
            1e-9,
        );
    }
}

/// Timoshenko and Goodier's bar that hangs from z = 1, with the middle of that end at rest.
fn hanging(at: Vector3<f64>) -> (Vector3<f64>, Vector6<f64>) {
    let (weight, [x, y, z]) = (20.0, [at.x - 0.5, at.y - 0.5, at.z]);
    let shift = Vector3::new(-NU * x * z, -NU * y * z, 0.5 * (z * z - 1.0 + NU * (x * x + y * y)));
    (weight / 1000.0 * shift, Vector6::ith(2, weight * z))
}

#[test]
fn a_bar_under_its_own_weight_is_exact_with_or_without_an_inclusion_of_its_material() {
    for (geometry, has_inclusion) in
        [(cube().into(), false), (cube().into(), true), (Geometry::from(layers()), true)]
    {
        let mut model = solid(geometry);
        let fix = |support: Support, axis: usize| {
            support.fix(AXES[axis], Value::function(move |at| hanging(at.into()).0[axis]))
        };
        model
            .support((0..3).fold(Support::new(Selection::z(1.0)).named("top"), fix))
            .load(Load::self_weight([0.0, 0.0, -10.0]))
            .order(2);
        if has_inclusion {
            let axes = [[0.6, 0.8, 0.0], [-0.8, 0.6, 0.0], [0.0, 0.0, 1.0]];
            model.inclusion(Inclusion::ellipsoid(
                [0.45, 0.55, 0.4],
                [0.3, 0.1, 0.2],
                axes,
                Material::isotropic(1000.0, NU).density(2.0),
            ));
        }
        let solution = model.solve().unwrap();
        let case = solution.case("default").unwrap();
        assert_relative(case.reaction("top").unwrap().force()[2], 20.0, 1e-9);
        assert_relative(case.strain_energy().unwrap(), 400.0 / 6000.0, 1e-4);
        for at in &INSIDE[..3] {
            assert_near(
                case.at(*at).unwrap().get(Field::Szz).unwrap(),
                hanging((*at).into()).1.z,
                1e-4,
            );
            assert_near(
                case.at(*at).unwrap().get(Field::Uz).unwrap(),
                hanging((*at).into()).0.z,
                1e-7,
            );
        }
    }
}

#[test]
fn weight_follows_each_inclusions_density_and_a_body_force_skips_voids() {
    let mut model = solid(cube());
    model
        .inclusion(Inclusion::sphere(
            [0.25, 0.5, 0.5],
            0.2,
            Material::isotropic(5000.0, 0.2).density(7.0),
        ))
        .inclusion(Inclusion::sphere([0.75, 0.25, 0.5], 0.2, Filling::void()))
        .inclusion(Inclusion::sphere([0.75, 0.75, 0.5], 0.2, Filling::rigid()))
        .support(Support::clamped("bottom").named("base"))
        .load(Load::self_weight([0.0, 0.0, -1.0]).case("weight"))
        .load(Load::body([0.0, 0.0, -1.0]).case("body"))
        .order(2);
    let (solution, ball) = (model.solve().unwrap(), 4.0 / 3.0 * std::f64::consts::PI * 0.008);
    let [weight, body] =
        ["weight", "body"].map(|case| solution.case(case).unwrap().reaction("base").unwrap());
    assert_relative(weight.force()[2], 2.0 + (5.0 - 2.0 - 2.0) * ball, 1e-9);
    assert_relative(weight.moment()[1], 0.25 * (5.0 + 2.0 + 2.0) * ball, 1e-9);
    assert_relative(body.force()[2], 1.0 - ball, 1e-9);
}

/// u = (sin 4y, 0, 0) / 100 has no dilatation, and needs the force 16 μ u.
#[test]
fn a_body_force_that_is_no_polynomial_converges_to_its_solution() {
    let (shear, shift) =
        (500.0 / (1.0 + NU), |at: Vector3<f64>| Vector3::ith(0, 0.01 * (4.0 * at.y).sin()));
    let mut model = held(cube(), shift);
    model.load(Load::body([
        Value::function(move |at| 16.0 * shear * shift(at.into()).x),
        0.0.into(),
        0.0.into(),
    ]));
    INSIDE.iter().zip(["a", "b", "c", "d"]).for_each(|(&at, name)| _ = model.probe(name, at));
    assert_fields(
        &converged(&model),
        |at| (shift(at), Vector6::ith(5, 0.04 * shear * (4.0 * at.y).cos())),
        1e-3,
    );
    assert_warns(&model.order(1).solve().unwrap(), "varies too fast");
}

#[test]
fn pure_bending_of_a_free_bar_is_exact_and_has_a_mean_of_zero() {
    let mut model = solid(Microstructure::cuboid([4.0, 1.0, 1.0]));
    model
        .load(Load::pressure(Value::function(|[_, _, z]| 0.5 - z)).on(["left", "right"]))
        .probe("end", [4.0, 0.5, 0.5])
        .probe("top", [1.0, 0.2, 1.0]);
    let solution = converged(&model);
    assert_warns(&solution, "free to move and rotate in every way");
    assert_near(probed(&solution, "top", Field::Sxx), 0.5, 1e-9);
    assert_near(probed(&solution, "end", Field::Uz), -(4.0 - 4.0 / 3.0) / 2000.0, 1e-11);
}

#[test]
fn three_points_stop_the_rigid_motions_and_may_carry_nothing() {
    let mut model = solid(cube().grains(4, 2));
    model
        .support(Support::clamped(Selection::point([0.0, 0.0, 0.0])).named("corner"))
        .support(
            Support::new(Selection::point([1.0, 0.0, 0.0]))
                .fix(Component::Uy, 0.0)
                .fix(Component::Uz, 0.0),
        )
        .support(Support::new(Selection::point([0.0, 1.0, 0.0])).fix(Component::Uz, 0.0))
        .load(Load::pressure(-1.0).on(["bottom", "top"]));
    let solution = converged(&model);
    assert!(solution.warnings().is_empty(), "{:?}", solution.warnings());
    assert_fields(
        &solution,
        |at| (at.component_mul(&Vector3::new(-NU, -NU, 1.0)) / 1000.0, Vector6::ith(2, 1.0)),
        1e-8,
    );
    assert_refused(model.clone().load(Load::body([0.0, 0.0, 1.0])).solve(), "carries load");
    assert_refused(
        model.support(Support::clamped(Selection::point([1.0; 3]))).solve(),
        "carries load",
    );
}

#[test]
fn a_turned_bar_slides_on_its_plane_of_symmetry() {
    let turn = nalgebra::Rotation3::from_euler_angles(0.3, 0.7, -0.4);
    let points: Vec<[f64; 3]> = (0..8)
        .map(|own| {
            (turn * Vector3::new((own ^ own >> 1) & 1, own >> 1 & 1, 2 * (own >> 2)).cast::<f64>())
                .into()
        })
        .collect();
    let mesh = from_json(&json!({
        "points": points,
        "cells": [["hexahedron", [[0, 1, 2, 3, 4, 5, 6, 7]]], ["quad", [[0, 1, 2, 3], [4, 5, 6, 7]]]],
        "cell_sets": { "base": [[], [0]], "end": [[], [1]] },
    }));
    let mut model = solid(mesh);
    model.support(Support::symmetry("base").named("base")).load(Load::pressure(3.0).on("end"));
    let solution = converged(&model);
    let case = solution.case("default").unwrap();
    assert_near(
        (Vector3::from(case.reaction("base").unwrap().force()) - 3.0 * (turn * Vector3::z()))
            .amax(),
        0.0,
        1e-9,
    );
    assert_relative(case.strain_energy().unwrap(), 9.0 / 1000.0, 1e-9);
}

#[test]
fn two_layers_on_springs_shorten_in_series() {
    let mut model = Model::new(trefftz::Physics::Solid, layers());
    model
        .section(Section::solid(Material::isotropic(10.0, 0.0).named("soft")))
        .section(Section::solid(Material::isotropic(30.0, 0.0)).on("upper"))
        .support(Support::new("base").spring(Component::Uz, 50.0).named("bed"))
        .load(Load::pressure(1.0).on(Selection::z(1.0)))
        .load(Load::traction("joint", [0.0, 0.0, -2.0]))
        .probe("top", [0.2, 0.7, 1.0])
        .probe("joint", [0.3, 0.6, 0.4])
        .probe("below", [0.3, 0.6, 0.2]);
    let solution = converged(&model);
    assert_near(probed(&solution, "top", Field::Uz), -(3.0 / 50.0 + 3.0 * 0.04 + 0.02), 1e-9);
    assert_near(probed(&solution, "below", Field::Szz), -3.0, 1e-8);
    let case = solution.case("default").unwrap();
    assert_near(case.reaction("bed").unwrap().force()[2], 3.0, 1e-9);
    assert_near(case.strain_energy().unwrap(), 0.5 * (9.0 / 50.0 + 9.0 * 0.04 + 0.02), 1e-9);
    assert_eq!(case.probe("joint").unwrap().get(Field::Szz), None);
    assert_warns(&solution, "between two materials");
}

/// NGSolve 6.2 at order 4, on a quarter in 252 hexahedra that shrink to 7e-4 at the base's edges.
#[test]
fn a_cube_on_a_clamped_base_converges_despite_its_singular_edges() {
    let mut model = solid(cube());
    model
        .support(Support::clamped("bottom"))
        .load(Load::pressure(1.0).on("top"))
        .probe("top", [0.5, 0.5, 1.0])
        .probe("low", [0.5, 0.5, 0.3])
        .probe("edge", [0.0, 0.4, 0.0]);
    let solution = converged(&model);
    assert_relative(probed(&solution, "top", Field::Uz), -9.6476e-4, 1e-3);
    assert_near(probed(&solution, "top", Field::Sxx), 0.0253, 1e-3);
    assert_near(probed(&solution, "low", Field::Sxx), -0.0954, 1e-3);
    assert_near(probed(&solution, "low", Field::Szz), -1.0361, 1e-3);
    assert_relative(solution.case("default").unwrap().strain_energy().unwrap(), 4.85273e-4, 1e-4);
    assert_eq!(solution.case("default").unwrap().probe("edge").unwrap().get(Field::Szz), None);
    assert_warns(&solution, "singular");
}

#[test]
fn a_patch_loads_its_own_area_only() {
    let corners = [[0.2, 0.2], [0.8, 0.2], [0.8, 0.5], [0.5, 0.5], [0.5, 0.8], [0.2, 0.8]]
        .map(|[x, y]| [x, y, 1.0]);
    let mut model = solid(cube().grains(5, 1));
    model
        .support(Support::clamped("bottom").named("base"))
        .load(Load::pressure(2.0).on("boundary").patch(Contour::polygon_in_space(&corners)))
        .order(1);
    let reaction = model.solve().unwrap().case("default").unwrap().reaction("base").unwrap();
    assert_relative(reaction.force()[2], 2.0 * 0.27, 1e-9);
    assert_relative(reaction.moment()[0], -2.0 * 0.09 * 0.15, 1e-9);
}

#[test]
fn curved_cells_are_taken_as_flat_with_a_warning() {
    let mut model = solid(Mesh::read(in_project("tests/data/sector.msh")).unwrap());
    model.load(Load::pressure(1.0).on("boundary")).probe("in", [1.5, 0.5, -0.3]).order(1);
    let solution = model.solve().unwrap();
    assert_warns(&solution, "curved edges are taken as straight");
    assert_near(probed(&solution, "in", Field::Syy), -1.0, 1e-8);
}
