//! Joining a tiling to its own images.

use std::collections::HashMap;

use trefftz_core::Vec2;

use super::{Edge, Tiling};
use crate::Domain;
use crate::micro::Welder;

impl Tiling {
    /// Makes twins of those among some boundary edges that are whole periods apart, and returns the others.
    pub fn join_images(&mut self, edges: &[usize], periods: Vec2) -> Vec<usize> {
        let (mut welder, mut single) = (
            Welder::new(Domain { size: periods, is_periodic: true }, 4.0 * self.tolerance),
            HashMap::new(),
        );
        let mut is_turned = vec![false; self.edges.len()];
        for &edge in edges {
            let Edge { vertices: [start, end], curve, cells: [left, right], root } =
                self.edges[edge];
            let (middle, _) = welder.add(curve.point(0.0));
            let Some(twin) = single.remove(&middle) else {
                single.insert(middle, edge);
                continue;
            };
            self.twins.swap(edge, twin);
            if curve.chord().dot(&self.edges[twin].curve.chord()) < 0.0 {
                self.edges[edge] = Edge {
                    vertices: [end, start],
                    curve: curve.reversed(),
                    cells: [right, left],
                    root,
                };
                is_turned[edge] = true;
            }
        }
        self.cells
            .items_mut()
            .iter_mut()
            .for_each(|(edge, reversed)| *reversed ^= is_turned[*edge]);
        edges.iter().copied().filter(|&edge| self.twins[edge] == edge).collect()
    }
}
