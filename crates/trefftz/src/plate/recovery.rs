//! Fields and energy from the solved unknowns.

use std::sync::Arc;

use trefftz_assembly::ranks;
use trefftz_core::Vec2;
use trefftz_mesh::{Location, show_point};
use trefftz_plate::Regularity;

use super::cells::Cells;
use super::corners::{Corners, SingularPoint};
use super::layout::{Layout, node_unknowns};
use super::loads::Loads;
use super::reactions::SharedCorner;
use super::select::on_a_cut;
use super::smooth::Ring;
use super::supports::Spring;
use crate::error::{Error, Result};
use crate::model::{Position, Selection};
use crate::{Field, Fields, Model};

/// The fields of a plate, with the least regularity at which each has a value.
pub(super) const FIELDS: [(Field, Regularity); 14] = [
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
    (Field::MxPos, Regularity::Moments),
    (Field::MyPos, Regularity::Moments),
    (Field::MxNeg, Regularity::Moments),
    (Field::MyNeg, Regularity::Moments),
];

/// Wood and Armer's least moments of resistance, along x and y, against positive moments.
fn wood_armer(mx: f64, my: f64, mxy: f64) -> [f64; 2] {
    // Where one direction needs no steel, the other takes what the twist leaves.
    match [mx + mxy.abs(), my + mxy.abs()] {
        [..0.0, _] => [0.0, (my + mxy * mxy / mx.abs()).max(0.0)],
        [_, ..0.0] => [(mx + mxy * mxy / my.abs()).max(0.0), 0.0],
        both => both,
    }
}

/// The values of [`FIELDS`] in a state.
pub(super) fn field_values([w, rx, ry, mx, my, mxy, qx, qy]: [f64; 8]) -> [f64; 14] {
    let (mean, radius) = (0.5 * (mx + my), (0.5 * (mx - my)).hypot(mxy));
    let (positive, negative) = (wood_armer(mx, my, mxy), wood_armer(-mx, -my, mxy));
    [
        w,
        rx,
        ry,
        mx,
        my,
        mxy,
        qx,
        qy,
        mean + radius,
        mean - radius,
        positive[0],
        positive[1],
        -negative[0],
        -negative[1],
    ]
}

/// What all cases share.
pub(crate) struct SolvedPlate {
    pub(super) layout: Layout,
    pub(super) cells: Cells,
    pub(super) loads: Loads,
    pub(super) corners: Arc<Corners>,
    pub(super) shared: Arc<Vec<SharedCorner>>,
}

/// The unknowns of one case.
pub(crate) struct PlateCase {
    pub(super) index: usize,
    pub(super) values: Vec<f64>,
    pub(super) singular: Vec<SingularPoint>,
    /// The strain energy of the elements, even where the theory's is infinite.
    pub(super) energy: f64,
    /// For each cell, its estimated error in the energy norm, over the norm of the solution.
    pub(super) errors: Vec<f64>,
}

impl PlateCase {
    pub(super) fn gather(&self, unknowns: impl Iterator<Item = usize>) -> Vec<f64> {
        unknowns.map(|unknown| self.values[unknown]).collect()
    }
}

/// A point found on the mesh, and the cells that are read there.
pub(super) struct Spot {
    pub(super) name: String,
    pub(super) point: Vec2,
    place: Location,
    /// None inside a column.
    pub(super) cells: Vec<usize>,
    /// The column that it is in or on the face of.
    column: Option<usize>,
    pub(super) ring: Option<Ring>,
}

impl Spot {
    pub(super) fn find(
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
        let (place, mut cells) = match (found.next(), found.next()) {
            (Some(one), None) => one,
            (None, _) => {
                return Err(Error::input(format!(
                    "{what} at {} is not in the cells that its `on` selects",
                    show_point(point)
                )));
            }
            _ => return Err(on_a_cut(point)),
        };
        let mut column = cells.iter().find_map(|&cell| layout.make(cell).column);
        if let Some(insert) = layout.insert(cells[0]) {
            let depth = insert.annulus.radius() - (point - insert.centre).norm();
            if depth > layout.tiling.tolerance() {
                cells.clear();
                insert.column.ok_or_else(|| {
                    Error::input(format!("{what} at {} is in a hole", show_point(point)))
                        .help(format!("it is {depth:.2e} from the rim"))
                })?;
            }
            column = insert.column.filter(|_| depth >= -layout.tiling.tolerance());
        }
        cells.retain(|&cell| !layout.is_rigid(cell));
        let ring = Ring::around(layout, point, &cells);
        Ok(Self { name, point, place, cells, column, ring })
    }
}

pub(super) fn locate_probes(model: &Model, layout: &Layout) -> Result<Vec<Spot>> {
    let mut spots = Vec::new();
    for probe in &model.probes {
        let name = &probe.name.value;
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
    /// One cell's interior field.
    pub(super) fn states(&self, case: &PlateCase, cell: usize, points: &[Vec2]) -> Vec<[f64; 8]> {
        self.local_states(
            case,
            cell,
            points.iter().map(|point| point - self.definition(cell).origin),
        )
    }

    /// The same at points in the cell's own coordinates.
    pub(super) fn local_states(
        &self,
        case: &PlateCase,
        cell: usize,
        points: impl IntoIterator<Item = Vec2>,
    ) -> Vec<[f64; 8]> {
        self.with_interior(cell).states(
            &case.gather(self.layout.cell_unknowns(cell)),
            &self.loads.amplitudes(cell, case.index),
            points,
        )
    }

    /// A point that moves with a column, and has no moments or shears.
    fn in_column(&self, case: &PlateCase, column: usize, point: Vec2) -> [f64; 8] {
        let (hub, arm) = (
            &case.values[node_unknowns(self.layout.hub(column))],
            point - self.layout.site.columns[column].at,
        );
        [hub[0] + hub[1] * arm.y - hub[2] * arm.x, hub[1], hub[2], 0.0, 0.0, 0.0, 0.0, 0.0]
    }

    /// The interior field, or the column's motion at points in one.
    pub(super) fn masked_states(
        &self,
        case: &PlateCase,
        cell: usize,
        points: &[Vec2],
    ) -> Vec<[f64; 8]> {
        let column_at = |point: &Vec2| {
            let insert = self.layout.insert(cell).filter(|insert| {
                (point - insert.centre).norm() < (1.0 - 1e-6) * insert.annulus.radius()
            });
            self.layout.make(cell).column.or(insert.and_then(|insert| insert.column))
        };
        self.states(case, cell, points)
            .into_iter()
            .zip(points)
            .map(|(state, point)| {
                column_at(point).map_or(state, |column| self.in_column(case, column, *point))
            })
            .collect()
    }

    /// The frame's displacements along one side of a cell, at values of the polygon's ξ.
    pub(super) fn frame_displacements(
        &self,
        case: &PlateCase,
        (cell, side): (usize, usize),
        parameters: &[f64],
    ) -> Vec<[f64; 3]> {
        let ((edge, reversed), mut shapes) = (self.layout.tiling.cells()[cell][side], Vec::new());
        let values = case.gather(self.layout.edge_unknowns(edge));
        let at = |&xi: &f64| {
            self.layout.shapes(edge, if reversed { -xi } else { xi }, &mut shapes);
            [0, 1, 2].map(|component| {
                values.iter().zip(&shapes).map(|(value, shape)| value * shape[component]).sum()
            })
        };
        let mut displacements: Vec<[f64; 3]> = parameters.iter().map(at).collect();
        let frame = trefftz_core::FrameSide { frame: self.layout.frames[edge].get(), reversed };
        self.formed(cell).add_traces(
            (side, frame),
            &self.loads.amplitudes(cell, case.index),
            parameters,
            &mut displacements,
        );
        displacements
    }

    pub(super) fn singular<'a>(
        &'a self,
        case: &'a PlateCase,
    ) -> impl Iterator<Item = &'a SingularPoint> {
        self.corners.singular.iter().chain(&case.singular)
    }

    fn singularity_at<'a>(&'a self, case: &'a PlateCase, spot: &Spot) -> Option<&'a SingularPoint> {
        let here = |singular: &&SingularPoint| {
            (singular.point - spot.point).norm() <= 2.0 * self.layout.tiling.tolerance()
        };
        self.singular(case).filter(here).min_by_key(|singular| singular.regularity)
    }

    fn of_elements(&self, case: &PlateCase, spot: &Spot) -> [f64; 8] {
        let mut state = [0.0; 8];
        for &cell in &spot.cells {
            // At a step of a drop, both sides count.
            let is_on_step = |radius: &f64| {
                ((spot.point - self.definition(cell).origin).norm() - radius).abs()
                    <= self.layout.tiling.tolerance()
            };
            let on_step = self
                .layout
                .insert(cell)
                .is_some_and(|insert| insert.annulus.radii()[1..].iter().any(is_on_step));
            let (local, shift) =
                (spot.point - self.definition(cell).origin, if on_step { 1e-7 } else { 0.0 });
            for own in self.local_states(case, cell, [(1.0 - shift) * local, (1.0 + shift) * local])
            {
                state
                    .iter_mut()
                    .zip(own)
                    .for_each(|(mean, value)| *mean += 0.5 * value / spot.cells.len() as f64);
            }
        }
        match (spot.column, spot.place) {
            (Some(column), _) => {
                state[..3].copy_from_slice(&self.in_column(case, column, spot.point)[..3])
            }
            (_, Location::Vertex(vertex)) => {
                state[..3].copy_from_slice(&case.values[node_unknowns(vertex)])
            }
            (_, Location::Edge(edge, xi)) => {
                for (side, &(_, reversed)) in self.layout.tiling.cells()[spot.cells[0]]
                    .iter()
                    .enumerate()
                    .filter(|entry| entry.1.0 == edge)
                {
                    state[..3].copy_from_slice(
                        &self.frame_displacements(
                            case,
                            (spot.cells[0], side),
                            &[if reversed { -xi } else { xi }],
                        )[0],
                    );
                }
            }
            (_, Location::Cell(_)) => {}
        }
        state
    }

    pub(super) fn fields(&self, case: &PlateCase, spot: &Spot) -> Fields {
        let state = match &spot.ring {
            Some(ring) => self.within(case, (spot.cells[0], spot.point), ring),
            None => self.of_elements(case, spot),
        };
        let most =
            if spot.cells.is_empty() { Regularity::Displacements } else { Regularity::Everything };
        let regularity =
            self.singularity_at(case, spot).map_or(most, |singular| singular.regularity);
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
        warnings.extend(spot.cells.is_empty().then(|| format!("the probe `{name}` is inside a column, where the slab is rigid and has no moments or shears")));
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
        if let Some(SingularPoint { cause, point, .. }) = self
            .singular(case)
            .find(touches)
            .filter(|_| here.is_none() && self.layout.site.method.tolerance().is_none())
        {
            warnings.push(format!("the probe `{name}` shares a cell with {cause} at {}, so its moments and shears are rough; refine the mesh there", show_point(*point)));
        }
        self.fields(case, spot)
    }

    pub(super) fn strain_energy(&self, case: &PlateCase, springs: &[Spring]) -> f64 {
        let of_cell = |index: usize| {
            if self.layout.is_rigid(index) {
                0.0
            } else {
                self.formed(index).strain_energy(
                    &case.gather(self.layout.cell_unknowns(index)),
                    &self.loads.amplitudes(index, case.index),
                )
            }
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
        let energies = ranks::map(self.cells.len(), |_| 0.0, of_cell);
        energies.into_iter().chain(springs.iter().map(of_spring)).sum()
    }
}
