//! A contour plot: the field, the layers on it, its axes and its colour bar.

use crate::bands::Bands;
use crate::camera::{Camera, View};
use crate::figure::{Caption, Figure, INK, MARGIN};
use crate::layers::{Layer, Pen, Stage};
use crate::numbers::bounds;
use crate::raster::Raster;

const NARROWEST: f64 = 520.0;
const HEIGHT_OF_BAR: [f64; 2] = [250.0, 400.0];
const WIDTH_OF_TRIAD: f64 = 50.0;

const CUT_EDGE: Pen =
    Pen { label: "", colour: INK, opacity: 1.0, width: 0.8, dashes: "none", fill: None };

/// A field that is linear in each of some triangles or tetrahedra. All numbers are finite.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// The field's name.
    pub quantity: String,
    /// The cells' corners.
    pub points: Vec<[f64; 3]>,
    /// The field at each.
    pub values: Vec<f64>,
    /// Each with its element.
    pub triangles: Vec<([usize; 3], usize)>,
    /// Each with its element. Their edges and the elements' outlines are found and drawn.
    pub tetrahedra: Vec<([usize; 4], usize)>,
    /// Triangles among the tetrahedra that show as lines on a slice.
    pub interfaces: Vec<[usize; 3]>,
    /// What is drawn on the field, from the lowest up.
    pub layers: Vec<Layer>,
    /// The ascending ends of the colour scale, unless they are to be chosen.
    pub range: Option<[f64; 2]>,
}

impl Scene {
    /// It is `None` if nothing is in view.
    pub fn draw(&self, view: View, caption: &Caption) -> Option<Figure> {
        let (is_plan, is_solid) = (matches!(view, View::Plan { .. }), !self.tetrahedra.is_empty());
        let knife = view.knife(&self.points);
        let facets = self.facets(knife);
        let camera = Camera::new(view, facets.iter().flat_map(|own| own.corners.map(|own| own.0)))?;
        let raster = Raster::new(&facets, &camera, knife, if is_solid { 2 } else { 1 });
        let seen = Some(raster.values()).filter(|values| !values.is_empty())?;
        let bands = Bands::new(seen, bounds(self.values.iter().copied()), self.range);

        let ([width, height], gap) = (camera.size, 22.0);
        let beside = if is_plan { camera.width_of_axes() } else { WIDTH_OF_TRIAD };
        let needed = 2.0 * MARGIN + beside + width + gap + bands.width();
        let mut sheet = Figure::new(needed.max(NARROWEST), caption);
        let bar = (height - 20.0).clamp(HEIGHT_OF_BAR[0], HEIGHT_OF_BAR[1]);
        let (top, tallest) = (sheet.height + 12.0, height.max(bar + 12.0));
        let corner =
            [MARGIN + beside + 0.5 * (sheet.width - needed), top + 0.5 * (tallest - height)]
                .map(f64::round);
        sheet.underlay(raster.image(&bands, is_solid)?, corner);
        let bar_corner = [corner[0] + width + gap, top + 0.5 * (tallest - bar)];
        bands.draw(&mut sheet, bar_corner, bar, &self.quantity);
        if is_plan {
            camera.draw_axes(&mut sheet, corner);
        } else {
            camera.draw_triad(&mut sheet, [corner[0] - 26.0, corner[1] + height - 20.0]);
        }

        let obstacles = (!is_plan).then_some(&raster);
        let stage = Stage { camera: &camera, corner, knife, obstacles, area: raster.area() };
        let [x, y] = corner;
        sheet.add(&format!(
            r#"<clipPath id="frame"><rect x="{x}" y="{y}" width="{width}" height="{height}"/></clipPath><g clip-path="url(#frame)">"#
        ));
        if let Some(knife) = knife {
            let edges = Layer { pen: CUT_EDGE, lines: self.cut_edges(knife), names: Vec::new() };
            Stage { knife: None, ..stage }.draw(&mut sheet, &edges);
        }
        let shown = self.layers.iter().filter(|layer| stage.draw(&mut sheet, layer));
        let keys: Vec<&Layer> = shown.filter(|layer| !layer.pen.label.is_empty()).collect();
        self.layers.iter().for_each(|layer| stage.write_names(&mut sheet, layer));
        sheet.add("</g>");

        sheet.height = (top + tallest).max(y + height + if is_plan { 38.0 } else { 14.0 }) + 6.0;
        let labels: Vec<&str> = keys.iter().map(|layer| layer.pen.label).collect();
        sheet.legend(&labels, |sheet, index, at| keys[index].draw_key(sheet, at));
        Some(sheet.finish(&[caption.notes.clone(), bands.notes()].concat()))
    }
}
