//! The lines that are drawn on a field: elements, edges, supports and the like.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use trefftz_core::{Axes, Ellipse, Face, Polygon, Side, Vec3};
use trefftz_plot::{Layer, Pen};

use crate::model::Restraint;
use crate::{Component, Support};

/// The angle by which a curve turns between two of its points.
const BEND: f64 = 0.06;

/// What a line stands for. Later ones are drawn over earlier ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Element,
    /// A rim, or a change of material or thickness.
    Interface,
    /// A free edge or a fold.
    Edge,
    Electrode,
    Spring,
    Convection,
    Symmetry,
    Prescribed,
    Simple,
    Clamped,
    Column,
    Rigid,
    Contact,
    Crack,
    Sensor,
}

impl Mark {
    pub(crate) fn of(support: &Support) -> Self {
        match support.restraint {
            Some(Restraint::Clamped) => Self::Clamped,
            Some(Restraint::Simple | Restraint::SoftSimple) => Self::Simple,
            Some(Restraint::Symmetry) => Self::Symmetry,
            _ if support.fixed.iter().any(|own| own.0 != Component::Potential) => Self::Prescribed,
            None if support.fixed.is_empty() => Self::Spring,
            _ => Self::Electrode,
        }
    }

    fn pen(self) -> Pen {
        let (label, colour, width, dashes) = match self {
            Self::Element => ("", "white", 0.55, "none"),
            Self::Interface => ("", "#1a1a1a", 0.7, "none"),
            Self::Edge => ("", "#1a1a1a", 1.1, "none"),
            Self::Electrode => ("electrode", "#b8860b", 3.0, "none"),
            Self::Spring => ("spring", "#e66100", 3.0, "2 2"),
            Self::Convection => ("convection", "#e66100", 3.0, "2 2"),
            Self::Symmetry => ("symmetry", "black", 1.8, "11 3 2 3"),
            Self::Prescribed => ("prescribed", "#e66100", 3.0, "none"),
            Self::Simple => ("simple support", "black", 3.0, "7 4"),
            Self::Clamped => ("clamped", "black", 4.0, "none"),
            Self::Column => ("column", "black", 1.0, "none"),
            Self::Rigid => ("rigid side", "#777777", 3.0, "none"),
            Self::Contact => ("contact face", "#c71585", 1.4, "none"),
            Self::Sensor => ("sensor", "#c71585", 1.4, "none"),
            Self::Crack => ("crack", "black", 1.4, "none"),
        };
        let opacity = if self == Self::Element { 0.5 } else { 1.0 };
        Pen {
            label,
            colour,
            opacity,
            width,
            dashes,
            fill: (self == Self::Column).then_some("#d8d8d8"),
        }
    }
}

/// What a structure wants drawn.
#[derive(Default)]
pub(crate) struct Sketch(BTreeMap<Mark, Layer>);

fn along(side: &Side, axes: &Axes) -> Vec<[f64; 3]> {
    let steps = if side.is_curved() { (side.turning().abs() / BEND).ceil().max(2.0) } else { 1.0 };
    let point = |step: u32| axes.point(side.point(2.0 * f64::from(step) / steps - 1.0)).into();
    (0..=steps as u32).map(point).collect()
}

impl Sketch {
    fn layer(&mut self, mark: Mark) -> &mut Layer {
        let empty = || Layer { pen: mark.pen(), lines: Vec::new(), names: Vec::new() };
        self.0.entry(mark).or_insert_with(empty)
    }

    pub(crate) fn point(&mut self, mark: Mark, at: Vec3) {
        self.layer(mark).lines.push(vec![at.into()]);
    }

    pub(crate) fn line(&mut self, mark: Mark, points: Vec<Vec3>) {
        self.layer(mark).lines.push(points.into_iter().map(Into::into).collect());
    }

    pub(crate) fn name(&mut self, mark: Mark, at: Vec3, name: &str) {
        self.layer(mark).names.push((at.into(), name.to_owned()));
    }

    pub(crate) fn side(&mut self, mark: Mark, side: &Side, axes: &Axes) {
        self.layer(mark).lines.push(along(side, axes));
    }

    /// In the plane z = 0.
    pub(crate) fn polygon(&mut self, mark: Mark, polygon: &Polygon) {
        let points = polygon.sides().iter().flat_map(|side| along(side, &Axes::global()));
        self.layer(mark).lines.push(points.collect());
    }

    /// In the plane z = 0.
    pub(crate) fn ellipse(&mut self, mark: Mark, ellipse: &Ellipse) {
        let steps = (TAU / BEND).ceil();
        let point = |step: u32| ellipse.rim(TAU * f64::from(step) / steps)[0].push(0.0).into();
        self.layer(mark).lines.push((0..=steps as u32).map(point).collect());
    }

    /// The outlines of the regions that some faces form. Corners within `reach` are one.
    pub(crate) fn regions<'a>(
        &mut self,
        faces: impl Iterator<Item = (Mark, &'a Face)>,
        reach: f64,
    ) {
        let mut single = BTreeMap::new();
        for (mark, face) in faces {
            // Faces that meet in a ridge keep the side between them.
            let tilt: [i64; 3] = face.normal().map(|own| (4.0 * own.abs()).round() as i64).into();
            for side in face.sides() {
                let mut ends: [[i64; 3]; 2] =
                    side.map(|end| end.map(|own| (own / reach).round() as i64).into());
                ends.sort_unstable();
                if single.remove(&(mark, tilt, ends)).is_none() {
                    single.insert((mark, tilt, ends), side);
                }
            }
        }
        for ((mark, ..), side) in single {
            self.layer(mark).lines.push(side.map(Into::into).into());
        }
    }

    pub(super) fn into_layers(self) -> Vec<Layer> {
        self.0.into_values().collect()
    }
}
