//! The nearest facet and its value at each pixel.
//!
//! Filled polygons would show seams where they meet, and grow with the mesh. Pixels do neither.

use nalgebra::Vector2;
use resvg::tiny_skia::{IntSize, Pixmap};

use crate::Vec3;
use crate::bands::Bands;
use crate::camera::{Camera, Knife};
use crate::figure::DENSITY;
use crate::numbers::bounds;
use crate::skin::Facet;

/// Neighbours divide a curved side differently. A facet reaches this many pixels beyond its own, to close the gaps.
const FRINGE: f64 = 0.75;

/// How many pixels further away a fringe counts, so that it never covers its neighbour.
const SETBACK: f64 = 6.0;

/// Facets whose normals have a smaller cosine meet in a crease.
const CREASE: f64 = 0.8;

/// The brightness of a facet that is turned from the light. Less would falsify its colour.
const DIMMEST: f64 = 0.85;

#[derive(Clone, Copy)]
struct Pixel {
    facet: u32,
    nearness: f32,
    value: f64,
}

const EMPTY: Pixel = Pixel { facet: u32::MAX, nearness: f32::NEG_INFINITY, value: 0.0 };

pub(crate) struct Raster {
    size: [usize; 2],
    /// The pixels along each side of one of the image's.
    samples: usize,
    pixels: Vec<Pixel>,
    /// For each facet: its element, and its unit normal towards the viewer.
    facets: Vec<(usize, Vec3)>,
}

/// The corners' shares in the nearest point of a triangle's sides, if a pixel is within the fringe of that.
fn on_fringe(places: [Vec3; 3], pixel: [usize; 2]) -> Option<Vec3> {
    let pixel = Vector2::from(pixel.map(|own| own as f64 + 0.5));
    let feet = [[0, 1], [1, 2], [2, 0]].map(|[from, to]| {
        let (side, offset) = ((places[to] - places[from]).xy(), pixel - places[from].xy());
        let share = (offset.dot(&side) / side.norm_squared()).clamp(0.0, 1.0);
        ((offset - share * side).norm(), Vec3::ith(from, 1.0 - share) + Vec3::ith(to, share))
    });
    let nearest = feet.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    (nearest.0 <= FRINGE).then_some(nearest.1)
}

impl Raster {
    pub(crate) fn new(
        facets: &[Facet],
        camera: &Camera,
        knife: Option<Knife>,
        samples: usize,
    ) -> Self {
        let size = camera.size.map(|length| samples * (DENSITY * length) as usize);
        let mut this =
            Self { size, samples, pixels: vec![EMPTY; size[0] * size[1]], facets: Vec::new() };
        for facet in facets {
            let places = facet.corners.map(|corner| this.density() * camera.project(corner.0));
            let knife = knife.filter(|_| !facet.is_section);
            let heights = facet.corners.map(|corner| knife.map_or(0.0, |own| own.height(corner.0)));
            this.add(facet, places, heights.into());
        }
        this
    }

    fn density(&self) -> f64 {
        DENSITY * self.samples as f64
    }

    fn add(&mut self, facet: &Facet, places: [Vec3; 3], heights: Vec3) {
        let normal = (places[1] - places[0]).cross(&(places[2] - places[0]));
        if normal.z.abs() <= 1e-9 * normal.norm().max(1.0) {
            return;
        }
        let number = self.facets.len() as u32;
        self.facets.push((facet.element, normal.z.signum() * normal.normalize()));
        let sides = [0, 1, 2].map(|own| places[(own + 2) % 3] - places[(own + 1) % 3]);
        let slack = Vec3::from(sides.map(|side| FRINGE * side.xy().norm() / normal.z.abs()));
        let (depths, values) =
            (Vec3::from(places.map(|own| own.z)), Vec3::from(facet.corners.map(|own| own.1)));
        let [columns, rows] = [0, 1].map(|axis| {
            let [low, high] = bounds(places.map(|own| own[axis]));
            (low - FRINGE).round() as usize..((high + FRINGE).round() as usize).min(self.size[axis])
        });
        for (row, column) in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
            let shares = Vec3::from([0, 1, 2].map(|own| {
                let from = places[(own + 1) % 3];
                let (x, y) = (column as f64 + 0.5 - from.x, row as f64 + 0.5 - from.y);
                (sides[own].x * y - sides[own].y * x) / normal.z
            }));
            if (shares + slack).min() < 0.0 {
                continue;
            }
            let (shares, setback) = if shares.min() >= -1e-9 {
                (shares, 0.0)
            } else if let Some(shares) = on_fringe(places, [column, row]) {
                (shares, SETBACK)
            } else {
                continue;
            };
            let nearness = (shares.dot(&depths) - setback) as f32;
            let pixel = &mut self.pixels[row * self.size[0] + column];
            if nearness > pixel.nearness && shares.dot(&heights) <= 0.0 {
                *pixel = Pixel { facet: number, nearness, value: shares.dot(&values) };
            }
        }
    }

    fn filled(&self) -> impl Iterator<Item = &Pixel> {
        self.pixels.iter().filter(|pixel| pixel.facet != EMPTY.facet)
    }

    /// The area of the frame that is covered.
    pub(crate) fn area(&self) -> f64 {
        self.filled().count() as f64 / self.density().powi(2)
    }

    /// The values of evenly spread pixels.
    pub(crate) fn values(&self) -> Vec<f64> {
        self.filled().step_by(self.samples.pow(2)).map(|pixel| pixel.value).collect()
    }

    /// Whether something lies in front of a projected point, and of all around it.
    pub(crate) fn hides(&self, place: Vec3) -> bool {
        let place = self.density() * place;
        let near = |axis: usize| {
            [-1.0, 0.0, 1.0].map(|step| ((place[axis] + step) as usize).min(self.size[axis] - 1))
        };
        let covers = |row: usize, column: usize| {
            f64::from(self.pixels[row * self.size[0] + column].nearness) > place.z + self.density()
        };
        near(1).into_iter().all(|row| near(0).into_iter().all(|column| covers(row, column)))
    }

    /// Whether the surface ends or bends between two neighbouring pixels, and whether the element changes.
    fn break_between(&self, [own, other]: [Pixel; 2]) -> [bool; 2] {
        match [own, other].map(|pixel| self.facets.get(pixel.facet as usize)) {
            _ if own.facet == other.facet => [false; 2],
            [Some(first), Some(second)] => {
                let leap = 2.0 * SETBACK + 2.0 / first.1.z.min(second.1.z);
                let is_step = f64::from(own.nearness - other.nearness).abs() > leap;
                [is_step || first.1.dot(&second.1) < CREASE, first.0 != second.0]
            }
            _ => [true, false],
        }
    }

    /// Finds the edges of the body and the outlines of the elements in the pixels, and draws them in.
    fn trace(&self, colours: &mut [[u8; 3]]) {
        let (width, mut marks) = (self.size[0], vec![[false; 2]; self.pixels.len()]);
        for index in width..self.pixels.len() - 2 * width {
            for step in [1, width] {
                let [is_edge, is_outline] =
                    self.break_between([self.pixels[index], self.pixels[index + step]]);
                if is_edge {
                    [index - step, index, index + step]
                        .into_iter()
                        .for_each(|own| marks[own][0] = true);
                } else if is_outline {
                    [index, index + step].into_iter().for_each(|own| marks[own][1] = true);
                }
            }
        }
        for (colour, mark) in colours.iter_mut().zip(marks) {
            match mark {
                [true, _] => *colour = [26; 3],
                [_, true] => *colour = colour.map(|own| own / 2 + 128),
                _ => {}
            }
        }
    }

    /// A solid is shaded and outlined, since it has no lines of its own.
    pub(crate) fn image(&self, bands: &Bands, is_solid: bool) -> Option<Pixmap> {
        let light = Vec3::new(-0.2, -0.5, 0.84).normalize();
        let colour = |pixel: &Pixel| {
            let Some((_, normal)) = self.facets.get(pixel.facet as usize) else { return [255; 3] };
            let lit = if is_solid { (1.4 * normal.dot(&light)).clamp(0.0, 1.0) } else { 1.0 };
            let brightness = DIMMEST + (1.0 - DIMMEST) * lit;
            bands.colour(pixel.value).map(|own| (f64::from(own) * brightness).round() as u8)
        };
        let mut colours: Vec<[u8; 3]> = self.pixels.iter().map(colour).collect();
        if is_solid {
            self.trace(&mut colours);
        }
        let (samples, [width, height]) = (self.samples, self.size.map(|own| own / self.samples));
        let mut data = Vec::with_capacity(4 * width * height);
        for (row, column) in (0..height).flat_map(|row| (0..width).map(move |column| (row, column)))
        {
            let first = samples * (row * self.size[0] + column);
            let block =
                (0..samples).flat_map(|line| &colours[first + line * self.size[0]..][..samples]);
            let sum =
                |channel: usize| block.clone().map(|own| usize::from(own[channel])).sum::<usize>();
            data.extend([0, 1, 2].map(|channel| (sum(channel) / samples.pow(2)) as u8));
            data.push(255);
        }
        Pixmap::from_vec(data, IntSize::from_wh(width as u32, height as u32)?)
    }
}
