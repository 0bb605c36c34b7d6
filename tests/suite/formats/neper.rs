//! Neper's tessellations.

use trefftz::{Boundaries, Solution};

use super::*;

/// Two courses of one brick each, the upper shifted by 0.3, that repeat in the unit square or cube.
/// Each brick has six corners in the plane, and `*group` numbers the courses.
pub(super) fn bricks(dimension: usize, version: &str, orientations: &str) -> String {
    let plane = [
        [0.0, 0.0],
        [0.3, 0.0],
        [1.0, 0.0],
        [1.0, 0.5],
        [0.3, 0.5],
        [0.0, 0.5],
        [1.3, 0.5],
        [1.3, 1.0],
        [1.0, 1.0],
        [0.3, 1.0],
    ];
    let rings = [[1, 2, 3, 4, 5, 6], [5, 4, 7, 8, 9, 10]];
    let vertices = (0..dimension - 1).flat_map(|z| plane.map(|[x, y]| format!("{x} {y} {z} 0")));
    let (mut faces, mut solids): (Vec<Vec<usize>>, _) = (rings.map(Vec::from).into(), Vec::new());
    for (cell, ring) in rings.into_iter().enumerate().filter(|_| dimension == 3) {
        let first = faces.len() + 1;
        faces.push(ring.map(|own| own + 10).into());
        faces.extend(
            (0..6)
                .map(|own| [ring[own], ring[(own + 1) % 6]])
                .map(|[a, b]| vec![a, b, b + 10, a + 10]),
        );
        solids.push(format!(
            "8 -{} {}",
            cell + 1,
            (first..first + 7).map(|own| format!("{own} ")).collect::<String>()
        ));
    }
    let face = |own: &Vec<usize>| {
        format!(
            "{} {}\n 0\n 0 0 0 1\n 0 -1 0 0 0",
            own.len(),
            own.iter().map(|own| format!("{own} ")).collect::<String>()
        )
    };
    let field = |name: &str, records: Vec<String>| {
        let numbered: String =
            records.iter().zip(1..).map(|(own, number)| format!(" {number} {own}\n")).collect();
        format!(" **{name}\n {}\n{numbered}", records.len())
    };
    [
        format!("***tess\n **format\n {version}\n **general\n {dimension} periodic\n **cell\n 2\n *id\n 4 9\n *crysym\n cubic\n *group\n 1 2\n{orientations}\n"),
        field("vertex", vertices.collect()),
        field("edge", vec!["1 6 0".into()]),
        field("face", faces.iter().map(face).collect()),
        field("polyhedron", solids),
        " **domain\n *general\n square\n *edge\n 1\n 1 2 1 2\n line\n 0\n x0\n 1 1\n".into(),
        " **periodicity\n *general\n 1 1 1\n 1 1 1\n *vertex\n 1\n 7 5 1 0 0\n***end\n".into(),
    ]
    .concat()
}

fn homogenised(physics: Physics, material: Material, file: &str) -> Solution {
    let mut model = Model::new(physics, read(file).unwrap());
    converged(model.section(Section::solid(material)).homogenize(Boundaries::Periodic))
}

#[test]
fn a_periodic_tessellation_is_homogenised_as_such() {
    for (dimension, physics, shear) in [(2, "plane-stress", 2), (3, "solid", 5)] {
        let folder = tempfile::tempdir().unwrap();
        let model = format!(
            "physics = '{physics}'\nanalysis.type = 'homogenize'\nmesh.file = 'bricks.tess'\n\
            materials = {{ a = {{ E = 1, nu = 0 }}, b = {{ E = 4, nu = 0 }} }}\n\
            sections = [{{ material = 'a', on = 'cell 4' }}, {{ material = 'b', on = 'group 2' }}]"
        );
        std::fs::write(folder.path().join("model.toml"), model).unwrap();
        std::fs::write(folder.path().join("bricks.tess"), bricks(dimension, "3.5", "")).unwrap();
        let solution = converged(&Model::read(folder.path().join("model.toml")).unwrap());
        assert_eq!(solution.warnings(), [""; 0]);
        // A laminate has Voigt's modulus along its layers, and Reuss's across them.
        let stiffness = solution.effective().unwrap().constants.stiffness();
        for (index, expected) in [(0, 2.5), (1, 1.6), (shear, 0.8)] {
            assert_relative(stiffness[index][index], expected, 1e-8);
        }
    }
}

/// SciPy's numbers for one rotation, which puts the crystal's axis 3 at 30° from y, and for its inverse.
const ORIENTATIONS: [(&str, &str, &str); 11] = [
    ("3.4", "e", "210 90 20"),
    ("3.4", "euler-bunge:active", "210 90 20"),
    ("3.4", "euler-bunge:passive", "160 90 -30"),
    ("3.5", "euler-bunge:active", "160 90 -30"),
    ("3.5", "euler-kocks:passive", "120 90 70"),
    ("3.5", "euler-roe", "120 90 110"),
    ("3.6", "rodrigues:passive", "0.2062280565 -2.3571974718 -2.1445069205"),
    ("3.4", "rodrigues:passive", "-0.2062280565 2.3571974718 2.1445069205"),
    ("3.5", "axis-angle", "0.0645794112 -0.7381460473 -0.6715429342 145.22456333"),
    ("2.0", "q", "-0.2988362387 -0.0616284167 0.7044160264 0.6408563821"),
    (
        "3.5",
        "rotmat",
        "-0.8137976813 -0.4698463104 0.3420201433 0.2961981327 0.1710100717 0.9396926208 -0.5 0.8660254038 0",
    ),
];

pub(super) fn oriented((version, descriptor, numbers): (&str, &str, &str)) -> String {
    bricks(2, version, &format!(" *ori\n {descriptor}\n {numbers}\n {numbers}"))
}

fn ceramic() -> Material {
    Material::anisotropic([10.0, 3.0, 2.0, 8.0, 2.5]).piezoelectric([-0.5, 1.5, 1.0], [2.0, 1.0])
}

/// A uniform dilatation gives the electric displacement (e31 + e33) along the axis of poling.
#[track_caller]
fn assert_poled(solution: &Solution, degrees: f64) {
    let coupling = solution.effective().unwrap().constants.coupling().unwrap();
    assert_near(coupling[0][0] + coupling[0][1], -degrees.to_radians().sin(), 1e-8);
    assert_near(coupling[1][0] + coupling[1][1], degrees.to_radians().cos(), 1e-8);
}

#[test]
fn every_descriptor_and_convention_poles_the_grains() {
    for orientation in ORIENTATIONS {
        let solution = homogenised(Physics::Piezo, ceramic(), &oriented(orientation));
        assert_eq!(solution.warnings(), [""; 0], "{orientation:?}");
        assert_poled(&solution, 30.0);
    }
}

#[test]
fn a_cubic_crystal_turns_about_whichever_axis_is_upright() {
    let (c11, c12, c44) = (10.0, 6.0, 5.0);
    for angles in ["20 0 0", "20 90 0", "110 90 90"] {
        let copper = Material::anisotropic([c11, c12, c12, c11, c44]);
        let solution = homogenised(Physics::PlaneStrain, copper, &oriented(("3.5", "e", angles)));
        let (stiffness, excess) =
            (solution.effective().unwrap().constants.stiffness(), c11 - c12 - 2.0 * c44);
        assert_eq!(solution.warnings(), [""; 0]);
        assert_near(stiffness[0][0], c11 - 0.5 * excess * 40_f64.to_radians().sin().powi(2), 1e-8);
        assert_near(stiffness[0][2], 0.25 * excess * 80_f64.to_radians().sin(), 1e-8);
    }
}

#[test]
fn orientations_that_cannot_be_followed_are_reported() {
    for (angles, tilt, poling) in [("210 65 0", "25.000°", 30.0), ("10 0 5", "90.000°", 15.0)] {
        let solution = homogenised(Physics::Piezo, ceramic(), &oriented(("3.5", "e", angles)));
        assert_warns(&solution, tilt);
        assert_poled(&solution, poling);
    }
    let file = oriented(ORIENTATIONS[0]);
    assert_warns(
        &homogenised(Physics::PlaneStress, Material::isotropic(1.0, NU), &file),
        "are isotropic",
    );
    let mut model = Model::new(Physics::Piezo, read(&file).unwrap());
    let solution = converged(
        model.section(Section::solid(ceramic()).poling(70.0)).homogenize(Boundaries::Periodic),
    );
    assert_warns(&solution, "its own `poling`");
    assert_poled(&solution, 70.0);
}

#[test]
fn a_side_of_the_domain_is_a_group() {
    let mut model = thin(read(bricks(2, "3.5", "")).unwrap(), 4);
    let solution = model.support(Support::clamped("x0")).load(Load::pressure(1.0)).solve().unwrap();
    assert_near(reaction(&solution, "unnamed")[0], -1.0, 1e-9);
}

#[test]
fn faults_name_their_line() {
    let file = oriented(ORIENTATIONS[9]);
    assert_faults(
        &file,
        true,
        &[
            ("2.0", "1.10", "format 1.1 is not read"),
            (" q\n", " miller\n", "`miller` is not known"),
            ("-0.2988362387", "-2", "no rotation"),
            (" 2 0.3 0 0 0", " 3 0.3 0 0 0", "expected record 2"),
            ("6 1 2 3", "6 1 2 33", "no vertex 33"),
            ("7 5 1 0 0", "7 6 1 0 0", "not whole periods"),
        ],
    );
    assert_faults(
        &file,
        false,
        &[("***end", "", "cut short"), (" 2\n *id", " 99999999999\n *id", "found `*crysym`")],
    );
    let mut model = sheet(
        Physics::PlaneStress,
        read(file.replace("1 1 1\n 1 1 1", "1 0 0\n 1 1 1")).unwrap(),
        NU,
    );
    assert_refused(model.homogenize(Boundaries::Periodic).solve(), "some of its axes only");
}
