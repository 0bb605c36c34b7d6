//! The effective stiffness of solids with inclusions.
//!
//! Periodic references are from a spherical-harmonic method with Ewald sums, confirmed by NGSolve.

use nalgebra::{Matrix6, Vector6};
use trefftz::{
    Boundaries, Constants, Field, Filling, Geometry, Inclusion, Load, Material, Microstructure,
    Model, Packing, Physics, Section, SolidElement, Solution,
};

use crate::common::{
    assert_near, assert_relative, assert_warns, converged, in_project, isotropic_law, layers,
};

/// In GPa.
const ALUMINIUM: [f64; 2] = [74.0, 0.33];
const CARBIDE: [f64; 2] = [410.0, 0.19];

/// That of a fifth of the unit cube.
const RADIUS: f64 = 0.362_783_167_859_781;
const PLAIN: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

fn material([modulus, poisson]: [f64; 2]) -> Material {
    Material::isotropic(modulus, poisson)
}

fn composite(geometry: impl Into<Geometry>, boundaries: Boundaries) -> Model {
    let mut model = Model::new(Physics::Solid, geometry);
    model.section(Section::solid(material(ALUMINIUM))).homogenize(boundaries);
    model
}

fn periodic() -> Model {
    composite(Microstructure::cuboid([1.0; 3]).periodic(), Boundaries::Periodic)
}

fn matrix(constants: &Constants) -> Matrix6<f64> {
    Matrix6::from_row_iterator(constants.stiffness().concat())
}

fn stiffness(solution: &Solution) -> Matrix6<f64> {
    matrix(&solution.effective().unwrap().constants)
}

/// From its diagonal, then c23, c13 and c12.
fn orthotropic(diagonal: [f64; 6], [yz, xz, xy]: [f64; 3]) -> Matrix6<f64> {
    let mut upper = Matrix6::zeros();
    (upper.m23, upper.m13, upper.m12) = (yz, xz, xy);
    upper + upper.transpose() + Matrix6::from_diagonal(&diagonal.into())
}

fn cubic([c11, c12, c44]: [f64; 3]) -> Matrix6<f64> {
    orthotropic([c11, c11, c11, c44, c44, c44], [c12; 3])
}

#[track_caller]
fn assert_law(found: Matrix6<f64>, expected: Matrix6<f64>, tolerance: f64) {
    assert_near((found - expected).amax() / expected.amax(), 0.0, tolerance);
}

#[test]
fn a_cubic_array_of_spheres_or_voids_converges_wherever_the_box_cuts_it() {
    let arrays = [
        (material(CARBIDE).into(), [139.728_22, 60.325_76, 36.666_30]),
        (Filling::void(), [68.389_31, 28.213_29, 17.879_24]),
    ];
    for ((filling, expected), at) in arrays.into_iter().zip([[0.5; 3], [0.1, 0.95, 1.0]]) {
        let solution =
            converged(periodic().inclusion(Inclusion::sphere(at, RADIUS, filling)).tolerance(1e-4));
        assert_law(stiffness(&solution), cubic(expected), 1e-4);
        assert_near(solution.effective().unwrap().phases[1].fraction, 0.2, 1e-12);
    }
}

#[test]
fn an_array_of_ellipsoids_converges_in_one_cell_in_two_and_on_a_mesh() {
    let expected = orthotropic(
        [127.098_14, 123.736_28, 120.907_74, 31.590_22, 31.780_53, 32.830_60],
        [57.379_30, 57.119_67, 57.143_19],
    );
    let one = |at| {
        Inclusion::ellipsoid(at, [0.2, 0.4, 0.3], [PLAIN[2], PLAIN[0], PLAIN[1]], material(CARBIDE))
    };
    assert_law(stiffness(&converged(periodic().inclusion(one([0.5; 3])))), expected, 1e-3);
    let mut pair = composite(
        Microstructure::cuboid([1.0, 1.0, 2.0]).periodic().grains(3, 1),
        Boundaries::Periodic,
    );
    pair.inclusion(one([0.9, 0.1, 0.0])).inclusion(one([0.9, 0.1, 1.0])).tolerance(3e-3);
    assert_law(stiffness(&converged(&pair)), expected, 3e-3);
    assert_law(
        stiffness(&converged(
            composite(layers(), Boundaries::Periodic).inclusion(one([0.5; 3])).tolerance(3e-3),
        )),
        expected,
        3e-3,
    );
}

/// Their table 7. The collocated values depend on the points, which the paper does not give.
#[test]
fn the_wachspress_frame_gives_dong_and_atluris_moduli_of_the_al_sic_cell() {
    let nearly_round = [1.1, 1.05, 1.0].map(|axis| axis * RADIUS / 1.155_f64.cbrt());
    for (semi_axes, variational, collocated) in
        [([RADIUS; 3], 103.8, 98.8), (nearly_round, 102.8, 98.3)]
    {
        let mut model = composite(Microstructure::cuboid([1.0; 3]), Boundaries::Traction);
        model.inclusion(Inclusion::ellipsoid([0.5; 3], semi_axes, PLAIN, material(CARBIDE)));
        let mut young = |element| {
            let solution = model.solid_element(element).solve().unwrap();
            assert_warns(&solution, "approximate");
            solution.effective().unwrap().constants.solid_moduli().unwrap().young[2]
        };
        assert_near(young(SolidElement::Wachspress), variational, 0.05);
        assert_relative(young(SolidElement::WachspressCollocation), collocated, 0.015);
    }
}

#[test]
fn the_example_of_27_spheres_converges_by_iteration_and_the_enhanced_elements_come_near() {
    let path = in_project("examples/particles.toml");
    #[rustfmt::skip]
    let upper = [
        130.154_17, 59.437_30, 59.272_95, 0.021_36, 0.091_66, 0.224_14, 129.677_39, 59.361_61, -0.000_19, 0.038_17, -0.100_30,
        130.591_84, -0.086_07, -0.088_74, -0.067_19, 34.880_23, -0.044_62, 0.062_73, 34.869_48, 0.001_11, 34.858_25,
    ];
    let expected = 1e9 * Matrix6::from_fn(|i, j| upper[i.min(j) * (11 - i.min(j)) / 2 + i.max(j)]);
    let solution = converged(&Model::read(&path).unwrap());
    assert!(solution.to_string().contains("iterations"));
    assert_law(stiffness(&solution), expected, 1e-3);
    let enhanced =
        Model::read_with(&path, &[("solver.element", "\"eshelby\"")]).unwrap().solve().unwrap();
    assert_law(stiffness(&enhanced), expected, 3e-3);
    assert!(enhanced.unknowns() < 300);
}

#[test]
fn a_laminate_on_faces_that_do_not_match_has_its_layers_means() {
    let mut model = composite(layers(), Boundaries::Periodic);
    model.section(Section::solid(material(CARBIDE)).on("upper"));
    let (found, laws) = (
        stiffness(&converged(&model)),
        [(0.4, isotropic_law(ALUMINIUM)), (0.6, isotropic_law(CARBIDE))],
    );
    let mean = |of: &dyn Fn(&Matrix6<f64>) -> f64| {
        laws.iter().map(|(share, law)| share * of(law)).sum::<f64>()
    };
    assert_relative(found.m33, mean(&|law| law.m33.recip()).recip(), 1e-7);
    assert_relative(found.m44, mean(&|law| law.m44.recip()).recip(), 1e-7);
    assert_relative(found.m66, mean(&|law| law.m66), 1e-7);
}

/// With one shear modulus, any mixture has 1 / (K + 4μ/3) as its phases' mean (Hill, 1963).
#[test]
fn crowded_ellipsoids_of_the_matrixs_shear_modulus_have_hills_bulk_modulus() {
    let (shear, other) = (ALUMINIUM[0] / 2.66, [ALUMINIUM[0] / 1.33, 0.0]);
    let packing =
        Packing::new(material(other), 5).count(12).fraction(0.3).proportions([3.0, 2.0, 1.0]);
    let solution = converged(periodic().packing(packing).tolerance(3e-3));
    let along = (0.7 / isotropic_law(ALUMINIUM).m11 + 0.3 / isotropic_law(other).m11).recip();
    let expected = cubic([along, along - 2.0 * shear, shear]);
    assert_law(stiffness(&solution), expected, 3e-3);
    assert_law(
        matrix(solution.effective().unwrap().mori_tanaka.as_ref().unwrap()),
        expected,
        1e-10,
    );
}

#[test]
fn the_three_conditions_are_ordered_between_reuss_and_voigt() {
    let solve = |boundaries| {
        let mut model = composite(Microstructure::cuboid([1.0; 3]), boundaries);
        converged(model.inclusion(Inclusion::sphere([0.5; 3], RADIUS, material(CARBIDE))))
    };
    let solutions =
        [Boundaries::Traction, Boundaries::Periodic, Boundaries::Displacement].map(solve);
    let (effective, [first, second]) =
        (solutions[0].effective().unwrap(), [ALUMINIUM, CARBIDE].map(isotropic_law));
    let [reuss, voigt] =
        [&effective.reuss, &effective.voigt].map(|own| matrix(own.as_ref().unwrap()));
    assert_law(voigt, 0.8 * first + 0.2 * second, 1e-12);
    assert_law(
        reuss.try_inverse().unwrap(),
        0.8 * first.try_inverse().unwrap() + 0.2 * second.try_inverse().unwrap(),
        1e-12,
    );
    let all = [&[reuss][..], &solutions.each_ref().map(stiffness), &[voigt]].concat();
    assert!(all.windows(2).all(|pair| (pair[1] - pair[0]).symmetric_eigenvalues().min() > -0.1
        && pair[1].m11 > pair[0].m11));
}

#[test]
fn a_mean_stress_gives_its_strain_and_fields_that_repeat_in_any_unit() {
    let (stress, mut found) = ([1.0, -2.0, 0.5, 0.3, 0.0, -0.4], Vec::new());
    for unit in [1.0, 1e-6] {
        let mut model =
            composite(Microstructure::cuboid([unit; 3]).periodic(), Boundaries::Periodic);
        model
            .inclusion(Inclusion::sphere([0.0; 3], RADIUS * unit, material(CARBIDE)))
            .load(Load::mean_stress_in_space(stress))
            .order(4);
        let solution = model.solve().unwrap();
        let case = solution.case("default").unwrap();
        let strain = Vector6::from_vec(case.mean_strain().unwrap());
        assert_near(
            (cubic([139.728_22, 60.325_76, 36.666_30]) * strain - Vector6::from(stress)).amax(),
            0.0,
            5e-3,
        );
        assert_near(case.mean(Field::Sxy).unwrap(), -0.4, 1e-12);
        let [near, far] = [0.0, 1.0].map(|x| case.at([x, 0.4, 0.3].map(|own| own * unit)).unwrap());
        assert_near(
            (far.get(Field::Ux).unwrap() - near.get(Field::Ux).unwrap()) / unit,
            strain.x,
            1e-12,
        );
        found.push(far.get(Field::VonMises).unwrap());
    }
    assert_relative(found[1], found[0], 1e-8);
}

#[test]
fn cells_fill_their_box_whatever_is_in_it() {
    let size = [1.0, 0.8, 1.3];
    let packings = [
        Packing::new(Filling::void(), 1).count(60).fraction(0.35),
        Packing::new(Filling::void(), 2).count(40).fraction(0.25).aspect(4.0),
        Packing::new(Filling::void(), 3).count(30).fraction(0.2).aspect(0.2).axes(PLAIN),
    ];
    for (packing, is_periodic) in packings.iter().flat_map(|own| [(own, false), (own, true)]) {
        let cuboid = Microstructure::cuboid(size).grains(70, 4).relaxed(2);
        let mut model = if is_periodic {
            composite(cuboid.periodic(), Boundaries::Periodic)
        } else {
            composite(cuboid, Boundaries::Traction)
        };
        let mesh = model.packing(packing.clone()).mesh().unwrap();
        assert_relative(mesh.measure(), size.iter().product(), 1e-8);
        assert_eq!(mesh.group_names().len(), if is_periodic { 0 } else { 6 });
    }
    let mut lattice = periodic();
    for at in (0..27).map(|own| [own % 3, own / 3 % 3, own / 9].map(|step| f64::from(step) / 3.0)) {
        lattice.inclusion(Inclusion::sphere(at, RADIUS / 3.0, material(CARBIDE)));
    }
    assert_eq!(
        (lattice.mesh().unwrap().cell_count(), lattice.mesh().unwrap().node_count()),
        (27, 64)
    );
    assert_law(
        stiffness(&converged(lattice.tolerance(3e-3))),
        cubic([139.728_22, 60.325_76, 36.666_30]),
        3e-3,
    );
}

#[test]
fn the_example_of_125_ellipsoids_lies_between_the_bounds() {
    let solution =
        Model::read_with(in_project("examples/ellipsoids.toml"), &[("solver.order", "1")])
            .unwrap()
            .solve()
            .unwrap();
    let young =
        1e6 * 100.0 * 100.0 / (2e3 * solution.case("default").unwrap().strain_energy().unwrap());
    assert!(
        (0.9 / 74.0 + 0.1 / 410.0_f64).recip() < young && young < 0.9 * 74.0 + 0.1 * 410.0,
        "{young}"
    );
}

#[test]
fn the_specimen_of_2500_spheres_balances_its_load_with_no_more_unknowns_than_its_cells_have() {
    let solution = Model::read_with(in_project("examples/specimen.toml"), &[("solver.order", "1")])
        .unwrap()
        .solve()
        .unwrap();
    let reaction = solution.case("default").unwrap().reaction("wall").unwrap();
    assert_relative(reaction.force()[1], -0.1 * 150.0 * 150.0, 1e-8);
    assert_relative(reaction.moment()[2], 0.1 * 150.0 * 150.0 * 225.0, 1e-8);
    assert!(solution.unknowns() <= 6 * 9 * solution.elements() && solution.elements() < 250);
}
