//! Fields and energy from the solved unknowns.

use rayon::prelude::*;
use trefftz_core::Vec2;
use trefftz_mesh::{Location, show_point};
use trefftz_plate::{FormedCell, Regularity};

use super::corners::{Corners, SingularPoint};
use super::layout::{Layout, vertex_unknowns};
use super::loads::Loads;
use super::select::on_a_cut;
use super::supports::Spring;
use crate::error::{Error, Result};
use crate::model::{Position, Selection};
use crate::{Field, Fields, Model};

/// The fields of a plate, with the least regularity at which each has a value.
pub(super) const FIELDS: [(Field, Regularity); 10] = [
    (Field::W, Regularity::Displacements),
    (Field::Rx, Regularity::Displacements),
    (Field::Ry, Regularity::Displacements),
    (Field::Mx, Regularity::Moments),
    (Field::My, Regularity::Moments),
    (Field::Mxy, Regularity::Moments),
    (Field::Qx, Regularity::Everything),
    (Field::Qy, Regularity::Everything),
    (Field::M1, Regularity::Moments),
    (Field::M2, Regularity::Moments),
];

/// The values of [`FIELDS`] in a state.
pub(super) fn field_values([w, rx, ry, mx, my, mxy, qx, qy]: [f64; 8]) -> [f64; 10] {
    let (mean, radius) = (0.5 * (mx + my), (0.5 * (mx - my)).hypot(mxy));
    [w, rx, ry, mx, my, mxy, qx, qy, mean + radius, mean - radius]
}

/// What all cases share.
pub(crate) struct SolvedPlate {
    pub(super) layout: Layout,
    pub(super) cells: Vec<FormedCell>,
    pub(super) loads: Loads,
    pub(super) corners: Corners,
}

/// The unknowns of one case.
pub(crate) struct PlateCase {
    pub(super) index: usize,
    pub(super) values: Vec<f64>,
    pub(super) singular: Vec<SingularPoint>,
}

impl PlateCase {
    pub(super) fn gather(&self, unknowns: impl Iterator<Item = usize>) -> Vec<f64> {
        unknowns.map(|unknown| self.values[unknown]).collect()
    }
}

/// A point found on the mesh, and the cells that are read there.
pub(super) struct Spot {
    pub(super) name: String,
    point: Vec2,
    place: Location,
    cells: Vec<usize>,
}

impl Spot {
    fn find(
        layout: &Layout,
        name: String,
        what: &str,
        at: Position,
        on: Option<&Selection>,
    ) -> Result<Self> {
        let (point, places) = layout.selector().locate(what, at)?;
        let allowed = on.map(|on| layout.selector().cells(Some(on))).transpose()?;
        let with_cells = |place: Location| {
            let mut cells = layout.tiling.cells_touching(place);
            cells.retain(|cell| {
                allowed.as_ref().is_none_or(|allowed| allowed.binary_search(cell).is_ok())
            });
            (!cells.is_empty()).then_some((place, cells))
        };
        let mut found = places.into_iter().filter_map(with_cells);
        match (found.next(), found.next()) {
            (Some((place, cells)), None) => Ok(Self { name, point, place, cells }),
            (None, _) => Err(Error::input(format!(
                "{what} at {} is not in the cells that its `on` selects",
                show_point(point)
            ))),
            _ => Err(on_a_cut(point)),
        }
    }
}

pub(super) fn locate_probes(model: &Model, layout: &Layout) -> Result<Vec<Spot>> {
    let mut names = std::collections::HashSet::new();
    let mut spots = Vec::new();
    for probe in &model.probes {
        let name = &probe.name.value;
        if !names.insert(name) {
            return Err(
                Error::input(format!("two probes are named `{name}`")).at(&probe.name.origin)
            );
        }
        let spot = Spot::find(
            layout,
            name.clone(),
            &format!("the probe `{name}`"),
            probe.at.value,
            probe.on.as_ref(),
        );
        spots.push(spot.map_err(|error| error.at(&probe.at.origin))?);
    }
    Ok(spots)
}

impl SolvedPlate {
    pub(crate) fn elements(&self) -> usize {
        self.cells.len()
    }

    /// One cell's interior field.
    pub(super) fn states(&self, case: &PlateCase, cell: usize, points: &[Vec2]) -> Vec<[f64; 8]> {
        self.cells[cell].states(
            &case.gather(self.layout.cell_unknowns(cell)),
            &self.loads.amplitudes(cell, case.index),
            points,
        )
    }

    fn singular<'a>(&'a self, case: &'a PlateCase) -> impl Iterator<Item = &'a SingularPoint> {
        self.corners.singular.iter().chain(&case.singular)
    }

    fn singularity_at<'a>(&'a self, case: &'a PlateCase, spot: &Spot) -> Option<&'a SingularPoint> {
        let here = |singular: &&SingularPoint| {
            (singular.point - spot.point).norm() <= 2.0 * self.layout.tiling.tolerance()
        };
        self.singular(case).filter(here).min_by_key(|singular| singular.regularity)
    }

    fn fields(&self, case: &PlateCase, spot: &Spot) -> Fields {
        let mut state = [0.0; 8];
        for &cell in &spot.cells {
            let own = self.states(case, cell, &[spot.point])[0];
            state
                .iter_mut()
                .zip(own)
                .for_each(|(mean, value)| *mean += value / spot.cells.len() as f64);
        }
        match spot.place {
            Location::Vertex(vertex) => {
                state[..3].copy_from_slice(&case.values[vertex_unknowns(vertex)])
            }
            Location::Edge(edge, xi) => {
                let mut shapes = Vec::new();
                self.layout.shapes(edge, xi, &mut shapes);
                for (component, value) in state[..3].iter_mut().enumerate() {
                    *value = self
                        .layout
                        .edge_unknowns(edge)
                        .zip(&shapes)
                        .map(|(unknown, shape)| case.values[unknown] * shape[component])
                        .sum();
                }
            }
            Location::Cell(_) => {}
        }
        let regularity = self
            .singularity_at(case, spot)
            .map_or(Regularity::Everything, |singular| singular.regularity);
        let values = FIELDS.into_iter().zip(field_values(state));
        Fields(
            values
                .map(|((field, needed), value)| {
                    (field, (regularity >= needed && value.is_finite()).then_some(value + 0.0))
                })
                .collect(),
        )
    }

    pub(crate) fn fields_at(&self, case: &PlateCase, at: Position) -> Result<Fields> {
        Ok(self.fields(case, &Spot::find(&self.layout, String::new(), "the point", at, None)?))
    }

    pub(super) fn probe(
        &self,
        case: &PlateCase,
        spot: &Spot,
        warnings: &mut Vec<String>,
    ) -> Fields {
        let (name, here) = (&spot.name, self.singularity_at(case, spot));
        if let Some(SingularPoint { regularity, cause, .. }) = here {
            let missing = match regularity {
                Regularity::Nothing => "no field has a",
                Regularity::Displacements => "moments and shears have no",
                _ => "shears have no",
            };
            warnings
                .push(format!("the probe `{name}` is at {cause}, where {missing} finite value"));
        }
        // A load inside a cell is in that cell's solutions; anything on its sides is not.
        let touches = |singular: &&SingularPoint| {
            singular.regularity <= Regularity::Displacements
                && !matches!(singular.place, Location::Cell(_))
                && self
                    .layout
                    .tiling
                    .cells_touching(singular.place)
                    .iter()
                    .any(|cell| spot.cells.contains(cell))
        };
        if let Some(SingularPoint { cause, point, .. }) =
            self.singular(case).find(touches).filter(|_| here.is_none())
        {
            warnings.push(format!("the probe `{name}` shares a cell with {cause} at {}, so its moments and shears are rough; refine the mesh there", show_point(*point)));
        }
        self.fields(case, spot)
    }

    pub(super) fn strain_energy(&self, case: &PlateCase, springs: &[Spring]) -> Option<f64> {
        if case.singular.iter().any(|singular| singular.regularity == Regularity::Nothing) {
            return None;
        }
        let of_cell = |(index, cell): (usize, &FormedCell)| {
            let amplitudes = self.loads.amplitudes(index, case.index);
            let own_work = cell.own_work(
                &self.layout.tiling.polygon(index),
                &self.loads.in_cells[index],
                &amplitudes,
            );
            cell.matrices().strain_energy(
                &case.gather(self.layout.cell_unknowns(index)),
                &amplitudes,
                own_work,
            )
        };
        let of_spring = |spring: &Spring| {
            let values = case.gather(spring.unknowns.iter().copied());
            0.5 * spring
                .forces(&values)
                .zip(&values)
                .map(|(force, value)| force * value)
                .sum::<f64>()
        };
        // Summed in order, so that the number of threads does not show.
        let energies: Vec<f64> = self.cells.par_iter().enumerate().map(of_cell).collect();
        Some(energies.into_iter().chain(springs.iter().map(of_spring)).sum())
    }
}
