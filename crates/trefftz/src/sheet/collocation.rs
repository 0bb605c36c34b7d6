//! Multi-region Trefftz collocation (Bishay, Alotaibi and Atluri, 2014).
//!
//! The unknowns are the weights of each cell's solutions, and there is no frame. At Gauss points of
//! every edge, displacements and tractions are matched to the neighbour's or to what is prescribed.
//! That sparse least-squares problem is solved by its normal equations, with iterative refinement.

use std::collections::BTreeMap;
use std::ops::Range;

use nalgebra::{DMatrix, DVector, DVectorView, Vector5};
use rayon::prelude::*;
use trefftz_assembly::{Analysis, Constraints, Parts};
use trefftz_core::quadrature::gauss;
use trefftz_core::{Axes, Lists, Vec2, Vec3};

use super::element::{Element, of_grain};
use super::holds::projector;
use super::hybrid::Setting;
use super::layout::{Layout, Push};
use super::loads::{per_length, vector};
use super::pass::{Drive, Found};
use super::recovery::Solved;
use super::surface::leader;
use super::values::{displacement, traction};
use super::volume::{self, linear};
use crate::error::{Error, Result};
use crate::{Boundaries, memory};

/// The weight of an equation that stands alone, such as an electrode's net charge, over that of a side.
const FIRM: f64 = 100.0;

/// One cell's side of an edge.
struct Wing {
    edge: usize,
    cell: usize,
    /// Among the edge's unknowns.
    columns: Range<usize>,
    /// 1 if the edge's normal points out of the cell, otherwise -1.
    sense: f64,
}

/// The displacements and tractions of all unknowns of an edge at one point.
struct Sample {
    xi: f64,
    length: f64,
    /// For each column.
    columns: Vec<[Vec3; 2]>,
}

struct Seam {
    edge: usize,
    wings: Vec<Wing>,
    unknowns: Vec<usize>,
}

/// Some equations as AᵀA and Aᵀb.
struct Block {
    unknowns: Vec<usize>,
    gram: DMatrix<f64>,
    loads: DMatrix<f64>,
}

impl Block {
    /// Each row has its factors on the unknowns, then its value in each drive.
    fn new(unknowns: Vec<usize>, rows: &[Vec<f64>]) -> Self {
        let all = faer::Mat::from_fn(rows.len(), rows[0].len(), |i, j| rows[i][j]);
        let (count, mut product) = (unknowns.len(), faer::Mat::zeros(unknowns.len(), all.ncols()));
        faer::linalg::matmul::matmul(
            &mut product,
            faer::Accum::Replace,
            all.subcols(0, count).transpose(),
            &all,
            1.0,
            faer::Par::Seq,
        );
        Self {
            unknowns,
            gram: DMatrix::from_fn(count, count, |i, j| product[(i, j)]),
            loads: DMatrix::from_fn(count, all.ncols() - count, |i, j| product[(i, count + j)]),
        }
    }
}

struct Blocks(Vec<Block>);

impl Parts for Blocks {
    fn stiffness(&self, part: usize, row: usize, column: usize) -> f64 {
        self.0[part].gram[(row, column)]
    }

    fn forces(&self, part: usize, values: &[f64], forces: &mut [f64]) {
        forces.copy_from_slice((&self.0[part].gram * DVectorView::from(values)).as_slice());
    }
}

/// Where each cell's weights are among the values.
pub(super) fn weights(layout: &Layout, elements: &[Element]) -> Vec<Range<usize>> {
    let counts = elements
        .iter()
        .filter_map(|element| element.solutions())
        .map(|solutions| solutions.weights());
    counts
        .scan(layout.unknowns(), |next, count| Some(std::mem::replace(next, *next + count)..*next))
        .collect()
}

struct Problem<'a> {
    solved: &'a Solved,
    drives: &'a [Drive<'a>],
    /// The first unknown after the weights. Each support has one from there on, for its potential if it floats.
    electrodes: usize,
}

impl Problem<'_> {
    fn seam(&self, edge: usize) -> Seam {
        let (tiling, mut seam) =
            (&self.solved.layout.tiling, Seam { edge, wings: Vec::new(), unknowns: Vec::new() });
        for twin in tiling.twins(edge) {
            for (cell, sense) in tiling.edges()[twin]
                .cells
                .into_iter()
                .zip([1.0, -1.0])
                .filter_map(|(cell, sense)| Some((cell?, sense)))
            {
                let first = seam.unknowns.len();
                seam.unknowns.extend(self.solved.weights[cell].clone());
                seam.wings.push(Wing {
                    edge: twin,
                    cell,
                    columns: first..seam.unknowns.len(),
                    sense,
                });
            }
        }
        seam
    }

    /// A wing's displacement and traction for each of its weights, at some points.
    fn columns(&self, wing: &Wing, places: &[f64]) -> Vec<Vec<[Vec3; 2]>> {
        let (curve, element) =
            (self.solved.layout.tiling.edges()[wing.edge].curve, &self.solved.elements[wing.cell]);
        let points: Vec<Vec2> = places.iter().map(|&xi| curve.point(xi) - element.origin).collect();
        let (states, axes) = (
            element.solutions().map_or(Vec::new(), |solutions| solutions.unit_states(&points)),
            Axes::global(),
        );
        let at = |(index, &xi): (usize, &f64)| {
            let normal = wing.sense * curve.normal(xi).normalize();
            states
                .iter()
                .map(|own| of_grain(own[index]))
                .map(|state| [displacement(&axes, &state), traction(&axes, &state, normal)[0]])
                .collect()
        };
        places.iter().enumerate().map(at).collect()
    }

    fn samples(&self, seam: &Seam) -> Vec<Sample> {
        let (layout, curve) =
            (&self.solved.layout, self.solved.layout.tiling.edges()[seam.edge].curve);
        let share = |wing: &Wing| {
            let perimeter: f64 = self.solved.elements[wing.cell]
                .membrane()
                .polygon
                .sides()
                .iter()
                .map(|side| side.length())
                .sum();
            (wing.columns.len() / layout.site.surface.components) as f64 * curve.length()
                / perimeter
        };
        let rule = gauss(
            layout.orders[seam.edge]
                + 3
                + seam.wings.iter().map(share).fold(0.0, f64::max) as usize,
        );
        let mut samples: Vec<Sample> = rule
            .iter()
            .map(|&(xi, weight)| Sample {
                xi,
                length: weight * curve.tangent(xi).norm(),
                columns: Vec::new(),
            })
            .collect();
        for wing in &seam.wings {
            let columns = self.columns(wing, &rule.iter().map(|node| node.0).collect::<Vec<_>>());
            samples
                .iter_mut()
                .zip(columns)
                .for_each(|(sample, columns)| sample.columns.extend(columns));
        }
        samples
    }

    fn impedances(&self, seam: &Seam) -> Vec3 {
        let of_wing = |wing: &Wing| self.solved.elements[wing.cell].impedances();
        seam.wings
            .iter()
            .map(of_wing)
            .map(|[elastic, electric, _]| Vec3::new(elastic, elastic, electric))
            .sum::<Vec3>()
            / seam.wings.len() as f64
    }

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
    fn loads(&self, seam: &Seam, xi: f64) -> Result<Vec<Vec3>> {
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

    /// An edge's equations, and for each floating electrode on it the row of its net charge.
    fn equations(&self, seam: &Seam) -> Result<(Block, Vec<(usize, Vec<f64>)>)> {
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
    fn lone_equations(&self, charges: Vec<(&Seam, usize, Vec<f64>)>) -> Result<Vec<Block>> {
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
        // For each electrode: the factors by unknown, the net charge in each drive, and its impedance times its length.
        let mut sums: BTreeMap<usize, (BTreeMap<usize, f64>, DVector<f64>, f64)> = BTreeMap::new();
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

    /// Fills in the forces of the supports and the means, from the weights.
    fn complete(
        &self,
        seams: &[Seam],
        states: &mut [trefftz_assembly::Solved],
    ) -> Result<Vec<[Vector5<f64>; 2]>> {
        let (layout, view, mut means) = (
            &self.solved.layout,
            self.solved.layout.view(),
            vec![[Vector5::zeros(); 2]; states.len()],
        );
        let sum =
            |columns: &[[Vec3; 2]], unknowns: &[usize], values: &[f64], kind: usize| -> Vec3 {
                columns
                    .iter()
                    .zip(unknowns)
                    .map(|(column, &unknown)| values[unknown] * column[kind])
                    .sum()
            };
        states.iter_mut().for_each(|state| state.reactions.fill(0.0));
        for seam in seams.iter().filter(|seam| {
            layout
                .lining(seam.edge)
                .is_some_and(|lining| lining.is_outer || !lining.holds.is_empty())
        }) {
            for Sample { xi, length, columns } in self.samples(seam) {
                for ((state, [strain, stress]), load) in
                    states.iter_mut().zip(&mut means).zip(self.loads(seam, xi)?)
                {
                    Push::force(
                        seam.edge,
                        xi,
                        length * (sum(&columns, &seam.unknowns, &state.values, 1) - load),
                    )
                    .add_to(layout, &mut state.reactions);
                    for (volume, wing) in layout
                        .site
                        .volume
                        .iter()
                        .flat_map(|volume| seam.wings.iter().map(move |wing| (volume, wing)))
                    {
                        let [shift, force] = [0, 1].map(|kind| {
                            length / volume.area()
                                * sum(
                                    &columns[wing.columns.clone()],
                                    &seam.unknowns[wing.columns.clone()],
                                    &state.values,
                                    kind,
                                )
                        });
                        let (normal, arm) = (
                            view.outward(wing.edge, xi).xy(),
                            volume.arm(view.point(wing.edge, xi).xy()),
                        );
                        *strain += Vector5::from_fn(|index, _| {
                            shift.dot(&volume::traction(&Vector5::ith(index, 1.0), normal))
                        });
                        *stress += Vector5::from_fn(|index, _| {
                            force.dot(&linear(&Vector5::ith(index, 1.0), arm))
                        });
                    }
                }
            }
        }
        let given = usize::from(
            layout
                .site
                .volume
                .as_ref()
                .is_some_and(|volume| volume.boundaries == Boundaries::Traction),
        );
        means.iter_mut().zip(self.drives).for_each(|(mean, drive)| mean[given] = drive.1);
        Ok(means)
    }
}

/// The outer edges of a rectangle get each drive's mean as a strain, or as a stress if they take tractions.
pub(super) fn solve(
    solved: &Solved,
    Setting { free, supports, .. }: &Setting,
    drives: &[Drive<'_>],
) -> Result<Found> {
    let (layout, electrodes) = (&solved.layout, solved.weights.last().map_or(0, |last| last.end));
    let problem = Problem { solved, drives, electrodes };
    let seams: Vec<Seam> = (0..layout.orders.len())
        .filter(|&edge| leader(&layout.tiling, edge) == edge)
        .map(|edge| problem.seam(edge))
        .collect();
    let (count, size) = (electrodes + layout.site.model.supports.len(), || {
        format!("{} weights", electrodes - layout.unknowns())
    });
    memory::require(
        seams.iter().map(|seam| 8.0 * (seam.unknowns.len() as f64).powi(2)).sum(),
        size,
    )?;
    let equations: Vec<Result<_>> = seams.par_iter().map(|seam| problem.equations(seam)).collect();
    let (mut blocks, charges): (Vec<Block>, Vec<_>) =
        equations.into_iter().collect::<Result<_>>()?;
    let charges = seams
        .iter()
        .zip(charges)
        .flat_map(|(seam, own)| own.into_iter().map(move |(support, row)| (seam, support, row)));
    blocks.extend(problem.lone_equations(charges.collect())?);

    let connectivity: Lists<usize> =
        blocks.iter().map(|block| block.unknowns.iter().copied()).collect();
    let (mut constraints, mut is_used) = (Constraints::new(vec![1.0; count]), vec![false; count]);
    connectivity.items().iter().for_each(|&unknown| is_used[unknown] = true);
    (0..count)
        .filter(|&unknown| !is_used[unknown])
        .for_each(|unknown| _ = constraints.add([(unknown, 1.0)], 0.0));
    free.pin_weights(solved, &mut constraints);
    let reduction = constraints
        .eliminate()
        .map_err(|_| crate::analysis::numerical("the free motions cannot be pinned"))?;
    let mut loads = vec![vec![0.0; count]; drives.len()];
    for block in &blocks {
        for (load, own) in loads.iter_mut().zip(block.loads.column_iter()) {
            block.unknowns.iter().zip(&own).for_each(|(&unknown, value)| load[unknown] += value);
        }
    }
    let (mut analysis, blocks) = (Analysis::new(&connectivity, &reduction)?, Blocks(blocks));
    memory::require(analysis.factor_bytes() as f64, size)?;
    analysis.assemble(&blocks);
    let mut states = analysis.factorise()?.solve(&blocks, &loads)?;
    for (support, &potential) in &supports.electrodes {
        states
            .iter_mut()
            .for_each(|state| state.values[potential] = state.values[electrodes + support]);
    }
    let means = problem.complete(&seams, &mut states)?;
    Ok(Found { states, pressures: Vec::new(), means, unknowns: reduction.free_unknowns() })
}
