//! A solid's cells as tetrahedra that can be sliced, and its inclusions' surfaces as triangles.
//!
//! A cell's faces are divided into triangles, and the cones from its origin to those into layers.

use std::collections::HashMap;

use nalgebra::{Vector4, Vector6};
use rayon::prelude::*;
use trefftz_assembly::ranks;
use trefftz_core::{Ellipsoid, Face, Vec3};
use trefftz_voronoi::solid::{Cell, Content, State, Substance, stress_tensor};
use trefftz_vtk::{CellShape, Grid};

use super::adapt::drawn_parts;
use super::pass::SolvedCase;
use super::peaks::principal;
use super::recovery::{Solved, values};
use crate::analysis::picture::Canvas;
use crate::error::Result;
use crate::plot::{Mark, Sketch};
use crate::solution::Structure;
use crate::{CrackTip, Fields, Position};

/// Cells are divided until the picture has about this many points.
const POINTS_WANTED: f64 = 50_000.0;
const MOST_DIVISIONS: usize = 14;

/// What the array `part` says of a cell of the file.
const MATRIX: i64 = 0;
const INCLUSION: i64 = 1;
const SURFACE: i64 = 2;
const FRONT: i64 = 3;

/// Triangles on shared points.
#[derive(Default)]
struct Skin {
    points: Vec<Vec3>,
    triangles: Vec<[usize; 3]>,
}

/// One element's share of the picture.
#[derive(Default)]
struct Drawing {
    element: usize,
    /// A point within it.
    middle: Vec3,
    /// Each with the inclusion that it is read in.
    points: Vec<(Vec3, Option<usize>)>,
    /// The corners of each tetrahedron or triangle, with its part and its inclusion.
    cells: Vec<(Vec<usize>, i64, Option<usize>)>,
}

impl Skin {
    /// Each face is a fan from its middle. Points are even in the directions in which `distance` measures them from the origin.
    fn of(faces: &[Face], divisions: usize, distance: impl Fn(Vec3) -> f64) -> Self {
        let spacing = 1e-9 * faces.iter().map(|face| face.span().norm()).fold(0.0, f64::max);
        let (mut this, mut known) = (Self::default(), HashMap::new());
        let fan = |face: &Face| -> Vec<[Vec3; 3]> {
            let moment: Vector4<f64> =
                face.corners().iter().map(|&corner| corner.push(1.0) / distance(corner)).sum();
            match *face.corners() {
                [a, b, c] => vec![[a, b, c]],
                _ => {
                    face.sides().map(|[start, end]| [moment.xyz() / moment.w, start, end]).collect()
                }
            }
        };
        for corners in faces.iter().flat_map(fan) {
            let [a, b, c] = corners.map(|corner| corner.push(1.0) / distance(corner));
            let mut number = |i: usize, j: usize| {
                let sum = a * (divisions - i - j) as f64 + b * i as f64 + c * j as f64;
                let point = sum.xyz() / sum.w;
                *known.entry(point.map(|value| (value / spacing).round() as i64)).or_insert_with(
                    || {
                        this.points.push(point);
                        this.points.len() - 1
                    },
                )
            };
            let rows: Vec<Vec<usize>> = (0..=divisions)
                .map(|j| (0..=divisions - j).map(|i| number(i, j)).collect())
                .collect();
            this.triangles.extend(crate::analysis::patches::between_rows(&rows));
        }
        this
    }

    /// The unit sphere, from an octahedron.
    fn ball(divisions: usize) -> Self {
        let octant = |index: usize| {
            let signs = [1, 2, 4].map(|bit| if index & bit == 0 { 1.0 } else { -1.0 });
            let face = Face::new((0..3).map(|axis| Vec3::ith(axis, signs[axis])).collect());
            if signs.iter().product::<f64>() > 0.0 { face } else { face.reversed() }
        };
        let mut this = Self::of(&(0..8).map(octant).collect::<Vec<_>>(), divisions, |_| 1.0);
        this.points.iter_mut().for_each(|point| _ = point.normalize_mut());
        this
    }
}

impl Drawing {
    /// The lines between some points, with the fields of one element.
    fn of_front((element, points): (usize, Vec<Vec3>)) -> Self {
        Self {
            element,
            middle: points[0],
            cells: (1..points.len()).map(|own| (vec![own - 1, own], FRONT, None)).collect(),
            points: points.into_iter().map(|own| (own, None)).collect(),
        }
    }

    /// Adds a copy of a skin's points, and returns the number of the first.
    fn add_shell(
        &mut self,
        skin: &Skin,
        inside: Option<usize>,
        place: impl Fn(Vec3) -> Vec3,
    ) -> usize {
        self.points.extend(skin.points.iter().map(|&point| (place(point), inside)));
        self.points.len() - skin.points.len()
    }

    fn add_tetrahedron(&mut self, mut corners: [usize; 4], inside: Option<usize>) {
        let [a, b, c, d] = corners.map(|own| self.points[own].0);
        corners.swap(0, usize::from((b - a).cross(&(c - a)).dot(&(d - a)) < 0.0));
        self.cells.push((
            corners.into(),
            if inside.is_some() { INCLUSION } else { MATRIX },
            inside,
        ));
    }

    /// Fills the space between two shells. Neighbouring prisms are divided alike, by the order of their corners.
    fn add_layer(&mut self, skin: &Skin, [inner, outer]: [usize; 2], inside: Option<usize>) {
        for mut triangle in skin.triangles.iter().copied() {
            triangle.sort_unstable();
            let corners =
                [triangle.map(|own| inner + own), triangle.map(|own| outer + own)].concat();
            corners.array_windows().for_each(|&own| self.add_tetrahedron(own, inside));
        }
    }

    /// Fills the cones from a centre to a skin, whose points lie at `place`.
    fn add_core(
        &mut self,
        skin: &Skin,
        (centre, layers): (Vec3, usize),
        inside: Option<usize>,
        place: impl Fn(Vec3) -> Vec3,
    ) {
        let shells: Vec<usize> = (1..=layers)
            .map(|layer| {
                self.add_shell(skin, inside, |own| {
                    centre.lerp(&place(own), layer as f64 / layers as f64)
                })
            })
            .collect();
        self.points.push((centre, inside));
        for &[a, b, c] in &skin.triangles {
            self.add_tetrahedron(
                [self.points.len() - 1, shells[0] + a, shells[0] + b, shells[0] + c],
                inside,
            );
        }
        shells.array_windows().for_each(|&pair| self.add_layer(skin, pair, inside));
    }

    fn add_surface(&mut self, skin: &Skin, first: usize, inclusion: usize) {
        self.cells.extend(
            skin.triangles
                .iter()
                .map(|own| (own.map(|corner| first + corner).into(), SURFACE, Some(inclusion))),
        );
    }
}

impl Solved {
    /// The whole of an element, or one `part` of a plain one.
    fn draw(&self, element: usize, part: Option<&Cell>, spacing: f64) -> Drawing {
        let (layout, geometry) = (&self.layout, &self.layout.site.geometry);
        let home = geometry.home_of(layout.cells[element]);
        let cell = part.filter(|_| home.is_none()).unwrap_or(&self.fields[element].cell);
        let mut drawing = Drawing { element, middle: cell.origin, ..Drawing::default() };
        let triangles: usize = cell.faces.iter().map(|face| face.corners().len()).sum();
        let fewest = 1 + home.map_or(usize::from(part.is_some()), |_| {
            (8.0 / (geometry.shapes.len() as f64).powf(0.35)) as usize
        });
        let divisions = (((cell.volume() / triangles as f64).cbrt() / spacing).round() as usize)
            .clamp(fewest, MOST_DIVISIONS);
        let distance =
            |point: Vec3| cell.particle().map_or(1.0, |own| own.ellipsoid.to_ball(point).norm());
        let skin = Skin::of(&cell.faces, divisions, distance);
        let Some(own) = home else {
            drawing.add_core(&skin, (cell.origin, divisions), None, |point| cell.origin + point);
            if matches!(cell.content, Content::Swarm(_)) {
                self.mark_ignored(element, &mut drawing);
            }
            return drawing;
        };
        // Layers thicken outwards, as the inclusion's fields fade.
        let (shape, layers) = (geometry.shapes[own], divisions + 2);
        let place = |point: Vec3, share: f64| {
            cell.origin + point * shape.to_ball(cell.origin + point).norm().powf(share - 1.0)
        };
        let shells: Vec<usize> = (0..=layers)
            .map(|layer| {
                drawing.add_shell(&skin, None, |point| {
                    place(point, (layer as f64 / layers as f64).powf(1.3))
                })
            })
            .collect();
        shells.array_windows().for_each(|&pair| drawing.add_layer(&skin, pair, None));
        drawing.add_surface(&skin, shells[0], own);
        if layout.site.materials.substance(own) != Substance::Void {
            drawing.add_core(&skin, (cell.origin, divisions.div_ceil(2)), Some(own), |point| {
                place(point, 0.0)
            });
        }
        drawing
    }

    /// Labels what lies in the inclusions that the mesh ignores, and adds the surfaces of those centred in the element.
    fn mark_ignored(&self, element: usize, drawing: &mut Drawing) {
        let geometry = &self.layout.site.geometry;
        let near: Vec<(usize, Ellipsoid)> = geometry
            .shapes_near(trefftz_mesh::bounds(drawing.points.iter().map(|own| own.0)), 0.0)
            .collect();
        let holder = |at: Vec3| {
            near.iter().find(|own| own.1.to_ball(at).norm_squared() < 1.0).map(|own| own.0)
        };
        drawing.points.iter_mut().for_each(|own| own.1 = holder(own.0));
        for (corners, part, inside) in &mut drawing.cells {
            *inside = holder(corners.iter().map(|&own| drawing.points[own].0).sum::<Vec3>() / 4.0);
            *part = if inside.is_some() { INCLUSION } else { MATRIX };
        }
        let ball = Skin::ball(
            ((0.5 * POINTS_WANTED / geometry.shapes.len() as f64).sqrt() as usize).clamp(3, 12),
        );
        for (own, shape) in
            self.layout.site.centred_in(&self.layout.mesh, self.layout.cells[element])
        {
            let first =
                drawing.add_shell(&ball, None, |point| shape.from_ball((1.0 + 1e-9) * point));
            drawing.add_surface(&ball, first, own);
        }
    }

    /// The fields and derived arrays at a drawing's points. Voids and rigid inclusions have no stresses.
    fn sample(&self, case: usize, drawing: &Drawing) -> Vec<f64> {
        let element = drawing.element;
        let (field, materials) = (self.fields[element].of_case(case), &self.layout.site.materials);
        let mut samples = Vec::with_capacity(14 * drawing.points.len());
        let has_own = field.cell.particle().is_some();
        for run in drawing.points.chunk_by(|a, b| !has_own || a.1 == b.1) {
            let mut states = field
                .states(
                    &run.iter().map(|own| own.0).collect::<Vec<_>>(),
                    has_own && run[0].1.is_some(),
                )
                .concat();
            for (state, &(at, inside)) in states.iter_mut().zip(run) {
                self.add_drawn_cracks((case, element), [at, drawing.middle], state);
                let (stress, compliance) = match inside
                    .map_or(Substance::Solid(field.cell.material), |own| materials.substance(own))
                {
                    Substance::Solid(law) => (state.stress, law.compliance()),
                    _ => (Vector6::zeros(), field.cell.material.compliance()),
                };
                samples.extend(values(&State {
                    displacement: state.displacement + self.offset(case, element, at),
                    stress,
                }));
                samples.extend(
                    principal(&stress_tensor(&stress))
                        .into_iter()
                        .chain([0.5 * stress.dot(&(compliance * stress))]),
                );
            }
        }
        samples
    }
}

impl Structure for (Solved, Vec<SolvedCase>) {
    fn elements(&self) -> usize {
        self.0.fields.len()
    }

    fn fields_at(&self, case: usize, at: Position) -> Result<Fields> {
        Ok(self.0.read(at.0.into(), None)?.fields.swap_remove(self.1[case].index))
    }

    fn errors(&self, case: usize) -> &[f64] {
        &self.1[case].errors
    }

    fn sketch(&self) -> Sketch {
        let (site, mut sketch) = (&self.0.layout.site, Sketch::default());
        let held = site.geometry.mesh.walls.iter().flat_map(|wall| {
            site.supports_on(wall).map(|(_, support)| (Mark::of(support), &wall.face))
        });
        sketch.regions(held, 1e3 * site.geometry.snap());
        for &(support, at) in &site.conditions.pins {
            sketch.point(Mark::of(&site.model.supports[support]), at);
        }
        for crack in &site.cracks {
            let mouths = crack.region.mouths.iter().map(|own| own.to_vec());
            crack.outlines().chain(mouths).for_each(|line| sketch.line(Mark::Crack, line));
        }
        sketch
    }

    fn front(&self, case: usize, crack: usize) -> &[CrackTip] {
        self.1[case].fronts.get(crack).map_or(&[], |front| &front.stations)
    }

    fn alternation(&self, case: usize) -> &[f64] {
        &self.0.drives[self.1[case].index].cracks.history
    }

    fn canvas(&self) -> Canvas<'_> {
        let (solved, layout, site) = (&self.0, &self.0.layout, &self.0.layout.site);
        let wanted = POINTS_WANTED.max(if site.is_enhanced() {
            60.0 * site.geometry.shapes.len() as f64
        } else {
            0.0
        });
        let spacing =
            (solved.fields.iter().map(|own| own.cell.volume()).sum::<f64>() / wanted).cbrt();
        let mut drawings: Vec<Drawing> = if site.cracks.is_empty() {
            (0..self.elements())
                .into_par_iter()
                .filter(|&own| ranks::owns(own))
                .map(|own| solved.draw(own, None, spacing))
                .collect()
        } else {
            drawn_parts(layout)
                .par_iter()
                .map(|own| solved.draw(own.0, Some(&own.1), spacing))
                .collect()
        };
        drawings.extend(solved.arcs().into_iter().map(Drawing::of_front));
        let (mut grid, mut elements, mut labels) = (Grid::default(), Vec::new(), Vec::new());
        for drawing in &drawings {
            let (element, first) = (drawing.element, grid.point_count());
            let cell = layout.cells[element];
            drawing.points.iter().for_each(|own| _ = grid.add_point(own.0.into()));
            let order = layout
                .mesh
                .walls_of(cell)
                .map(|own| layout.mesh.walls[own.0].order)
                .max()
                .unwrap_or(1);
            for (corners, part, inclusion) in &drawing.cells {
                grid.add_cell(
                    match *part {
                        SURFACE => CellShape::Polygon,
                        FRONT => CellShape::Line,
                        _ => CellShape::Solid,
                    },
                    corners.iter().map(|own| first + own),
                );
                let phase = inclusion.map_or(site.phase(&layout.mesh, cell), |own| {
                    site.materials.of_inclusions[own]
                });
                elements.push(element);
                labels.push([
                    element as i64,
                    layout.mesh.grain(cell) as i64,
                    phase as i64,
                    *part,
                    order as i64,
                ]);
            }
        }
        for (index, name) in ["element", "grain", "phase", "part"].into_iter().enumerate() {
            grid.add_cell_integers(name, labels.iter().map(|own| own[index]).collect());
        }
        grid.add_cell_scalars("order", labels.iter().map(|own| own[4] as f64).collect());
        let sample = move |case: usize| {
            drawings
                .par_iter()
                .flat_map_iter(|own| solved.sample(self.1[case].index, own))
                .collect()
        };
        Canvas { grid, elements, sample: Box::new(sample) }
    }
}
