//! The automatic mesher: from an outline to a few well-shaped polygons. It knows no physics.
//!
//! The steps are: a clear polygon around each disc; the arrangement of all curves; sizes from the
//! distances between features; a constrained Delaunay triangulation; and pairs of triangles
//! merged into quadrilaterals. Grading at singular points is left to [`Refinement`](crate::Refinement).

mod arrangement;
mod boundaries;
mod cells;
mod clearing;
mod index;
mod panels;
mod sizing;
mod triangulation;

use trefftz_core::{Polygon, Side, Vec2};

use crate::{Disc, Mesh, MeshError};
use arrangement::{Arrangement, Role};
pub use boundaries::{circle, closed_curve};
pub(crate) use index::SideIndex;
pub use panels::{PanelPlan, mesh_panels};

/// What to mesh.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The outer boundary.
    pub outline: Polygon,
    /// The boundaries of the groups `openings`.
    pub openings: Vec<Polygon>,
    /// Openings that belong to no group.
    pub voids: Vec<Polygon>,
    /// Curves that sides must follow where they are inside.
    pub lines: Vec<Side>,
    /// More of those, each with the groups that its sides belong to.
    pub walls: Vec<(Side, Vec<String>)>,
    /// Points that must be vertices.
    pub points: Vec<Vec2>,
    /// Convex cells that stay whole, from [`Plan::clearings`].
    pub cells: Vec<Polygon>,
    /// The longest side wanted.
    pub size: Option<f64>,
}

impl Plan {
    /// A plan with nothing inside its outline yet.
    pub fn new(outline: Polygon) -> Self {
        Self {
            outline,
            openings: Vec::new(),
            voids: Vec::new(),
            lines: Vec::new(),
            walls: Vec::new(),
            points: Vec::new(),
            cells: Vec::new(),
            size: None,
        }
    }

    /// The diagonal of the outline's bounds.
    pub fn extent(&self) -> f64 {
        let [low, high] = self.outline.bounds();
        (high - low).norm()
    }

    /// The distance within which two points are one.
    pub fn tolerance(&self) -> f64 {
        crate::plane::snap_distance(self.outline.bounds())
    }

    fn curves(&self) -> Vec<(Side, Role)> {
        let of = |polygons: &[Polygon], role: Role| {
            polygons.iter().flat_map(Polygon::sides).map(|side| (*side, role)).collect::<Vec<_>>()
        };
        let lines = self
            .lines
            .iter()
            .chain(self.walls.iter().map(|wall| &wall.0))
            .map(|side| (*side, Role::Line))
            .collect();
        [
            of(std::slice::from_ref(&self.outline), Role::Outline),
            of(&self.openings, Role::Opening),
            of(&self.voids, Role::Void),
            lines,
            of(&self.cells, Role::Cell),
        ]
        .concat()
    }

    /// Every curve that the mesh will follow.
    pub fn sides(&self) -> impl Iterator<Item = Side> + use<> {
        self.curves().into_iter().map(|curve| curve.0)
    }

    /// Whether a point is in the material or on its boundary.
    pub fn contains(&self, point: Vec2) -> bool {
        let tolerance = self.tolerance();
        let within = |polygon: &Polygon| {
            let [low, high] = polygon.bounds();
            low <= point
                && point <= high
                && polygon.contains(point)
                && polygon.distance(point) > tolerance
        };
        (self.outline.contains(point) || self.outline.distance(point) <= tolerance)
            && !self.openings.iter().chain(&self.voids).any(within)
    }

    /// For each disc, a convex cell around it that is clear of the plan's curves and points, of
    /// `obstacles` and of the other discs' cells, if there is room for one.
    pub fn clearings(&self, discs: &[Disc], obstacles: &[Side]) -> Vec<Option<Polygon>> {
        clearing::around(self, discs, obstacles)
    }

    /// Meshes the plan. The same plan always gives the same mesh.
    pub fn mesh(&self) -> Result<Mesh, MeshError> {
        let mut arrangement = Arrangement::new(self);
        let sizes = sizing::Sizes::new(self, &arrangement);
        sizes.divide(&mut arrangement);
        let triangles = triangulation::triangulate(&mut arrangement, &sizes)?;
        cells::build(self, &arrangement, &triangles)
    }
}
