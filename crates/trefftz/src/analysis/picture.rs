//! The interior fields, sampled on a subdivision of each cell for ParaView.

use trefftz_vtk::Grid;

use crate::error::Result;
use crate::model::Load;
use crate::{Physics, Solution, memory};

/// The least and the greatest over the combinations.
pub(crate) const ENVELOPES: [&str; 2] = ["envelope.min", "envelope.max"];

/// Each array is held as numbers, compressed, and twice as text.
const BYTES_PER_VALUE: f64 = 45.0;

/// A subdivision of this rank's cells.
pub(crate) struct Canvas<'a> {
    /// With the arrays that are the same in all cases.
    pub(crate) grid: Grid,
    /// The element of each of its cells.
    pub(crate) elements: Vec<usize>,
    /// A case's fields and derived arrays, for one point after the other. Beyond the cases come those at each time of a transient,
    /// or the bands of an inverse analysis.
    pub(crate) sample: Box<dyn Fn(usize) -> Vec<f64> + 'a>,
}

impl Physics {
    /// The names of what a canvas samples.
    pub(crate) fn arrays(self) -> Vec<&'static str> {
        let fields = self.fields().iter().map(|field| field.name());
        fields.chain(self.derived().iter().copied()).collect()
    }

    /// The name of its array of vectors.
    pub(crate) fn vector_name(self) -> &'static str {
        if self == Self::Heat { "flux" } else { "displacement" }
    }

    /// That vector among the samples of one point.
    pub(crate) fn vector(self, at: &[f64]) -> [f64; 3] {
        match self {
            Self::Heat => [at[1], at[2], 0.0],
            _ if self.is_plate() => [0.0, 0.0, at[0]],
            _ => [at[0], at[1], at[2]],
        }
    }
}

/// `samples` has all fields of one point, then those of the next.
fn add_fields(grid: &mut Grid, prefix: &str, fields: &[&str], samples: &[f64]) {
    for (index, field) in fields.iter().enumerate() {
        grid.add_point_scalars(
            &format!("{prefix}{field}"),
            samples.iter().skip(index).step_by(fields.len()).copied().collect(),
        );
    }
}

/// The final state, or that of a transient at the time with this number.
pub(crate) fn draw(solution: &Solution, time: Option<usize>) -> Result<Grid> {
    let (structure, cases, physics) =
        (solution.structure.as_ref(), &solution.cases, solution.physics);
    let fields = &physics.arrays();
    let Canvas { mut grid, elements, sample } = structure.canvas();
    let values = grid.point_count() * (6 + (3 + fields.len()) * (cases.len() + 2));
    memory::require(BYTES_PER_VALUE * values as f64, || {
        format!("the pictures of {} cases", cases.len())
    })?;
    let mut envelope = [Vec::new(), Vec::new()];
    for (index, case) in cases.iter().enumerate() {
        let samples = sample(index + time.map_or(0, |own| (own + 1) * cases.len()));
        if !samples.iter().all(|value| value.is_finite()) {
            return Err(super::out_of_range());
        }
        let prefix = if cases.len() == 1 || case.name == Load::DEFAULT_CASE {
            String::new()
        } else {
            format!("{}.", case.name)
        };
        grid.add_point_vectors(
            &format!("{prefix}{}", physics.vector_name()),
            samples.chunks(fields.len()).map(|at| physics.vector(at)).collect(),
        );
        add_fields(&mut grid, &prefix, fields, &samples);
        crate::summary::add_fronts(&mut grid, &prefix, solution, index);
        if let (errors @ [_, ..], None) = (structure.errors(index), time) {
            grid.add_cell_scalars(
                &format!("{prefix}error_estimate"),
                elements.iter().map(|&cell| errors[cell]).collect(),
            );
        }
        for (bounds, pick) in
            envelope.iter_mut().zip([f64::min, f64::max]).filter(|_| case.is_combination)
        {
            // Both of them take the number beside a NaN.
            bounds.resize(samples.len(), f64::NAN);
            bounds
                .iter_mut()
                .zip(&samples)
                .for_each(|(bound, sample)| *bound = pick(*bound, *sample));
        }
    }
    if cases.iter().filter(|case| case.is_combination).count() > 1 {
        for (name, bounds) in ENVELOPES.iter().zip(&envelope) {
            add_fields(&mut grid, &format!("{name}."), fields, bounds);
        }
    }
    Ok(grid)
}
