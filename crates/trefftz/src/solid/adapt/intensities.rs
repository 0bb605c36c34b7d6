//! What the cells' residuals and the openings' degrees are likely to add to the errors of stress intensity factors.

use std::f64::consts::PI;

use trefftz_core::Face;
use trefftz_fracture::Openings;
use trefftz_mesh::show_number;

use crate::analysis::adapt::{Hidden, Kind, Reported};
use crate::solid::cracks::Placed;
use crate::solid::pass::Pass;
use crate::solid::site::Site;

/// A crack gets more degrees in steps of so many, while their doubt is above this share of the tolerance.
const MORE_DEGREES: usize = 4;
const DOUBT_ALLOWED: f64 = 0.4;

/// Without a tolerance, a doubt above this is reported.
const DOUBTFUL: f64 = 0.01;

/// The share of a residual that shows in the factors.
const OF_RESIDUAL: f64 = 0.3;

/// The first degree of a crack within the body.
const EMBEDDED_DEGREE: usize = 8;

pub(in crate::solid) fn first_degrees(site: &Site) -> Vec<usize> {
    let at_surface = match site.accuracy {
        crate::model::Accuracy::Order(order) => (4 * order).clamp(12, Openings::HIGHEST_DEGREE),
        crate::model::Accuracy::Tolerance(tolerance) => {
            12 + MORE_DEGREES * [5e-3, 2e-3, 5e-4].iter().filter(|own| tolerance < **own).count()
        }
    };
    site.cracks
        .iter()
        .map(|crack| if crack.region.mouths.is_empty() { EMBEDDED_DEGREE } else { at_surface })
        .collect()
}

/// Those of the next pass.
pub(super) fn next_degrees(pass: &Pass) -> Vec<usize> {
    let layout = &pass.solved.layout;
    let allowed = DOUBT_ALLOWED * layout.site.accuracy.tolerance().unwrap_or(1.0);
    let next = |(crack, own): (usize, &Openings)| {
        // Near a surface, the doubt falls only with about the square of the degree.
        let wanted = own.degree() as f64 * ((pass.doubt(crack).0 / allowed).sqrt() - 1.0);
        let steps = (wanted / MORE_DEGREES as f64).ceil().clamp(0.0, 3.0) as usize;
        (own.degree() + MORE_DEGREES * steps).min(Openings::HIGHEST_DEGREE)
    };
    layout.openings.iter().enumerate().map(next).collect()
}

impl Pass {
    /// A crack's largest doubt over the scale of its case, and the angle at which.
    fn doubt(&self, crack: usize) -> (f64, f64) {
        let of_case = |case: usize| {
            let (doubt, angle) = self.cases[case].state.fronts[crack].doubt;
            (doubt / self.intensity_scale(case), angle)
        };
        (0..self.cases.len()).map(of_case).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }

    /// What the factors of a case are judged against.
    pub(in crate::solid) fn intensity_scale(&self, case: usize) -> f64 {
        super::reported(self, &self.cases[case]).scale(Kind::Intensity)
    }

    /// The worst error of the openings, and that of the alternation.
    pub(super) fn errors_of_cracks(&self) -> Vec<Hidden> {
        let (layout, site) = (&self.solved.layout, &self.solved.layout.site);
        let of_crack = |(crack, own): (usize, &Openings)| {
            let ((size, angle), name) =
                (self.doubt(crack), &site.model.elliptical_cracks[crack].name);
            let cause = format!(
                "polynomials of degree {} cannot follow the opening of the crack `{name}` at {}°, as happens near a surface or another crack",
                own.degree(),
                show_number(angle)
            );
            Hidden { size, cause, can_shrink: own.degree() < Openings::HIGHEST_DEGREE }
        };
        let worst = layout
            .openings
            .iter()
            .enumerate()
            .map(of_crack)
            .max_by(|a, b| a.size.total_cmp(&b.size));
        let has_failed = self.solved.drives.iter().any(|drive| drive.cracks.has_failed);
        let cause =
            || "the alternation between the cracks and the body did not converge".to_owned();
        worst
            .into_iter()
            .chain(has_failed.then(|| Hidden { size: 1.0, cause: cause(), can_shrink: true }))
            .collect()
    }

    /// What must be said of those where there is no tolerance.
    pub(in crate::solid) fn doubts_of_cracks(&self) -> impl Iterator<Item = String> {
        let grave = self.errors_of_cracks().into_iter().filter(|own| own.size > DOUBTFUL);
        grave.map(|own| {
            format!(
                "stress intensity factors may be off by {:.0e}: {}; use a tolerance",
                own.size, own.cause
            )
        })
    }
}

/// The share of a crack's energy that lies around a wall, or that a stress on the scale of that wall can feel.
fn share_at(crack: &Placed, face: &Face) -> f64 {
    let (disc, span) = (&crack.region.disc, face.span().norm());
    let (size, area) = (disc.semi_axes.min(), disc.semi_axes.product());
    let away = size + disc.distance(face.nearest(disc.centre)).min(disc.distance(face.middle()));
    let volume = face.area() * face.area() / span;
    (area * size / away.powi(3)).min(1.0) * (volume / away.powi(3)).min(away.powi(3) / volume)
}

/// A wall's effect on the factors, from the energies of its residuals with and without the cracks.
///
/// What is put back reaches the cracks by the body's flexibility, whose error is the square of the residuals'. The uncracked
/// stresses are read from the cells, so that second effect is in proportion to their residuals, and has either sign.
pub(super) fn effects(
    site: &Site,
    face: &Face,
    [cracked, uncracked]: [f64; 2],
    reported: &Reported,
) -> [f64; 2] {
    // Twice the energy of a penny crack with the largest factor.
    let work = |crack: &Placed| {
        let ([shear, poisson], axes) = (site.moduli_at(crack), crack.region.disc.semi_axes);
        2.0 / 3.0 * PI * axes.product() * reported.scale(Kind::Intensity).powi(2) * (1.0 - poisson)
            / shear
    };
    let distance = |crack: &&Placed| crack.region.disc.distance(face.middle());
    let nearest = site.cracks.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let direct =
        site.cracks.iter().map(|crack| (uncracked * share_at(crack, face) / work(crack)).sqrt());
    [
        nearest.map_or(0.0, |crack| OF_RESIDUAL * (cracked - uncracked).abs() / work(crack)),
        OF_RESIDUAL * direct.fold(0.0, f64::max),
    ]
}
