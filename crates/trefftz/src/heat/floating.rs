//! Bodies whose temperature nothing fixes.

use super::drives::Forcing;
use super::recovery::Solved;
use super::site::Site;
use crate::error::{Error, Result};

/// A net flow above this share of all flows is no error of their quadrature.
const NET_FLOW: f64 = 1e-4;

pub(super) struct Floating {
    /// Its ascending cells in the first mesh.
    roots: Vec<usize>,
    /// The vertex and the support that give its level. Without them its mean is zero.
    pub(super) reference: Option<(usize, usize)>,
}

/// `points` has the vertices that supports hold, each with its support.
pub(super) fn find(
    site: &Site,
    points: &[(usize, usize)],
    warnings: &mut Vec<String>,
) -> Result<Vec<Floating>> {
    let (tiling, model) = (&site.surface.tiling, &site.model);
    let is_fixed = |&(edge, _): &(usize, bool)| {
        let lining = &site.linings[edge];
        let is_film = |&load: &usize| {
            model.loads[load].ambient.is_some() && !model.loads[load].value.is_zero()
        };
        lining.hold.is_some()
            || lining.loads.iter().any(is_film)
            || (lining.is_outer && site.cell.as_ref().is_some_and(|cell| cell.is_held()))
    };
    let bodies = tiling.bodies().1;
    let free = bodies
        .iter()
        .filter(|cells| !cells.iter().flat_map(|&cell| &tiling.cells()[cell]).any(is_fixed));
    let body = |cells: &[usize]| {
        let mut roots = cells.to_vec();
        roots.sort_unstable();
        Floating { roots, reference: None }
    };
    let mut floating: Vec<Floating> =
        free.filter(|_| model.transient.is_none()).map(body).collect();
    for &(vertex, support) in points {
        let holds_it = |body: &&mut Floating| tiling.cells_at(vertex).any(|own| body.has(own.0));
        match floating.iter_mut().find(holds_it).filter(|body| body.reference.is_none()) {
            Some(body) => body.reference = Some((vertex, support)),
            None => {
                let error =
                    Error::input("a point passes no heat, and so cannot hold its temperature here");
                return Err(error.at(&model.supports[support].origin).help(
                    "give it a size: hold a segment, or the rim of a void. One point may set the level of a steady body that nothing else holds",
                ));
            }
        }
    }
    if site.cell.is_none() && floating.iter().any(|body| body.reference.is_none()) {
        warnings.push(
            "nothing fixes the level of the temperature, so its mean is taken to be zero".into(),
        );
    }
    Ok(floating)
}

impl Floating {
    fn has(&self, root: usize) -> bool {
        self.roots.binary_search(&root).is_ok()
    }
}

impl Solved {
    fn cells_of<'a>(&'a self, body: &'a Floating) -> impl Iterator<Item = usize> + 'a {
        (0..self.cells.len()).filter(|&cell| body.has(self.layout.tiling.root(cell)))
    }

    /// The unknowns that are 1 in a body at that temperature. The first is at a vertex.
    pub(super) fn levels(&self, body: &Floating) -> Vec<usize> {
        let mut all: Vec<usize> =
            self.cells_of(body).flat_map(|cell| self.layout.levels(cell)).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Refuses a case that has no steady state.
    pub(super) fn require_balance(&self, case: &str, forcing: &Forcing) -> Result<()> {
        for body in &self.layout.site.floating {
            let flows = self.levels(body).into_iter().map(|own| forcing.flows[own]);
            let [net, all] =
                flows.fold([0.0; 2], |[net, all], flow| [net + flow, all + flow.abs()]);
            if net.abs() > NET_FLOW * all {
                let error = Error::input(format!(
                    "in case `{case}`, a net heat flow of {net:.3e} enters a body that cannot pass it on, so its temperature has no steady state"
                ));
                return Err(error.help(
                    "prescribe the temperature of an edge, add a convection, or solve a transient",
                ));
            }
        }
        Ok(())
    }

    /// Brings each floating body to its reference, or its mean to zero.
    pub(super) fn set_levels(&self, values: &mut [f64]) -> Result<()> {
        use rayon::prelude::*;
        let (layout, site) = (&self.layout, &self.layout.site);
        for body in &site.floating {
            let excess = match body.reference {
                Some((vertex, support)) => {
                    values[vertex]
                        - site.temperature(support).at(layout.tiling.vertices()[vertex])?
                }
                None => {
                    let cells: Vec<usize> = self.cells_of(body).collect();
                    let integral =
                        |&cell: &usize| self.cells[cell].integral(&layout.gather(cell, values));
                    let parts: Vec<[f64; 2]> = cells.par_iter().map(integral).collect();
                    let [area, sum] =
                        [0, 1].map(|part| parts.iter().map(|own| own[part]).sum::<f64>());
                    sum / area
                }
            };
            self.levels(body).into_iter().for_each(|own| values[own] -= excess);
        }
        Ok(())
    }
}
