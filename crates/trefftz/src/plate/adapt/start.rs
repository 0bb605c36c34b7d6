//! What a layout is known to need before it is solved: at corners, loads, probes and curved edges.

use std::sync::Arc;

use trefftz_core::Vec2;
use trefftz_mesh::Location;
use trefftz_mindlin::is_flat_enough;

use crate::analysis::accuracy::first_order;
use crate::analysis::adapt::{Enrichment, MOST_FOCUSED_AT_ONCE, first_layers};
use crate::error::Result;
use crate::model::LoadKind;
use crate::plate::layout::Layout;
use crate::plate::loads::Loads;
use crate::plate::pass::Problem;
use crate::plate::recovery::locate_probes;
use crate::plate::site::Site;

/// The layout to start from: the mesh itself if it was given with an order.
pub(in crate::plate) fn first_layout(problem: &Problem<'_>, site: &Arc<Site>) -> Result<Layout> {
    let Some(accuracy) = site.method.accuracy else {
        return Ok(Layout::new(site, site.tiling.clone(), &[]));
    };
    // An automatic mesh is as coarse as its features allow, however many it has.
    let order = first_order(accuracy, if site.is_planned { 1.0 } else { site.makes.len() as f64 });
    let mut layout = Layout::new(site, site.tiling.clone(), &vec![order; site.held.len()]);
    let Some(aim) = accuracy.aim(site.is_planned) else { return Ok(layout) };
    for _ in 0..if site.method.has_layers() { 6 } else { 0 } {
        let curved: Vec<usize> = too_curved(&layout).collect();
        let mut enrichment = layout.enrichment(std::iter::empty());
        curved.into_iter().for_each(|edge| enrichment.halve(edge, 0.0));
        layout = layout.enriched(enrichment);
    }
    let mut enrichment = layout.enrichment(std::iter::empty());
    for &(vertex, exponent) in problem.corners.exponents.iter().filter(|corner| corner.1 < 1.0) {
        enrichment.grade(
            &[vertex],
            exponent,
            first_layers(aim, exponent),
            layout.smallest_layer(vertex),
        );
    }
    let layout = with_vertices_under_loads(problem, layout.enriched(enrichment))?;
    if problem.model.probes.len() > MOST_FOCUSED_AT_ONCE {
        return Ok(layout);
    }
    let loads = Loads::new(problem.model, &layout, &mut Vec::new())?.0;
    let probes: Vec<Vec2> = locate_probes(problem.model, &layout)?
        .into_iter()
        .filter(|spot| !spot.cells.is_empty() && spot.ring.is_none())
        .map(|spot| spot.point)
        .collect();
    let mut enrichment = layout.enrichment(std::iter::empty());
    // A force inside a cell is in its solutions, and needs no grading.
    let forces = loads
        .concentrations
        .iter()
        .filter(|load| load.is_force && site.is_planned)
        .map(|load| load.point);
    forces
        .chain(probes)
        .for_each(|point| focus(problem, (&layout, &loads), point, &mut enrichment));
    with_vertices_under_loads(problem, layout.enriched(enrichment))
}

pub(super) fn focus(
    problem: &Problem<'_>,
    (layout, loads): (&Layout, &Loads),
    point: Vec2,
    enrichment: &mut Enrichment<'_>,
) {
    let groups = layout.site.mesh.data.groups();
    let is_loose = |edge: usize| {
        let [Some(a), Some(b)] =
            layout.tiling.edges()[edge].cells.map(|cell| cell.map(|cell| layout.tiling.root(cell)))
        else {
            return false;
        };
        let [first, second] = [a, b].map(|root| layout.site.makes[root]);
        let same_groups = groups.iter().filter(|group| group.dimension == 2).all(|group| {
            group.cells.binary_search(&a).is_ok() == group.cells.binary_search(&b).is_ok()
        });
        let middle = layout.tiling.edges()[edge].curve.point(0.0);
        let on_patch = problem
            .model
            .loads
            .iter()
            .filter_map(|load| load.patch.as_ref()?.resolve("").ok())
            .any(|patch| patch.distance(middle) <= 4.0 * layout.tiling.tolerance());
        let is_line_loaded = loads.on_frame.iter().any(|load| {
            load.edge == Some(edge) && problem.model.loads[load.load].kind == LoadKind::Line
        });
        (first.section, first.thickness) == (second.section, second.thickness)
            && same_groups
            && !(on_patch || is_line_loaded || layout.held(edge).at_all)
    };
    let is_supported = |vertex: usize| {
        layout.site.supports.iter().any(|placed| placed.vertices.binary_search(&vertex).is_ok())
    };
    let places = layout.tiling.locations(point).into_iter();
    let cells: Vec<usize> = places.flat_map(|place| layout.tiling.cells_touching(place)).collect();
    enrichment.focus(
        (point, &cells),
        is_loose,
        |cell| layout.insert(cell).is_some(),
        |vertex| problem.corners.exponent(vertex).is_some() || is_supported(vertex),
    );
}

/// The edges along which the cells cannot follow the boundary layer.
pub(super) fn too_curved(layout: &Layout) -> impl Iterator<Item = usize> + '_ {
    (0..layout.frames.len()).filter(|&edge| {
        let side = &layout.tiling.edges()[edge];
        side.curve.is_curved()
            && layout.has_layer(edge)
            && side
                .cells
                .iter()
                .flatten()
                .any(|&cell| !is_flat_enough(&side.curve, layout.make(cell).rigidity))
    })
}

/// A load that acts or ends on an edge gets a vertex there, towards which cells can be graded.
pub(super) fn with_vertices_under_loads(
    problem: &Problem<'_>,
    mut layout: Layout,
) -> Result<Layout> {
    while problem
        .model
        .loads
        .iter()
        .any(|load| matches!(load.kind, LoadKind::Point | LoadKind::Line))
    {
        let loads = Loads::new(problem.model, &layout, &mut Vec::new())?.0;
        let is_on_frame = |edge: usize, load: usize| {
            loads.on_frame.iter().any(|forces| forces.edge == Some(edge) && forces.load == load)
        };
        let places: std::collections::BTreeMap<usize, f64> = (loads.concentrations.iter())
            .filter_map(|load| {
                if let Location::Edge(edge, xi) = load.place {
                    (is_on_frame(edge, load.load) && xi.abs() < 1.0 - 1e-6).then_some((edge, xi))
                } else {
                    None
                }
            })
            .collect();
        if places.is_empty() {
            break;
        }
        let mut enrichment = layout.enrichment(std::iter::empty());
        places.into_iter().for_each(|(edge, xi)| _ = enrichment.split_edge(edge, xi));
        layout = layout.enriched(enrichment);
    }
    Ok(layout)
}
