//! A cell's whole frame: its sides, a column's hub, and the traces of loads.

use trefftz_core::{
    Basis, Boundary, Frame, FrameSide, Point, Polygon, PolygonFrame, Table, Theory, combine,
};

use crate::PlateTheory;

/// A load whose particular solution the frame follows along some sides.
///
/// Polynomials follow a nearby concentrated load poorly. So on those sides the frame gains that
/// solution less its own interpolation between the vertices, with the load's known amplitude.
/// The neighbour across each such side must do the same.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    /// The load's place among the cell's.
    pub load: usize,
    /// The sides' places in the polygon.
    pub sides: Vec<usize>,
}

/// Its unknowns are the polygon's, then the hub's three if there is one, then one for each trace.
pub(crate) struct CellFrame<'a> {
    pub(crate) polygon: &'a Polygon,
    pub(crate) sides: &'a [FrameSide<'a>],
    pub(crate) has_hub: bool,
    pub(crate) traces: &'a [Trace],
    pub(crate) particular: &'a [Box<dyn Basis>],
}

impl CellFrame<'_> {
    fn polygon_frame(&self) -> PolygonFrame<'_> {
        PolygonFrame::new(self.polygon, self.sides)
    }
}

/// A solution's displacements at values of the polygon's ξ on one side, less what the side's frame
/// makes of its values at the ends.
pub(crate) fn trace_on_side(
    solution: &dyn Basis,
    side: &trefftz_core::Side,
    frame: FrameSide<'_>,
    parameters: &[f64],
) -> Vec<[f64; 3]> {
    let (curve, sense) = if frame.reversed { (side.reversed(), -1.0) } else { (*side, 1.0) };
    let places = [-1.0, 1.0].into_iter().chain(parameters.iter().map(|xi| sense * xi));
    let points: Vec<Point> =
        places.clone().map(|xi| curve.point(xi)).map(|point| [point.x, point.y, 0.0]).collect();
    let states = combine(std::iter::once(solution), &[1.0], PlateTheory.quantities(), &points);
    let states = states.as_chunks::<8>().0;
    let mut shapes = vec![[0.0; 3]; frame.frame.unknowns()];
    let remainder = |(xi, state): (f64, &[f64; 8])| {
        frame.frame.shapes(&curve, xi, shapes.as_flattened_mut());
        [0, 1, 2].map(|component| {
            state[component]
                - (0..6)
                    .map(|unknown| states[unknown / 3][unknown % 3] * shapes[unknown][component])
                    .sum::<f64>()
        })
    };
    places.zip(states).skip(2).map(remainder).collect()
}

impl Frame for CellFrame<'_> {
    fn unknowns(&self) -> usize {
        self.polygon_frame().unknowns() + 3 * usize::from(self.has_hub) + self.traces.len()
    }

    fn evaluate(&self, boundary: &Boundary, table: &mut Table<'_>) {
        self.polygon_frame().evaluate(boundary, table);
        if self.has_hub {
            for (component, unit) in
                [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].iter().enumerate()
            {
                table.set(
                    self.polygon_frame().unknowns() + component,
                    boundary.points().len() - 1,
                    unit,
                );
            }
        }
        for (trace, unknown) in self.traces.iter().zip(self.unknowns() - self.traces.len()..) {
            for &side in &trace.sides {
                let (points, parameters): (Vec<usize>, Vec<f64>) = boundary.face(side).unzip();
                let values = trace_on_side(
                    self.particular[trace.load].as_ref(),
                    &self.polygon.sides()[side],
                    self.sides[side],
                    &parameters,
                );
                points
                    .into_iter()
                    .zip(values)
                    .for_each(|(point, value)| table.set(unknown, point, &value));
            }
        }
    }

    fn rigid_motion(&self, theory: &dyn Theory, mode: usize, unknowns: &mut [f64]) {
        self.polygon_frame().rigid_motion(theory, mode, unknowns);
        if self.has_hub {
            theory.rigid_motion(
                mode,
                [0.0; 3],
                &mut unknowns[self.polygon_frame().unknowns()..][..3],
            );
        }
    }
}
