//! One inclusion in a body so large that closed forms hold, and inclusions that crowd each other.

use nalgebra::{Matrix3, Vector3};
use trefftz::{
    Field, Filling, Inclusion, Load, Material, Microstructure, Model, Outline, Physics, Section,
    Selection, Support,
};

use crate::common::{
    NU, assert_near, assert_refused, assert_relative, assert_warns, converged, probed, rectangle,
    sheet,
};

/// The inclusions are of about unit size, so the edges change their stresses by less than 1e-6.
const SIZE: f64 = 8000.0;
pub(crate) const MIDDLE: [f64; 2] = [0.5 * SIZE; 2];

/// A box under the uniform stress `[σxx, σyy, σxy]`.
pub(crate) fn stressed(physics: Physics, material: Material, [xx, yy, xy]: [f64; 3]) -> Model {
    let mut model = Model::new(physics, Microstructure::new([SIZE; 2]));
    model.section(Section::new(material, 1.0)).tolerance(1e-6);
    for (edge, traction) in
        [("right", [xx, xy]), ("left", [-xx, -xy]), ("top", [xy, yy]), ("bottom", [-xy, -yy])]
    {
        model.load(Load::traction(edge, traction));
    }
    model
}

pub(crate) fn beside([x, y]: [f64; 2]) -> [f64; 2] {
    [MIDDLE[0] + x, MIDDLE[1] + y]
}

#[test]
fn holes_have_the_stresses_of_kirsch_and_inglis() {
    for [a, b] in [[1.0, 1.0], [2.0, 0.2], [0.5, 1.5]] {
        let mut model =
            stressed(Physics::PlaneStress, Material::isotropic(1.0, NU), [0.0, 1.0, 0.0]);
        model
            .inclusion(Inclusion::elliptical_void(MIDDLE, [a, b], 0.0))
            .probe("end", beside([a, 0.0]))
            .probe("crown", beside([0.0, b]));
        let solution = converged(&model);
        assert_relative(probed(&solution, "end", Field::Syy), 1.0 + 2.0 * a / b, 2e-6);
        assert_near(probed(&solution, "crown", Field::Sxx), -1.0, 1e-5);
        let peak = solution.case("default").unwrap().interface().unwrap().principal;
        assert_relative(peak.value, 1.0 + 2.0 * a / b, 2e-6);
        assert_near((peak.at[0] - MIDDLE[0]).abs(), a, 1e-5);
    }
}

/// Lekhnitskii's factor 1 + √(2 √(E₁/E₂) - 2ν₁₂ + E₁/G), with the stiff axis turned from y to x.
#[test]
fn a_hole_in_an_orthotropic_sheet_has_its_closed_form_factor() {
    let [c11, c12, c13, c33, c44] = [1.0, 0.4, 0.45, 12.0, 0.7];
    let compliance =
        Matrix3::new(c11, c12, c13, c12, c11, c13, c13, c13, c33).try_inverse().unwrap();
    let mut model = stressed(Physics::PlaneStress, Material::isotropic(1.0, NU), [1.0, 0.0, 0.0]);
    model
        .section(Section::new(Material::anisotropic([c11, c12, c13, c33, c44]), 1.0).poling(90.0))
        .hole(MIDDLE, 1.0)
        .probe("crown", beside([0.0, 1.0]));
    let [across, mixed, along]: [f64; 3] = [compliance.m11, compliance.m13, compliance.m33];
    let factor = 1.0 + (2.0 * (across / along).sqrt() + (2.0 * mixed + c44.recip()) / along).sqrt();
    assert_relative(probed(&converged(&model), "crown", Field::Sxx), factor, 3e-6);
}

/// Eshelby's tensor of an elliptical cylinder, in the ellipse's axes.
#[test]
fn the_stress_within_an_elliptical_inclusion_is_uniform_and_eshelbys() {
    let ([a, b], degrees, remote) = ([2.0, 0.5], 35.0_f64, Vector3::new(1.0, -0.4, 0.3));
    let stiffness = |modulus: f64, nu: f64| {
        modulus / ((1.0 + nu) * (1.0 - 2.0 * nu))
            * Matrix3::new(1.0 - nu, nu, 0.0, nu, 1.0 - nu, 0.0, 0.0, 0.0, 0.5 - nu)
    };
    let (s, c) = degrees.to_radians().sin_cos();
    let turn = Matrix3::new(
        c * c,
        s * s,
        2.0 * c * s,
        s * s,
        c * c,
        -2.0 * c * s,
        -c * s,
        c * s,
        c * c - s * s,
    );
    let ([p, q], k) = ([a / (a + b), b / (a + b)], 1.0 - 2.0 * NU);
    let eshelby = Matrix3::new(
        q * q + 2.0 * p * q + k * q,
        q * q - k * q,
        0.0,
        p * p - k * p,
        p * p + 2.0 * p * q + k * p,
        0.0,
        0.0,
        0.0,
        p * p + q * q + k,
    ) / (2.0 - 2.0 * NU);
    for modulus in [0.05, 20.0] {
        let (compliance, own) =
            (stiffness(1.0, NU).try_inverse().unwrap(), stiffness(modulus, 0.2));
        let concentration = (Matrix3::identity()
            + eshelby * (compliance * own - Matrix3::identity()))
        .try_inverse()
        .unwrap();
        let expected =
            turn.try_inverse().unwrap() * own * concentration * compliance * turn * remote;
        let mut model = stressed(Physics::PlaneStrain, Material::isotropic(1.0, NU), remote.into());
        model
            .inclusion(Inclusion::elliptical(
                MIDDLE,
                [a, b],
                degrees,
                Material::isotropic(modulus, 0.2).named("core"),
            ))
            .probe("centre", MIDDLE)
            .probe("aside", beside([1.0, 0.9]))
            .probe_on("tip", beside([a * c, a * s]), "core")
            .probe("unpicked", beside([a * c, a * s]));
        let solution = converged(&model);
        for probe in ["centre", "aside", "tip"] {
            let found = Vector3::from(
                [Field::Sxx, Field::Syy, Field::Sxy].map(|field| probed(&solution, probe, field)),
            );
            assert_near((found - expected).amax(), 0.0, 3e-6 * expected.amax());
            assert_relative(probed(&solution, probe, Field::Szz), 0.2 * (found.x + found.y), 1e-9);
        }
        assert_warns(&solution, "`unpicked`, on the rim of an inclusion");
    }
}

/// Muskhelishvili's radial stress (κ + 1) (1/4 + cos 2θ / 2κ).
#[test]
fn a_rigid_disc_has_its_closed_form_interface_stresses() {
    let (mut model, kappa) = (
        stressed(Physics::PlaneStrain, Material::isotropic(1.0, NU), [1.0, 0.0, 0.0]),
        3.0 - 4.0 * NU,
    );
    model.inclusion(Inclusion::round(MIDDLE, 1.0, Filling::rigid())).probe("centre", MIDDLE);
    let solution = converged(&model);
    let interface = solution.case("default").unwrap().interface().unwrap();
    assert_relative(interface.normal.value, (kappa + 1.0) * (0.25 + 0.5 / kappa), 1e-6);
    assert_relative(interface.shear.value, 0.5 * (kappa + 1.0) / kappa, 1e-6);
    assert_near((interface.shear.at[1] - MIDDLE[1]).abs(), 0.5_f64.sqrt(), 1e-3);
    assert_near(probed(&solution, "centre", Field::Ux), 0.0, 1e-6);
    assert_warns(&solution, "inside a rigid inclusion");
}

/// The two meshers share no cell, and both must find the zero mean of the displacement.
#[test]
fn crowded_inclusions_agree_on_a_box_and_on_an_outline() {
    let found = [
        Microstructure::new([1.0; 2]).into(),
        trefftz::Geometry::from(Outline::new(rectangle(1.0, 1.0))),
    ]
    .map(|geometry| {
        let mut model = sheet(Physics::PlaneStrain, geometry, NU);
        model
            .inclusion(Inclusion::round([0.3, 0.5], 0.2, Material::isotropic(20.0, 0.2)))
            .inclusion(Inclusion::elliptical([0.654, 0.5], [0.15, 0.1], 0.0, Filling::rigid()))
            .inclusion(Inclusion::elliptical_void([0.5, 0.12], [0.3, 0.1], 0.0))
            .load(Load::traction(Selection::x(1.0), [1.0, 0.0]))
            .load(Load::traction(Selection::x(0.0), [-1.0, 0.0]))
            .probe_on("gap", [0.5, 0.5], "matrix")
            .probe("corner", [1.0, 1.0])
            .tolerance(1e-4);
        let solution = converged(&model);
        [("gap", Field::Sxx), ("corner", Field::Ux), ("corner", Field::Uy)]
            .map(|(probe, field)| probed(&solution, probe, field))
    });
    assert_relative(found[0][0], found[1][0], 2e-4);
    (1..3)
        .for_each(|index| assert_near(found[0][index], found[1][index], 2e-4 * found[1][1].abs()));
}

#[test]
fn what_a_general_cell_cannot_do_is_refused() {
    let with = |change: &dyn Fn(&mut Model) -> &mut Model| {
        let mut model = sheet(Physics::PlaneStress, Microstructure::new([1.0; 2]), NU);
        change(
            model
                .inclusion(Inclusion::round([0.5, 0.5], 0.2, Filling::rigid()))
                .support(Support::clamped("left")),
        )
        .solve()
    };
    assert_refused(with(&|model| model.load(Load::body([0.0, -1.0]))), "loads on an area");
    assert_refused(
        with(&|model| model.support(Support::clamped(Selection::y(0.5)))),
        "would cut through the inclusion",
    );
    assert_refused(with(&|model| model.hole([0.95, 0.5], 0.1)), "edge of the box");
    assert_refused(with(&|model| model.hole([0.8, 0.5], 0.1)), "overlaps or touches");
    assert_refused(with(&|model| model.load(Load::mean_strain([1.0; 3]))), "homogenised");
    assert_refused(
        with(&|model| {
            model.section(Section::new(Material::anisotropic([1.0, 2.0, 0.0, 1.0, 1.0]), 1.0))
        }),
        "unstable",
    );
    assert_refused(with(&|model| model.collocation().tolerance(1e-3)), "no `tolerance`");
}
