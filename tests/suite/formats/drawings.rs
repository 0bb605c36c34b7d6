//! Floor plans from DXF.

use std::f64::consts::PI;

use trefftz::{Column, Contour, DropPanel, FarEnd, FloorPlan, Geometry, Layers, Outline};

use super::*;

pub(super) const PLANS: [&str; 3] =
    ["plan-2000.dxf", "plan-r12-binary.dxf", "plan-2018-binary.dxf"];

const COLUMNS: [(&str, [f64; 2]); 6] = [
    ("C1", [6.0, 0.5]),
    ("C2", [11.5, 0.5]),
    ("C3", [17.0, 0.5]),
    ("B2", [11.5, 6.0]),
    ("B3", [17.0, 6.0]),
    ("C4", [11.5, 11.0]),
];

fn plan(content: impl AsRef<[u8]>, layers: &Layers) -> Result<FloorPlan, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    FloorPlan::read(&file, layers)
}

/// Each entity is its kind and layer, and then codes and values, all between spaces.
pub(super) fn drawing(blocks: &[&str], entities: &[&str]) -> String {
    let section = |name: &str, all: &[&str]| {
        let records: String =
            all.iter().map(|own| format!("0 {} ", own.replacen(' ', " 8 ", 1))).collect();
        format!("0 SECTION 2 {name} {records}0 ENDSEC ")
    };
    [&section("BLOCKS", blocks), &section("ENTITIES", entities), "0 EOF "]
        .concat()
        .replace(' ', "\n")
}

const SLAB: &str = "LWPOLYLINE Slab 70 1 10 0 20 0 10 10 20 0 10 10 20 8 10 0 20 8";

fn slab(geometry: impl Into<Geometry>) -> Model {
    let mut model = Model::new(Physics::Kirchhoff, geometry);
    model
        .section(Section::new(concrete(), 0.24))
        .load(Load::pressure(10e3))
        .probe("bay", [8.75, 3.25]);
    model
}

fn concrete() -> Material {
    Material::isotropic(33e9, 0.2)
}

#[test]
fn every_form_of_a_drawing_gives_the_same_plan() {
    let layers = Layers::default().walls(&["стен*"]).scale(0.001);
    for name in PLANS {
        let plan = plan(sample(name), &layers).unwrap();
        for (found, expected) in plan.column_places().zip(COLUMNS) {
            assert_eq!(found.0, expected.0);
            assert_near((found.1[0] - expected.1[0]).hypot(found.1[1] - expected.1[1]), 0.0, 1e-12);
        }
        assert_eq!(plan.column_places().count(), COLUMNS.len());
        let mesh = slab(plan).mesh().unwrap();
        assert_eq!(mesh.group_names(), ["boundary", "openings", "outline", "walls", "СТЕНЫ"]);
        assert_eq!(mesh.warnings(), [""; 0]);
        assert_relative(mesh.measure(), 198.0 + (2.25 - 1.125 - 0.16) * PI, 1e-12);
    }
}

#[test]
fn the_example_is_the_slab_that_is_typed_in() {
    let storeys = |column: Column| column.storeys(concrete(), &[3.2, 3.2], FarEnd::Fixed);
    let dropped = |column: Column| column.drop_panel(DropPanel::round(1.0, 0.38));
    let edge =
        [[0., 0., 0.], [18., 0., 0.], [18., 9., (PI / 8.0).tan()], [15., 12., 0.], [0., 12., 0.]];
    let stairs = Contour::with_arcs(&[[2., 7., 0.], [5., 7., 1.], [5., 10., 0.], [2., 10., 0.]]);
    let mut typed = slab(
        Outline::new(Contour::with_arcs(&edge))
            .opening(stairs)
            .opening(Contour::circle([15.0, 3.0], 0.4)),
    );
    for (name, at) in COLUMNS {
        typed.column(storeys(match name {
            "B2" => dropped(Column::round(name, at, 0.2)),
            "B3" => Column::round(name, at, 0.2),
            _ => Column::rectangular(name, at, [0.5, 0.3]).angle(if name == "C4" {
                -30.0
            } else {
                0.0
            }),
        }));
    }
    let walls = [
        [[0., 0.], [0., 12.]],
        [[5., 7.], [2., 7.]],
        [[2., 7.], [2., 10.]],
        [[2., 10.], [5., 10.]],
    ];
    typed.support(
        Support::simple(walls.map(|[from, to]| Selection::segment(from, to))).named("walls"),
    );
    let drawn =
        FloorPlan::read(in_project("examples/plan.dxf"), &Layers::default().scale(0.001)).unwrap();
    let mut in_code = slab(drawn.columns(storeys).columns_on("B2", dropped).unwrap());
    in_code.support(Support::simple("WALLS").named("walls"));
    let expected = converged(&typed);
    let largest = reaction(&expected, "B2")[0].abs();
    for solution in
        [&Model::read(in_project("examples/plan.toml")).unwrap(), &in_code].map(converged)
    {
        assert_relative(
            probed(&solution, "bay", Field::W),
            probed(&expected, "bay", Field::W),
            2e-3,
        );
        for name in COLUMNS.map(|own| own.0).into_iter().chain(["walls"]) {
            (0..3).for_each(|own| {
                assert_near(
                    reaction(&solution, name)[own],
                    reaction(&expected, name)[own],
                    2e-3 * largest,
                )
            });
        }
    }
}

/// Within a clamped ring wall the slab is a clamped disc.
#[test]
fn a_curved_wall_supports_the_slab() {
    let file = drawing(
        &[],
        &[SLAB, "ARC walls 10 5 20 4 40 2 50 10 51 250", "ARC walls 10 5 20 4 40 2 50 250 51 10"],
    );
    let mut model = Model::new(Physics::Kirchhoff, plan(file, &Layers::default()).unwrap());
    model.section(unit_section(0.01)).load(Load::pressure(1.0)).probe("centre", [5.0, 4.0]);
    model.support(Support::clamped("boundary"));
    assert!(model.check().unwrap()[0].contains("so they do nothing"));
    assert_relative(
        probed(&converged(model.support(Support::clamped("walls"))), "centre", Field::W),
        0.25,
        1e-3,
    );
}

#[test]
fn an_untidy_drawing_is_mended_and_what_is_left_out_is_reported() {
    let file = drawing(
        &[
            "BLOCK 0 2 inner",
            "SOLID 0 10 0 20 0 11 1 21 0 12 0 22 1 13 1 23 1",
            "HATCH 0",
            "ENDBLK 0",
            "BLOCK 0 2 outer",
            "INSERT 0 2 INNER 10 1 20 0 41 0.4 42 0.2",
            "ENDBLK 0",
        ],
        &[
            "LINE slab 10 0 20 0 11 10 21 0",
            "LINE slab 10 10 20 8 11 10 21 0.00001",
            "LINE slab 10 10 20 8 11 0 21 8",
            "LINE slab 10 0 20 8 11 0 21 0",
            "LINE slab 10 0 20 0 11 0 21 8",
            "CIRCLE slab 67 1 10 90 20 90 40 1",
            "LWPOLYLINE voids 70 1 10 1 20 -0.00001 10 2 20 0 10 2 20 1 10 1 20 1",
            "LINE voids 10 1 20 1 11 2 21 0",
            "INSERT columns 2 outer 10 5 20 5 50 90",
            "CIRCLE columns-edge 10 9 20 4 40 0.2",
            "LINE W\\U+00E4nde 10 3 20 0.00001 11 3 21 7.99999",
            "LINE W\\U+00E4nde 10 3.2 20 0 11 3.2 21 11",
        ],
    );
    let plan = plan(file, &Layers::default().walls(&["wände"])).unwrap();
    let (name, [x, y]) = plan.column_places().next().unwrap();
    assert!(name == "C1" && (x - 4.9).hypot(y - 6.2) < 1e-12);
    let mut model = slab(plan);
    assert_relative(model.mesh().unwrap().measure(), 79.0, 1e-12);
    let solution = model.order(4).support(Support::clamped("Wände")).solve().unwrap();
    for words in [
        "1 HATCH on `columns`",
        "no columns are taken from the drawing's layers `columns-edge`",
        "1 lines within",
        "leave the slab",
        "faces of one wall",
    ] {
        assert_warns(&solution, words);
    }
    assert_refused(
        model.column(Column::round("C1", [8.0, 2.0], 0.2)).solve(),
        "two columns are named `C1`",
    );
    assert!(
        read(sample(PLANS[0])).unwrap().warnings().iter().any(|own| own.contains("in millimetres"))
    );
}

/// An opening and a column are flush with the edge, and walls run along it, past an opening and into each other.
#[test]
fn a_turned_plan_with_rounded_coordinates_is_the_same_slab() {
    let curves: [(&str, &[[f64; 2]]); 8] = [
        ("slab 70 1", &[[0., 0.], [14., 0.], [14., 9.], [0., 9.]]),
        ("holes 70 1", &[[5., 4.], [7., 4.], [7., 6.], [5., 6.]]),
        ("holes 70 1", &[[9., 9.], [9., 8.], [10., 8.], [10., 9.]]),
        ("columns 70 1", &[[13.6, 0.], [14., 0.], [14., 0.4], [13.6, 0.4]]),
        ("walls", &[[0., 9.], [0., 0.], [4., 0.]]),
        ("walls", &[[5., 2.], [5., 7.]]),
        ("walls", &[[7., 4.], [5., 4.]]),
        ("walls", &[[0., 3.], [5., 3.]]),
    ];
    let [exact, rounded] = [0.0, 0.6].map(|angle: f64| {
        let turned = |&[x, y]: &[f64; 2]| {
            [x * angle.cos() - y * angle.sin(), x * angle.sin() + y * angle.cos()]
        };
        let entities = curves.map(|(head, points)| {
            let vertices = points.iter().map(turned).map(|[x, y]| format!(" 10 {x:.5} 20 {y:.5}"));
            format!("LWPOLYLINE {head}{}", vertices.collect::<String>())
        });
        let file = drawing(&[], &entities.each_ref().map(String::as_str));
        let mut model = Model::new(Physics::Kirchhoff, plan(file, &Layers::default()).unwrap());
        model
            .section(unit_section(0.01))
            .support(Support::simple("walls"))
            .load(Load::pressure(1.0));
        probed(&converged(model.probe("bay", turned(&[10.0, 4.0]))), "bay", Field::W)
    });
    assert_relative(rounded, exact, 2e-3);
}

#[test]
fn the_keys_of_a_drawing_are_checked() {
    for (key, value, words) in [
        ("mesh.columns.1.on", "'B9'", "unknown layer or column `B9`"),
        ("mesh.columns.0.radius", "1", "unknown key in [[mesh.columns]]"),
        ("mesh.layers.walls", "'s*'", "both `outline` and `walls`"),
        ("mesh.scale", "0", "must be a positive number"),
        ("mesh.file", "'../meshes/slab.msh'", "that is a DXF drawing"),
    ] {
        assert_refused(Model::read_with(in_project("examples/plan.toml"), &[(key, value)]), words);
    }
}

#[test]
fn what_cannot_be_taken_is_refused_with_its_line() {
    let blocks = [
        "BLOCK 0 2 round",
        "CIRCLE 0 10 0 20 0 40 0.2",
        "ENDBLK 0",
        "BLOCK 0 2 loop",
        "INSERT 0 2 loop 10 0 20 0",
        "ENDBLK 0",
        "BLOCK 0 2 aside",
        "CIRCLE other 10 0 20 0 40 0.2",
        "ENDBLK 0",
    ];
    for (entity, words) in [
        ("SPLINE slab", "not made of lines and arcs"),
        ("LINE slab 10 1 20 1 11 2 21 2", "not closed: it ends at [1, 1]"),
        ("CIRCLE slab 10 20 20 0 40 1", "second outline"),
        ("CIRCLE openings 10 10 20 4 40 1", "crosses the outline"),
        ("CIRCLE openings 10 5 20 4 40 1 210 1 220 0 230 0", "level plane"),
        ("CIRCLE columns 10 5 20 nan 40 1", "no usable number"),
        ("CIRCLE columns 10 15 20 4 40 0.2", "outside the slab"),
        (
            "LWPOLYLINE columns 70 1 10 1 20 1 10 2 20 1 10 2.1 20 2 10 1.1 20 2",
            "neither a circle nor a rectangle",
        ),
        ("LWPOLYLINE columns 70 1 43 0.2 10 1 20 1 42 1 10 1.2 20 1 42 1", "has a width"),
        ("INSERT columns 2 round 10 5 20 4 41 2", "ellipse"),
        ("INSERT columns 2 missing 10 5 20 4", "not in the file"),
        ("INSERT columns 2 aside 10 5 20 4", "layers that are not in use"),
        ("INSERT other 2 loop 10 5 20 4", "blocks within each other"),
        ("INSERT columns 2 round 10 5 20 4 70 30000 71 30000", "which is the limit"),
    ] {
        assert!(
            assert_refused(read(drawing(&blocks, &[SLAB, entity])), words).line().is_some(),
            "{words}"
        );
    }
    let file = drawing(&[], &[SLAB]);
    assert_refused(read(file.replace("Slab", "Decke")), "curves on the layers `Decke`");
    assert_refused(read(&file[..file.len() - 6]), "cut short");
    assert_refused(plan(&file, &Layers::default().walls(&["core"])), "no curves on a layer `core`");
    assert_refused(plan(&file, &Layers::default().scale(-1.0)), "positive");
}
