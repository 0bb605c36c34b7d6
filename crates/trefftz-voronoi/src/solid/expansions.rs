//! Exact solutions in a cell's own axes and units, as sums of monomials and of exterior harmonics.

use std::sync::Arc;

use nalgebra::Vector6;
use trefftz_core::{Lists, Vec3};

use super::exterior::add_papkovich_neuber;
use super::harmonics::{count_to, unit_field};
use super::interface::{Interface, Trace, linear};
use super::interior::{Interior, PolynomialState};
use super::pack::{Pack, Terms};
use super::polynomial::{Field, Monomial};
use super::theory::{Isotropic, QUANTITIES, strain_tensor};

/// The lists of one function. After those of its polynomial state come the harmonics of B and B₀,
/// the amplitudes of the inclusion's surface displacement, and the state of a load within it.
const POTENTIALS: usize = QUANTITIES;
const SURFACE: usize = POTENTIALS + 4;
const LOAD_WITHIN: usize = SURFACE + 1;
const LISTS: usize = LOAD_WITHIN + QUANTITIES;

#[derive(Debug)]
pub(super) struct Expansions {
    /// The monomials are those of the position over this.
    pub(super) scale: Vec3,
    pub(super) interface: Option<Arc<Interface>>,
    lists: Lists<(u32, f64)>,
}

/// The number of solutions up to a degree, without the rigid motions.
pub(super) fn solutions_to(degree: usize) -> usize {
    3 * count_to(degree) - 6
}

/// The tables of one pack of points.
#[derive(Default)]
pub(super) struct Tables {
    monomials: Vec<Pack>,
    harmonics: Vec<Pack>,
}

impl Expansions {
    pub(super) fn empty(scale: Vec3, interface: Option<Arc<Interface>>) -> Self {
        Self { scale, interface, lists: Lists::default() }
    }

    /// A complete set by ascending degree. The first six are those of the unit strains.
    pub(super) fn complete(
        scale: Vec3,
        material: Isotropic,
        interface: Option<Arc<Interface>>,
        degree: usize,
    ) -> Self {
        let (mut this, interior) =
            (Self::empty(scale, interface), Interior::new(scale, material, degree));
        let uniform = (0..6).map(|unit| linear(&strain_tensor(&Vector6::ith(unit, 1.0)), scale));
        let higher = (3 * count_to(1)..3 * count_to(degree)).map(|amplitude| {
            let field = interior.extend(unit_field(amplitude));
            // On a sphere the leading terms alone are as far from dependent, and need no size.
            let degree = (amplitude / 3).isqrt();
            if scale.min() == scale.max() { field.map(|own| own.part(degree)) } else { field }
        });
        for field in uniform.chain(higher) {
            this.push(&interior.state(field), None);
        }
        this
    }

    /// Adds a state of the matrix, with what the inclusion makes of it. A load has its own state within, and that one's trace.
    pub(super) fn push(
        &mut self,
        state: &PolynomialState,
        within: Option<(&PolynomialState, Trace)>,
    ) {
        state.iter().for_each(|quantity| self.lists.push(quantity.rows()));
        let (potentials, surface) =
            self.interface.as_ref().map_or_else(Default::default, |interface| {
                let mut trace = interface.trace(state, self.scale);
                for (sums, own) in trace.iter_mut().zip(within.iter().flat_map(|own| &own.1)) {
                    sums.iter_mut().zip(own).for_each(|(sum, value)| *sum -= value);
                }
                interface.scatter(trace)
            });
        potentials.into_iter().chain([surface]).for_each(|list| self.lists.push(list));
        for quantity in 0..QUANTITIES {
            self.lists.push(within.iter().flat_map(|own| own.0[quantity].rows()));
        }
    }

    pub(super) fn count(&self) -> usize {
        self.lists.len() / LISTS
    }

    fn list(&self, function: usize, list: usize) -> &Terms {
        &self.lists[LISTS * function + list]
    }

    /// Adds one function: a sum of those of some sets like this one. Without `has_polynomial`, only the inclusion's part is kept.
    pub(super) fn push_sum(&mut self, sets: &[(&Self, &[f64])], has_polynomial: bool) {
        for list in 0..LISTS {
            let functions = sets.iter().filter(|_| has_polynomial || list >= POTENTIALS).flat_map(
                |(set, weights)| {
                    weights
                        .iter()
                        .enumerate()
                        .map(move |(function, &weight)| (set.list(function, list), weight))
                },
            );
            self.lists
                .push(gather(functions.map(|(terms, weight)| (terms.iter().copied(), weight))));
        }
    }

    /// The same functions without the inclusion's part.
    pub(super) fn polynomials(&self) -> Self {
        Self { scale: self.scale, interface: None, lists: self.lists.clone() }
    }

    /// The inclusion's part alone, if there is one.
    pub(super) fn scattered(&self) -> Option<Self> {
        let mut part = Self::empty(self.scale, Some(self.interface.clone()?));
        for (index, list) in self.lists.iter().enumerate() {
            part.lists.push(list.iter().copied().filter(|_| index % LISTS >= POTENTIALS));
        }
        Some(part)
    }

    /// The same functions within the inclusion, where they are polynomials.
    pub(super) fn within(&self) -> Option<Self> {
        let interface = self.interface.as_ref()?;
        let mut within = Self::empty(interface.inside.semi_axes, None);
        for function in 0..self.count() {
            for quantity in 0..QUANTITIES {
                let free = self.list(function, SURFACE).iter().flat_map(|&(amplitude, weight)| {
                    let rows = interface.state(amplitude as usize)[quantity].rows();
                    rows.map(move |(row, value)| (row, weight * value))
                });
                let load = self.list(function, LOAD_WITHIN + quantity).iter().copied();
                within.lists.push(gather([(free.chain(load), 1.0)].into_iter()));
            }
            (QUANTITIES..LISTS).for_each(|_| within.lists.push([]));
        }
        Some(within)
    }

    /// Prepares for functions up to a degree at some points.
    #[inline(always)]
    pub(super) fn tabulate(&self, point: &[Pack; 3], degree: usize, tables: &mut Tables) {
        if let Some(interface) = &self.interface {
            interface.exterior.tabulate(
                point,
                degree + 1,
                &mut tables.monomials,
                &mut tables.harmonics,
            );
        }
        let over = self.scale.map(f64::recip);
        Monomial::tabulate(
            &[point[0] * over.x, point[1] * over.y, point[2] * over.z],
            degree,
            &mut tables.monomials,
        );
    }

    /// One function in the matrix, at the points of the tables.
    #[inline(always)]
    pub(super) fn state(
        &self,
        function: usize,
        point: &[Pack; 3],
        tables: &Tables,
        state: &mut [Pack; QUANTITIES],
    ) {
        for (quantity, value) in state.iter_mut().enumerate() {
            *value = Pack::sum(self.list(function, quantity), &tables.monomials);
        }
        if let Some(interface) = &self.interface {
            let potential = |own: usize| self.list(function, POTENTIALS + own);
            let potentials = [potential(0), potential(1), potential(2), potential(3)];
            add_papkovich_neuber(potentials, interface.poisson, (point, &tables.harmonics), state);
        }
    }
}

/// The sum of some lists, each with its weight.
fn gather(
    lists: impl Iterator<Item = (impl Iterator<Item = (u32, f64)>, f64)>,
) -> impl Iterator<Item = (u32, f64)> {
    let mut sums = Vec::new();
    for (terms, weight) in lists.filter(|entry| entry.1 != 0.0) {
        for (row, value) in terms {
            sums.resize(sums.len().max(row as usize + 1), 0.0);
            sums[row as usize] += weight * value;
        }
    }
    (0..).zip(sums).filter(|entry| entry.1 != 0.0)
}

/// The same field as a function of the position over another scale.
pub(super) fn rescaled(field: &Field, from: Vec3, to: Vec3) -> Field {
    field.each_ref().map(|component| component.stretched(to.component_div(&from)))
}
