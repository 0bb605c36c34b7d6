//! Effective constants, packings and their files.

use nalgebra::Matrix5;
use trefftz::{
    Boundaries, Constants, Field, Filling, Inclusion, Load, Material, Microstructure, Model,
    Outline, Packing, Physics, Poling, Section, Solution,
};

use crate::common::{
    NU, assert_near, assert_refused, assert_relative, assert_warns, converged, in_project,
    rectangle, sheet,
};

const ALL: [Boundaries; 3] = [Boundaries::Periodic, Boundaries::Displacement, Boundaries::Traction];

/// [C, eᵀ; e, -κ]
fn matrix(constants: &Constants) -> Matrix5<f64> {
    let (stiffness, coupling, permittivity) =
        (constants.stiffness(), constants.coupling(), constants.permittivity());
    Matrix5::from_fn(|i, j| match (i.max(j), i.min(j)) {
        (0..3, _) => stiffness[i][j],
        (high, low @ 0..3) => coupling.as_ref().map_or(0.0, |rows| rows[high - 3][low]),
        _ => permittivity.as_ref().map_or(f64::from(i == j), |rows| -rows[i - 3][j - 3]),
    })
}

pub(crate) fn law(solution: &Solution) -> Matrix5<f64> {
    matrix(&solution.effective().unwrap().constants)
}

/// Each of the three matrices is judged by its largest entry.
#[track_caller]
pub(crate) fn assert_same_law(found: &Matrix5<f64>, expected: &Matrix5<f64>, tolerance: f64) {
    for (start, shape) in [((0, 0), (3, 3)), ((3, 0), (2, 3)), ((3, 3), (2, 2))] {
        assert_near(
            (found - expected).view(start, shape).amax(),
            0.0,
            tolerance * expected.view(start, shape).amax(),
        );
    }
}

fn symmetric(upper: &[f64], size: usize) -> Matrix5<f64> {
    let entry = |row: usize, column: usize| upper[row * (2 * size - row - 1) / 2 + column];
    Matrix5::from_fn(
        |i, j| if i.max(j) < size { entry(i.min(j), i.max(j)) } else { f64::from(i == j) },
    )
}

/// NGSolve 6.2 at orders 6 and 8, which agree to 5e-8. Two of the inclusions are 0.002 apart.
#[test]
fn a_piezoelectric_cell_matches_another_program_under_all_three_conditions() {
    let expected = [
        [
            0.925_054_2,
            0.410_674_8,
            0.073_999_1,
            -0.199_115,
            -0.118_570_6,
            0.724_663,
            0.060_155_9,
            0.122_652_2,
            0.348_187_8,
            0.208_011_6,
            0.305_951_6,
            -0.060_891_3,
            -0.945_183_7,
            -0.101_523_2,
            -0.751_672,
        ],
        [
            0.961_780_9,
            0.426_228_3,
            0.076_31,
            -0.205_081_1,
            -0.144_554_6,
            0.746_611_3,
            0.065_851_1,
            0.147_531_7,
            0.369_555_6,
            0.211_880_3,
            0.318_535_6,
            -0.062_365,
            -0.921_346_8,
            -0.093_197_4,
            -0.731_994,
        ],
        [
            0.801_320_4,
            0.354_107_5,
            0.073_748_8,
            -0.167_076_5,
            -0.107_978,
            0.666_133_3,
            0.064_207_2,
            0.131_821_7,
            0.298_653_7,
            0.189_649_1,
            0.275_308_8,
            -0.049_358_6,
            -0.985_919_8,
            -0.109_596_1,
            -0.808_704_7,
        ],
    ];
    let ceramic = Material::anisotropic([1.39, 0.778, 0.743, 1.13, 0.256])
        .piezoelectric([-0.285, 0.565, 0.549], [1.0, 0.912]);
    for (boundaries, expected) in ALL.into_iter().zip(expected) {
        let mut model = Model::new(Physics::Piezo, Microstructure::new([1.0; 2]).periodic());
        model
            .section(Section::new(ceramic.clone(), 3.0).poling(20.0))
            .inclusion(Inclusion::elliptical(
                [0.4, 0.25],
                [0.3, 0.1],
                0.0,
                Material::isotropic(0.1, 0.35).permittivity(0.05),
            ))
            .inclusion(
                Inclusion::elliptical([0.45, 0.602], [0.25, 0.06], 90.0, ceramic.clone())
                    .poling(70.0),
            )
            .inclusion(Inclusion::elliptical_void([0.77, 0.7], [0.2, 0.08], 60.0))
            .homogenize(boundaries)
            .tolerance(1e-5);
        assert_same_law(&law(&converged(&model)), &symmetric(&expected, 5), 1e-5);
    }
}

/// NGSolve 6.2 at high order. Moving all fibres, so that some cross the edges, changes nothing.
#[test]
fn a_hundred_fibres_match_another_program_wherever_the_box_starts() {
    let expected = symmetric(
        &[
            10_360_354_420.0,
            4_830_213_534.0,
            -11_887_108.78,
            10_341_082_580.0,
            43_073_737.14,
            2_681_886_611.0,
        ],
        3,
    );
    let solution = converged(&Model::read(in_project("examples/fibre-composite.toml")).unwrap());
    assert_same_law(&law(&solution), &expected, 1e-3);
    let case = solution.case("tension").unwrap();
    assert_relative(case.mean(Field::Sxx).unwrap(), 50e6, 1e-12);
    assert_relative(
        case.mean_strain().unwrap()[0],
        50e6 * expected.try_inverse().unwrap().m11,
        1e-3,
    );

    let mut model = Model::new(Physics::PlaneStrain, Microstructure::new([1.0; 2]).periodic());
    for line in std::fs::read_to_string(in_project("examples/fibres.csv")).unwrap().lines().skip(1)
    {
        let row: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
        model.inclusion(Inclusion::round(
            [row[0] + 0.37, row[1] - 1.21],
            row[2],
            Material::isotropic(72e9, 0.22),
        ));
    }
    model
        .section(Section::new(Material::isotropic(3.5e9, 0.35), 1.0))
        .homogenize(Boundaries::Periodic)
        .tolerance(1e-5);
    assert_same_law(&law(&converged(&model)), &expected, 1e-5);
}

/// A tessellation with a gap, an overlap or a side through a rim would not.
#[test]
fn one_material_returns_its_own_law_on_any_packing() {
    let material = Material::from_table("PZT-5H").unwrap();
    for seed in 0..12 {
        let boxed = Microstructure::new([2.0, 1.0]).grains(9, seed).relaxed(seed as usize % 3);
        let packing = Packing::new(material.clone(), seed)
            .count(6)
            .fraction(0.3)
            .aspect([1.0, 2.0, 0.2, 4.0][seed as usize % 4]);
        let mut model = Model::new(Physics::Piezo, if seed < 6 { boxed.periodic() } else { boxed });
        model
            .section(Section::new(material.clone(), 1.0).poling(25.0))
            .packing(packing)
            .homogenize(ALL[seed as usize % 3])
            .order(2);
        let solution = converged(&model);
        let effective = solution.effective().unwrap();
        assert_eq!(solution.elements(), 9);
        assert_same_law(&law(&solution), &matrix(effective.voigt.as_ref().unwrap()), 1e-8);
        assert_same_law(
            &matrix(effective.mori_tanaka.as_ref().unwrap()),
            &matrix(effective.reuss.as_ref().unwrap()),
            1e-10,
        );
        assert_relative(model.mesh().unwrap().measure(), 2.0, 1e-12);
    }
}

#[test]
fn a_laminate_on_an_outline_has_the_harmonic_means_and_repeats() {
    let mut model = sheet(Physics::PlaneStress, Outline::new(rectangle(2.0, 1.0)), 0.0);
    model
        .section(Section::new(Material::isotropic(4.0, 0.0), 1.0).patch(rectangle(2.0, 0.25)))
        .homogenize(Boundaries::Periodic);
    let (solution, harmonic) = (converged(&model), (0.75 + 0.25 / 4.0_f64).recip());
    assert_same_law(
        &law(&solution),
        &symmetric(&[1.75, 0.0, 0.0, harmonic, 0.0, 0.5 * harmonic], 3),
        1e-9,
    );
    let [here, above] = [0.1, 3.1].map(|y| solution.case("eyy").unwrap().at([0.5, y]).unwrap());
    assert_relative(above.get(Field::Syy).unwrap(), harmonic, 1e-9);
    assert_relative(above.get(Field::Uy).unwrap() - here.get(Field::Uy).unwrap(), 3.0, 1e-9);
}

/// For round fibres, Mori and Tanaka's bulk modulus is Hill's: k + f / (1 / (k' - k) + (1 - f) / (k + μ)).
#[test]
fn the_estimates_are_the_closed_forms_and_the_conditions_are_in_order() {
    let (bulk, shear) = (0.5 / ((1.0 + NU) * (1.0 - 2.0 * NU)), 0.5 / (1.0 + NU));
    for (filling, contrast) in [
        (Material::isotropic(10.0, NU).into(), 10.0),
        (Filling::void(), 0.0),
        (Filling::rigid(), f64::INFINITY),
    ] {
        let solutions = ALL.map(|boundaries| {
            let mut model = sheet(Physics::PlaneStrain, Microstructure::new([1.0; 2]), NU);
            converged(
                model
                    .packing(Packing::new(filling.clone(), 3).fraction(0.3).radius(0.14).gap(0.5))
                    .homogenize(boundaries),
            )
        });
        let (effective, of) = (solutions[0].effective().unwrap(), |law: &Option<Constants>| {
            law.as_ref().and_then(Constants::engineering).map(|moduli| moduli.bulk)
        });
        assert_near(effective.phases[1].fraction, 0.3, 1e-12);
        assert_relative(
            of(&effective.mori_tanaka).unwrap(),
            bulk + 0.3 / (((contrast - 1.0) * bulk).recip() + 0.7 / (bulk + shear)),
            1e-10,
        );
        for (found, expected) in [
            (&effective.voigt, bulk * (0.7 + 0.3 * contrast)),
            (&effective.reuss, bulk / (0.7 + 0.3 / contrast)),
        ] {
            assert_near(
                of(found).unwrap_or(0.0),
                if expected.is_finite() { expected } else { 0.0 },
                1e-10,
            );
        }
        let [periodic, stiff, soft] = solutions.map(|solution| law(&solution).m33);
        assert!(soft < periodic && periodic < stiff, "{soft} {periodic} {stiff}");
    }
}

/// Whatever their directions, cubic grains have the crystal's (c11 + c12) / 2 (Hill, 1952).
#[test]
fn a_cubic_polycrystal_has_its_crystals_bulk_modulus_and_a_shear_between_the_bounds() {
    let mut model =
        Model::new(Physics::PlaneStrain, Microstructure::new([1.0; 2]).periodic().grains(30, 5));
    model
        .section(
            Section::new(Material::anisotropic([168.0, 121.0, 121.0, 168.0, 75.0]), 1.0)
                .poling(Poling::random(1)),
        )
        .homogenize(Boundaries::Periodic);
    let solution = converged(&model);
    let effective = solution.effective().unwrap();
    let [found, voigt, reuss] =
        [Some(&effective.constants), effective.voigt.as_ref(), effective.reuss.as_ref()]
            .map(|law| law.unwrap().engineering().unwrap());
    assert_relative(found.bulk, 144.5, 1e-9);
    assert!(
        1.03 * reuss.shear < found.shear
            && 1.03 * found.shear < voigt.shear
            && effective.mori_tanaka.is_none()
    );
    assert_eq!(converged(model.order(3)).elements(), 30);
    assert_warns(
        &converged(model.homogenize(Boundaries::Displacement)),
        "outline of the whole cells",
    );
}

#[test]
fn the_porous_ceramic_is_free_of_stress_when_driven_and_obeys_its_own_law() {
    let solution = converged(
        &Model::read_with(in_project("examples/porous-pzt.toml"), &[("solver.order", "3")])
            .unwrap(),
    );
    let (effective, driven) = (solution.effective().unwrap(), solution.case("driven").unwrap());
    assert_eq!(
        (effective.phases[1].name.as_str(), solution.elements(), solution.cases().count()),
        ("void", 40, 2)
    );
    assert_near(driven.mean(Field::Syy).unwrap(), 0.0, 1e-3);
    assert_relative(
        driven.mean_strain().unwrap()[1],
        1e6 * effective.constants.strain_coupling().unwrap()[1][1],
        1e-9,
    );
    assert_relative(
        driven.strain_energy().unwrap(),
        0.5 * 1e6 * driven.mean(Field::Dy).unwrap() * 2.5e-9,
        1e-8,
    );
}

#[test]
fn packings_are_dense_or_refused() {
    let mesh = |packing: Packing| {
        sheet(Physics::PlaneStress, Microstructure::new([1.0; 2]).periodic(), NU)
            .packing(packing)
            .homogenize(Boundaries::Periodic)
            .mesh()
    };
    let voids = || Packing::new(Filling::void(), 1);
    assert_eq!(mesh(voids().fraction(0.72).count(200)).unwrap().cell_count(), 200);
    assert_eq!(mesh(voids().fraction(0.55).count(60).aspect(3.0)).unwrap().cell_count(), 60);
    assert_refused(mesh(voids().fraction(0.88).count(30)), "do not fit");
    assert_refused(mesh(voids().fraction(40.0).count(30)), "0.4 is 40 %");
    assert_refused(mesh(voids().fraction(0.4)), "two of");
    assert_refused(
        sheet(Physics::PlaneStress, Outline::new(trefftz::Contour::circle([0.0; 2], 1.0)), NU)
            .homogenize(Boundaries::Traction)
            .solve(),
        "only a rectangle",
    );
    let mut model = sheet(Physics::PlaneStress, Microstructure::new([1.0; 2]), NU);
    assert_refused(
        model
            .homogenize(Boundaries::Periodic)
            .load(Load::mean_strain([1.0; 3]))
            .load(Load::mean_stress([1.0; 3]))
            .solve(),
        "prescribes both",
    );
}

#[test]
fn lists_of_inclusions_are_read_as_spreadsheets_save_them() {
    let folder = tempfile::tempdir().unwrap();
    let solve = |text: &str| {
        std::fs::write(folder.path().join("list.csv"), text).unwrap();
        let mut model = sheet(Physics::PlaneStress, Microstructure::new([1.0; 2]).periodic(), NU);
        Inclusion::read_csv(folder.path().join("list.csv"), Filling::void())?
            .into_iter()
            .for_each(|inclusion| _ = model.inclusion(inclusion));
        model.homogenize(Boundaries::Periodic).order(2).solve().map(|solution| law(&solution))
    };
    let clean = solve("x,y,radius\n0.2,0.3,0.1\n0.7,0.6,0.15\n").unwrap();
    for text in [
        "\u{feff}Pores, sample 3\r\n\r\n ID ; X (mm) ; Y (mm) ; Diameter\r\n1;0,2;0,3;0,2\r\n;;;\r\n2;0,7;0,6;0,3",
        "# x y r\n2e-1 0.3 0.1\n0.7 0.6 0.15\n",
        "\"a\",\"b\",\"x\",\"y\"\n\"0,1\",0.1,0.2,0.3\n0.15,0.15,0.7,0.6\n",
        "x,y,r,Remarks\n0.2,0.3,0.1,checked\n#Left out\n#0.5,0.5,0.1\n0.7,0.6,0.15\n",
        "0.2\t0.3\t0.1\n0.7\t0.6\t0.15\n",
    ] {
        assert_eq!(solve(text).unwrap(), clean, "{text}");
    }
    for (text, cause, line) in [
        ("x,y,radius\n0,2,0,3,0,1\n", "decimal commas", 2),
        ("x,y,radius\n#N/A,0.3,0.1\n0.7,0.6,0.15\n", "`#N/A`", 2),
        ("x,y,radius,angel\n", "did you mean `angle`", 1),
        ("x,y,radius\n0.2,0.3,0.1\n0.7,six,0.1\n", "`six`", 3),
        ("x,y,radius\n0.05,0.3,0.1\n\n0.9,0.3,0.1\n", "across the periodic edge", 4),
    ] {
        assert_eq!(assert_refused(solve(text), cause).line(), Some(line));
    }
}
