//! The interior fields, sampled on a subdivision of each cell for ParaView.

use trefftz_core::{Axes, Side, Vec2};
use trefftz_plate::{Annulus, CellDefinition};

use super::recovery::field_values;
use super::{PlateCase, SolvedPlate};
use crate::analysis::patches::{self, Flat, Patch, divisions, subdivide};
use crate::analysis::picture::Canvas;
use crate::error::Result;
use crate::plot::Sketch;
use crate::solution::Structure;
use crate::{Fields, Position};

/// Rings from a column's or hole's rim out to the cell's sides, and a fan over a column.
fn subdivide_around(cell: &CellDefinition, annulus: &Annulus, divisions: usize) -> Patch {
    let along = |side: &Side| {
        (0..divisions)
            .map(|step| side.point(2.0 * step as f64 / divisions as f64 - 1.0))
            .collect::<Vec<_>>()
    };
    let outline: Vec<Vec2> = cell.polygon.sides().iter().flat_map(along).collect();
    let (radii, spokes) = (annulus.radii(), outline.len());
    let mut patch = Patch::default();
    // Each band stops just short of its edges, so that it shows its own side of a step.
    let mut band = |inner: f64, outer: Option<f64>, rings: usize| {
        let first = patch.points.len();
        for (ring, end) in (0..=rings).flat_map(|ring| outline.iter().map(move |end| (ring, end))) {
            let (from, to) =
                (inner * (1.0 + 1e-5), outer.map_or(end.norm(), |outer| outer * (1.0 - 1e-5)));
            patch.points.push(
                cell.origin + end.normalize() * from * (to / from).powf(ring as f64 / rings as f64),
            );
        }
        for (ring, spoke) in (0..rings).flat_map(|ring| (0..spokes).map(move |spoke| (ring, spoke)))
        {
            let [a, b] = [spoke, (spoke + 1) % spokes].map(|spoke| first + ring * spokes + spoke);
            patch.triangles.extend([[a, a + spokes, b + spokes], [a, b + spokes, b]]);
        }
    };
    radii.windows(2).for_each(|pair| band(pair[0], Some(pair[1]), divisions.div_ceil(radii.len())));
    band(annulus.outer_radius(), None, divisions);
    if annulus.is_column() {
        let first = patch.points.len();
        patch.points.extend(
            outline
                .iter()
                .map(|end| cell.origin + (1.0 - 1e-5) * annulus.radius() * end.normalize()),
        );
        patch.triangles.extend((2..spokes).map(|spoke| [first, first + spoke - 1, first + spoke]));
    }
    patch
}

impl SolvedPlate {
    fn patch(&self, cell: usize, spacing: f64) -> Patch {
        let definition = self.definition(cell);
        let fewest = if self.layout.frames[0].get().modes() > 0 { 2 } else { 1 };
        let divisions = divisions(&definition.polygon, spacing, fewest);
        match &definition.annulus {
            Some(annulus) => subdivide_around(definition, annulus, divisions.max(8)),
            None => subdivide(&self.layout.tiling.polygon(cell), divisions),
        }
    }

    /// Where to evaluate: a sample on a point load is taken a little to the side of it.
    fn sample_points(&self, cell: usize, patch: &Patch, spacing: f64) -> Vec<Vec2> {
        let inside = trefftz_mesh::Location::Cell(cell);
        let loads: Vec<Vec2> = self
            .loads
            .concentrations
            .iter()
            .filter(|load| load.place == inside)
            .map(|load| load.point)
            .collect();
        let radius = 0.1 * spacing;
        let clear = |point: Vec2, load: &Vec2| {
            let away = point - load;
            if away.norm() < radius {
                load + radius * away.try_normalize(1e-6 * radius).unwrap_or(Vec2::x())
            } else {
                point
            }
        };
        patch.points.iter().map(|&point| loads.iter().fold(point, clear)).collect()
    }
}

impl Structure for (SolvedPlate, Vec<PlateCase>) {
    fn elements(&self) -> usize {
        self.0.cells.len()
    }

    fn fields_at(&self, case: usize, at: Position) -> Result<Fields> {
        self.0.fields_at(&self.1[case], at)
    }

    fn errors(&self, case: usize) -> &[f64] {
        &self.1[case].errors
    }

    fn sketch(&self) -> Sketch {
        self.0.layout.sketch()
    }

    fn canvas(&self) -> Canvas<'_> {
        patches::canvas(self)
    }
}

impl Flat for (SolvedPlate, Vec<PlateCase>) {
    fn area(&self) -> f64 {
        self.0.cells.definitions.iter().map(|cell| cell.polygon.area()).sum()
    }

    fn patch(&self, cell: usize, spacing: f64) -> (Patch, Axes, usize) {
        let orders =
            self.0.layout.tiling.cells()[cell].iter().map(|side| self.0.layout.order(side.0));
        (self.0.patch(cell, spacing), Axes::global(), orders.max().unwrap_or(0))
    }

    fn sample(&self, (case, cell): (usize, usize), patch: &Patch, spacing: f64) -> Vec<f64> {
        let (plate, cases) = self;
        let points = plate.sample_points(
            cell,
            patch,
            spacing.min(plate.definition(cell).polygon.diameter()),
        );
        plate
            .masked_states(&cases[case], cell, &points)
            .into_iter()
            .flat_map(field_values)
            .collect()
    }
}
