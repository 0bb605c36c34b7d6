//! Rings as round or rectangular columns, and their names.

use std::collections::{HashMap, HashSet};

use trefftz_core::{Side, Vec2};

use super::chains::Closed;
use crate::{MeshError, show_point};

/// A column of a drawing.
#[derive(Clone, Debug)]
pub struct DrawnColumn {
    /// No other has it.
    pub name: String,
    /// The layer that it is drawn on.
    pub layer: String,
    /// Its centre.
    pub at: Vec2,
    /// Its sides along its own x and y, or its diameter for both.
    pub size: [f64; 2],
    /// That of a rectangle's own x, in degrees within 45 of the model's. A round column has none.
    pub angle: Option<f64>,
    /// Where it is in the file.
    pub line: Option<usize>,
}

/// The centre, the sides and the angle.
fn rectangle(sides: &[Side], gap: f64) -> Option<(Vec2, [f64; 2], Option<f64>)> {
    let pairs = sides.iter().zip(sides.iter().cycle().skip(1));
    let bends = pairs.filter(|(own, next)| {
        own.chord().perp(&next.chord()).abs() > gap * (own.chord() + next.chord()).norm()
    });
    let [a, b, c, d] = bends.map(|own| own.0.end()).collect::<Vec<_>>()[..] else { return None };
    let is_square =
        (a + c - b - d).norm() <= 2.0 * gap && ((c - a).norm() - (d - b).norm()).abs() <= 2.0 * gap;
    let mut spans = [0.5 * (b - a + c - d), 0.5 * (d - a + c - b)];
    spans.sort_by(|one, other| {
        (one.y.abs() / one.norm()).total_cmp(&(other.y.abs() / other.norm()))
    });
    let angle = (spans[0].y / spans[0].x).atan().to_degrees();
    let angle = if angle.abs() < 1e-9 { 0.0 } else { angle };
    (is_square && !sides.iter().any(Side::is_curved))
        .then(|| (0.25 * (a + b + c + d), spans.map(|own| own.norm()), Some(angle)))
}

/// In rows of rising y, and by x within those.
pub(super) fn columns(rings: &[Closed<'_>], gap: f64) -> Result<Vec<DrawnColumn>, MeshError> {
    let mut all = Vec::new();
    for Closed { ring, polygon, stroke } in rings {
        let place = || show_point(polygon.centre());
        if stroke.curve.is_wide {
            let error = stroke
                .error(format!("at {} has a width, so the column's size is unclear", place()));
            return Err(error.help("draw the column's face with a width of 0"));
        }
        let round = ring.circle.map(|(centre, radius)| (centre, [2.0 * radius; 2], None));
        let (at, size, angle) =
            round.or_else(|| rectangle(polygon.sides(), gap)).ok_or_else(|| {
                let error =
                    stroke.error(format!("at {} is neither a circle nor a rectangle", place()));
                error.help("draw a column of another shape as rectangles, or as a wall")
            })?;
        let (name, layer) = (stroke.mark.unwrap_or_default().to_owned(), stroke.layer.to_owned());
        all.push(DrawnColumn { name, layer, at, size, angle, line: ring.line });
    }
    all.sort_by(|a, b| a.at.y.total_cmp(&b.at.y));
    for row in all.chunk_by_mut(|a, b| b.at.y - a.at.y <= 0.5 * a.size[1].min(b.size[1])) {
        row.sort_by(|a, b| a.at.x.total_cmp(&b.at.x));
    }
    // Columns of one type often share a mark, and each needs its own reaction.
    let mut uses: HashMap<String, usize> = HashMap::new();
    all.iter().for_each(|column| *uses.entry(column.name.clone()).or_default() += 1);
    let (mut taken, mut numbers): (HashSet<String>, HashMap<String, usize>) =
        (uses.keys().cloned().collect(), HashMap::new());
    for column in all.iter_mut().filter(|own| own.name.is_empty() || uses[&own.name] > 1) {
        let stem =
            if column.name.is_empty() { "C".to_owned() } else { format!("{}-", column.name) };
        let number = numbers.entry(stem.clone()).or_default();
        while !taken.insert(column.name.clone()) {
            *number += 1;
            column.name = format!("{stem}{number}");
        }
    }
    Ok(all)
}
