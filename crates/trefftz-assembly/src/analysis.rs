//! The sparse system: its pattern, built once, and its values.

use std::sync::{Mutex, PoisonError};

use faer::sparse::FaerError;
use trefftz_core::{Columns, ElementMatrices, Lists};

use crate::cholesky::Cholesky;
use crate::ordering::{Graph, Order};
use crate::{DistributedSolver, Factor, Pattern, Reduction, distributed, ranks};

/// The symmetric matrices whose sum is the system's: elements, springs and the like.
/// Rows and columns count within a part's own list of unknowns. A rank is asked only for those that it [owns](ranks::owns).
pub trait Parts: Sync {
    /// One entry of a part's stiffness.
    fn stiffness(&self, part: usize, row: usize, column: usize) -> f64;

    /// The matrices that hold a part's stiffness, if any do. The assembly then looks for them once for each column.
    fn matrices(&self, _part: usize) -> Option<&ElementMatrices> {
        None
    }

    /// Writes a part's stiffness times `values`, as accurately as the part can.
    fn forces(&self, part: usize, values: &[f64], forces: &mut [f64]);

    /// The same for several vectors side by side, where speed matters more than the last digits.
    fn products(&self, part: usize, values: &[Columns], forces: &mut [Columns]) {
        let mut own = vec![0.0; values.len()];
        for column in 0..Columns::default().len() {
            self.forces(part, &values.iter().map(|all| all[column]).collect::<Vec<_>>(), &mut own);
            forces.iter_mut().zip(&own).for_each(|(all, force)| all[column] = *force);
        }
    }
}

/// Why a system was not solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// Memory or the range of the indices ran out.
    #[error("the system is too large for the memory or for the solver's indices")]
    TooLarge,
    /// A pivot was not positive, or refinement did not converge.
    #[error("the stiffness matrix is singular to working precision")]
    Singular,
    /// The distributed solver failed otherwise, with these two codes.
    #[error("the distributed solver failed with the codes {0} and {1}")]
    Distributed(i32, i32),
}

impl From<FaerError> for SolverError {
    fn from(_: FaerError) -> Self {
        Self::TooLarge
    }
}

/// One unknown of a part as a multiple of a free unknown, seen from either end.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    /// The free unknown, or the part.
    pub(crate) target: u32,
    pub(crate) local: u32,
    pub(crate) weight: f64,
}

impl Link {
    /// Hands `add` each entry of a part in this one's column, which is `column` of the matrix, with its row.
    #[inline]
    pub(crate) fn for_entries(
        &self,
        (parts, part): (&impl Parts, usize),
        (links, column): (&[Link], u32),
        mut add: impl FnMut(u32, f64),
    ) {
        let (matrices, local) = (parts.matrices(part), self.local as usize);
        for row in couplings(links, column) {
            let stiffness = match matrices {
                Some(own) => own.stiffness(row.local as usize, local),
                None => parts.stiffness(part, row.local as usize, local),
            };
            add(row.target, self.weight * row.weight * stiffness);
        }
    }
}

/// Those of a part's links that lie in the lower triangle in a column.
#[inline]
pub(crate) fn couplings(links: &[Link], column: u32) -> impl Iterator<Item = &Link> {
    links.iter().take_while(move |link| link.target >= column)
}

pub(crate) enum Solver {
    Local(Box<Cholesky>),
    /// With this rank's entries, until they are factorised.
    Distributed(Mutex<(Box<dyn DistributedSolver>, Vec<f64>)>),
}

/// All that follows from the connectivity alone: order, pattern and symbolic factor.
pub struct Analysis<'a> {
    pub(crate) connectivity: &'a Lists<usize>,
    pub(crate) reduction: &'a Reduction,
    /// Each free unknown's place in the matrix.
    pub(crate) numbers: Vec<usize>,
    pub(crate) solver: Solver,
    /// For each part, by descending free unknown, until the matrix is assembled.
    links: Lists<Link>,
}

fn links(connectivity: &Lists<usize>, reduction: &Reduction, numbers: &[usize]) -> Lists<Link> {
    let (mut links, mut of_part) = (Lists::default(), Vec::new());
    for list in connectivity.iter() {
        for (&unknown, local) in list.iter().zip(0..) {
            let link = |&(free, weight): &(usize, f64)| Link {
                target: numbers[free] as u32,
                local,
                weight,
            };
            of_part.extend(reduction.expansions[unknown].iter().map(link));
        }
        of_part.sort_unstable_by_key(|link| (std::cmp::Reverse(link.target), link.local));
        links.push(of_part.drain(..));
    }
    links
}

impl<'a> Analysis<'a> {
    /// For a positive definite matrix. `connectivity` lists each part's unknowns.
    pub fn new(
        connectivity: &'a Lists<usize>,
        reduction: &'a Reduction,
    ) -> Result<Self, SolverError> {
        Self::of_kind(connectivity, reduction, true)
    }

    /// Unless it is definite, the matrix is positive in some unknowns and negative in the others, as that
    /// of a piezoelectric is. Such a matrix needs no pivoting, in any order.
    pub fn of_kind(
        connectivity: &'a Lists<usize>,
        reduction: &'a Reduction,
        is_definite: bool,
    ) -> Result<Self, SolverError> {
        let size = reduction.free_unknowns();
        i32::try_from(size.max(connectivity.len())).map_err(|_| SolverError::TooLarge)?;
        let order = Order::new(Graph::new(size, &reduction.free_of(connectivity)))?;
        let links = links(connectivity, reduction, &order.numbers);
        let solver = match ranks::cluster().filter(|_| size > 0) {
            Some(cluster) => {
                let solver = cluster.analyse(Pattern::new(&order.firsts, &links, is_definite))?;
                Solver::Distributed(Mutex::new((solver, Vec::new())))
            }
            None => Solver::Local(Box::new(Cholesky::new(
                order.pattern()?,
                &order.firsts,
                is_definite,
            )?)),
        };
        Ok(Self { connectivity, reduction, numbers: order.numbers, solver, links })
    }

    /// The memory that this rank's assembly and factorisation will take, in bytes.
    pub fn factor_bytes(&self) -> usize {
        match &self.solver {
            Solver::Local(cholesky) => cholesky.bytes(),
            Solver::Distributed(own) => {
                own.lock().unwrap_or_else(PoisonError::into_inner).0.bytes()
            }
        }
    }

    /// Sums the parts into the matrix, once.
    pub fn assemble(&mut self, parts: &impl Parts) {
        let links = std::mem::take(&mut self.links);
        match &mut self.solver {
            Solver::Local(cholesky) => cholesky.assemble(&links, parts),
            Solver::Distributed(own) => {
                own.get_mut().unwrap_or_else(PoisonError::into_inner).1 =
                    distributed::values(&links, parts);
            }
        }
    }

    /// Factorises the assembled matrix, once. A singular matrix may pass: find mechanisms beforehand.
    pub fn factorise(&self) -> Result<Factor<'_>, SolverError> {
        let values = match &self.solver {
            Solver::Local(cholesky) => cholesky.factorise()?,
            Solver::Distributed(own) => {
                let (solver, entries) = &mut *own.lock().unwrap_or_else(PoisonError::into_inner);
                solver.factorise(std::mem::take(entries)).map(|()| Vec::new())?
            }
        };
        Ok(Factor { analysis: self, values })
    }
}
