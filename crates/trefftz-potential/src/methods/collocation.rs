//! A least-squares fit of exact solutions to the conditions (Li, Huang, Chen and Wei; Liu and Atluri, 2013).

use trefftz_core::{Lanes, Rationals};

use super::singular_boundary::MOST_TERMS;
use crate::algebra::{Dense, MOST_DENSE, ROUND_OFF};
use crate::curve::{Point, Station, dot};
use crate::error::{Result, require, require_count};
use crate::method::Scales;
use crate::region::Region;
use crate::solution::Found;
use crate::wedge::{Jet, Series};

/// The Gauss rule has panels of so many points, and so many points for each term.
const PANEL: usize = 8;
const POINTS_PER_TERM: usize = 6;

/// Complex polynomials in (z - centre) / length.
struct Polynomials {
    centre: Point,
    length: f64,
    degree: usize,
    /// Plain powers have none.
    orthogonal: Option<Rationals>,
}

impl Polynomials {
    fn powers(centre: Point, length: f64, degree: usize) -> Self {
        Self { centre, length, degree, orthogonal: None }
    }

    /// Arnoldi's iteration makes them orthogonal over some points.
    fn orthogonal(centre: Point, length: f64, degree: usize, points: &[Point]) -> Self {
        let arms: Vec<Point> = points.iter().map(|at| (at - centre) / length).collect();
        let orthogonal = Some(Rationals::new(&arms, &vec![1.0; arms.len()], degree, Vec::new()));
        Self { centre, length, degree, orthogonal }
    }

    /// 1, then the real and the imaginary part of each.
    fn jets(&self, at: Point) -> Vec<Jet> {
        let (arm, width) = ((at - self.centre) / self.length, self.degree + 1);
        let all: Vec<[Point; 2]> = match &self.orthogonal {
            Some(functions) => {
                let mut table = Vec::new();
                functions.divided_differences(
                    &[true, false].map(|is_first| (Lanes::splat(arm), is_first)),
                    &mut table,
                );
                (0..width)
                    .map(|k| [table[k].get(0), table[width + k].get(0) / self.length])
                    .collect()
            }
            None => {
                let raise = |&[value, slope]: &[Point; 2]| {
                    Some([arm * value, arm * slope + value / self.length])
                };
                std::iter::successors(Some([Point::ONE, Point::ZERO]), raise).take(width).collect()
            }
        };
        let parts = all[1..].iter().flat_map(|[value, slope]| {
            [(value.re, slope.conj()), (value.im, Point::i() * slope.conj())]
        });
        [(1.0, Point::ZERO)].into_iter().chain(parts).collect()
    }
}

/// The points on the sides that the functions do not suit already, each with its side.
fn stations(region: &Region, terms: usize, points: Option<usize>) -> Vec<(usize, Station)> {
    let is_far = |side: usize| region.wedges.iter().all(|wedge| !wedge.sides.contains(&side));
    let mut all = Vec::new();
    for (index, side) in region.sides().iter().enumerate().filter(|own| is_far(own.0)) {
        let count = region.share(index, is_far, points.unwrap_or(POINTS_PER_TERM * terms));
        let even = |step: usize| Station {
            weight: 1.0,
            ..side.curve.station((step as f64 + 0.5) / count as f64, 0.0)
        };
        match points {
            Some(_) => all.extend((0..count).map(|step| (index, even(step)))),
            None => {
                all.extend(side.curve.panels(count.div_ceil(PANEL), PANEL).map(|own| (index, own)))
            }
        }
    }
    all
}

pub(crate) fn solve(
    region: &Region,
    terms: usize,
    scales: Scales,
    points: Option<usize>,
) -> Result<Found> {
    region.require_laplace()?;
    require(region.wedges.len() < 2, "takes one singular point at most")?;
    if region.wedges.is_empty() {
        region.require_no_slit()?;
    }
    let wedge = (!region.wedges.is_empty()).then(|| region.only_wedge()).transpose()?;
    require_count(terms, "terms", 1..=if wedge.is_some() { MOST_TERMS } else { MOST_DENSE / 2 })?;
    points.map_or(Ok(()), |count| {
        require_count(count, "points for these terms", terms..=4 * MOST_DENSE)
    })?;
    let centre = wedge.map_or(region.centre(), |wedge| wedge.tip);
    let length = if let Scales::One(length) = scales { length } else { region.reach_from(centre) };
    require(length > 0.0 && length.is_finite(), "needs a positive length")?;
    let stations = stations(region, terms, points);
    let polynomials = if scales == Scales::Orthogonal {
        require(wedge.is_none(), "has orthogonal functions only without a singular point")?;
        Polynomials::orthogonal(
            centre,
            length,
            terms / 2,
            &stations.iter().map(|own| own.1.at).collect::<Vec<_>>(),
        )
    } else {
        Polynomials::powers(centre, length, terms / 2)
    };

    // Over this distance a slope counts as a value does.
    let wave = wedge.map_or(region.reach_from(centre), |wedge| wedge.room) / terms as f64;
    let mut equations = Dense::default();
    for (side, own) in &stations {
        let (condition, root) = (&region.sides()[*side].condition, own.weight.sqrt());
        let seen = |jet: Jet| {
            root * if condition.is_value { jet.0 } else { wave * dot(jet.1, own.normal) }
        };
        let given = seen((condition.at(own.at), condition.at(own.at) * own.normal));
        match wedge {
            Some(wedge) => equations.push(
                (0..terms).map(|term| seen(wedge.term(term, length, own.at))),
                given - seen(wedge.known(own.at)),
            ),
            None => {
                equations.push(polynomials.jets(own.at).into_iter().take(terms).map(seen), given)
            }
        }
    }
    let amounts = equations.solve(ROUND_OFF)?;
    let factors = if scales == Scales::Many { equations.equilibration() } else { vec![1.0; terms] };
    let conditioning = Some(equations.conditioning(&factors, &amounts)?);
    let found = match wedge {
        Some(wedge) => Found::of_series(terms, Series { wedge: wedge.clone(), length, amounts }),
        None => Found::new(terms, move |at| {
            polynomials.jets(at).iter().zip(&amounts).map(|(jet, amount)| jet.0 * amount).sum()
        }),
    };
    Ok(Found { conditioning, ..found })
}
