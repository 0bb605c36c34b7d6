//! One ellipsoid far from any boundary, against Eshelby's (1957) solution as an integral of Kelvin's.

use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, Matrix6, Rotation3, Vector3, Vector6};
use trefftz::{
    Boundaries, Field, Filling, Inclusion, Load, Material, Microstructure, Model, Physics, Section,
    SolidElement,
};
use trefftz_core::quadrature::gauss;

use crate::common::{
    STRESSES, assert_near, assert_refused, converged, isotropic_law, strain_tensor, strains,
    stress_tensor,
};

/// The matrix and the inclusion of Dong and Atluri (2012), whose semi-axes these are in proportion to.
const MATRIX: [f64; 2] = [1.0, 0.25];
const INCLUSION: [f64; 2] = [2.0, 0.3];
const TRIAXIAL: [f64; 3] = [1.0, 2.0 / 3.0, 0.5];

/// The box's side. Its faces change the fields by about the inclusion's share of its volume.
const SIDE: f64 = 200.0;
const STRAIN: [f64; 6] = [0.3, -0.5, 1.0, 0.4, -0.7, 0.2];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Void,
    Rigid,
    Elastic,
}

fn axes() -> Matrix3<f64> {
    Rotation3::from_euler_angles(0.5, -0.3, 1.1).into_inner()
}

/// The displacement and its gradient at a point, under the forces σ* n on the ellipsoid's surface.
fn of_layer(
    semi_axes: Vector3<f64>,
    eigenstress: &Matrix3<f64>,
    at: Vector3<f64>,
) -> (Vector3<f64>, Matrix3<f64>) {
    const PARALLELS: usize = 100;
    let (nu, shear) = (MATRIX[1], 0.5 * MATRIX[0] / (1.0 + MATRIX[1]));
    let (mut shift, mut gradient) = (Vector3::zeros(), Matrix3::zeros());
    for (&(height, weight), step) in
        gauss(PARALLELS).iter().flat_map(|own| (0..2 * PARALLELS).map(move |step| (own, step)))
    {
        let (angle, radius) =
            (TAU * step as f64 / (2 * PARALLELS) as f64, (1.0 - height * height).sqrt());
        let on_ball = Vector3::new(radius * angle.cos(), radius * angle.sin(), height);
        let area = axes() * on_ball.component_div(&semi_axes) * semi_axes.product() * weight * PI
            / PARALLELS as f64;
        let force = eigenstress * area / (16.0 * PI * shear * (1.0 - nu));
        let arm = at - axes() * on_ball.component_mul(&semi_axes);
        let (distance, unit) = (arm.norm(), arm.normalize());
        shift += ((3.0 - 4.0 * nu) * force + unit * unit.dot(&force)) / distance;
        gradient += (unit * force.transpose() - (3.0 - 4.0 * nu) * force * unit.transpose()
            + unit.dot(&force) * (Matrix3::identity() - 3.0 * unit * unit.transpose()))
            / (distance * distance);
    }
    (shift, gradient)
}

/// The displacement and the stresses at a point, from the ellipsoid's centre.
fn exact(kind: Kind, semi_axes: Vector3<f64>, at: Vector3<f64>) -> (Vector3<f64>, Vector6<f64>) {
    let (law, remote) = (isotropic_law(MATRIX), Vector6::from(STRAIN));
    let layer = |eigenstrain: Vector6<f64>, at| {
        of_layer(semi_axes, &stress_tensor(&(law * eigenstrain)), at)
    };
    let tensor = Matrix6::from_columns(
        &[0, 1, 2, 3, 4, 5]
            .map(|unit| strains(&layer(Vector6::ith(unit, 1.0), Vector3::zeros()).1)),
    );
    let inner = if kind == Kind::Elastic { isotropic_law(INCLUSION) } else { Matrix6::zeros() };
    let eigenstrain = match kind {
        Kind::Rigid => tensor.lu().solve(&-remote),
        _ => ((inner - law) * tensor + law).lu().solve(&((law - inner) * remote)),
    };
    let (shift, gradient) = layer(eigenstrain.unwrap(), at);
    let is_inside = axes().tr_mul(&at).component_div(&semi_axes).norm() < 1.0;
    (
        strain_tensor(&remote) * at + shift,
        if is_inside { inner } else { law } * (remote + strains(&gradient)),
    )
}

fn check(kind: Kind, semi_axes: [f64; 3], element: Option<SolidElement>) {
    let (centre, material) = (Vector3::repeat(0.5 * SIDE), |[modulus, poisson]: [f64; 2]| {
        Material::isotropic(modulus, poisson)
    });
    let filling = match kind {
        Kind::Void => Filling::void(),
        Kind::Rigid => Filling::rigid(),
        Kind::Elastic => material(INCLUSION).into(),
    };
    let mut model = Model::new(Physics::Solid, Microstructure::cuboid([SIDE; 3]));
    model
        .section(Section::solid(material(MATRIX)))
        .inclusion(Inclusion::ellipsoid(centre.into(), semi_axes, axes().into(), filling))
        .homogenize(Boundaries::Displacement)
        .load(Load::mean_strain_in_space(STRAIN));
    element.iter().for_each(|&element| _ = model.solid_element(element));
    let solution = converged(&model);
    let (case, far) = (solution.case("default").unwrap(), strain_tensor(&STRAIN.into()) * centre);
    for (on_ball, is_inside) in [
        ([0.3, -0.4, 0.2], true),
        ([1.25, 0.1, 0.0], false),
        ([-0.5, 0.6, 1.2], false),
        ([2.0, -3.0, 1.0], false),
    ] {
        let arm = axes() * Vector3::from(on_ball).component_mul(&Vector3::from(semi_axes));
        let found = case.at(<[f64; 3]>::from(centre + arm));
        if is_inside && kind == Kind::Void {
            assert_refused(found, "is in a void");
            continue;
        }
        let (fields, (shift, stress)) = (found.unwrap(), exact(kind, semi_axes.into(), arm));
        for (field, expected) in [Field::Ux, Field::Uy, Field::Uz].into_iter().zip(&(far + shift)) {
            assert_near(fields.get(field).unwrap(), *expected, 1e-5);
        }
        for (field, expected) in STRESSES.into_iter().zip(&stress) {
            match is_inside && kind == Kind::Rigid {
                true => assert_eq!(fields.get(field), None),
                false => assert_near(fields.get(field).unwrap(), *expected, 1e-5),
            }
        }
    }
}

#[test]
fn a_triaxial_ellipsoid_of_each_kind_has_eshelbys_fields_inside_and_outside() {
    for kind in [Kind::Void, Kind::Rigid, Kind::Elastic] {
        for element in [None, Some(SolidElement::Eshelby), Some(SolidElement::Wachspress)] {
            check(kind, TRIAXIAL, element);
        }
    }
}

#[test]
fn so_have_spheres_spheroids_and_nearly_equal_axes() {
    for semi_axes in [
        [1.0; 3],
        [0.5, 1.0, 0.5],
        [1.0, 0.5, 1.0],
        [1.0, 1.0 + 1e-12, 1.0 - 1e-7],
        [0.6, 0.600_001, 1.0],
    ] {
        for kind in [Kind::Void, Kind::Elastic] {
            check(kind, semi_axes, None);
        }
    }
}

/// Its radial stress is -p (a / r)³, and its energy 2π a³ p² / (4μ).
#[test]
fn a_pressure_in_a_spherical_void_gives_lames_fields() {
    let (middle, pressure, shear) = (0.5 * SIDE, 3.0, 0.5 * MATRIX[0] / (1.0 + MATRIX[1]));
    let mut model = Model::new(Physics::Solid, Microstructure::cuboid([SIDE; 3]));
    model
        .section(Section::solid(Material::isotropic(MATRIX[0], MATRIX[1])))
        .inclusion(Inclusion::sphere([middle; 3], 2.0, Filling::void()).named("pore"))
        .load(Load::pressure(pressure).on("pore"))
        .probe("near", [middle, middle + 3.0, middle]);
    let solution = converged(&model);
    let case = solution.case("default").unwrap();
    let near = case.probe("near").unwrap();
    assert_near(near.get(Field::Syy).unwrap(), -pressure * 8.0 / 27.0, 1e-4);
    assert_near(near.get(Field::Uy).unwrap(), pressure * 8.0 / (36.0 * shear), 1e-4);
    assert_near(case.strain_energy().unwrap(), 4.0 * PI * pressure * pressure / shear, 1e-2);
    let peaks = case.interface().unwrap();
    assert_near(peaks.principal.value, 0.5 * pressure, 1e-4);
    assert_near(peaks.normal.value, -pressure, 1e-9);
}

/// Southwell and Gough's factor is (27 - 15ν) / (14 - 10ν).
#[test]
fn the_peak_around_a_spherical_void_in_tension_lies_on_its_equator() {
    let mut model = Model::new(Physics::Solid, Microstructure::cuboid([SIDE; 3]));
    model
        .section(Section::solid(Material::isotropic(MATRIX[0], MATRIX[1])))
        .inclusion(Inclusion::sphere([90.0, 100.0, 110.0], 1.0, Filling::void()))
        .load(Load::pressure(-1.0).on(["front", "back"]));
    let solution = converged(&model);
    let peak = solution.case("default").unwrap().interface().unwrap().principal;
    assert_near(peak.value, 23.25 / 11.5, 1e-4);
    assert_near(peak.at[1], 100.0, 2e-3);
}
