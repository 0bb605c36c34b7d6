//! Cells in space, each made of convex pieces, and the flat walls between those.
//!
//! Walls share no vertices, so a piece can be split without regard to its neighbours: they merely get more walls.

mod enclose;
mod export;
mod periodic;
mod power;
mod search;
mod solids;

use trefftz_core::{Face, Plane, Vec3};

pub use search::Locator;

/// A convex polygon between two pieces, or on the boundary.
#[derive(Clone, Debug)]
pub struct Wall {
    /// As the first piece has it, with the normal pointing out of that.
    pub face: Face,
    pieces: [Option<usize>; 2],
    /// What brings it to the second piece, across a periodic box.
    pub shift: Vec3,
    /// The wall of the first mesh that it is a part of, unless it came from a later cut.
    pub source: Option<usize>,
    /// The degree of the frame on it, which its parts inherit.
    pub order: usize,
}

/// A wall, and 0 or 1 for the first or second piece's side of it.
pub type Facing = (usize, usize);

#[derive(Clone, Debug)]
struct Piece {
    walls: Vec<Facing>,
    cell: usize,
    /// The cell of the first mesh that it is a part of.
    grain: usize,
}

/// A mesh of polyhedra. Numbers stay as it is refined, but a cell may be left without pieces.
#[derive(Clone, Debug)]
pub struct Polyhedra {
    /// All walls, those within cells included.
    pub walls: Vec<Wall>,
    pieces: Vec<Piece>,
    /// The pieces of each.
    cells: Vec<Vec<usize>>,
    /// Points this near are at one place.
    pub reach: f64,
    /// One period of a mesh file whose whole cells reach beyond it.
    periodic_box: Option<[Vec3; 2]>,
}

impl Wall {
    /// Whether it has a piece on one side only.
    pub fn is_boundary(&self) -> bool {
        self.pieces[1].is_none()
    }

    /// What brings it to the piece on one side.
    pub fn offset(&self, side: usize) -> Vec3 {
        side as f64 * self.shift
    }

    /// As the piece on one side has it.
    pub fn seen_from(&self, side: usize) -> Face {
        if side == 0 { self.face.clone() } else { self.face.reversed().translated(self.shift) }
    }
}

impl Polyhedra {
    /// No walls yet. `cells` has the cell of each piece, in ascending order.
    fn new(cells: impl Iterator<Item = usize>, reach: f64) -> Self {
        let pieces: Vec<Piece> =
            cells.map(|cell| Piece { walls: Vec::new(), cell, grain: cell }).collect();
        let mut cells = vec![Vec::new(); pieces.last().map_or(0, |last| last.cell + 1)];
        pieces.iter().enumerate().for_each(|(index, piece)| cells[piece.cell].push(index));
        Self { walls: Vec::new(), pieces, cells, reach, periodic_box: None }
    }

    fn add_wall(&mut self, wall: Wall) {
        for (side, piece) in wall.pieces.iter().enumerate() {
            piece.iter().for_each(|&piece| self.pieces[piece].walls.push((self.walls.len(), side)));
        }
        self.walls.push(wall);
    }

    /// Adds a wall of the first mesh.
    fn add_source(&mut self, face: Face, pieces: [Option<usize>; 2], shift: Vec3) {
        self.add_wall(Wall { face, pieces, shift, source: Some(self.walls.len()), order: 0 });
    }

    /// The number of cells, with or without pieces.
    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// The cells that have pieces.
    pub fn cells(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.cells.len()).filter(|&cell| !self.cells[cell].is_empty())
    }

    /// The cell of the first mesh that a cell came from.
    pub fn grain(&self, cell: usize) -> usize {
        self.pieces[self.cells[cell][0]].grain
    }

    /// All cells of the first mesh that it has parts of.
    pub fn grains(&self, cell: usize) -> impl Iterator<Item = usize> + '_ {
        self.cells[cell].iter().map(|&piece| self.pieces[piece].grain)
    }

    /// The cell on each side of a wall.
    pub fn cells_at(&self, wall: usize) -> [Option<usize>; 2] {
        self.walls[wall].pieces.map(|piece| Some(self.pieces[piece?].cell))
    }

    /// Whether a wall lies within a cell.
    pub fn is_hidden(&self, wall: usize) -> bool {
        let [first, second] = self.cells_at(wall);
        first == second && self.walls[wall].shift.amax() <= self.reach
    }

    /// The walls around a cell.
    pub fn walls_of(&self, cell: usize) -> impl Iterator<Item = Facing> + '_ {
        let all = self.cells[cell].iter().flat_map(|&piece| &self.pieces[piece].walls);
        all.copied().filter(|facing| !self.is_hidden(facing.0))
    }

    /// Those as its faces.
    pub fn faces_of(&self, cell: usize) -> Vec<Face> {
        self.walls_of(cell).map(|(wall, side)| self.walls[wall].seen_from(side)).collect()
    }

    /// The corners of a piece's walls.
    fn corners(&self, piece: usize) -> impl Iterator<Item = Vec3> + Clone + '_ {
        self.pieces[piece].walls.iter().flat_map(|&(wall, side)| {
            let wall = &self.walls[wall];
            wall.face.corners().iter().map(move |corner| corner + wall.offset(side))
        })
    }

    /// Cuts a wall in two if a plane crosses it. The plane is in the first piece's coordinates.
    pub fn split_wall(&mut self, wall: usize, plane: &Plane) {
        if let Some([Some(below), Some(above)]) = self.walls[wall].face.cut(plane, self.reach) {
            self.walls[wall].face = below;
            self.add_wall(Wall { face: above, ..self.walls[wall].clone() });
        }
    }

    /// Cuts a piece in two, and returns the new one, which is above the plane and in the same cell.
    fn split_piece(&mut self, piece: usize, plane: &Plane, order: usize) -> Option<usize> {
        let heights = self.corners(piece).map(|corner| plane.height_of(corner));
        let [low, high] =
            heights.fold([0.0_f64; 2], |[low, high], own| [low.min(own), high.max(own)]);
        if low.abs().min(high) <= 4.0 * self.reach {
            return None;
        }
        // The list grows, and has both sides of a wall between the piece and its own image.
        let mut next = 0;
        while let Some(&(wall, side)) = self.pieces[piece].walls.get(next) {
            let height = plane.height - plane.normal.dot(&self.walls[wall].offset(side));
            self.split_wall(wall, &Plane { height, ..*plane });
            next += 1;
        }
        let on_plane =
            self.corners(piece).filter(|&corner| plane.height_of(corner).abs() <= 1.5 * self.reach);
        let face = Face::around(on_plane.collect(), plane.normal, 0.1 * self.reach)?;
        let (above, below) = self.pieces[piece].walls.iter().partition(|&&(wall, side)| {
            plane.height_of(self.walls[wall].face.middle() + self.walls[wall].offset(side)) > 0.0
        });
        let (new, own) = (self.pieces.len(), &mut self.pieces[piece]);
        own.walls = below;
        let upper = Piece { walls: above, ..*own };
        upper.walls.iter().for_each(|&(wall, side)| self.walls[wall].pieces[side] = Some(new));
        self.cells[upper.cell].push(new);
        self.pieces.push(upper);
        self.add_wall(Wall {
            face,
            pieces: [Some(piece), Some(new)],
            shift: Vec3::zeros(),
            source: None,
            order,
        });
        Some(new)
    }

    fn move_piece(&mut self, piece: usize, cell: usize) {
        let from = std::mem::replace(&mut self.pieces[piece].cell, cell);
        self.cells[from].retain(|&own| own != piece);
        self.cells.resize(self.cells.len().max(cell + 1), Vec::new());
        self.cells[cell].push(piece);
    }

    /// Takes what is above a plane off a cell, and returns the new cells: one for each piece of that.
    /// Nothing happens if the plane misses. New walls get this `order`.
    pub fn cut_off(&mut self, cell: usize, plane: &Plane, order: usize) -> std::ops::Range<usize> {
        for piece in self.cells[cell].clone() {
            self.split_piece(piece, plane, order);
        }
        let is_above = |&piece: &usize| {
            self.corners(piece).map(|corner| plane.height_of(corner)).sum::<f64>() > 0.0
        };
        let (above, first): (Vec<usize>, _) =
            (self.cells[cell].iter().copied().filter(is_above).collect(), self.cells.len());
        if above.len() < self.cells[cell].len() {
            above.into_iter().for_each(|piece| self.set_free(piece, order));
        }
        first..self.cells.len()
    }

    fn set_free(&mut self, piece: usize, order: usize) {
        for (wall, _) in self.pieces[piece].walls.clone() {
            if self.is_hidden(wall) {
                self.walls[wall].order = order;
            }
        }
        self.move_piece(piece, self.cells.len());
    }

    /// Makes a cell of each of a cell's pieces, and returns the new ones.
    pub fn take_apart(&mut self, cell: usize, order: usize) -> std::ops::Range<usize> {
        let first = self.cells.len();
        self.cells[cell].clone().into_iter().skip(1).for_each(|piece| self.set_free(piece, order));
        first..self.cells.len()
    }

    /// The least and the greatest coordinates, or those of one period of a periodic mesh file.
    pub fn bounds(&self) -> [Vec3; 2] {
        self.periodic_box
            .unwrap_or_else(|| bounds((0..self.pieces.len()).flat_map(|piece| self.corners(piece))))
    }
}

/// The least and the greatest coordinates of some points.
pub fn bounds(points: impl Iterator<Item = Vec3>) -> [Vec3; 2] {
    let far = Vec3::repeat(f64::INFINITY);
    points.fold([far, -far], |[low, high], point| [low.inf(&point), high.sup(&point)])
}
