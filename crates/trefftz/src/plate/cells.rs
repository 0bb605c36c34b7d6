//! A layout's formed cells. Equal ones share one element.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use trefftz_assembly::ranks;
use trefftz_core::{Kernel, Vec2};
use trefftz_mesh::show_point;
use trefftz_plate::{CellDefinition, FormedCell, UnformedCell, UnsupportedLoad};

use super::SolvedPlate;
use super::layout::Layout;
use super::loads::Loads;
use crate::analysis::shared::formed_again;
use crate::analysis::{form_each, not_formed};
use crate::error::{Error, Result};

/// Corners that differ by less than this share of a cell's size are the same but for round-off.
const CONGRUENT: f64 = 1e-12;

/// Cells are compared with so many earlier ones of the same outline.
const MOST_COMPARED: usize = 16;

pub(super) struct Cells {
    pub(super) definitions: Vec<CellDefinition>,
    /// In each cell's own coordinates. Those of other ranks are formed if they are read.
    formed: Vec<OnceLock<Arc<FormedCell>>>,
    /// If those have no interior fields, to leave room for the factor: the ones that were formed again to be read.
    whole: Vec<OnceLock<Box<FormedCell>>>,
}

fn have_same_frames((layout, cell): (&Layout, usize), (other, twin): (&Layout, usize)) -> bool {
    let [own, theirs] = [&layout.tiling.cells()[cell], &other.tiling.cells()[twin]];
    own.len() == theirs.len()
        && own
            .iter()
            .zip(theirs)
            .all(|(a, b)| a.1 == b.1 && layout.frames[a.0] == other.frames[b.0])
}

/// Whether one is the other, shifted.
fn are_congruent(cell: &CellDefinition, other: &CellDefinition) -> bool {
    let CellDefinition {
        origin: _,
        polygon,
        rigidity,
        is_rigid,
        extra_degree,
        annulus,
        layers,
        decaying_ends,
        loads,
        traces,
    } = cell;
    let least = CONGRUENT * polygon.diameter();
    let mut sides = polygon.sides().iter().zip(other.polygon.sides());
    *extra_degree == other.extra_degree
        && sides.all(|(a, b)| {
            !a.is_curved() && !b.is_curved() && (a.start() - b.start()).amax() <= least
        })
        && (rigidity, is_rigid, annulus, layers)
            == (&other.rigidity, &other.is_rigid, &other.annulus, &other.layers)
        && (decaying_ends, loads, traces) == (&other.decaying_ends, &other.loads, &other.traces)
}

/// For each of this rank's cells, the first that forms the same element.
pub(super) fn leaders(layout: &Layout, definitions: &[CellDefinition]) -> Vec<(usize, usize)> {
    let mut known: HashMap<[u32; 4], Vec<usize>> = HashMap::new();
    let mut leader = |cell: usize| {
        // Single precision hides the round-off.
        let (own, across) = (&definitions[cell], Vec2::new(0.618, 1.0));
        let mut key = [0; 4];
        for (part, side) in key.iter_mut().zip(own.polygon.sides()) {
            *part = (side.chord().dot(&across) as f32).to_bits();
        }
        let alike = known.entry(key).or_default();
        let is_twin = |&other: &usize| {
            have_same_frames((layout, cell), (layout, other))
                && are_congruent(own, &definitions[other])
        };
        alike.iter().copied().find(is_twin).unwrap_or_else(|| {
            alike.extend((alike.len() < MOST_COMPARED).then_some(cell));
            cell
        })
    };
    (0..definitions.len())
        .filter(|&cell| ranks::owns(cell))
        .map(|cell| (cell, leader(cell)))
        .collect()
}

fn form(
    (layout, loads): (&Layout, &Loads),
    (cell, definition): (usize, &CellDefinition),
    kernel: &mut Kernel,
) -> Result<FormedCell> {
    let sides = layout.cell_sides(cell);
    let unformed = UnformedCell::new(layout.site.method.element.as_ref(), definition, &sides);
    let unformed = unformed.map_err(|UnsupportedLoad(solution)| {
        let load = loads.load_behind(cell, solution);
        Error::input(format!("the element has no particular solution for load {}", load + 1))
            .at(&loads.origins[load])
    })?;
    unformed.form(kernel).map_err(|cause| not_formed(&show_point(definition.origin), cause))
}

impl Cells {
    /// Forms the [`leaders`], but for those that are as they were in the `earlier` pass.
    pub(super) fn form(
        (layout, loads): (&Layout, &Loads),
        (definitions, leaders): (Vec<CellDefinition>, &[(usize, usize)]),
        earlier: Option<&SolvedPlate>,
        is_lean: bool,
    ) -> Result<Self> {
        let kept = |cell: usize| {
            let is_unchanged = |plate: &&SolvedPlate| {
                plate.cells.definitions.get(cell) == Some(&definitions[cell])
                    && have_same_frames((layout, cell), (&plate.layout, cell))
            };
            earlier.filter(is_unchanged)?.cells.formed[cell].get().cloned()
        };
        let new: Vec<usize> =
            leaders.iter().filter(|own| own.0 == own.1).map(|own| own.0).collect();
        let elements = form_each(&new, |kernel, (_, &cell)| {
            if let Some(kept) = kept(cell) {
                return Ok(kept);
            }
            let mut element = form((layout, loads), (cell, &definitions[cell]), kernel)?;
            if is_lean {
                element.forget_interior();
            }
            Ok(Arc::new(element))
        })?;
        let mut formed = vec![OnceLock::new(); definitions.len()];
        new.into_iter().zip(elements).for_each(|(cell, element)| formed[cell] = element.into());
        leaders.iter().for_each(|&(cell, leader)| formed[cell] = formed[leader].clone());
        let whole = formed.iter().filter(|_| is_lean).map(|_| OnceLock::new()).collect();
        Ok(Self { definitions, formed, whole })
    }

    pub(super) fn len(&self) -> usize {
        self.formed.len()
    }
}

impl SolvedPlate {
    pub(super) fn definition(&self, cell: usize) -> &CellDefinition {
        &self.cells.definitions[cell]
    }

    fn form_again(&self, cell: usize) -> FormedCell {
        formed_again(form(
            (&self.layout, &self.loads),
            (cell, self.definition(cell)),
            &mut Kernel::default(),
        ))
    }

    /// Perhaps without its interior field.
    #[inline]
    pub(super) fn formed(&self, cell: usize) -> &FormedCell {
        self.cells.formed[cell].get_or_init(|| self.form_again(cell).into())
    }

    pub(super) fn with_interior(&self, cell: usize) -> &FormedCell {
        match self.cells.whole.get(cell) {
            Some(whole) => whole.get_or_init(|| self.form_again(cell).into()),
            None => self.formed(cell),
        }
    }
}
