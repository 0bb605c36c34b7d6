//! One pass's cells, the frame on its walls, and the numbers of its unknowns.
//!
//! A *node* is one scalar shape of the frame: a wall's polynomial, or a vertex. It has three unknowns.

use std::collections::HashMap;
use std::sync::Arc;

use faer::Mat;
use nalgebra::{Matrix3, Vector6};
use rayon::prelude::*;
use trefftz_core::{FacePolynomials, Lists, Vec3};
use trefftz_fracture::Openings;
use trefftz_mesh::{Polyhedra, Welder, show_position};
use trefftz_voronoi::solid::wachspress;

use super::site::Site;
use crate::analysis::rigid::Body;
use crate::error::{Error, Result};

/// A node, with its values in the functions 1 and x.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub(super) number: usize,
    pub(super) one: f64,
    pub(super) at: Vec3,
}

/// What refinement has done to a cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Growth {
    /// The degrees that it gets beyond those that its walls call for.
    pub(super) degrees: usize,
    /// How often it was to be cut.
    pub(super) trimmings: usize,
}

pub(super) struct Layout {
    pub(super) site: Arc<Site>,
    pub(super) mesh: Polyhedra,
    /// For the first cells of the mesh.
    pub(super) growths: Vec<Growth>,
    /// The mesh's cell of each element, and the reverse.
    pub(super) cells: Vec<usize>,
    element_of: Vec<usize>,
    /// For each wall, unless it is hidden or the frame has vertices.
    polynomials: Vec<Option<FacePolynomials>>,
    /// Those of each wall, where its first cell has them, and those of each element.
    pub(super) of_walls: Lists<Node>,
    pub(super) of_elements: Lists<Node>,
    /// With vertices: for each element and face, its corners among the element's nodes.
    pub(super) corners: Vec<Vec<Vec<usize>>>,
    pub(super) unknowns: usize,
    /// For each crack.
    pub(super) openings: Vec<Openings>,
}

impl Node {
    fn shifted(self, by: Vec3) -> Self {
        Self { at: self.at + self.one * by, ..self }
    }

    pub(super) fn unknowns(self) -> std::ops::Range<usize> {
        3 * self.number..3 * self.number + 3
    }

    /// Its displacement among some values, plus that of a uniform strain.
    pub(super) fn displacement(self, values: &[f64], strain: &Matrix3<f64>) -> Vec3 {
        Vec3::from_column_slice(&values[self.unknowns()]) + strain * self.at
    }

    /// The work of a force on it in each of a body's rigid motions, or a component's value in those.
    pub(super) fn work(self, body: &Body, force: Vec3) -> Vector6<f64> {
        let moment = (self.at - self.one * body.centre).cross(&force) / body.size;
        Vector6::from_iterator((self.one * force).iter().chain(&moment).copied())
    }
}

impl Layout {
    /// That of the first pass, which alone may have the Wachspress frame.
    pub(super) fn first(site: Arc<Site>, mesh: Polyhedra) -> Result<Self> {
        let mut this = Self::new(site, mesh, Vec::new());
        if this.site.has_vertex_frame() {
            this.number_vertices()?;
        }
        Ok(this)
    }

    pub(super) fn new(site: Arc<Site>, mesh: Polyhedra, growths: Vec<Growth>) -> Self {
        let (cells, mut element_of): (Vec<usize>, _) =
            (mesh.cells().collect(), vec![usize::MAX; mesh.cell_count()]);
        cells.iter().enumerate().for_each(|(element, &cell)| element_of[cell] = element);
        let of_wall = |index: usize| {
            let wall = &mesh.walls[index];
            (!mesh.is_hidden(index) && !site.has_vertex_frame())
                .then(|| FacePolynomials::new(&wall.face, wall.order))
        };
        let polynomials = (0..mesh.walls.len()).into_par_iter().map(of_wall).collect();
        let (of_walls, of_elements) = Default::default();
        let mut this = Self {
            site,
            mesh,
            growths,
            cells,
            element_of,
            polynomials,
            of_walls,
            of_elements,
            corners: Vec::new(),
            unknowns: 0,
            openings: Vec::new(),
        };
        if !this.site.has_vertex_frame() {
            this.number_polynomials();
        }
        this
    }

    fn number_polynomials(&mut self) {
        let linear = |(wall, polynomials): (usize, &Option<FacePolynomials>)| {
            let Some(polynomials) = polynomials else { return Vec::new() };
            // From the wall's own middle, so that a far origin costs no digits.
            let face = &self.mesh.walls[wall].face;
            let mut nodes = vec![Node::default(); FacePolynomials::count_of(polynomials.order())];
            let (rule, middle) = (face.exact_rule(2), face.middle());
            let (values, area) = (
                polynomials.values(rule.iter().map(|own| own.0)),
                rule.iter().map(|own| own.1).sum::<f64>(),
            );
            for (mode, node) in nodes.iter_mut().enumerate().take(3) {
                node.at = rule
                    .iter()
                    .zip(values.col_as_slice(mode))
                    .map(|(own, value)| own.1 / area * value * (own.0 - middle))
                    .sum();
            }
            nodes[0] = Node { one: 1.0, ..nodes[0] }.shifted(middle);
            nodes
        };
        let all: Vec<Vec<Node>> = self.polynomials.par_iter().enumerate().map(linear).collect();
        self.of_walls = all.into_iter().collect();
        self.of_walls
            .items_mut()
            .iter_mut()
            .enumerate()
            .for_each(|(number, node)| node.number = number);
        self.unknowns = 3 * self.of_walls.items().len();
        for &cell in &self.cells {
            self.of_elements.push(self.mesh.walls_of(cell).flat_map(|(wall, side)| {
                let offset = self.mesh.walls[wall].offset(side);
                self.of_walls[wall].iter().map(move |node| node.shifted(offset))
            }));
        }
    }

    fn number_vertices(&mut self) -> Result<()> {
        let (geometry, mesh) = (&self.site.geometry, &self.mesh);
        let is_periodic = mesh.walls.iter().any(|wall| wall.shift != Vec3::zeros());
        let mut welder =
            Welder::new(trefftz_mesh::Domain { is_periodic, ..geometry.domain }, geometry.snap());
        for (index, wall) in mesh.walls.iter().enumerate() {
            let corners = wall.face.corners().iter().filter(|_| !mesh.is_hidden(index));
            self.of_walls.push(corners.map(|&at| Node { number: welder.add(at).0, one: 1.0, at }));
        }
        for &cell in &self.cells {
            let (mut places, mut nodes, mut faces) = (HashMap::new(), Vec::new(), Vec::new());
            for face in mesh.faces_of(cell) {
                let mut place = |&at: &Vec3| {
                    let (number, periods) = welder.add(at);
                    *places.entry((number, periods)).or_insert_with(|| {
                        nodes.push(Node { number, one: 1.0, at });
                        nodes.len() - 1
                    })
                };
                faces.push(face.corners().iter().map(&mut place).collect::<Vec<usize>>());
            }
            let edges =
                || faces.iter().flat_map(|face| face.iter().zip(face.iter().cycle().skip(1)));
            if let Some((&start, _)) =
                edges().find(|&(start, end)| !edges().any(|other| other == (end, start)))
            {
                let error = Error::input(format!(
                    "the Wachspress frame needs faces that meet edge to edge, and at {} they do not",
                    show_position(nodes[start].at)
                ));
                let origin = self
                    .site
                    .model
                    .solid_element
                    .as_ref()
                    .map(|stated| stated.origin.clone())
                    .unwrap_or_default();
                return Err(error.at(&origin).help("a `patch`, a `size` or an ellipsoid that leaves its Voronoi cell cuts them; leave the `element` out"));
            }
            self.of_elements.push(nodes);
            self.corners.push(faces);
        }
        self.unknowns = 3 * welder.points.len();
        Ok(())
    }

    pub(super) fn growth(&self, cell: usize) -> Growth {
        self.growths.get(cell).copied().unwrap_or_default()
    }

    /// The walls that have a frame.
    pub(super) fn walls(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.mesh.walls.len()).filter(|&wall| !self.of_walls[wall].is_empty())
    }

    /// The element on each side of a wall.
    pub(super) fn elements_at(&self, wall: usize) -> [Option<usize>; 2] {
        self.mesh.cells_at(wall).map(|cell| Some(self.element_of[cell?]))
    }

    pub(super) fn element_of(&self, cell: usize) -> usize {
        self.element_of[cell]
    }

    /// The connected part of an element.
    pub(super) fn body_of(&self, element: usize) -> usize {
        self.site.body_of[self.mesh.grain(self.cells[element])]
    }

    pub(super) fn body_at(&self, wall: usize) -> usize {
        self.body_of(self.elements_at(wall)[0].unwrap_or(0))
    }

    /// A row for each point of a wall, and a column for each of its nodes.
    pub(super) fn shapes(
        &self,
        wall: usize,
        points: impl ExactSizeIterator<Item = Vec3> + Clone,
    ) -> Mat<f64> {
        match &self.polynomials[wall] {
            Some(polynomials) => polynomials.values(points),
            None => wachspress(&self.mesh.walls[wall].face, points),
        }
    }

    /// The values of a wall's nodes that stand for a function.
    pub(super) fn fit(
        &self,
        wall: usize,
        rule: &[(Vec3, f64)],
        function: impl Fn(Vec3) -> Result<f64>,
    ) -> Result<Vec<f64>> {
        if self.polynomials[wall].is_none() {
            return self.of_walls[wall].iter().map(|node| function(node.at)).collect();
        }
        let (shapes, area) =
            (self.shapes(wall, rule.iter().map(|own| own.0)), self.mesh.walls[wall].face.area());
        let weighted: Vec<f64> = rule
            .iter()
            .map(|&(at, weight)| Ok(weight / area * function(at)?))
            .collect::<Result<_>>()?;
        Ok((0..shapes.ncols())
            .map(|mode| shapes.col_as_slice(mode).iter().zip(&weighted).map(|(a, b)| a * b).sum())
            .collect())
    }

    /// An element's unknowns among some values, plus those of a uniform strain.
    pub(super) fn gather(&self, element: usize, values: &[f64], strain: &Matrix3<f64>) -> Vec<f64> {
        self.of_elements[element]
            .iter()
            .flat_map(|node| <[f64; 3]>::from(node.displacement(values, strain)))
            .collect()
    }
}
