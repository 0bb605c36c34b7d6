//! One solve, on one layout.

use std::sync::Arc;

use trefftz_assembly::Reduction;
use trefftz_core::Vec2;
use trefftz_plate::{CellDefinition, Regularity};

use super::cells::{self, Cells};
use super::corners::Corners;
use super::cuts::{PlacedCut, place_cuts};
use super::layout::Layout;
use super::loads::Loads;
use super::motions::FreeMotions;
use super::reactions::{self, SharedCorner};
use super::recovery::Spot;
use super::supports::Supports;
use super::system::{self, System};
use super::{PlateCase, SolvedPlate, recovery, size};
use crate::Model;
use crate::analysis::linear::{self, Equations};
use crate::analysis::{Clock, check_balance, out_of_range};
use crate::error::Result;
use crate::solution::CaseResults;

/// What all passes share.
pub(super) struct Problem<'a> {
    pub(super) model: &'a Model,
    pub(super) corners: Arc<Corners>,
    pub(super) shared: Arc<Vec<SharedCorner>>,
}

/// How a point enters the reported values.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// A probe or station, from the fields of its elements.
    Direct,
    /// The same, from a ring of this radius.
    Ring(f64),
    /// A cut leaves a cell there.
    Crossing,
}

pub(super) struct Pass {
    pub(super) plate: SolvedPlate,
    pub(super) cases: Vec<CaseResults<PlateCase>>,
    pub(super) unknowns: usize,
    pub(super) watched: Vec<(Vec2, Reading)>,
    pub(super) warnings: Vec<String>,
}

/// What holds, loads and reads a layout.
pub(super) struct Setting {
    supports: Supports,
    reduction: Reduction,
    loads: Loads,
    definitions: Vec<CellDefinition>,
    free: FreeMotions,
    probes: Vec<Spot>,
    cuts: Vec<PlacedCut>,
}

impl Setting {
    pub(super) fn new(model: &Model, layout: &Layout, warnings: &mut Vec<String>) -> Result<Self> {
        let mut supports = Supports::new(model, layout)?;
        let (loads, definitions) = Loads::new(model, layout, warnings)?;
        let (probes, cuts) = (recovery::locate_probes(model, layout)?, place_cuts(model, layout)?);
        let free = FreeMotions::find(layout, &supports, &loads, warnings)?;
        free.pin(&mut supports.constraints);
        let reduction = supports.eliminate(model)?;
        Ok(Self { supports, reduction, loads, definitions, free, probes, cuts })
    }
}

impl Problem<'_> {
    /// Cells that are as they were in the `earlier` pass are not formed again.
    pub(super) fn solve(
        &self,
        layout: Layout,
        earlier: Option<&SolvedPlate>,
        clock: &mut Clock,
    ) -> Result<Pass> {
        clock.begin("setup");
        let (model, mut warnings) = (self.model, Vec::new());
        let Setting { supports, reduction, loads, definitions, free, probes, cuts } =
            Setting::new(model, &layout, &mut warnings)?;
        let connectivity = system::connectivity(&layout, &supports);
        let leaders = cells::leaders(&layout, &definitions);
        let (bytes, is_lean) = size::bytes_of_cells(&layout, &leaders, loads.cases.len());
        let (analysis, cells) = Equations::definite(&connectivity, &reduction).analyse_and_form(
            bytes,
            clock,
            || Cells::form((&layout, &loads), (definitions, &leaders), earlier, is_lean),
        )?;
        let (corners, shared) = (self.corners.clone(), self.shared.clone());
        let plate = SolvedPlate { layout, cells, loads, corners, shared };
        let system = System { plate: &plate, springs: &supports.springs };
        let solved = linear::solve(analysis, &system, &system.load_vectors(), clock)?;

        clock.begin("results");
        let mut cases = Vec::new();
        for (index, solved) in solved.into_iter().enumerate() {
            let name = plate.loads.cases[index].name.clone();
            let mut state = PlateCase {
                index,
                values: solved.values,
                singular: Vec::new(),
                energy: 0.0,
                errors: Vec::new(),
            };
            let balance = reactions::balance(
                &plate,
                &state,
                &supports,
                &reduction.multipliers(&solved.reactions),
            );
            state.singular =
                plate.singular_points(index, &balance.point_supports, &mut warnings)?;
            state.energy = plate.strain_energy(&state, &supports.springs);
            if !state.energy.is_finite() {
                return Err(out_of_range());
            }
            check_balance(&name, balance.error, &mut warnings)?;
            free.remove_mean(&plate, &mut state);
            cases.push(CaseResults {
                probes: probes
                    .iter()
                    .map(|probe| (probe.name.clone(), plate.probe(&state, probe, &mut warnings)))
                    .collect(),
                cuts: cuts
                    .iter()
                    .map(|cut| (cut.name.clone(), plate.resultants(&state, cut, &mut warnings)))
                    .collect(),
                reactions: balance.reactions,
                strain_energy: state
                    .singular
                    .iter()
                    .all(|singular| singular.regularity > Regularity::Nothing)
                    .then_some(state.energy),
                equilibrium_error: balance.error,
                ..CaseResults::bare(&name, plate.loads.cases[index].is_combination, state)
            });
        }
        let spots = probes
            .iter()
            .chain(cuts.iter().flat_map(|cut| &cut.stations).map(|station| &station.0));
        let reading = |spot: &Spot| {
            (
                spot.point,
                spot.ring.as_ref().map_or(Reading::Direct, |ring| Reading::Ring(ring.radius)),
            )
        };
        let crossings =
            cuts.iter().flat_map(|cut| cut.crossings()).map(|at| (at, Reading::Crossing));
        let watched =
            spots.filter(|spot| !spot.cells.is_empty()).map(reading).chain(crossings).collect();
        Ok(Pass { plate, cases, unknowns: reduction.free_unknowns(), watched, warnings })
    }
}

#[cfg(test)]
mod tests {
    use super::super::site::Site;
    use super::*;
    use crate::{GridShape, Load, Material, Mesh, Physics, Section, Support};

    fn clamped_square() -> Model {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        let mesh = Mesh::grid(corners, [3, 3], GridShape::Quad).unwrap();
        let mut model = Model::new(Physics::Kirchhoff, mesh);
        model.section(Section::new(Material::isotropic(10.92, 0.3), 1.0));
        model.support(Support::clamped("boundary")).load(Load::pressure(1.0)).order(8);
        model
    }

    #[test]
    fn cells_that_forgot_their_interiors_are_formed_again_to_be_read() {
        let model = clamped_square();
        let (problem, layout) = super::super::start(&model, &mut Vec::new()).unwrap();
        let Pass { mut plate, cases, .. } =
            problem.solve(layout, None, &mut Clock::new(|_| {})).unwrap();
        let definitions = plate.cells.definitions.clone();
        let leaders = cells::leaders(&plate.layout, &definitions);
        plate.cells =
            Cells::form((&plate.layout, &plate.loads), (definitions, &leaders), None, true)
                .unwrap();
        let centre = plate.states(&cases[0].state, 4, &[Vec2::new(0.5, 0.5)])[0];
        assert!((centre[0] - 0.001_265_319).abs() < 1e-8 && (centre[3] - 0.022_905).abs() < 1e-6);
    }

    #[test]
    fn only_the_cells_beside_a_changed_side_are_formed_again() {
        let model = clamped_square();
        let site = Arc::new(Site::new(&model, &mut Vec::new()).unwrap());
        let corners = Arc::new(Corners::new(&site, &mut Vec::new()));
        let problem = Problem { model: &model, corners, shared: Arc::default() };
        let solve = |orders: &[usize], earlier| {
            let layout = Layout::new(&site, site.tiling.clone(), orders);
            problem.solve(layout, earlier, &mut Clock::new(|_| {})).unwrap().plate
        };
        let mut orders = vec![4; site.held.len()];
        let first = solve(&orders, None);
        orders[site.tiling.cells()[4][0].0] = 5;
        let second = solve(&orders, Some(&first));
        let kept = (0..9).filter(|&cell| std::ptr::eq(first.formed(cell), second.formed(cell)));
        assert_eq!(kept.count(), 7);
        assert!(std::ptr::eq(first.formed(4), first.formed(8)), "congruent cells share an element");
    }
}
