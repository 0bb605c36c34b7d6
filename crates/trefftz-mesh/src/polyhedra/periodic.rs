//! Joining the opposite faces of a cuboid, and parting them.

use std::collections::BTreeMap;

use trefftz_core::{Face, Plane, Vec3};

use super::{Polyhedra, Wall, bounds};
use crate::{Domain, Welder};

impl Polyhedra {
    fn rebuild(&mut self, walls: Vec<Wall>) {
        self.walls.clear();
        self.pieces.iter_mut().for_each(|piece| piece.walls.clear());
        walls.into_iter().for_each(|wall| self.add_wall(wall));
    }

    /// Makes two boundary walls of each that crosses a periodic box.
    pub fn part_images(&mut self) {
        let halves = |wall: &Wall| match wall.shift.amax() > self.reach {
            true => (0..2)
                .map(|side| Wall {
                    face: wall.seen_from(side),
                    pieces: [wall.pieces[side], None],
                    shift: Vec3::zeros(),
                    ..*wall
                })
                .collect(),
            false => vec![wall.clone()],
        };
        self.rebuild(self.walls.iter().flat_map(halves).collect());
    }

    /// The part of one face that another covers, if that is moved into its plane.
    fn overlap(&self, face: &Face, other: &Face) -> Option<Face> {
        other.sides().try_fold(face.clone(), |part, [start, end]| {
            let plane = Plane::through(start, (end - start).cross(&other.normal()).normalize());
            match part.cut(&plane, self.reach) {
                Some([below, _]) => below,
                None => (plane.height_of(part.middle()) < 0.0).then_some(part),
            }
        })
    }

    /// Joins each boundary wall to the one whole periods away. Returns a point of one that has none.
    fn join_whole_cells(&mut self, domain: Domain<3>, margin: f64) -> Option<Vec3> {
        let (outer, mut walls): (Vec<Wall>, _) =
            self.walls.iter().cloned().partition(Wall::is_boundary);
        let (mut welder, mut single) = (Welder::new(domain, margin), BTreeMap::new());
        for wall in outer {
            let (middle, periods) = welder.add(wall.face.middle());
            match single.remove(&middle) {
                None => _ = single.insert(middle, wall),
                Some(first) => {
                    let pieces = [first.pieces[0], wall.pieces[0]];
                    walls.push(Wall { pieces, shift: domain.shift(periods), ..first });
                }
            }
        }
        let left = single.values().next().map(|wall| wall.face.middle());
        if left.is_none() {
            self.rebuild(walls);
        }
        left
    }

    /// Joins the walls on the planes of its box to those opposite, which need not match them.
    /// `margin` is how far a wall may be from such a plane. Returns a point of one that faces no material, and then does nothing.
    pub fn join_images(&mut self, margin: f64) -> Option<Vec3> {
        if let Some([low, high]) = self.periodic_box {
            return self.join_whole_cells(Domain { size: high - low, is_periodic: true }, margin);
        }
        let (ends, mut walls) = (self.bounds(), self.walls.clone());
        for axis in 0..3 {
            let [low, high]: [Vec<Wall>; 2] = ends.map(|end| {
                let is_on = |wall: &mut Wall| {
                    wall.face
                        .corners()
                        .iter()
                        .all(|corner| (corner[axis] - end[axis]).abs() <= margin)
                };
                walls.extract_if(.., is_on).collect()
            });
            let shift = Vec3::ith(axis, ends[1][axis] - ends[0][axis]);
            let boxes: Vec<[Vec3; 2]> = high
                .iter()
                .map(|wall| bounds(wall.face.corners().iter().map(|corner| corner - shift)))
                .collect();
            let mut uncovered: Vec<f64> =
                low.iter().chain(&high).map(|wall| wall.face.area()).collect();
            for (own, wall) in low.iter().enumerate() {
                let [from, to] = bounds(wall.face.corners().iter().copied());
                let is_near = |&other: &usize| {
                    from <= boxes[other][1].add_scalar(2.0 * margin)
                        && boxes[other][0] <= to.add_scalar(2.0 * margin)
                };
                for other in (0..high.len()).filter(is_near) {
                    if let Some(face) = self.overlap(&wall.face, &high[other].face) {
                        uncovered[own] -= face.area();
                        uncovered[low.len() + other] -= face.area();
                        walls.push(Wall {
                            face,
                            pieces: [wall.pieces[0], high[other].pieces[0]],
                            shift,
                            ..*wall
                        });
                    }
                }
            }
            let mut all = low.iter().chain(&high).zip(uncovered);
            if let Some((wall, _)) =
                all.find(|(wall, area)| *area > 10.0 * margin * wall.face.span().norm())
            {
                return Some(wall.face.middle());
            }
        }
        self.rebuild(walls);
        None
    }
}
