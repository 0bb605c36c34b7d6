//! Regrouping the pieces so that each ellipsoid lies in a cell of its own.
//!
//! An ellipsoid claims the pieces that it reaches into. A piece that two claim is split by the plane between them.

use trefftz_core::{Ellipsoid, Plane, Vec3};

use super::Polyhedra;
use crate::{Domain, Index, separation};

/// An ellipsoid claims what is within this share of its gap to the next, or of its shortest semi-axis.
const MARGIN: f64 = 0.05;

/// An ellipsoid's number, and the shift that brings it to a piece.
type Claim = (usize, Vec3);

impl Polyhedra {
    fn meets(&self, piece: usize, shape: &Ellipsoid) -> bool {
        self.holds(piece, shape.centre, 0.0)
            || self.pieces[piece].walls.iter().any(|&(wall, side)| {
                let wall = &self.walls[wall];
                shape.at(shape.centre - wall.offset(side)).clearance(&wall.face) < 1.0
            })
    }

    /// The pieces that an ellipsoid reaches from that of its centre, each with the ellipsoid's shift there.
    fn flood(&self, start: usize, shape: &Ellipsoid) -> Vec<(usize, Vec3)> {
        let (mut found, mut next) = (vec![(start, Vec3::zeros())], 0);
        while let Some(&(piece, shift)) = found.get(next) {
            for &(wall, side) in &self.pieces[piece].walls {
                let wall = &self.walls[wall];
                let (at_wall, Some(other)) = (shift - wall.offset(side), wall.pieces[1 - side])
                else {
                    continue;
                };
                let beyond = at_wall + wall.offset(1 - side);
                let is_known =
                    found.iter().any(|own| own.0 == other && (own.1 - beyond).amax() <= self.reach);
                if !is_known && shape.at(shape.centre + at_wall).clearance(&wall.face) < 1.0 {
                    found.push((other, beyond));
                }
            }
            next += 1;
        }
        found
    }

    fn translate(&mut self, piece: usize, by: Vec3) {
        for &(wall, side) in &self.pieces[piece].walls {
            let wall = &mut self.walls[wall];
            if side == 0 {
                wall.face = wall.face.translated(by);
            }
            wall.shift += [-1.0, 1.0][side] * f64::from(!wall.is_boundary()) * by;
        }
    }

    /// Returns the cell of each ellipsoid. They must lie apart, and wholly in the mesh; it is `None` if a centre does not.
    pub fn enclose(&mut self, domain: &Domain<3>, shapes: &[Ellipsoid]) -> Option<Vec<usize>> {
        if shapes.is_empty() {
            return Some(Vec::new());
        }
        let (index, locator) = (Index::new(*domain, shapes), self.locator());
        let grow = |(own, shape): (usize, &Ellipsoid)| {
            let minor = shape.semi_axes.min();
            let others =
                index.near(shape, minor).into_iter().filter(|&other| other != (own, [0; 3]));
            let gaps = others.map(|(other, periods)| {
                separation(shape, &domain.image(&shapes[other], periods)).0
            });
            Ellipsoid {
                semi_axes: shape.semi_axes.add_scalar(MARGIN * gaps.fold(minor, f64::min)),
                ..*shape
            }
        };
        let grown: Vec<Ellipsoid> = shapes.iter().enumerate().map(grow).collect();
        let mut claims: Vec<Vec<Claim>> = vec![Vec::new(); self.pieces.len()];
        for (own, shape) in grown.iter().enumerate() {
            let near = locator.pieces_near(shape.centre, Vec3::repeat(self.reach));
            let start =
                near.into_iter().find(|&piece| self.holds(piece, shape.centre, self.reach))?;
            self.flood(start, shape)
                .into_iter()
                .for_each(|(piece, shift)| claims[piece].push((own, shift)));
        }
        let placed = |all: &[Ellipsoid], (own, shift): Claim| all[own].at(all[own].centre + shift);
        let mut waiting: Vec<usize> = (0..claims.len()).collect();
        while let Some(piece) = waiting.pop() {
            let [first, second, ..] = claims[piece][..] else { continue };
            let near = placed(shapes, first);
            let (gap, normal) = separation(&near, &placed(shapes, second));
            let plane =
                Plane::through(near.centre + (near.reach(normal) + 0.5 * gap) * normal, normal);
            let Some(new) = self.split_piece(piece, &plane, 0) else {
                let is_above =
                    self.corners(piece).map(|corner| plane.height_of(corner)).sum::<f64>() > 0.0;
                claims[piece].remove(usize::from(!is_above));
                waiting.push(piece);
                continue;
            };
            claims.push(claims[piece].clone());
            for (part, beyond) in [(piece, 1), (new, 0)] {
                claims[part].remove(beyond);
                claims[part].retain(|&claim| self.meets(part, &placed(&grown, claim)));
                waiting.push(part);
            }
        }
        let first = self.cells.len();
        for (piece, &(own, shift)) in
            claims.iter().enumerate().filter_map(|(piece, own)| Some((piece, own.first()?)))
        {
            self.translate(piece, -shift);
            self.move_piece(piece, first + own);
        }
        for (cell, shape) in (first..).zip(shapes) {
            let home = self.cells[cell]
                .iter()
                .position(|&piece| self.holds(piece, shape.centre, self.reach))?;
            self.cells[cell].swap(0, home);
        }
        // What is left of a cell of several pieces may no longer hang together.
        let robbed: Vec<usize> =
            self.cells[first..].iter().flatten().map(|&piece| self.pieces[piece].grain).collect();
        robbed.into_iter().for_each(|cell| _ = self.take_apart(cell, 0));
        Some((first..first + shapes.len()).collect())
    }
}
