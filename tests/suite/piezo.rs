//! Piezoelectric models: closed forms, electrodes, units and collocation.

use nalgebra::{Complex, Matrix3, Vector3};
use trefftz::{
    Boundaries, Component, Field, Filling, Inclusion, Load, Material, Microstructure, Model,
    Outline, Packing, Physics, Poling, Section, Selection, Solution, Support,
};

use crate::common::{
    assert_near, assert_refused, assert_relative, converged, probed, rectangle, square,
};
use crate::homogenisation::{assert_same_law, law};
use crate::inclusions::{MIDDLE, beside, stressed};

/// PZT-4 as Bishay, Alotaibi and Atluri (2014) have it, but for c44.
const STIFFNESS: [f64; 5] = [139e9, 77.8e9, 74.3e9, 113e9, 25.6e9];
const COUPLING: [f64; 3] = [-6.98, 13.84, 13.44];
const PERMITTIVITY: [f64; 2] = [6e-9, 5.47e-9];

/// With lengths counted in metres over `scale`, and forces and charges as in SI.
fn ceramic(scale: f64) -> Material {
    let per_area = |value: f64| value / (scale * scale);
    Material::anisotropic(STIFFNESS.map(per_area))
        .piezoelectric(COUPLING.map(per_area), PERMITTIVITY.map(per_area))
}

/// σyy and Dy at the end of the x axis of a void in an infinite body under a unit σyy (Sosa, 1991).
fn at_the_end_of_a_void([a, b]: [f64; 2]) -> [f64; 2] {
    // In units of 1e11 Pa and 1e-9 F/m, so that e is in tens.
    let ([c11, _, c13, c33, c44], [e31, e33, e15], [k11, k33]) =
        (STIFFNESS.map(|c| 1e-11 * c), COUPLING.map(|e| 0.1 * e), PERMITTIVITY.map(|k| 1e9 * k));
    let complex = |matrix: Matrix3<f64>| matrix.map(Complex::from);
    let along = complex(Matrix3::new(c11, 0.0, 0.0, 0.0, c44, e15, 0.0, e15, -k11));
    let mixed = complex(Matrix3::new(0.0, c13, e31, c44, 0.0, 0.0, e15, 0.0, 0.0));
    let across = complex(Matrix3::new(c44, 0.0, 0.0, 0.0, c33, e33, 0.0, e33, -k33));
    let pencil = |p: Complex<f64>| along + (mixed + mixed.transpose()) * p + across * p * p;
    let newton = |p: Complex<f64>, _| {
        p - pencil(p).determinant() * 2e-6
            / (pencil(p + 1e-6).determinant() - pencil(p - 1e-6).determinant())
    };
    let roots = [Complex::new(0.0, 1.25), Complex::new(0.2, 1.05), Complex::new(-0.2, 1.05)]
        .map(|start| (0..30).fold(start, newton));
    let tractions = Matrix3::from_columns(&roots.map(|p| {
        (mixed.transpose() + across * p) * pencil(p).row(0).cross(&pencil(p).row(1)).transpose()
    }));
    // Terms in 1/ζ cancel the remote stress function, a cos θ, on the rim. At θ = 0, dζ/dz is i / pb.
    let amounts =
        tractions.lu().solve(&Vector3::y().map(|entry: f64| Complex::from(-a * entry))).unwrap();
    let change = tractions
        * amounts.zip_map(&roots.into(), |amount, p: Complex<f64>| {
            amount / (Complex::<f64>::i() * p * b)
        });
    [1.0 + change.y.re, 1e-10 * change.z.re]
}

#[test]
fn an_elliptical_void_has_the_closed_form_fields() {
    for axes in [[1.0, 0.6], [1.0, 1.0], [2.0, 0.1]] {
        let mut model = stressed(Physics::Piezo, ceramic(1.0), [0.0, 1.0, 0.0]);
        model
            .inclusion(Inclusion::elliptical_void(MIDDLE, axes, 0.0))
            .probe("end", beside([axes[0], 0.0]));
        let (solution, [stress, displacement]) = (converged(&model), at_the_end_of_a_void(axes));
        assert_relative(probed(&solution, "end", Field::Syy), stress, 3e-6);
        assert_relative(probed(&solution, "end", Field::Dy), displacement, 3e-6);
    }
}

/// NGSolve 6.2 at high order.
#[test]
fn a_void_in_a_finite_outline_matches_another_program() {
    let mut model = Model::new(Physics::Piezo, Outline::new(rectangle(6.0, 6.0)));
    model
        .section(Section::new(ceramic(1.0), 1.0))
        .inclusion(Inclusion::elliptical_void([3.0, 3.0], [1.0, 0.6], 0.0))
        .load(Load::traction(Selection::y(6.0), [0.0, 1.0]))
        .load(Load::traction(Selection::y(0.0), [0.0, -1.0]))
        .probe("end", [4.0, 3.0])
        .tolerance(1e-5);
    let solution = converged(&model);
    assert_relative(probed(&solution, "end", Field::Syy), 4.639_817, 1e-5);
    assert_relative(probed(&solution, "end", Field::Dy), 4.483_933e-10, 1e-5);
}

#[test]
fn a_block_between_electrodes_follows_its_uniform_law() {
    let ([c11, c12, c13, c33, _], [e31, e33, _], k33, thickness) =
        (STIFFNESS, COUPLING, PERMITTIVITY[1], 0.2);
    // From εxx, εyy and Ey to σxx, σyy and Dy.
    let law = Matrix3::new(c11, c13, -e31, c13, c33, -e33, e31, e33, k33);
    for is_collocated in [false, true] {
        let block = |top: Support| {
            let mut model = Model::new(Physics::Piezo, square(2));
            model
                .section(Section::new(ceramic(1.0), thickness))
                .support(Support::symmetry("bottom").fix(Component::Potential, 0.0))
                .support(top.named("top"))
                .load(Load::pressure(1e6).on("top"))
                .probe("corner", [1.0, 1.0]);
            if is_collocated {
                model.collocation();
            }
            model
        };
        let solution = converged(
            block(Support::floating_electrode("top"))
                .load(Load::charge("top", 1e-4))
                .load(Load::point_charge([0.5, 1.0], 2e-4 * thickness)),
        );
        let strain = law.try_inverse().unwrap() * Vector3::new(0.0, -1e6, -3e-4);
        assert_relative(
            solution.case("default").unwrap().reaction("top").unwrap().potential().unwrap(),
            -strain.z,
            1e-8,
        );
        for (field, expected) in [
            (Field::Ux, 0.5 * strain.x),
            (Field::Uy, strain.y),
            (Field::Ey, strain.z),
            (Field::Szz, Vector3::new(c12, c13, -e31).dot(&strain)),
        ] {
            assert_relative(probed(&solution, "corner", field), expected, 1e-7);
        }

        let solution = converged(&block(Support::new("top").fix(Component::Potential, 1e4)));
        let strain = law.fixed_view::<2, 2>(0, 0).try_inverse().unwrap()
            * nalgebra::Vector2::new(-1e4 * e31, -1e6 - 1e4 * e33);
        assert_relative(
            solution.case("default").unwrap().reaction("top").unwrap().charge(),
            -thickness * (law * strain.push(-1e4)).z,
            1e-8,
        );
    }
}

/// Three grains with a pore, a conductor and a polymer fibre, in a box of 0.1 mm under pressure and a voltage.
fn actuator(scale: f64) -> Model {
    let (size, per_area) = (1e-4 * scale, scale.powi(-2));
    let polymer = Material::isotropic(3.8e9 * per_area, 0.37).permittivity(2.5e-11 * per_area);
    let mut model = Model::new(Physics::Piezo, Microstructure::new([size; 2]));
    model
        .section(Section::new(ceramic(scale), scale).poling(20.0))
        .inclusion(Inclusion::elliptical_void(
            [0.3 * size, 0.3 * size],
            [0.15 * size, 0.08 * size],
            30.0,
        ))
        .inclusion(Inclusion::round([0.72 * size, 0.4 * size], 0.1 * size, Filling::rigid()))
        .inclusion(Inclusion::elliptical(
            [0.4 * size, 0.72 * size],
            [0.1 * size, 0.15 * size],
            -40.0,
            polymer,
        ))
        .support(Support::symmetry("bottom").fix(Component::Potential, 0.0))
        .support(Support::new("top").fix(Component::Potential, 10.0 * scale).named("top"))
        .load(Load::pressure(1e6 * per_area).on("top"))
        .probe("matrix", [0.3 * size, 0.45 * size])
        .probe("fibre", [0.4 * size, 0.7 * size]);
    model
}

/// In SI units.
fn readings(solution: &Solution, scale: f64) -> Vec<f64> {
    let fields =
        [(Field::Uy, -1), (Field::Potential, -1), (Field::Syy, 2), (Field::Dy, 2), (Field::Ey, 0)];
    let probes = ["matrix", "fibre"].into_iter().flat_map(|probe| {
        fields.map(|(field, power)| probed(solution, probe, field) * scale.powi(power))
    });
    probes.chain([solution.case("default").unwrap().reaction("top").unwrap().charge()]).collect()
}

#[test]
fn metres_and_micrometres_give_one_result() {
    let [metres, micrometres] =
        [1.0, 1e6].map(|scale| readings(&converged(actuator(scale).order(5)), scale));
    metres
        .into_iter()
        .zip(micrometres)
        .for_each(|(first, second)| assert_relative(first, second, 1e-7));
}

#[test]
fn collocation_converges_to_the_hybrid_element() {
    let hybrid = readings(&converged(actuator(1.0).tolerance(1e-6)), 1.0);
    let errors = [4, 9].map(|order| {
        let found = readings(&converged(actuator(1.0).collocation().order(order)), 1.0);
        found
            .iter()
            .zip(&hybrid)
            .map(|(found, hybrid)| (found / hybrid - 1.0).abs())
            .fold(0.0, f64::max)
    });
    assert!(errors[1] < 2e-3 && errors[1] < 0.2 * errors[0], "{errors:?}");

    for (boundaries, own) in [
        (Boundaries::Periodic, Microstructure::periodic as fn(_) -> _),
        (Boundaries::Displacement, |own| own),
        (Boundaries::Traction, |own| own),
    ] {
        let mut model = Model::new(Physics::Piezo, own(Microstructure::new([1.0; 2])));
        model
            .section(Section::new(ceramic(1.0), 1.0).poling(Poling::spread(0.0, 10.0, 1)))
            .packing(Packing::new(Filling::void(), 2).fraction(0.05).count(4).gap(4.0))
            .homogenize(boundaries)
            .order(7);
        let hybrid = law(&converged(&model));
        assert_same_law(&law(&converged(model.collocation())), &hybrid, 2e-3);
    }
}

#[test]
fn electrical_faults_are_named() {
    let with = |material: Material, change: &dyn Fn(&mut Model) -> &mut Model| {
        change(
            Model::new(Physics::Piezo, square(1))
                .section(Section::new(material, 1.0))
                .support(Support::clamped("left")),
        )
        .solve()
    };
    assert_refused(with(Material::isotropic(1.0, 0.3), &|model| model), "needs a `permittivity`");
    assert_refused(
        with(ceramic(1.0), &|model| model.load(Load::charge("top", 1e-6))),
        "free to change its potential",
    );
    assert_refused(
        with(ceramic(1.0), &|model| {
            model.support(Support::floating_electrode(Selection::point([1.0, 1.0])))
        }),
        "needs a line",
    );
    assert_refused(Material::from_table("PZT4"), "did you mean `PZT-4`");
}

/// The source lists the strain form too. d15 is the one of those that plane strain leaves as it is.
#[test]
fn the_table_agrees_with_the_strain_form_of_its_source() {
    for (name, expected) in [("PZT-4", 496e-12), ("PZT-5H", 741e-12), ("BaTiO3", 260e-12)] {
        let mut model = Model::new(Physics::Piezo, square(1));
        let solution = converged(
            model
                .section(Section::new(Material::from_table(name).unwrap(), 1.0))
                .homogenize(Boundaries::Traction),
        );
        assert_near(
            solution.effective().unwrap().constants.strain_coupling().unwrap()[0][2],
            expected,
            0.5e-12,
        );
    }
}
