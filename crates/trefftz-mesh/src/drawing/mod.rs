//! Floor plans from DXF drawings: an outline, openings, columns and walls, each from its layers.

mod chains;
mod columns;
mod content;
#[cfg(feature = "dxf")]
mod figures;
mod joints;
mod layers;
mod pairs;
mod walls;

use trefftz_core::{Side, Vec2};

use crate::{MeshError, Plan, bounds, show_number, show_point};
use chains::{Closed, rings};
pub use columns::DrawnColumn;
use content::Content;
use layers::Stroke;
pub use layers::{Layers, ROLES};
pub use pairs::is_drawing;

/// Points within this share of the outline's size are at one place: 0.3 mm in 30 m.
const GAP: f64 = 1e-5;
/// No floor is this large in metres.
const LARGEST_FLOOR: f64 = 1000.0;
/// The codes of `$INSUNITS` other than that of metres, with their lengths in metres.
const UNITS: [(usize, &str, f64); 6] = [
    (1, "inches", 0.0254),
    (2, "feet", 0.3048),
    (4, "millimetres", 0.001),
    (5, "centimetres", 0.01),
    (14, "decimetres", 0.1),
    (21, "US survey feet", 1200.0 / 3937.0),
];

/// A closed curve of a drawing.
#[derive(Clone, Debug)]
pub struct Ring {
    /// As `[x, y, bulge]`.
    pub vertices: Vec<[f64; 3]>,
    /// Its centre and radius, if it is a circle.
    pub circle: Option<(Vec2, f64)>,
    /// Where it is in the file.
    pub line: Option<usize>,
}

/// A floor plan, in the model's lengths.
#[derive(Clone, Debug)]
pub struct Drawing {
    /// The edge of the slab.
    pub outline: Ring,
    /// Those on their own layers, and any further rings within the outline on its layers.
    pub openings: Vec<Ring>,
    /// In rows of rising y, and by x within those.
    pub columns: Vec<DrawnColumn>,
    /// The sides of their centre lines, each with its layer.
    pub walls: Vec<(String, Side)>,
    /// What was assumed or left out.
    pub warnings: Vec<String>,
}

/// The rings of openings or columns. Open curves within those are crosses or axes.
fn marked_rings<'a>(
    strokes: &'a [Stroke<'a>],
    gap: f64,
    warnings: &mut Vec<String>,
) -> Result<Vec<Closed<'a>>, MeshError> {
    let (rings, loose) = rings(strokes, gap)?;
    let boxes: Vec<[Vec2; 2]> = rings.iter().map(|own| own.polygon.bounds()).collect();
    let is_within = |point: Vec2| {
        boxes.iter().zip(&rings).any(|([low, high], own)| {
            *low <= point && point <= *high && own.polygon.contains(point)
        })
    };
    if let Some(first) = loose.iter().find(|own| !is_within(own.0.point(0.0))) {
        return Err(open_end(first, gap));
    }
    warnings.extend(loose.first().map(|(side, stroke)| {
        let (count, place) = (loose.len(), show_point(side.point(0.0)));
        format!(
            "{count} lines within closed curves are left out, first at {place} on the layer `{}`",
            stroke.layer
        )
    }));
    Ok(rings)
}

fn open_end((side, stroke): &(Side, &Stroke<'_>), gap: f64) -> MeshError {
    let error = stroke.error(format!("is not closed: it ends at {}", show_point(side.start())));
    error.help(format!("ends are joined within {gap:.1e}; close it, or move it to another layer"))
}

fn unit_warning(unit: usize, size: f64) -> Option<String> {
    let advice = "and its lengths are taken as they are; give the `scale` to the model's unit";
    match UNITS.iter().find(|own| own.0 == unit) {
        Some(&(_, name, metres)) => Some(format!(
            "the drawing says that it is in {name}, {advice}: {} to metres, or 1",
            show_number(metres)
        )),
        None => (size > LARGEST_FLOOR)
            .then(|| format!("the drawing is {size:.0} across, {advice}, or 1")),
    }
}

impl Drawing {
    /// Reads the bytes of a DXF file, text or binary.
    pub fn parse(bytes: &[u8], layers: &Layers) -> Result<Self, MeshError> {
        if !is_drawing(bytes) {
            return Err(
                MeshError::new("this is no DXF drawing").help("save it as DXF, of any version")
            );
        }
        let (content, mut warnings) = (Content::read(bytes)?, Vec::new());
        let [edges, openings, columns, walls] = layers.sort(&content, &mut warnings)?;
        let [low, high] =
            bounds(edges.iter().flat_map(|own| &own.curve.vertices).map(|own| own.0.push(0.0)));
        let size = (high - low).norm();
        if !(1e-24..1e25).contains(&size) {
            return Err(edges[0].error("has no size"));
        }
        warnings.extend(unit_warning(content.unit, size).filter(|_| layers.scale.is_none()));
        warnings.extend(content.guessed.then(|| {
            "the drawing names no known code page; its names were read as Windows-1252".to_owned()
        }));

        let gap = GAP * size;
        let (mut inner, loose) = rings(&edges, gap)?;
        inner.sort_by(|a, b| a.polygon.area().total_cmp(&b.polygon.area()));
        let mut outline = match (inner.pop(), loose.first()) {
            (_, Some(first)) => return Err(open_end(first, gap)),
            (outline, None) => outline.ok_or_else(|| edges[0].error("has no size"))?,
        };
        if let Some(other) =
            inner.iter().find(|own| !outline.polygon.contains(own.polygon.inner_point()))
        {
            let error = other
                .stroke
                .error(format!("at {} is a second outline", show_point(other.polygon.centre())));
            return Err(error.help("a plan has one slab; move the others to another layer"));
        }
        warnings.extend(inner.first().map(|first| {
            let place = show_point(first.polygon.centre());
            format!(
                "{} more rings on the outline's layer are taken as openings, first at {place}",
                inner.len()
            )
        }));
        inner.extend(marked_rings(&openings, gap, &mut warnings)?);

        let (links, mut points) = chains::links(&walls, gap);
        let links = links.concat();
        joints::join(&mut outline, &mut inner, (&links, &mut points), gap);
        let (openings, rims) = inner.into_iter().map(|own| (own.ring, own.polygon)).unzip();
        let plan = Plan { openings: rims, ..Plan::new(outline.polygon) };
        let mut columns = columns::columns(&marked_rings(&columns, gap, &mut warnings)?, gap)?;
        joints::make_flush(&mut columns, &plan, gap);
        Ok(Self {
            outline: outline.ring,
            openings,
            columns,
            walls: walls::walls((&links, &points), &plan, gap, &mut warnings),
            warnings,
        })
    }
}
