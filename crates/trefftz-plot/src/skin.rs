//! The triangles that can be seen of a scene: its own, or the faces and sections of its tetrahedra.

use std::collections::HashMap;

use crate::camera::Knife;
use crate::{Scene, Vec3};

/// A place and the value there.
pub(crate) type Point = (Vec3, f64);

pub(crate) struct Facet {
    pub(crate) corners: [Point; 3],
    pub(crate) element: usize,
    /// Whether it lies in the knife's plane.
    pub(crate) is_section: bool,
}

impl Scene {
    fn point(&self, index: usize) -> Point {
        (self.points[index].into(), self.values[index])
    }

    /// The points where a knife crosses the edges of a triangle or tetrahedron, in order around the section.
    fn crossings(&self, corners: &[usize], knife: Knife) -> Vec<Point> {
        let height = |corner: usize| knife.height(self.points[corner].into());
        let (above, below): (Vec<usize>, Vec<usize>) =
            corners.iter().partition(|&&corner| height(corner) > 0.0);
        let between = |a: usize, b: usize| {
            let (share, from, to) =
                (height(a) / (height(a) - height(b)), self.point(a), self.point(b));
            (from.0.lerp(&to.0, share), from.1 + share * (to.1 - from.1))
        };
        let pairs = above.iter().flat_map(|&a| below.iter().map(move |&b| (a, b)));
        let mut points: Vec<Point> = pairs.map(|(a, b)| between(a, b)).collect();
        if points.len() == 4 {
            points.swap(2, 3);
        }
        points
    }

    pub(crate) fn facets(&self, knife: Option<Knife>) -> Vec<Facet> {
        let mut single = HashMap::new();
        for &(mut corners, element) in &self.tetrahedra {
            corners.sort_unstable();
            let [a, b, c, d] = corners;
            for face in [[a, b, c], [a, b, d], [a, c, d], [b, c, d]] {
                if single.remove(&face).is_none() {
                    single.insert(face, element);
                }
            }
        }
        let mut faces: Vec<([usize; 3], usize)> = single.into_iter().collect();
        faces.sort_unstable();
        let whole = self.triangles.iter().chain(&faces).map(|&(corners, element)| Facet {
            corners: corners.map(|corner| self.point(corner)),
            element,
            is_section: false,
        });
        let mut facets: Vec<Facet> = whole.collect();
        let Some(knife) = knife else { return facets };
        facets.retain(|facet| facet.corners.iter().any(|corner| knife.height(corner.0) <= 0.0));
        for (corners, element) in &self.tetrahedra {
            let section = self.crossings(corners, knife);
            facets.extend((2..section.len()).map(|last| Facet {
                corners: [section[0], section[last - 1], section[last]],
                element: *element,
                is_section: true,
            }));
        }
        facets
    }

    /// The lines in which a knife cuts the triangles and interfaces.
    pub(crate) fn cut_edges(&self, knife: Knife) -> Vec<Vec<[f64; 3]>> {
        let all = self.triangles.iter().map(|triangle| &triangle.0).chain(&self.interfaces);
        let lines =
            all.map(|corners| self.crossings(corners, knife)).filter(|line| !line.is_empty());
        lines.map(|line| line.into_iter().map(|point| point.0.into()).collect()).collect()
    }
}
