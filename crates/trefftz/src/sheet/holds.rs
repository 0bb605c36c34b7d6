//! What a support holds along each of its edges, and at its points.

use nalgebra::Matrix3;
use trefftz_core::Vec3;

use crate::error::{Error, Result};
use crate::model::{Component, Restraint, Support, Target, Value};
use crate::surface::{Surface, View, leader};

/// Directions that differ by less than this are one.
pub(super) const PARALLEL: f64 = 1e-5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Along {
    Fixed(Vec3),
    Tangent,
    /// The normal of the edge that lies in its sheet.
    Across,
}

/// One component of the displacement or of the rotation.
#[derive(Clone)]
pub(super) struct Hold {
    pub(super) support: usize,
    pub(super) along: Along,
    pub(super) is_rotation: bool,
    /// Its stiffness, unless it is rigid.
    pub(super) spring: Option<Value>,
}

/// Whether it is a rotation, and its axis.
fn meaning(component: Component) -> (bool, usize) {
    match component {
        Component::Ux => (false, 0),
        Component::Uy => (false, 1),
        Component::Uz | Component::W | Component::Potential | Component::Temperature => (false, 2),
        Component::Rx => (true, 0),
        Component::Ry => (true, 1),
        Component::Rz => (true, 2),
    }
}

impl Hold {
    pub(super) fn direction(&self, view: View<'_>, edge: usize, xi: f64) -> Vec3 {
        let curve = &view.tiling.edges()[edge].curve;
        match self.along {
            Along::Fixed(direction) => direction,
            Along::Tangent => view.axes_of_edge(edge).vector(curve.tangent(xi).normalize()),
            Along::Across => view.axes_of_edge(edge).vector(curve.normal(xi).normalize()),
        }
    }

    /// Whether it keeps the potential level along an electrode, and does not prescribe it.
    pub(super) fn floats(&self, supports: &[Support]) -> bool {
        supports[self.support].restraint == Some(Restraint::Floating)
            && self.spring.is_none()
            && self.along == Along::Fixed(Vec3::z())
    }

    /// What its support prescribes at a point, in a direction.
    pub(super) fn value(&self, support: &Support, direction: Vec3, point: Vec3) -> Result<f64> {
        let own = support.fixed.iter().filter(|entry| meaning(entry.0).0 == self.is_rotation);
        own.map(|(component, value)| Ok(direction[meaning(*component).1] * value.in_space(point)?))
            .sum()
    }
}

/// The matrix that projects onto the span of some unit vectors.
pub(super) fn projector(directions: impl IntoIterator<Item = Vec3>) -> Matrix3<f64> {
    directions.into_iter().fold(Matrix3::zeros(), |span, direction| {
        (direction - span * direction)
            .try_normalize(PARALLEL)
            .map_or(span, |new| span + new * new.transpose())
    })
}

/// The model's axes that a support holds, of the displacement or of the rotation.
fn held_axes(support: &Support, dimension: usize, is_rotation: bool) -> Vec<Vec3> {
    let by_kind = match support.restraint {
        Some(Restraint::Clamped) => !is_rotation || dimension == 3,
        Some(Restraint::Simple | Restraint::SoftSimple) => !is_rotation,
        Some(Restraint::Symmetry | Restraint::Floating) | None => false,
    };
    let is_held = |&axis: &usize| {
        (by_kind && axis < dimension)
            || (support.restraint == Some(Restraint::Floating)
                && (is_rotation, axis) == meaning(Component::Potential))
            || support.fixed.iter().any(|entry| meaning(entry.0) == (is_rotation, axis))
    };
    (0..3).filter(is_held).map(|axis| Vec3::ith(axis, 1.0)).collect()
}

fn springs(support: &Support, index: usize) -> impl Iterator<Item = Hold> + '_ {
    support.springs.iter().map(move |(component, stiffness)| {
        let (is_rotation, along) =
            component.map(meaning).map_or((true, Along::Tangent), |(is_rotation, axis)| {
                (is_rotation, Along::Fixed(Vec3::ith(axis, 1.0)))
            });
        Hold { support: index, along, is_rotation, spring: Some(stiffness.clone()) }
    })
}

pub(super) fn require_meaning(support: &Support, dimension: usize) -> Result<()> {
    if dimension == 2
        && matches!(support.restraint, Some(Restraint::Simple | Restraint::SoftSimple))
    {
        return Err(Error::input("a plane model has no simple support")
            .help("use `clamped`, `symmetry` for an edge that slides, or `fix`"));
    }
    if dimension == 2 && support.springs.iter().any(|spring| spring.0.is_none()) {
        return Err(Error::input("a plane model has no bending spring"));
    }
    Ok(())
}

pub(super) fn at_point(support: &Support, index: usize, dimension: usize) -> Result<Vec<Hold>> {
    let rigid =
        |axis| Hold { support: index, along: Along::Fixed(axis), is_rotation: false, spring: None };
    let holds: Vec<Hold> = held_axes(support, dimension, false)
        .into_iter()
        .map(rigid)
        .chain(springs(support, index))
        .collect();
    if support.restraint == Some(Restraint::Floating) {
        return Err(Error::input("a floating electrode needs a line").help("give it `on`"));
    }
    if support.restraint == Some(Restraint::Symmetry)
        || holds.iter().any(|hold| hold.is_rotation)
        || !held_axes(support, dimension, true).is_empty()
    {
        return Err(Error::input("a point holds no rotation and no symmetry")
            .help("give the support a line, or use `fix` with displacements"));
    }
    Ok(holds)
}

/// The normal of the plane of symmetry through some edges, if the selection or they define one.
pub(super) fn mirror_normal(surface: &Surface, target: &Target, edges: &[usize]) -> Option<Vec3> {
    let view = surface.view();
    if let Target::Level(axis, _) = *target {
        return Some(Vec3::ith(axis, 1.0));
    }
    let points: Vec<Vec3> =
        edges.iter().flat_map(|&edge| [-1.0, 1.0].map(|xi| view.point(edge, xi))).collect();
    let longest = |vectors: &mut dyn Iterator<Item = Vec3>| {
        vectors.max_by(|a, b| a.norm().total_cmp(&b.norm()))
    };
    let first = longest(&mut points.iter().map(|point| point - points[0]))?.normalize();
    let normal = longest(&mut points.iter().map(|point| first.cross(&(point - points[0]))))?
        .try_normalize(100.0 * surface.reach)?;
    let is_flat =
        points.iter().all(|point| normal.dot(&(point - points[0])).abs() <= 10.0 * surface.reach);
    (is_flat
        && edges
            .iter()
            .all(|&edge| view.axes_of_edge(edge).normal().cross(&normal).norm() > PARALLEL))
    .then_some(normal)
}

/// The rotations in a panel's plane that some held axes hold. Nothing holds a rotation about its
/// normal, which therefore takes up whatever an axis out of the plane asks for.
fn rotations(axes: &[Vec3], normal: Vec3) -> Vec<Along> {
    match *axes {
        [axis] if axis.dot(&normal).abs() <= PARALLEL => vec![Along::Fixed(axis)],
        [] | [_] => Vec::new(),
        [first, second]
            if let Some(common) = first.cross(&second).cross(&normal).try_normalize(PARALLEL) =>
        {
            vec![Along::Fixed(common)]
        }
        _ => vec![Along::Tangent, Along::Across],
    }
}

/// The first edge of a fold has the displacements and springs for all of them.
pub(super) fn along_edge(
    surface: &Surface,
    (support, index): (&Support, usize),
    edge: usize,
    mirror: Option<Vec3>,
) -> Result<Vec<Hold>> {
    let (view, curve) = (surface.view(), surface.tiling.edges()[edge].curve);
    let (axes, is_mirror) =
        (view.axes_of_edge(edge), support.restraint == Some(Restraint::Symmetry));
    let [tangent, across] =
        [curve.tangent(0.0), curve.normal(0.0)].map(|direction| axes.vector(direction.normalize()));
    let mut shifts: Vec<Along> =
        held_axes(support, surface.dimension, false).into_iter().map(Along::Fixed).collect();
    if is_mirror {
        if mirror.is_none() && surface.tiling.twins(edge).count() > 1 {
            return Err(Error::input(format!(
                "the plane of symmetry through the fold at {} is not clear",
                surface.show(view.point(edge, 0.0))
            ))
            .help("select it with { x = … }, { y = … } or { z = … }"));
        }
        shifts.push(if mirror.is_none() && curve.is_curved() {
            Along::Across
        } else {
            Along::Fixed(mirror.unwrap_or(across))
        });
    }
    let held = projector(shifts.iter().filter_map(|along| {
        if let Along::Fixed(direction) = along { Some(*direction) } else { None }
    }));
    let is_deflection_held = (held * axes.normal() - axes.normal()).norm() <= PARALLEL;
    let mut turns = rotations(&held_axes(support, surface.dimension, true), axes.normal());
    for along in turns.iter_mut().filter(|_| !curve.is_curved()) {
        // An edge's own directions stay exact in its shortest parts.
        let is_parallel = |other: Vec3| matches!(*along, Along::Fixed(direction) if direction.cross(&other).norm() <= PARALLEL);
        *along = [(tangent, Along::Tangent), (across, Along::Across)]
            .into_iter()
            .find(|entry| is_parallel(entry.0))
            .map_or(*along, |entry| entry.1);
    }
    turns.extend((is_mirror && surface.dimension == 3).then_some(Along::Tangent));
    // The slope along the edge is settled once the deflection is.
    turns.retain(|along| !(is_deflection_held && *along == Along::Across));
    let rigid =
        |is_rotation: bool| move |along| Hold { support: index, along, is_rotation, spring: None };
    let shared = shifts
        .into_iter()
        .map(rigid(false))
        .chain(springs(support, index))
        .filter(|_| leader(&surface.tiling, edge) == edge);
    Ok(shared.chain(turns.into_iter().map(rigid(true))).collect())
}

/// Whether a support asks for a rotation that a panel with this normal cannot hold.
pub(super) fn misses_rotation(support: &Support, normal: Vec3) -> bool {
    let axes = held_axes(support, 3, true);
    matches!(axes[..], [axis] if axis.cross(&normal).norm() > PARALLEL)
        && rotations(&axes, normal).is_empty()
}
