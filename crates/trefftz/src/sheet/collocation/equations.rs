//! The rows of the least-squares problem, weighted so that their squares are energies.

use std::collections::BTreeMap;

use nalgebra::{DVector, DVectorView};
use trefftz_core::{Vec2, Vec3};

use super::seam::{Sample, Seam, Wing};
use super::{Block, Problem};
use crate::Boundaries;
use crate::error::{Error, Result};
use crate::sheet::holds::projector;
use crate::sheet::loads::{per_length, vector};
use crate::sheet::pass::Drive;
use crate::sheet::volume::{self, linear};

/// The weight of an equation that stands alone, such as an electrode's net charge, over that of a side.
const FIRM: f64 = 100.0;

/// A floating electrode's support, and what one edge adds to the row of its net charge.
type Charge = (usize, Vec<f64>);

/// An electrode's factors by unknown, its net charge in each drive, and its impedance times its length.
type NetCharge = (BTreeMap<usize, f64>, DVector<f64>, f64);

impl Problem<'_> {
    /// How the rectangle is held, if this is one of its edges.
    fn boundaries(&self, edge: usize) -> Option<Boundaries> {
        let layout = &self.solved.layout;
        layout
            .site
            .volume
            .as_ref()
            .filter(|_| layout.lining(edge).is_some_and(|lining| lining.is_outer))
            .map(|volume| volume.boundaries)
    }

    /// The force per length on an edge in each drive.
    pub(super) fn loads(&self, seam: &Seam, xi: f64) -> Result<Vec<Vec3>> {
        let (layout, view) = (&self.solved.layout, self.solved.layout.view());
        let of_drive = |(factors, mean): &Drive<'_>| {
            let of_load = |&load: &usize| {
                Ok(factors[load]
                    * per_length(
                        view,
                        &layout.site.model.loads[load],
                        layout.make(seam.wings[0].cell).stiffness.thickness,
                        (seam.edge, xi),
                    )?)
            };
            let outer = (self.boundaries(seam.edge) == Some(Boundaries::Traction))
                .then(|| Ok(volume::traction(mean, view.outward(seam.edge, xi).xy())));
            layout
                .lining(seam.edge)
                .into_iter()
                .flat_map(|lining| &lining.loads)
                .map(of_load)
                .chain(outer)
                .sum()
        };
        self.drives.iter().map(of_drive).collect()
    }

    /// An edge's equations, and its share of those of its floating electrodes.
    pub(super) fn equations(&self, seam: &Seam) -> Result<(Block, Vec<Charge>)> {
        let (layout, view, impedances) =
            (&self.solved.layout, self.solved.layout.view(), self.impedances(seam));
        let (supports, holds) = (
            &layout.site.model.supports,
            layout.lining(seam.edge).map_or(&[][..], |lining| &lining.holds),
        );
        let floating: Vec<usize> =
            holds.iter().filter(|hold| hold.floats(supports)).map(|hold| hold.support).collect();
        let (width, axes) = (seam.unknowns.len() + floating.len(), || {
            (0..layout.site.surface.components).map(|axis| Vec3::ith(axis, 1.0))
        });
        let (mut rows, mut charge) =
            (Vec::new(), vec![0.0; seam.unknowns.len() + self.drives.len()]);
        for Sample { xi, length, columns } in self.samples(seam) {
            let (first, loads) = (&seam.wings[0], self.loads(seam, xi)?);
            let position = |wing: &Wing| view.point(wing.edge, xi);
            let mut add = |direction: Vec3,
                           kind: usize,
                           wings: &[(&Wing, f64)],
                           electrode: Option<usize>,
                           value: &dyn Fn(usize) -> f64| {
                let (mut row, impedance) =
                    (vec![0.0; width], direction.component_mul(&direction).dot(&impedances));
                for (column, sign) in wings.iter().flat_map(|&(wing, sign)| {
                    wing.columns.clone().map(move |column| (column, sign))
                }) {
                    row[column] = sign * direction.dot(&columns[column][kind]);
                }
                electrode.into_iter().for_each(|place| row[seam.unknowns.len() + place] = -1.0);
                let scale = (length * [impedance, impedance.recip()][kind]).sqrt();
                rows.push(
                    row.into_iter()
                        .chain((0..self.drives.len()).map(value))
                        .map(|entry| scale * entry)
                        .collect(),
                );
            };
            let strained = |arm: Vec2, axis: Vec3| {
                move |drive: usize| linear(&self.drives[drive].1, arm).dot(&axis)
            };
            for (wing, axis) in
                seam.wings[1..].iter().flat_map(|wing| axes().map(move |axis| (wing, axis)))
            {
                add(
                    axis,
                    0,
                    &[(wing, 1.0), (first, -1.0)],
                    None,
                    &strained((position(wing) - position(first)).xy(), axis),
                );
            }
            let mut held = Vec::new();
            for hold in holds {
                let direction = hold.direction(view, seam.edge, xi);
                let (value, electrode) = (
                    hold.value(&supports[hold.support], direction, position(first))?,
                    floating.iter().position(|&own| own == hold.support),
                );
                add(
                    direction,
                    0,
                    &[(first, 1.0)],
                    electrode.filter(|_| hold.floats(supports)),
                    &|_| value,
                );
                held.push(direction);
            }
            for volume in layout
                .site
                .volume
                .iter()
                .filter(|_| self.boundaries(seam.edge) == Some(Boundaries::Displacement))
            {
                axes().for_each(|axis| {
                    add(
                        axis,
                        0,
                        &[(first, 1.0)],
                        None,
                        &strained(volume.arm(position(first).xy()), axis),
                    )
                });
                held.extend(axes());
            }
            let (all, span): (Vec<_>, _) =
                (seam.wings.iter().map(|wing| (wing, 1.0)).collect(), projector(held));
            for direction in axes().filter_map(|axis| (axis - span * axis).try_normalize(0.1)) {
                add(direction, 1, &all, None, &|drive| loads[drive].dot(&direction));
            }
            let fluxes =
                columns.iter().map(|column| column[1].z).chain(loads.iter().map(|load| load.z));
            charge.iter_mut().zip(fluxes).for_each(|(sum, flux)| *sum += length * flux);
        }
        let unknowns = seam
            .unknowns
            .iter()
            .copied()
            .chain(floating.iter().map(|support| self.electrodes + support))
            .collect();
        Ok((
            Block::new(unknowns, &rows),
            floating.into_iter().map(|support| (support, charge.clone())).collect(),
        ))
    }

    /// The equations of the point supports, and of the net charges.
    pub(super) fn lone_equations(
        &self,
        charges: Vec<(&Seam, usize, Vec<f64>)>,
    ) -> Result<Vec<Block>> {
        let (layout, site, mut blocks) =
            (&self.solved.layout, &self.solved.layout.site, Vec::new());
        for (vertex, hold) in &site.point_holds {
            let ((edge, xi), view) = (layout.view().as_end(*vertex), layout.view());
            let (seam, direction) = (self.seam(edge), hold.direction(view, edge, xi));
            let value =
                hold.value(&site.model.supports[hold.support], direction, view.position(*vertex))?;
            let scale = FIRM
                * (self.impedances(&seam).dot(&direction)
                    * layout.tiling.edges()[edge].curve.length())
                .sqrt();
            let columns = self.columns(&seam.wings[0], &[xi]).concat();
            let row = columns
                .iter()
                .map(|column| direction.dot(&column[0]))
                .chain(self.drives.iter().map(|_| value));
            blocks.push(Block::new(
                seam.unknowns[..columns.len()].to_vec(),
                &[row.map(|entry| scale * entry).collect()],
            ));
        }
        let mut sums: BTreeMap<usize, NetCharge> = BTreeMap::new();
        for (seam, support, row) in charges {
            let sum = sums
                .entry(support)
                .or_insert_with(|| (BTreeMap::new(), DVector::zeros(self.drives.len()), 0.0));
            seam.unknowns
                .iter()
                .zip(&row)
                .for_each(|(&unknown, factor)| *sum.0.entry(unknown).or_default() += factor);
            sum.1 += DVectorView::from(&row[seam.unknowns.len()..]);
            sum.2 += self.impedances(seam).z * layout.tiling.edges()[seam.edge].curve.length();
        }
        for &(vertex, load) in &site.point_loads {
            let holds = site
                .surface
                .tiling
                .edges_at(vertex)
                .iter()
                .flat_map(|&edge| &site.linings[edge].holds);
            let electrode = holds
                .filter(|hold| hold.floats(&site.model.supports))
                .map(|hold| hold.support)
                .next();
            let sum = electrode.and_then(|support| sums.get_mut(&support));
            let sum = sum.ok_or_else(|| {
                Error::input("under collocation, a point charge must lie on a floating electrode")
                    .at(&site.model.loads[load].origin)
            })?;
            let charge =
                vector(&site.model.loads[load], layout.view().position(vertex), Vec3::zeros())?.z;
            sum.1
                .iter_mut()
                .zip(self.drives)
                .for_each(|(sum, drive)| *sum += drive.0[load] * charge);
        }
        for (factors, values, size) in sums.into_values() {
            blocks.push(Block::new(
                factors.keys().copied().collect(),
                &[factors
                    .values()
                    .chain(&values)
                    .map(|entry| FIRM * entry / size.sqrt())
                    .collect()],
            ));
        }
        Ok(blocks)
    }
}
