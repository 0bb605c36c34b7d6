//! Contour plots of a solution, on the same subdivision as its `.vtu` file.

mod options;
mod sketch;

use std::path::Path;

use trefftz_mesh::{bounds, show_number};
use trefftz_plot::{Caption, Figure, Scene, View};

use crate::analysis::picture::Canvas;
use crate::analysis::picture::ENVELOPES;
use crate::error::{Error, Result};
use crate::output::{unwritten, write_file};
use crate::recovery::BAND;
use crate::{Field, Load, Physics, Solution};
pub use options::Picture;
use options::{DISPLACEMENT, ERROR, select};
pub(crate) use sketch::{Mark, Sketch};

/// From the front right and above, in degrees.
const USUAL_VIEW: [f64; 2] = [-55.0, 25.0];
/// Those that nearly face a slice across x, y and z.
const VIEWS_OF_SLICES: [[f64; 2]; 3] = [[-22.0, 18.0], [-68.0, 18.0], [-60.0, 50.0]];

pub(crate) fn write_png(figure: &Figure, path: &Path) -> Result<()> {
    write_file(figure.png().map_err(|error| unwritten(path, &error))?, path)
}

pub(crate) fn write_svg(figure: &Figure, path: &Path) -> Result<()> {
    write_file(figure.svg().map_err(|error| unwritten(path, &error))?, path)
}

/// The cells of a canvas, without a field.
fn scene_of(Canvas { grid, elements, .. }: &Canvas<'_>) -> Scene {
    let mut scene = Scene { points: grid.points().to_vec(), ..Scene::default() };
    for (corners, &element) in grid.cells().zip(elements) {
        match *corners {
            [a, b, c] => scene.triangles.push(([a, b, c].map(|own| own as usize), element)),
            [a, b, c, d] => scene.tetrahedra.push(([a, b, c, d].map(|own| own as usize), element)),
            _ => {}
        }
    }
    if !scene.tetrahedra.is_empty() {
        scene.interfaces = scene.triangles.drain(..).map(|triangle| triangle.0).collect();
    }
    scene
}

/// An array's name as it heads a picture.
fn in_words(name: &str, physics: Physics) -> String {
    if let Some(plain) = name.strip_suffix(BAND) {
        return format!("{}: its error band", in_words(plain, physics));
    }
    let surface = if physics == Physics::Folded { " on the mid-surface" } else { "" };
    let kind = match name {
        DISPLACEMENT => return "Length of the displacement".into(),
        "temperature" => return "Temperature".into(),
        "flux" => return "Size of the heat flux".into(),
        ERROR => return "Estimated error of each element, in the energy norm".into(),
        "von_mises" => return format!("Von Mises stress{surface}"),
        "sxx" | "syy" | "szz" | "sxy" | "syz" | "sxz" => return format!("Stress {name}{surface}"),
        "w" => "Deflection ",
        "ux" | "uy" | "uz" => "Displacement ",
        "rx" | "ry" => "Rotation ",
        "mx" | "my" | "mxy" => "Moment ",
        "m1" | "m2" => "Principal moment ",
        "mx_pos" | "my_pos" | "mx_neg" | "my_neg" => "Wood–Armer moment ",
        "nx" | "ny" | "nxy" => "Membrane force ",
        "qx" | "qy" if physics.fields().contains(&Field::Mx) => "Shear force ",
        "qx" | "qy" => "Heat flux ",
        "s1" | "s2" | "s3" => "Principal stress ",
        "potential" => "Electric ",
        _ => "",
    };
    format!("{kind}{name}")
}

impl Solution {
    /// Draws a contour plot, whole or not at all.
    pub fn write_png(&self, path: impl AsRef<Path>, picture: &Picture) -> Result<()> {
        write_png(&self.figure(picture)?, path.as_ref())
    }

    /// Draws the same plot with lines and text that scale, whole or not at all.
    pub fn write_svg(&self, path: impl AsRef<Path>, picture: &Picture) -> Result<()> {
        write_svg(&self.figure(picture)?, path.as_ref())
    }

    /// A field at each point of a canvas.
    fn sampled(&self, canvas: &Canvas<'_>, field: &str, case: usize) -> Result<Vec<f64>> {
        if let Some(plain) = field.strip_suffix(BAND) {
            return self.sampled(canvas, plain, self.cases.len());
        }
        let names = self.physics.arrays();
        let values: Vec<f64> = if field == ERROR {
            let errors = self.structure.errors(case);
            if errors.is_empty() {
                let error = Error::input("the elements have no error estimate to draw");
                return Err(error.help("solve to a `tolerance`"));
            }
            let mut values = vec![0.0; canvas.grid.point_count()];
            for (corners, &element) in canvas.grid.cells().zip(&canvas.elements) {
                corners.iter().for_each(|&corner| values[corner as usize] = errors[element]);
            }
            values
        } else {
            let place = names.iter().position(|name| *name == field);
            let length = |at: &[f64]| self.physics.vector(at).into_iter().fold(0.0, f64::hypot);
            let value = |at: &[f64]| place.map_or_else(|| length(at), |place| at[place]);
            (canvas.sample)(case).chunks(names.len()).map(value).collect()
        };
        if values.iter().all(|value| value.abs() < 1e300) {
            Ok(values)
        } else {
            Err(crate::analysis::out_of_range())
        }
    }

    fn view(&self, picture: &Picture, scene: &Scene) -> Result<View> {
        let [low, high] = bounds(scene.points.iter().map(|&point| point.into()));
        if self.physics.dimension() == 2 {
            let is_tiny = |[from, to]: [[f64; 2]; 2]| {
                (to[0] - from[0]).min(to[1] - from[1]) < 1e-5 * (high - low).norm()
            };
            if picture.window.is_some_and(is_tiny) {
                return Err(Error::input("the window is smaller than 1e-5 of the model"));
            }
            return Ok(View::Plan { window: picture.window });
        }
        // The outside of a solid shows nothing of its inclusions. A flat one is split along its plane.
        let usual = (!scene.interfaces.is_empty()).then(|| {
            let span = high - low;
            let axis = if span.min() < 0.7 * span.y { span.imin() } else { 1 };
            let step = 10f64.powf(span[axis].log10().floor() - 1.0);
            (axis, step * (0.5 * (low[axis] + high[axis]) / step).round())
        });
        // A cracked one is opened along its first crack.
        let front = self.structure.front(0, 0);
        let [from, to] = bounds(front.iter().map(|tip| tip.at.into()));
        let across = (to - from).imin();
        let of_crack = (!front.is_empty()).then(|| (across, 0.5 * (from[across] + to[across])));
        let slice = picture.slice.unwrap_or(of_crack.or(usual));
        if let Some((axis, _)) = slice.filter(|&(axis, at)| !(low[axis] < at && at < high[axis])) {
            let [low, high] = [low[axis], high[axis]].map(show_number);
            return Err(Error::input(format!(
                "the slice misses the model, which lies between {low} and {high}"
            )));
        }
        let usual = slice.map_or(USUAL_VIEW, |(axis, _)| VIEWS_OF_SLICES[axis]);
        Ok(View::Oblique { angles: picture.view.unwrap_or(usual), slice })
    }

    fn caption(&self, field: &str, case: &str, view: View) -> Caption {
        let place = match view {
            View::Oblique { slice: Some((axis, at)), .. } => {
                format!(", sliced at {} = {}", ["x", "y", "z"][axis], show_number(at))
            }
            _ => String::new(),
        };
        let case = match case {
            Load::DEFAULT_CASE if self.cases.len() == 1 => String::new(),
            _ if case == ENVELOPES[0] => ", least of the combinations".into(),
            _ if case == ENVELOPES[1] => ", greatest of the combinations".into(),
            _ => format!(", case {case}"),
        };
        let shown = format!("{}{case}{place}", in_words(field, self.physics));
        let mut notes = vec![format!(
            "{}: {} elements, {} unknowns.",
            self.method,
            self.elements(),
            self.unknowns
        )];
        notes.extend((!self.meets_tolerance()).then(|| "THE TOLERANCE WAS NOT REACHED.".into()));
        notes.extend((!self.warnings.is_empty()).then(|| "The summary has warnings.".into()));
        match self.title.clone() {
            Some(title) => Caption { title, subtitle: shown, notes },
            None => Caption { title: shown, subtitle: String::new(), notes },
        }
    }

    fn figure(&self, picture: &Picture) -> Result<Figure> {
        picture.check_for(self.physics, self.recovery.is_some())?;
        let usual = self.cases.iter().find(|case| case.is_combination).unwrap_or(&self.cases[0]);
        let (field, case) =
            (picture.field_for(self.physics), picture.case.as_ref().unwrap_or(&usual.name));
        let cases =
            select(case, self.cases.iter().map(|own| (own.name.as_str(), own.is_combination)))?;
        let canvas = self.structure.canvas();
        let mut values = self.sampled(&canvas, field, cases[0])?;
        let pick = if case == ENVELOPES[0] { f64::min } else { f64::max };
        for &other in &cases[1..] {
            let pairs = values.iter_mut().zip(self.sampled(&canvas, field, other)?);
            pairs.for_each(|(bound, value)| *bound = pick(*bound, value));
        }
        let layers = self.structure.sketch().into_layers();
        let scene = Scene {
            quantity: field.into(),
            values,
            layers,
            range: picture.range,
            ..scene_of(&canvas)
        };
        let view = self.view(picture, &scene)?;
        scene.draw(view, &self.caption(field, case, view)).ok_or_else(|| {
            Error::input("the picture shows nothing of the model")
                .help("choose another window or view")
        })
    }
}
