//! From the model's space to the sheet, without perspective.

use nalgebra::Matrix3;

use crate::Vec3;
use crate::figure::{Anchor, Figure, SMALL, text_width};
use crate::numbers::{bounds, labels, ticks};

/// The room for the model.
const ROOM: [f64; 2] = [660.0, 560.0];

/// What stays free around it, for the marks on its edges.
const PADDING: f64 = 10.0;

/// Where a scene is seen from.
#[derive(Clone, Copy, Debug)]
pub enum View {
    /// From +z, with axes.
    Plan {
        /// The lower left and upper right corner of what is shown, unless that is all.
        window: Option<[[f64; 2]; 2]>,
    },
    /// From any side, with z up.
    Oblique {
        /// The viewer's direction in degrees: anticlockwise from x, and above the plane z = 0.
        angles: [f64; 2],
        /// An axis and a coordinate. What lies on the viewer's side of that plane is cut away.
        slice: Option<(usize, f64)>,
    },
}

/// A plane. What lies above it is cut away.
#[derive(Clone, Copy)]
pub(crate) struct Knife {
    normal: Vec3,
    level: f64,
}

pub(crate) struct Camera {
    /// Its rows point right, down and at the viewer.
    turn: Matrix3<f64>,
    /// The turned point at the frame's top left corner.
    origin: Vec3,
    scale: f64,
    /// The frame's, in whole units.
    pub(crate) size: [f64; 2],
}

impl Knife {
    pub(crate) fn height(&self, point: Vec3) -> f64 {
        self.normal.dot(&point) - self.level
    }
}

impl View {
    fn turn(self) -> Matrix3<f64> {
        let Self::Oblique { angles, .. } = self else {
            return Matrix3::from_diagonal(&Vec3::new(1.0, -1.0, 1.0));
        };
        let [(sine, cosine), (rise, run)] = angles.map(|angle| angle.to_radians().sin_cos());
        let (right, near) =
            (Vec3::new(-sine, cosine, 0.0), Vec3::new(run * cosine, run * sine, rise));
        Matrix3::from_columns(&[right, right.cross(&near), near]).transpose()
    }

    pub(crate) fn knife(self, points: &[[f64; 3]]) -> Option<Knife> {
        let Self::Oblique { slice: Some((axis, at)), .. } = self else { return None };
        let sense = if self.turn()[(2, axis)] < -1e-9 { -1.0 } else { 1.0 };
        let [low, high] = bounds(points.iter().map(|point| point[axis]));
        // A little deeper, so that no face lies in it.
        Some(Knife { normal: Vec3::ith(axis, sense), level: sense * at - 1e-5 * (high - low) })
    }
}

impl Camera {
    /// Frames some points, or the view's window. It is `None` if those have no extent.
    pub(crate) fn new(view: View, points: impl Iterator<Item = Vec3>) -> Option<Self> {
        let turn = view.turn();
        let (turned, padding): (Vec<Vec3>, _) = match view {
            View::Plan { window: Some(window) } => {
                (window.map(|[x, y]| turn * Vec3::new(x, y, 0.0)).into(), 0.0)
            }
            _ => (points.map(|point| turn * point).collect(), PADDING),
        };
        let spans = [0, 1, 2].map(|axis| bounds(turned.iter().map(|point| point[axis])));
        let lengths = spans.map(|[low, high]| high - low);
        let scale = (ROOM[0] / lengths[0]).min(ROOM[1] / lengths[1]);
        (scale.is_finite() && scale > 0.0).then(|| Self {
            turn,
            origin: Vec3::from(spans.map(|span| span[0] - padding / scale)),
            scale,
            size: [0, 1].map(|axis| (scale * lengths[axis] + 2.0 * padding).round().max(1.0)),
        })
    }

    /// Its place in the frame, and how near it is.
    pub(crate) fn project(&self, point: Vec3) -> Vec3 {
        self.scale * (self.turn * point - self.origin)
    }

    /// A plan's ticks along x or y, as places in the frame with labels, and the axis's name.
    fn ruler(&self, axis: usize) -> (Vec<(f64, String)>, String) {
        let ends = [0.0, self.size[axis]].map(|own| own / self.scale + self.origin[axis]);
        let range = bounds(ends.map(|end| end * self.turn[(axis, axis)]));
        let ticks = ticks(range, (self.size[axis] / [60.0, 45.0][axis]).max(2.0));
        let (texts, factor) = labels(&ticks);
        let places = ticks.iter().map(|&tick| self.project(Vec3::ith(axis, tick))[axis]);
        let factor = if factor.is_empty() { factor } else { format!(" ({})", factor.trim()) };
        (places.zip(texts).collect(), format!("{}{factor}", ["x", "y"][axis]))
    }

    /// What a plan's axes need left of the frame.
    pub(crate) fn width_of_axes(&self) -> f64 {
        let widths = self.ruler(1).0.into_iter().map(|tick| text_width(&tick.1, SMALL));
        34.0 + widths.fold(0.0, f64::max)
    }

    pub(crate) fn draw_axes(&self, sheet: &mut Figure, [left, top]: [f64; 2]) {
        let (x, y) = (left - 3.0, top + self.size[1] + 3.0);
        sheet.rule(&[[x, top], [x, y], [left + self.size[0], y]]);
        let [(along, x_name), (up, y_name)] = [0, 1].map(|axis| self.ruler(axis));
        for (place, text) in along {
            sheet.rule(&[[left + place, y], [left + place, y + 4.0]]);
            sheet.text([left + place, y + 14.0], Anchor::Middle, &text);
        }
        for (place, text) in up {
            sheet.rule(&[[x, top + place], [x - 4.0, top + place]]);
            sheet.text([x - 7.0, top + place], Anchor::End, &text);
        }
        sheet.text([left + 0.5 * self.size[0], y + 30.0], Anchor::Middle, &x_name);
        sheet.upright_text([left - self.width_of_axes() + 8.0, top + 0.5 * self.size[1]], &y_name);
    }

    /// The directions of x, y and z from a point.
    pub(crate) fn draw_triad(&self, sheet: &mut Figure, [x, y]: [f64; 2]) {
        for (direction, name) in self.turn.column_iter().zip(["x", "y", "z"]) {
            let length = direction.x.hypot(direction.y);
            let at = |reach: f64| [x + reach * direction.x, y + reach * direction.y];
            if length > 0.1 {
                sheet.rule(&[at(0.0), at(24.0)]);
                sheet.text(at(24.0 + 8.0 / length), Anchor::Middle, name);
            }
        }
    }
}
