//! Layers towards the ends of the contacts' zones, which move from pass to pass.

use std::collections::BTreeSet;

use trefftz_core::{Side, Vec2};
use trefftz_mesh::GRADING;

use super::SMALLEST_MEMBRANE;
use crate::analysis::adapt::{Enrichment, Judged, Kind};
use crate::sheet::contact::in_front_of;
use crate::sheet::layout::Layout;
use crate::sheet::pass::Pass;

/// A layer's error moves the end in proportion to its radius, as that of a crack moves its factors.
const EXPONENT: f64 = 0.5;

/// An end within this share of a side from a vertex is graded at that vertex.
const SNAPPING: f64 = 0.12;

/// The most by which two sides that face each other differ in length.
const UNEVEN: f64 = 3.0;

const MOST_HALVINGS: usize = 3;

/// Grades one face, given by its edges in the first mesh, towards its point nearest to `point`.
fn grade_face(
    layout: &Layout,
    enrichment: &mut Enrichment<'_>,
    face: &[usize],
    point: Vec2,
    layers: usize,
) {
    let edges = enrichment
        .refinement
        .edges()
        .iter()
        .enumerate()
        .filter(|entry| entry.1.root.is_some_and(|root| face.binary_search(&root).is_ok()));
    let Some((edge, side, (xi, _))) = edges
        .map(|(edge, side)| (edge, *side, side.curve.nearest(point)))
        .min_by(|a, b| a.2.1.total_cmp(&b.2.1))
    else {
        return;
    };
    let (offset, smallest) =
        (0.5 * (1.0 - xi.abs()), 10.0 * SMALLEST_MEMBRANE * layout.site.surface.size);
    if side.curve.length() < 10.0 * smallest {
        return;
    }
    let (vertex, layers) = if offset < SNAPPING {
        // The end must stay within the innermost layer.
        (
            side.vertices[usize::from(xi > 0.0)],
            layers.min(((1.5 * offset).ln() / GRADING.ln()).min(9.0) as usize),
        )
    } else {
        (enrichment.split_edge(edge, xi), layers)
    };
    enrichment.grade(&[vertex], EXPONENT, layers, smallest);
}

/// `target` is the error that the lengths may keep.
pub(super) fn graded_at_ends(layout: Layout, judged: &Judged<Pass>, target: f64) -> Layout {
    if layout.site.pairings.is_empty() {
        return layout;
    }
    let mut enrichment = layout.enrichment();
    let mut graded: Vec<(Vec2, f64)> = Vec::new();
    for (case, reported) in judged.pass.cases.iter().zip(&judged.reported) {
        for (pairing, landmarks) in layout.site.pairings.iter().zip(&case.state.landmarks) {
            let allowed =
                target * reported.scale(Kind::ContactLength) / landmarks.ends.len() as f64;
            for end in landmarks.ends.iter().filter(|end| end.error > 0.1 * allowed) {
                // Cases whose zones end at one place share its layers.
                if graded.iter().all(|(point, error)| (point - end.point).norm() > *error) {
                    let layers =
                        if end.error.is_finite() && end.error * GRADING > allowed { 2 } else { 1 };
                    pairing.faces.iter().for_each(|face| {
                        grade_face(&layout, &mut enrichment, face, end.point, layers)
                    });
                    graded.push((end.point, if end.error.is_finite() { end.error } else { 0.0 }));
                }
            }
        }
    }
    (0..MOST_HALVINGS).fold(layout.enriched(enrichment), |layout, _| evened(&layout))
}

/// Halves the sides that are far longer than one that they face. That one would resolve the kinks at their ends.
fn evened(layout: &Layout) -> Layout {
    let (mut enrichment, edges) = (layout.enrichment(), layout.tiling.edges());
    let mut long = BTreeSet::new();
    for pairing in &layout.site.pairings {
        let faces = pairing.faces.each_ref().map(|face| layout.parts_of(face));
        for (own, &edge) in (0..2).flat_map(|own| faces[own].iter().map(move |edge| (own, edge))) {
            let (point, normal) = (edges[edge].curve.point(0.0), edges[edge].curve.normal(0.0));
            // The slave's points are paired with the other face along that one's normals.
            let foot = |side: &Side| {
                if own == 0 { side.nearest(point).0 } else { in_front_of(side, (point, normal)) }
            };
            let feet = faces[1 - own]
                .iter()
                .map(|&other| (other, foot(&edges[other].curve)))
                .filter(|foot| foot.1.abs() < 1.0);
            let distance =
                |&(other, xi): &(usize, f64)| (edges[other].curve.point(xi) - point).norm();
            if let Some((other, _)) = feet.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                long.extend(
                    (edges[other].curve.length() > UNEVEN * edges[edge].curve.length())
                        .then_some(other),
                );
            }
        }
    }
    long.into_iter().for_each(|edge| enrichment.halve(edge, 0.0));
    layout.enriched(enrichment)
}
