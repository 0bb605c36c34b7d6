//! Lines, areas, points and names on top of a field.

use std::collections::{BTreeMap, BTreeSet};

use crate::Vec3;
use crate::camera::{Camera, Knife};
use crate::figure::{Anchor, Figure, SMALL, corners, path, shortened, text_width};
use crate::raster::Raster;

/// Lines get thinner where they would cover more than this share of the field.
const MOST_INK: f64 = 0.1;

/// How a layer is drawn. Colours and dashes are written as in SVG.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    /// Its key in the legend, unless it is empty. Such lines have a white rim, and show faintly where they are hidden.
    pub label: &'static str,
    /// The lines' colour.
    pub colour: &'static str,
    /// Their opacity.
    pub opacity: f64,
    /// Their width.
    pub width: f64,
    /// The lengths of their dashes and gaps, or `none`.
    pub dashes: &'static str,
    /// With a fill, each line is closed around an area.
    pub fill: Option<&'static str>,
}

/// What one pen draws.
#[derive(Clone, Debug)]
pub struct Layer {
    /// The pen.
    pub pen: Pen,
    /// Lines through points. One of a single point is a triangle there.
    pub lines: Vec<Vec<[f64; 3]>>,
    /// Names to write beside points.
    pub names: Vec<([f64; 3], String)>,
}

/// The frame that layers are drawn in.
pub(crate) struct Stage<'a> {
    pub(crate) camera: &'a Camera,
    pub(crate) corner: [f64; 2],
    pub(crate) knife: Option<Knife>,
    /// What may hide a line. In a plan nothing does.
    pub(crate) obstacles: Option<&'a Raster>,
    /// What the field covers.
    pub(crate) area: f64,
}

/// A place on the sheet in tenths, so that the ends of pieces meet.
type Knot = [i64; 2];

/// Joins pieces into long lines, along which dashes run evenly. A piece that repeats counts once.
fn chains(pieces: &[[Knot; 2]]) -> Vec<Vec<[f64; 2]>> {
    let mut links: BTreeMap<Knot, BTreeSet<Knot>> = BTreeMap::new();
    for &[a, b] in pieces.iter().filter(|piece| piece[0] != piece[1]) {
        links.entry(a).or_default().insert(b);
        links.entry(b).or_default().insert(a);
    }
    let ends = links.iter().filter(|entry| entry.1.len() % 2 == 1);
    let starts: Vec<Knot> = ends.chain(&links).map(|entry| *entry.0).collect();
    let mut lines = Vec::new();
    for start in starts {
        let (mut line, mut last) = (vec![start], start);
        while let Some(next) = links.get_mut(&last).and_then(BTreeSet::pop_first) {
            links.entry(next).or_default().remove(&last);
            line.push(next);
            last = next;
        }
        if line.len() > 1 {
            lines.push(line.into_iter().map(|knot| knot.map(|own| 0.1 * own as f64)).collect());
        }
    }
    lines
}

impl Pen {
    fn stroke(&self, sheet: &mut Figure, outline: &str, width: f64) {
        let Self { colour, opacity, dashes, .. } = self;
        if !self.label.is_empty() && self.fill.is_none() {
            let rim = width + 1.8;
            sheet.add(&format!(
                r#"<path d="{outline}" fill="none" stroke="white" stroke-width="{rim:.2}"/>"#
            ));
        }
        let fill = self.fill.unwrap_or("none");
        sheet.add(&format!(
            r#"<path d="{outline}" fill="{fill}" stroke="{colour}" stroke-opacity="{opacity}" stroke-width="{width:.2}" stroke-dasharray="{dashes}"/>"#
        ));
    }

    fn mark(&self, sheet: &mut Figure, [x, y]: [f64; 2]) {
        let style = format!(r#"fill="{}" stroke="white""#, self.colour);
        sheet.polygon(&[[x, y - 1.0], [x + 6.0, y + 9.0], [x - 6.0, y + 9.0]], &style);
    }
}

impl Layer {
    pub(crate) fn draw_key(&self, sheet: &mut Figure, [x, y]: [f64; 2]) {
        let outline = match self.pen.fill {
            _ if self.lines.iter().all(|line| line.len() == 1) => {
                return self.pen.mark(sheet, [x + 20.0, y - 4.0]);
            }
            Some(_) => path(&corners([x + 16.0, y - 5.0], [x + 26.0, y + 5.0])) + "Z",
            None => path(&[[x, y], [x + 28.0, y]]),
        };
        self.pen.stroke(sheet, &outline, self.pen.width);
    }
}

impl Stage<'_> {
    fn on_sheet(&self, point: Vec3) -> [f64; 2] {
        let place = self.camera.project(point);
        [0, 1].map(|axis| self.corner[axis] + place[axis])
    }

    fn is_cut_away(&self, point: Vec3) -> bool {
        self.knife.is_some_and(|knife| knife.height(point) > 0.0)
    }

    /// Whether the bounds of some points reach into the frame.
    fn meets(&self, points: &[[f64; 3]]) -> bool {
        (0..2).all(|axis| {
            let places = points.iter().map(|&point| self.camera.project(point.into())[axis]);
            let [low, high] = crate::numbers::bounds(places);
            high >= 0.0 && low <= self.camera.size[axis]
        })
    }

    /// Adds a segment's parts to those that are seen, and those that are hidden.
    fn divide(&self, [from, to]: [Vec3; 2], pieces: &mut [Vec<[Knot; 2]>; 2]) {
        let knot = |share: f64| {
            self.on_sheet(from.lerp(&to, share)).map(|own| (10.0 * own).round() as i64)
        };
        let Some(obstacles) = self.obstacles else { return pieces[0].push([knot(0.0), knot(1.0)]) };
        let steps = (self.camera.project(to) - self.camera.project(from)).xy().norm().ceil();
        let state = |step: u32| {
            let point = from.lerp(&to, (f64::from(step) + 0.5) / steps);
            (!self.is_cut_away(point)).then(|| obstacles.hides(self.camera.project(point)))
        };
        let (states, mut done): (Vec<_>, _) = ((0..steps as u32).map(state).collect(), 0.0);
        for run in states.chunk_by(|a, b| a == b) {
            let ends = [done, done + run.len() as f64];
            if let Some(is_hidden) = run[0] {
                pieces[usize::from(is_hidden)].push(ends.map(|end| knot(end / steps)));
            }
            done = ends[1];
        }
    }

    /// Returns whether any of it is in the picture.
    pub(crate) fn draw(&self, sheet: &mut Figure, Layer { pen, lines, .. }: &Layer) -> bool {
        let (mut pieces, mut areas, mut points) = (Default::default(), String::new(), Vec::new());
        for line in lines.iter().filter(|line| self.meets(line)) {
            let line: Vec<Vec3> = line.iter().map(|&point| point.into()).collect();
            match line[..] {
                [point] => points.extend((!self.is_cut_away(point)).then(|| self.on_sheet(point))),
                _ if pen.fill.is_some() => {
                    let places: Vec<_> = line.iter().map(|&point| self.on_sheet(point)).collect();
                    areas += &(path(&places) + "Z");
                }
                _ => line.array_windows().for_each(|&ends| self.divide(ends, &mut pieces)),
            }
        }
        let [seen, hidden] = pieces.map(|own| chains(&own));
        let steps = seen.iter().flat_map(|line| line.array_windows());
        let length: f64 = steps.map(|[a, b]| (b[0] - a[0]).hypot(b[1] - a[1])).sum();
        let is_key = !pen.label.is_empty();
        let width =
            if is_key { pen.width } else { pen.width.min(MOST_INK * self.area / length.max(1.0)) };
        let outline =
            |lines: &[Vec<[f64; 2]>]| lines.iter().map(|line| path(line)).collect::<String>();
        if is_key && !hidden.is_empty() {
            let faint = Pen { label: "", opacity: 0.75, dashes: "2 3", ..*pen };
            faint.stroke(sheet, &outline(&hidden), 1.2);
        }
        let solid = areas + &outline(&seen);
        if !solid.is_empty() {
            pen.stroke(sheet, &solid, width);
        }
        points.iter().for_each(|&point| pen.mark(sheet, point));
        !(solid.is_empty() && hidden.is_empty() && points.is_empty())
    }

    pub(crate) fn write_names(&self, sheet: &mut Figure, layer: &Layer) {
        for (point, name) in layer.names.iter().filter(|entry| self.meets(&[entry.0])) {
            let ([x, y], name) = (self.on_sheet((*point).into()), shortened(name, SMALL, 90.0));
            let fits = x + 9.0 + text_width(&name, SMALL) < self.corner[0] + self.camera.size[0];
            let (x, anchor) = if fits { (x + 9.0, Anchor::Start) } else { (x - 9.0, Anchor::End) };
            let y = if y - 22.0 > self.corner[1] { y - 14.0 } else { y + 14.0 };
            for style in
                [r#"font-size="11" stroke="white" stroke-width="2.6""#, r#"font-size="11""#]
            {
                sheet.styled_text([x, y], anchor, &name, style);
            }
        }
    }
}
