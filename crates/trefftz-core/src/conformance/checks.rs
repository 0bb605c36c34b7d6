//! The single checks. They see an [`Element`] only, so they hold in any dimension.

use faer::linalg::solvers::SolveLstsq;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, MatRef, Par, Side};

use super::Subject;
use crate::basis::tabulate;
use crate::{Basis, Element, ElementMatrices, Kernel, Point};

type Outcome<T = ()> = Result<T, String>;

fn require(what: &str, measured: f64, limit: f64) -> Outcome {
    if measured <= limit {
        Ok(())
    } else {
        Err(format!("{what}: {measured:.2e} exceeds {limit:.2e}"))
    }
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .fold(0.0, |most, value| if value.is_nan() { f64::INFINITY } else { most.max(value.abs()) })
}

fn form(element: &Element<'_>) -> Outcome<ElementMatrices> {
    Kernel::default().form(element).map_err(|error| error.to_string())
}

fn stiffness(matrices: &ElementMatrices) -> Mat<f64> {
    Mat::from_fn(matrices.unknowns(), matrices.unknowns(), |i, j| matrices.stiffness(i, j))
}

/// Differentiates every solution numerically at some boundary points.
pub(super) fn field_equations(subject: &dyn Subject, element: &Element<'_>) -> Outcome {
    const STEP: f64 = 1e-4;
    const STENCIL: [(f64, f64); 6] =
        [(-3., -1.), (-2., 9.), (-1., -45.), (1., 45.), (2., -9.), (3., 1.)];
    let quantities = element.theory.quantities();
    let sets = std::iter::once(element.basis).chain(element.particular.iter().map(AsRef::as_ref));
    let states_at = |point: Point| {
        let mut states = Vec::new();
        tabulate(sets.clone(), &[point], quantities, &mut states);
        states
    };
    // The last point may be a hub, where there is no field.
    let points = &element.boundary.points()[..element.boundary.points().len() - 1];
    let functions = sets.clone().map(|set| set.count()).sum();
    let (mut worst, mut size) = (vec![0.0_f64; functions], vec![0.0_f64; functions]);
    for &point in points.iter().step_by(points.len().div_ceil(11)) {
        let states = states_at(point);
        let gradients: [Vec<f64>; 3] = std::array::from_fn(|axis| {
            let mut sum = vec![0.0; states.len()];
            for (steps, weight) in STENCIL {
                let mut shifted = point;
                shifted[axis] += steps * STEP;
                sum.iter_mut()
                    .zip(states_at(shifted))
                    .for_each(|(total, value)| *total += weight * value / (60.0 * STEP));
            }
            sum
        });
        for function in 0..functions {
            let range = function * quantities..(function + 1) * quantities;
            let gradient = gradients.each_ref().map(|all| all[range.clone()].to_vec());
            let residuals = subject.residuals(
                &states[range.clone()],
                &gradient,
                function.checked_sub(element.basis.count()),
            );
            worst[function] = worst[function].max(largest(residuals));
            size[function] = size[function]
                .max(largest(states[range].iter().chain(gradient.iter().flatten()).copied()));
        }
    }
    (0..functions).try_for_each(|function| {
        require(
            &format!("field equations of solution {function}"),
            worst[function] / size[function],
            1e-7,
        )
    })
}

/// H as integrated (Betti's theorem), and K as it is applied.
pub(super) fn symmetry(element: &Element<'_>) -> Outcome {
    // The entries on the diagonal of `sizes` are those that the others are measured against.
    let asymmetry = |matrix: MatRef<'_, f64>, sizes: MatRef<'_, f64>| {
        let pairs = (0..matrix.nrows()).flat_map(|i| (0..i).map(move |j| (i, j)));
        largest(pairs.map(|(i, j)| {
            (matrix[(i, j)] - matrix[(j, i)]) / (sizes[(i, i)] * sizes[(j, j)]).abs().sqrt()
        }))
    };
    let ([u, t], count) = (Kernel::boundary_values(element), element.basis.count());
    let firm = u.nrows() - element.theory.potentials() * element.boundary.points().len();
    let [elastic, electric] = [0..firm, firm..u.nrows()]
        .map(|rows| t.get(rows.clone(), ..count).transpose() * u.get(rows, ..count));
    require(
        "asymmetry of H",
        asymmetry((&elastic + &electric).as_ref(), (&elastic - &electric).as_ref()),
        1e-9,
    )?;

    let matrices = form(element)?;
    let identity = Mat::<f64>::identity(matrices.unknowns(), matrices.unknowns());
    let mut applied = identity.clone();
    (0..matrices.unknowns())
        .for_each(|j| matrices.forces(identity.col_as_slice(j), applied.col_as_slice_mut(j)));
    require("asymmetry of K", asymmetry(applied.as_ref(), applied.as_ref()), 1e-9)
}

pub(super) fn rigid_motions(element: &Element<'_>) -> Outcome {
    let matrices = form(element)?;
    let k = stiffness(&matrices);
    require(
        "forces in a rigid motion",
        (&k * &matrices.rigid_unknowns).norm_max() / k.norm_max(),
        1e-9,
    )?;
    let mut spectrum = Fingerprint::of(element)?.spectrum;
    if element.theory.potentials() > 0 {
        spectrum.iter_mut().for_each(|value| *value = value.abs());
        spectrum.sort_by(f64::total_cmp);
    }
    let (rigid, elastic) = spectrum.split_at(element.theory.rigid_motions());
    let stiffest = largest(elastic.iter().copied());
    require("energy of a rigid motion", largest(rigid.iter().copied()) / stiffest, 1e-12)?;
    require("stiffest mode over softest (a spurious mode)", stiffest / elastic[0].max(0.0), 1e10)
}

/// With a known field on its frame, the element returns that field and its boundary forces.
/// Those forces cancel between neighbours, so any patch of elements does the same.
pub(super) fn patch(element: &Element<'_>, fields: &dyn Basis) -> Outcome {
    let matrices = form(element)?;
    let [u, t] = Kernel::boundary_values(&Element { basis: fields, particular: &[], ..*element });
    let (exact, frame) = u.split_at_col(fields.count());
    let unknowns = frame.qr().solve_lstsq(exact);
    require("patch test, frame", (frame * &unknowns - exact).norm_max() / exact.norm_max(), 1e-9)?;
    let forces = frame.transpose() * &t;
    require(
        "patch test, forces",
        (stiffness(&matrices) * &unknowns - &forces).norm_max() / forces.norm_max(),
        1e-7,
    )?;

    let amplitudes = vec![0.0; matrices.loads.ncols()];
    let (theory, points) = (element.theory, element.boundary.points());
    (0..fields.count()).try_for_each(|field| {
        let weights: Vec<f64> =
            (0..fields.count()).map(|other| f64::from(other == field)).collect();
        let expected =
            crate::combine(std::iter::once(fields), &weights, theory.quantities(), points);
        let found = matrices.interior(
            theory,
            (element.basis, element.particular),
            (unknowns.col_as_slice(field), &amplitudes),
            points,
        );
        let (mut pointwise, mut squares) = (0.0_f64, 0.0);
        let states = found.chunks(theory.quantities()).zip(expected.chunks(theory.quantities()));
        for ((found, expected), weight) in states.zip(element.boundary.weights()) {
            let mut errors = found.iter().zip(expected).map(|(a, b)| a - b);
            pointwise = pointwise.max(largest(errors.by_ref().take(theory.displacements())));
            squares += weight * errors.map(|error| error * error).sum::<f64>();
        }
        // Stresses are judged in the mean: at a sharp corner, derivatives of degree 40 magnify round-off.
        let (scale, perimeter) =
            (largest(expected), element.boundary.weights().iter().sum::<f64>());
        require("patch test, interior displacements", pointwise / scale, 1e-9)?;
        require("patch test, interior stresses", (squares / perimeter).sqrt() / scale, 1e-6)
    })
}

/// K and the load vectors, measured against the frame's own norm ∮ impedance |ũ|².
/// That makes them independent of axes, units and numbering.
pub(super) struct Fingerprint {
    spectrum: Vec<f64>,
    /// Each has the unit of work.
    loads: Vec<f64>,
}

impl Fingerprint {
    pub(super) fn of(element: &Element<'_>) -> Outcome<Self> {
        let matrices = form(element)?;
        let [u, t] = Kernel::boundary_values(element);
        let frame = u.get(.., t.ncols()..);
        let mass = (frame.transpose() * frame)
            .llt(Side::Lower)
            .map_err(|_| "the frame's shapes are dependent")?;
        let normalised = |mut matrix: Mat<f64>| {
            solve_lower_triangular_in_place(mass.L(), matrix.as_mut(), Par::Seq);
            matrix
        };
        let k = normalised(normalised(stiffness(&matrices)).transpose().to_owned());
        let spectrum =
            k.self_adjoint_eigenvalues(Side::Lower).map_err(|_| "K has no eigenvalues")?;
        let loads =
            normalised(matrices.loads).col_iter().map(|column| column.squared_norm_l2()).collect();
        Ok(Self { spectrum, loads })
    }

    pub(super) fn compare(&self, other: &Self, unit_of_work: f64) -> Outcome {
        let floor = 1e-6 * largest(self.spectrum.iter().copied());
        let changes =
            self.spectrum.iter().zip(&other.spectrum).map(|(a, b)| (a - b) / (a.abs() + floor));
        require("change in the eigenvalues of K", largest(changes), 1e-6)?;
        let changes =
            self.loads.iter().zip(&other.loads).map(|(a, b)| b / (a * unit_of_work) - 1.0);
        require("change in the loads", largest(changes), 1e-6)
    }
}
