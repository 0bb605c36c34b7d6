//! Contour plots, read back pixel by pixel, and names in what is written.

use std::io::Cursor;

use trefftz::{Component, Load, Microstructure, Physics, Picture, Selection, Solution, Support};

use crate::common::*;

/// What is above the scale, and the ends of viridis as matplotlib lists them.
const RED: [u8; 3] = [220, 30, 40];
const LOWEST: [u8; 3] = [0x44, 0x01, 0x54];
const HIGHEST: [u8; 3] = [0xfd, 0xe7, 0x25];

struct Image {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

impl Image {
    fn of(solution: &Solution, picture: &Picture) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("picture.png");
        solution.write_png(&path, picture).unwrap();
        let bytes = Cursor::new(std::fs::read(path).unwrap());
        let mut reader = png::Decoder::new(bytes).read_info().unwrap();
        let mut data = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut data).unwrap().width as usize;
        Self { width, pixels: data.as_chunks().0.to_vec() }
    }

    /// The column through the model.
    fn section(&self) -> Vec<[u8; 3]> {
        self.pixels[self.width * 2 / 5..].iter().step_by(self.width).copied().collect()
    }

    fn share(&self, colour: [u8; 3]) -> f64 {
        self.pixels.iter().filter(|&&own| own == colour).count() as f64 / self.pixels.len() as f64
    }
}

/// The unit square in pure bending, with σxx = y.
fn bent() -> Solution {
    let mut model = sheet(Physics::PlaneStress, distorted(3, |point| point), NU);
    for (x, sign) in [(0.0, -1.0), (1.0, 1.0)] {
        let traction = [of_xy(move |_, y| sign * y), 0.0.into()];
        model.load(Load::traction(Selection::x(x), traction).case("=1+1"));
    }
    model
        .title("<b>R&D</b> \u{1}\"σ\"")
        .probe("@top, \"edge\"", [0.5, 1.0])
        .order(3)
        .solve()
        .unwrap()
}

#[test]
fn each_band_lies_where_its_values_are_and_what_is_clipped_is_red() {
    let section = Image::of(&bent(), &Picture::new().field("sxx").range(0.0, 0.8)).section();
    let rows = |colour: [u8; 3]| {
        let is_it = |own: &[u8; 3]| *own == colour;
        [section.iter().position(is_it), section.iter().rposition(is_it)].map(Option::unwrap)
    };
    let ([top, _], [_, bottom]) = (rows(RED), rows(LOWEST));
    let y = |row: usize| (bottom - row) as f64 / (bottom - top) as f64;
    // The bands are 0.05 wide.
    assert_near(y(rows(RED)[1]), 0.8, 0.004);
    assert_near(y(rows(HIGHEST)[1]), 0.75, 0.004);
    assert_near(y(rows(LOWEST)[0]), 0.05, 0.004);
    // Between them, no seam lets the ground through.
    assert!(!section[top..bottom].contains(&[255; 3]));
}

#[test]
fn a_solid_shows_the_side_that_faces_the_viewer_or_its_slice() {
    let mut model = solid(Microstructure::cuboid([1.0, 1.0, 1.0]));
    model.support(Support::symmetry(["left", "front", "bottom"]));
    // So uz = z.
    let solution =
        model.support(Support::new("top").fix(Component::Uz, 1.0)).order(1).solve().unwrap();
    let picture = Picture::new().field("uz").range(0.2, 0.7);
    let shares = |picture: Picture| {
        let image = Image::of(&solution, &picture);
        [RED, HIGHEST, LOWEST].map(|colour| image.share(colour) > 0.3)
    };
    assert_eq!(shares(picture.clone().view(-90.0, 90.0)), [true, false, false]);
    assert_eq!(shares(picture.clone().view(-90.0, 90.0).slice(2, 0.68)), [false, true, false]);
    assert_eq!(shares(picture.view(-90.0, -90.0).slice(2, 0.22)), [false, false, true]);
    assert_refused(
        solution.write_svg("none.svg", &Picture::new().slice(0, 2.0)),
        "between 0 and 1",
    );
}

#[test]
fn the_envelope_bounds_the_combinations_and_a_missed_tolerance_is_told() {
    let mut model = thin(square(2), 6);
    model.support(Support::simple("boundary")).load(Load::pressure(1.0).case("q"));
    model.combination("up", &[("q", -1.0)]).combination("down", &[("q", 2.0)]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("picture.svg");
    let text = |solution: &Solution, case: &str| {
        solution.write_svg(&path, &Picture::new().case(case)).unwrap();
        std::fs::read_to_string(&path).unwrap()
    };
    // Navier's 0.00406235 q a⁴ / D.
    let solution = model.solve().unwrap();
    assert!(text(&solution, "envelope.max").contains("0.008125"));
    let least = text(&solution, "envelope.min");
    assert!(
        least.contains("−0.004062") && least.contains("simple support") && !least.contains("NOT")
    );
    let mut model = thin(square(1), 6);
    model.support(Support::simple("boundary")).load(Load::pressure(1.0)).probe("a", [0.3, 0.4]);
    assert!(text(&model.tolerance(1e-15).solve().unwrap(), "default").contains("NOT"));
}

#[test]
fn names_stay_text() {
    let (solution, folder) = (bent(), tempfile::tempdir().unwrap());
    let [drawing, table] = ["picture.svg", "table.csv"].map(|name| folder.path().join(name));
    solution.write_svg(&drawing, &Picture::new()).unwrap();
    let text = std::fs::read_to_string(drawing).unwrap();
    assert!(text.contains(">&lt;b&gt;R&amp;D&lt;/b&gt;") && !text.contains(['\u{1}']));
    solution.write_csv(&table).unwrap();
    let text = std::fs::read_to_string(table).unwrap();
    assert!(text.contains("\n'=1+1,\"'@top, \"\"edge\"\"\","), "{text}");
}

#[test]
fn wrong_choices_are_refused_and_write_nothing() {
    let (solution, folder) = (bent(), tempfile::tempdir().unwrap());
    let faults = [
        (Picture::new().field("sx"), "did you mean `sxx`"),
        (Picture::new().field("error_estimate"), "no error estimate"),
        (Picture::new().case("envelope.max"), "unknown case"),
        (Picture::new().range(1.0, 1.0), "the lower one first"),
        (Picture::new().range(0.0, f64::NAN), "finite"),
        (Picture::new().window([2.0, 2.0], [3.0, 3.0]), "shows nothing"),
        (Picture::new().window([0.0, 0.0], [1e-9, 1.0]), "smaller than"),
        (Picture::new().view(0.0, 0.0), "takes a window"),
    ];
    for (picture, words) in faults {
        assert_refused(solution.write_png(folder.path().join("picture.png"), &picture), words);
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}
