//! Area and volume, curved where the mesh is of second order.

use trefftz_core::Vec3;
use trefftz_core::quadrature::gauss;

use crate::Mesh;
use crate::kinds::faces_of_solid;

/// A surface cell or a solid's face, measured from some origin.
struct Face {
    corners: Vec<Vec3>,
    /// For each side, from the middle of its chord to its middle node.
    bulges: Vec<Vec3>,
    /// From the middle that its sides imply to a quadrilateral's middle node.
    dome: Vec3,
}

impl Mesh {
    /// The total area or volume of the cells of the highest dimension.
    pub fn measure(&self) -> f64 {
        let of_solid = |cell: &[usize]| {
            let faces = faces_of_solid(cell.len())
                .iter()
                .map(|face| face.iter().map(|&corner| cell[corner]).collect::<Vec<_>>());
            let flux: f64 = faces
                .map(|face| {
                    self.face(&face, cell[0]).integrate(3, |point, normal| point.dot(&normal))
                })
                .sum();
            flux.abs() / 3.0
        };
        let volume = |(cell, corners)| {
            self.polyhedron(cell)
                .map_or_else(|| of_solid(corners), |faces| self.volume_within(faces))
        };
        match self.dimension() {
            3 => self.cells[3].iter().enumerate().map(volume).sum(),
            _ => self.cells[2]
                .iter()
                .map(|cell| self.face(cell, cell[0]).area() + self.segments(cell))
                .sum(),
        }
    }

    /// What arcs add to an anticlockwise cell.
    fn segments(&self, cell: &[usize]) -> f64 {
        let arcs = cell
            .iter()
            .zip(cell.iter().cycle().skip(1))
            .filter_map(|(&from, &to)| self.arc([from, to]));
        arcs.map(|arc| {
            0.5 * (arc.length() / arc.turning()).powi(2) * (arc.turning() - arc.turning().sin())
        })
        .sum()
    }

    fn face(&self, nodes: &[usize], origin: usize) -> Face {
        let position = |node: usize| Vec3::from(self.nodes[node]) - Vec3::from(self.nodes[origin]);
        let bulge = |(&a, &b): (&usize, &usize)| {
            self.edge_node([a, b]).map_or(Vec3::zeros(), |middle| {
                position(middle) - 0.5 * (position(a) + position(b))
            })
        };
        let corners: Vec<Vec3> = nodes.iter().map(|&node| position(node)).collect();
        let bulges: Vec<Vec3> = nodes.iter().zip(nodes.iter().cycle().skip(1)).map(bulge).collect();
        let middle = self.face_node(nodes);
        let implied = 0.25 * corners.iter().sum::<Vec3>() + 0.5 * bulges.iter().sum::<Vec3>();
        Face {
            corners,
            bulges,
            dome: middle.map_or(Vec3::zeros(), |node| position(node) - implied),
        }
    }
}

impl Face {
    fn area(&self) -> f64 {
        // ½ ∮ x × dx is exact for a flat cell, convex or not.
        let ends = self.corners.iter().zip(self.corners.iter().cycle().skip(1));
        let vector: Vec3 = ends
            .zip(&self.bulges)
            .map(|((a, b), bulge)| 0.5 * a.cross(b) + 2.0 / 3.0 * bulge.cross(&(b - a)))
            .sum();
        let in_plane = |offset: &Vec3| offset.dot(&vector).abs() <= 1e-8 * vector.norm().powf(1.5);
        if self.corners.len() > 4
            || self.corners.iter().chain(&self.bulges).chain([&self.dome]).all(in_plane)
        {
            vector.norm()
        } else {
            self.integrate(8, |_, normal| normal.norm())
        }
    }

    /// A triangle or quadrilateral as an image of the unit square.
    fn point(&self, s: f64, t: f64) -> Vec3 {
        let (p, b) = (&self.corners, &self.bulges);
        if p.len() == 3 {
            let (r, t) = ((1.0 - s) * (1.0 - t), (1.0 - s) * t);
            r * p[0] + s * p[1] + t * p[2] + 4.0 * (r * s * b[0] + s * t * b[1] + t * r * b[2])
        } else {
            let (u, v) = (4.0 * s * (1.0 - s), 4.0 * t * (1.0 - t));
            p[0].lerp(&p[1], s).lerp(&p[3].lerp(&p[2], s), t)
                + u * b[0].lerp(&b[2], t)
                + v * b[3].lerp(&b[1], s)
                + u * v * self.dome
        }
    }

    /// Integrates a function of the position and of the normal times the area element.
    fn integrate(&self, points: usize, integrand: impl Fn(Vec3, Vec3) -> f64) -> f64 {
        let rule = || gauss(points).iter().map(|&(x, weight)| (0.5 * (1.0 + x), 0.5 * weight));
        let term = |(s, outer): (f64, f64), (t, inner): (f64, f64)| {
            // Central differences are exact, since the map is quadratic in each variable.
            let (along_s, along_t) = (
                self.point(s + 0.5, t) - self.point(s - 0.5, t),
                self.point(s, t + 0.5) - self.point(s, t - 0.5),
            );
            outer * inner * integrand(self.point(s, t), along_s.cross(&along_t))
        };
        rule().flat_map(|s| rule().map(move |t| term(s, t))).sum()
    }
}
