//! Forces on a rigid body, and the motions that supports leave it.

use nalgebra::{DMatrix, DVector, Vector6};
use trefftz_assembly::Constraints;
use trefftz_core::Vec3;
use trefftz_mesh::{show_point, show_position};

use crate::Physics;
use crate::error::{Error, ErrorKind};

/// A motion is free if it moves no held point by more than this share of its own size.
pub(crate) const FREE: f64 = 1e-5;

/// Work below this share of the loads' size is quadrature error.
pub(crate) const NO_WORK: f64 = 1e-8;

/// Adds to an orthonormal basis what some candidates have beyond it.
pub(crate) fn extend_basis(
    basis: &mut Vec<DVector<f64>>,
    candidates: impl Iterator<Item = DVector<f64>>,
    least: f64,
) {
    for candidate in candidates {
        let rest = basis.iter().fold(candidate, |rest, known| &rest - known * known.dot(&rest));
        basis.extend(rest.try_normalize(least));
    }
}

pub(crate) fn plain(count: usize) -> impl Iterator<Item = DVector<f64>> {
    (0..count).map(move |axis| DVector::from_fn(count, |row, _| f64::from(row == axis)))
}

/// An orthonormal basis of what `rows` leave free, with plain motions first where they are free.
pub(crate) fn null_space(count: usize, rows: &[DVector<f64>], limit: f64) -> Vec<DVector<f64>> {
    if rows.is_empty() || count == 0 {
        return plain(count).collect();
    }
    let mut gram = DMatrix::zeros(count, count);
    rows.iter().for_each(|row| gram.ger(1.0, row, row, 1.0));
    let (vectors, mut free) = (gram.symmetric_eigen().eigenvectors, Vec::new());
    let candidates = plain(count).chain(vectors.column_iter().map(Into::into));
    extend_basis(
        &mut free,
        candidates.filter(|motion| rows.iter().all(|row| row.dot(motion).abs() < limit)),
        0.1,
    );
    free
}

/// A force and a moment at a point.
#[derive(Clone, Copy, Default)]
pub(crate) struct Action {
    pub(crate) at: Vec3,
    pub(crate) force: Vec3,
    pub(crate) moment: Vec3,
}

impl Action {
    pub(crate) fn times(self, factor: f64) -> Self {
        Self { force: factor * self.force, moment: factor * self.moment, ..self }
    }

    pub(crate) fn moment_about(&self, centre: Vec3) -> Vec3 {
        self.moment + (self.at - centre).cross(&self.force)
    }
}

/// A connected part. Its rigid motions are the displacement of its centre, then its rotation times its size.
pub(crate) struct Body {
    pub(crate) centre: Vec3,
    pub(crate) size: f64,
    /// One for each of those that its physics has, and zero for the others.
    pub(crate) freedoms: Vector6<f64>,
}

impl Body {
    pub(crate) fn new([low, high]: [Vec3; 2], physics: Physics) -> Self {
        let (lifts, tilts) =
            (f64::from(physics.components().len() > 2), f64::from(physics.dimension() == 3));
        Self {
            centre: 0.5 * (low + high),
            size: (high - low).norm(),
            freedoms: Vector6::new(1.0, 1.0, lifts, tilts, tilts, 1.0),
        }
    }

    /// The work of an action on each rigid motion.
    pub(crate) fn work(&self, action: &Action) -> Vector6<f64> {
        Vector6::from_iterator(
            action.force.iter().chain(&(action.moment_about(self.centre) / self.size)).copied(),
        )
        .component_mul(&self.freedoms)
    }

    /// What a message calls it, and a motion of it.
    pub(crate) fn describe(
        &self,
        motion: &Vector6<f64>,
        dimension: usize,
        is_one_of_several: bool,
    ) -> [String; 2] {
        let tidy = |vector: Vec3, step: f64| {
            let rounded = vector.map(|value| (value / step).round() * step + 0.0);
            if dimension == 2 { show_point(rounded.xy()) } else { show_position(rounded) }
        };
        let direction =
            |vector: Vec3| match (0..3).find(|&axis| vector.normalize()[axis].abs() > 1.0 - 1e-9) {
                Some(axis) => ["x", "y", "z"][axis].to_owned(),
                None => format!("the direction {}", tidy(vector.normalize(), 1e-4)),
            };
        let (shift, turn, digits): (Vec3, Vec3, _) = (
            motion.xyz(),
            motion.fixed_rows::<3>(3).into(),
            10.0_f64.powf(self.size.log10().floor() - 5.0),
        );
        let through =
            || tidy(self.centre + self.size * turn.cross(&shift) / turn.norm_squared(), digits);
        let how = match dimension {
            2 if shift.z.abs() > 0.9 * motion.norm() => "change its potential".into(),
            _ if turn.norm() < 1e-6 * shift.norm() => format!("move along {}", direction(shift)),
            2 => format!("rotate about {}", through()),
            _ => format!("rotate about the line through {} along {}", through(), direction(turn)),
        };
        [
            if is_one_of_several {
                format!("the part around {}", tidy(self.centre, digits))
            } else {
                "the model".into()
            },
            how,
        ]
    }
}

/// For a body and its motion, as they are [described](Body::describe).
pub(crate) fn mechanism([part, how]: [&str; 2], case: &str) -> Error {
    let message = format!(
        "{part} is a mechanism: it is free to {how}, and the loads of case `{case}` drive that motion"
    );
    Error::new(ErrorKind::Mechanism, message).help("add a support against it, or balance the loads")
}

/// One warning for each body that has some of these harmless motions.
pub(crate) fn notes_on(motions: &[[String; 2]]) -> Vec<String> {
    let mut notes: Vec<(&str, Vec<&str>)> = Vec::new();
    for [part, how] in motions {
        match notes.iter_mut().find(|note| note.0 == part) {
            Some(note) => note.1.push(how),
            None => notes.push((part, vec![how])),
        }
    }
    let note = |(part, hows): (&str, Vec<&str>)| {
        let hows = if hows.len() == 6 {
            "move and rotate in every way".into()
        } else {
            hows.join(", and to ")
        };
        format!(
            "{part} is free to {hows}; the loads do no work on that, so it is removed to a mean of zero"
        )
    };
    notes.into_iter().map(note).collect()
}

/// Holds each of a body's motions by the unknown that it moves most. `rows` are the unknowns with their values in the six plain motions.
pub(crate) fn pin(
    mut motions: Vec<Vector6<f64>>,
    rows: impl Iterator<Item = (usize, Vector6<f64>)> + Clone,
    constraints: &mut Constraints,
) {
    while let Some(motion) = motions.pop() {
        let most =
            rows.clone().max_by(|a, b| a.1.dot(&motion).abs().total_cmp(&b.1.dot(&motion).abs()));
        if let Some((unknown, row)) = most {
            constraints.add([(unknown, 1.0)], 0.0);
            motions
                .iter_mut()
                .for_each(|other| *other -= row.dot(other) / row.dot(&motion) * motion);
        }
    }
}
