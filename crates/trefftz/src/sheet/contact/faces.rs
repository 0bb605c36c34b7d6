//! The two sides of a contact on the first mesh, and which point of one faces which of the other.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use trefftz_core::{Side, Vec2};
use trefftz_mesh::Tiling;

use crate::Model;
use crate::error::{Error, Result};
use crate::model::{Contact, Counterpart, Selection};
use crate::sheet::site::Site;
use crate::surface::{Surface, Wanted};

/// Two sides face each other if the cosine between their normals is below this.
const OPPOSED: f64 = -0.3;

/// A face that bends by more at a vertex has a corner there.
const KINK: f64 = 0.1;

/// Of two bodies that differ by this factor in stiffness, the softer one has the pressures.
const CONTRAST: f64 = 3.0;

/// A side of a face. Its normal points out of the material.
#[derive(Clone, Copy)]
pub(super) struct Curve {
    pub(super) side: Side,
    /// Its edge, and the edge's ξ at its own ξ = 1. A rigid side has none.
    pub(super) edge: Option<(usize, f64)>,
}

impl Curve {
    pub(super) fn of_edge(tiling: &Tiling, edge: usize) -> Self {
        let own = &tiling.edges()[edge];
        if own.cells[0].is_some() {
            Self { side: own.curve, edge: Some((edge, 1.0)) }
        } else {
            Self { side: own.curve.reversed(), edge: Some((edge, -1.0)) }
        }
    }

    pub(super) fn normal(&self, xi: f64) -> Vec2 {
        self.side.normal(xi).normalize()
    }

    /// The vertex at ξ = ±1.
    pub(super) fn vertex(&self, tiling: &Tiling, xi: f64) -> Option<usize> {
        self.edge.map(|(edge, sense)| tiling.edges()[edge].vertices[usize::from(sense * xi > 0.0)])
    }

    /// Whether a point lies square in front of its ξ.
    fn is_in_front(&self, xi: f64, point: Vec2, reach: f64) -> bool {
        let offset = point - self.side.point(xi);
        offset.perp(&self.normal(xi)).abs() <= 0.1 * offset.norm() + reach
    }
}

/// The nearest point of some curves that faces a point with this normal: the curve, its ξ, and whether the point is square in front of it.
pub(super) fn facing(
    curves: &[Curve],
    (point, normal): (Vec2, Vec2),
    reach: f64,
) -> Option<(usize, f64, bool)> {
    let feet = curves.iter().enumerate().map(|(index, curve)| (index, curve.side.nearest(point)));
    let (index, (xi, _)) = feet
        .filter(|&(index, (xi, _))| curves[index].normal(xi).dot(&normal) < OPPOSED)
        .min_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
    Some((index, xi, curves[index].is_in_front(xi, point, reach)))
}

/// The ξ at which the normal of a point of the other side meets a side of the slave, or the nearer end.
pub(in crate::sheet) fn in_front_of(side: &Side, (point, normal): (Vec2, Vec2)) -> f64 {
    let step = |xi: f64| (side.point(xi) - point).perp(&normal) / side.tangent(xi).perp(&normal);
    (0..5).fold(side.nearest(point).0, |xi, _| {
        Some(xi - step(xi)).filter(|next| next.is_finite()).map_or(xi, |next| next.clamp(-1.0, 1.0))
    })
}

/// An end or a corner of a face.
#[derive(Clone, Copy)]
pub(super) struct Break {
    pub(super) point: Vec2,
    pub(super) normal: Vec2,
    /// Unless it is rigid: its vertex, and the angle of the material there.
    pub(super) corner: Option<(usize, f64)>,
}

fn breaks(surface: &Surface, curves: &[Curve]) -> Vec<Break> {
    let mut found = Vec::new();
    for (curve, xi) in curves.iter().flat_map(|curve| [(curve, -1.0), (curve, 1.0)]) {
        let (point, normal, vertex) =
            (curve.side.point(xi), curve.normal(xi), curve.vertex(&surface.tiling, xi));
        let goes_on = |next: &Curve| {
            (next.side.point(-xi) - point).norm() <= surface.reach
                && (next.normal(-xi) - normal).norm() <= KINK
        };
        found.extend((!curves.iter().any(goes_on)).then(|| Break {
            point,
            normal,
            corner: vertex.map(|vertex| (vertex, surface.view().angle_at(vertex))),
        }));
    }
    found
}

fn elastic(surface: &Surface, face: &Selection) -> Result<Vec<Curve>> {
    Ok(surface
        .pick(face, Wanted::FreeEdges)?
        .edges
        .into_iter()
        .map(|edge| Curve::of_edge(&surface.tiling, edge))
        .collect())
}

fn faces(surface: &Surface, contact: &Contact) -> Result<[Vec<Curve>; 2]> {
    let first = elastic(surface, &contact.face)?;
    let middles = first
        .iter()
        .filter_map(|curve| curve.edge)
        .map(|(edge, _)| surface.tiling.polygon(surface.view().cell_of(edge)).centre());
    let (sides, votes): (Vec<Side>, Vec<bool>) = match &contact.other {
        Counterpart::Face(other) => return Ok([first, elastic(surface, other)?]),
        Counterpart::RigidLine([from, to]) => {
            let line = Side::straight((*from).into(), (*to).into());
            if !(line.length() > surface.reach && line.length() < 1e6 * surface.size) {
                return Err(Error::input(
                    "the rigid line needs a length, of less than a million times the model's size",
                ));
            }
            (
                vec![line],
                middles
                    .map(|middle| line.normal(0.0).dot(&(middle - line.start())) < 0.0)
                    .collect(),
            )
        }
        Counterpart::RigidContour(contour) => {
            let region = contour.resolve("the rigid contour")?;
            (region.sides().to_vec(), middles.map(|middle| region.contains(middle)).collect())
        }
    };
    let is_behind = 2 * votes.iter().filter(|&&vote| vote).count() > votes.len();
    Ok([
        first,
        sides
            .into_iter()
            .map(|side| Curve { side: if is_behind { side.reversed() } else { side }, edge: None })
            .collect(),
    ])
}

/// One contact. The pressure is a polynomial on each side of its *slave* face.
pub(in crate::sheet) struct Pairing {
    /// The ascending edges of the slave, and of the other side unless that is rigid.
    pub(in crate::sheet) faces: [Vec<usize>; 2],
    pub(super) rigid: Vec<Curve>,
    /// Whether the slave is the second face.
    pub(super) is_swapped: bool,
    /// Those of the slave, and of the other side.
    pub(super) breaks: [Vec<Break>; 2],
    /// Where the pressure can be singular.
    pub(in crate::sheet) sharp_vertices: Vec<usize>,
}

impl Pairing {
    /// Gives each face a vertex in front of the other's ends and corners.
    pub(in crate::sheet) fn mark_corners(model: &Model, surface: &mut Surface) -> Result<()> {
        for (contact, own) in model.contacts.iter().flat_map(|contact| [(contact, 0), (contact, 1)])
        {
            let faces = faces(surface, contact).map_err(|error| error.at(&contact.origin))?;
            let mut cuts: BTreeMap<usize, Vec<Vec2>> = BTreeMap::new();
            for end in breaks(surface, &faces[1 - own]) {
                if let Some((curve, xi, true)) =
                    facing(&faces[own], (end.point, end.normal), surface.reach)
                    && let Some((edge, _)) = faces[own][curve].edge
                {
                    cuts.entry(edge).or_default().push(faces[own][curve].side.point(xi));
                }
            }
            surface.rework(|refinement, surface| {
                for (edge, mut points) in cuts {
                    // An edge's number stays with its first part, so the last point goes first.
                    let whole = surface.tiling.edges()[edge].curve;
                    points.sort_by(|a, b| whole.nearest(*b).0.total_cmp(&whole.nearest(*a).0));
                    for point in points {
                        let curve = refinement.edges()[edge].curve;
                        if [curve.start(), curve.end()].iter().all(|end| {
                            (end - point).norm() > (1e-4 * whole.length()).max(surface.reach)
                        }) {
                            refinement.split_edge(edge, curve.nearest(point).0);
                        }
                    }
                }
            });
        }
        Ok(())
    }

    pub(in crate::sheet) fn new(site: &Site, contact: &Contact) -> Result<Self> {
        let (surface, name) = (&site.surface, &contact.name);
        let mut curves = faces(surface, contact)?;
        let edges = |curves: &[Curve]| {
            curves.iter().filter_map(|curve| curve.edge).map(|edge| edge.0).collect::<Vec<usize>>()
        };
        if edges(&curves[1]).iter().any(|edge| edges(&curves[0]).contains(edge)) {
            return Err(Error::input(format!(
                "the two faces of the contact `{name}` share a side"
            ))
            .help("give each its own group, and its own nodes"));
        }
        // For each face: the stiffness and the length of its side that is nearest to the other.
        let nearest = [0, 1].map(|own| {
            let gap = |curve: &Curve| match facing(
                &curves[1 - own],
                (curve.side.point(0.0), curve.normal(0.0)),
                surface.reach,
            )? {
                (other, xi, true) => Some((
                    (curves[1 - own][other].side.point(xi) - curve.side.point(0.0))
                        .norm()
                        .max(surface.reach),
                    curve.edge?.0,
                )),
                _ => None,
            };
            let (_, edge) =
                curves[own].iter().filter_map(gap).min_by(|a, b| a.0.total_cmp(&b.0))?;
            let stiffness = site.makes[surface.view().cell_of(edge)].stiffness.elasticity.shear;
            Some((
                if site.linings[edge].holds.is_empty() { stiffness } else { f64::MAX },
                surface.tiling.edges()[edge].curve.length(),
            ))
        });
        let is_swapped = match nearest {
            [Some(first), Some(second)]
                if first.0.max(second.0) / CONTRAST > first.0.min(second.0) =>
            {
                second.0 < first.0
            }
            [Some(first), Some(second)] => second.1 < 0.99 * first.1,
            [Some(_), None] => false,
            [None, _] => {
                return Err(Error::input(format!(
                    "the two sides of the contact `{name}` do not face each other"
                )));
            }
        };
        curves.rotate_left(usize::from(is_swapped));
        let breaks = curves.each_ref().map(|curves| breaks(surface, curves));
        let mut sharp_vertices = Vec::new();
        for (own, end) in (0..2).flat_map(|own| breaks[own].iter().map(move |end| (own, end))) {
            let Some((curve, xi, true)) =
                facing(&curves[1 - own], (end.point, end.normal), surface.reach)
            else {
                continue;
            };
            let across = curves[1 - own][curve]
                .vertex(&surface.tiling, xi)
                .map(|vertex| (vertex, surface.view().angle_at(vertex)));
            if is_sharp(end, across.map(|corner| corner.1), curves[1 - own][curve].normal(xi))
                && !end.is_smooth()
            {
                sharp_vertices.extend(end.corner.into_iter().chain(across).map(|corner| corner.0));
            }
        }
        let faces = curves.each_ref().map(|curves| edges(curves));
        let [_, mut rigid] = curves;
        rigid.retain(|curve| curve.edge.is_none());
        Ok(Self { faces, rigid, is_swapped, breaks, sharp_vertices })
    }

    pub(in crate::sheet) fn edges(&self) -> impl Iterator<Item = usize> + '_ {
        self.faces.iter().flatten().copied()
    }
}

impl Break {
    /// Whether the face ends although the body's edge goes on.
    pub(super) fn is_smooth(&self) -> bool {
        self.corner.is_some_and(|corner| (corner.1 - PI).abs() <= KINK)
    }
}

/// Whether the pressure has no bound where a break presses on a side with this normal and, unless
/// that is rigid, this angle of material. It is finite only between right angles or sharper ones.
pub(super) fn is_sharp(end: &Break, angle: Option<f64>, normal: Vec2) -> bool {
    let mut angles = end.corner.map(|corner| corner.1).into_iter().chain(angle);
    angles.any(|angle| angle > 0.5 * PI + 0.2 * KINK) || (end.normal + normal).norm() > KINK
}
