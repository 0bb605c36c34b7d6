//! Galerkin's method on a wedge's terms W, reduced to the other sides (Christodoulou, Xenophontos and Georgiou, 2010):
//!
//! ∫ u ∂W/∂n = ∫ λ W + ∫ g W and ∫ μ u = ∫ μ d, with multipliers λ where the value d is given, and slopes g elsewhere.

use super::lagrange;
use crate::algebra::{Dense, ROUND_OFF};
use crate::curve::dot;
use crate::error::{Result, require, require_count};
use crate::region::Region;
use crate::solution::Found;
use crate::wedge::Series;

pub(super) const MOST_TERMS: usize = 400;

pub(crate) fn solve(
    region: &Region,
    terms: usize,
    elements: usize,
    degree: usize,
) -> Result<Found> {
    let wedge = region.only_wedge()?;
    require_count(terms, "terms", 1..=MOST_TERMS)?;
    require_count(elements, "elements", 1..=MOST_TERMS)?;
    require(degree <= 3, "takes multipliers of a degree from 0 to 3")?;
    let far: Vec<usize> =
        (0..region.sides().len()).filter(|side| !wedge.sides.contains(side)).collect();
    let is_held = |side: usize| far.contains(&side) && region.sides()[side].condition.is_value;
    let parts = |side: usize| if is_held(side) { region.share(side, is_held, elements) } else { 1 };
    let multipliers =
        |side: usize| usize::from(is_held(side)) * (parts(side) * degree.max(1) + degree.min(1));
    let count = terms + far.iter().map(|&side| multipliers(side)).sum::<usize>();
    require(
        count < 2 * terms,
        &format!("needs more terms than its {} multipliers", count - terms),
    )?;

    let (length, mut first) = (region.reach_from(wedge.tip), terms);
    let (mut rows, mut values) = (vec![vec![0.0; count]; count], vec![0.0; count]);
    for &index in &far {
        let (side, parts) = (&region.sides()[index], parts(index));
        for own in side.curve.panels(parts, 16 + 2 * terms / parts) {
            let (given, known) = (side.condition.at(own.at), wedge.known(own.at));
            let jets: Vec<_> = (0..terms).map(|term| wedge.term(term, length, own.at)).collect();
            let slope = if side.condition.is_value { 0.0 } else { given };
            for (row, test) in jets.iter().enumerate() {
                values[row] += own.weight * test.0 * (slope - dot(known.1, own.normal));
                let factor = own.weight * dot(test.1, own.normal);
                rows[row].iter_mut().zip(&jets).for_each(|(sum, jet)| *sum += factor * jet.0);
            }
            let along = own.parameter * parts as f64;
            for node in (0..=degree).filter(|_| side.condition.is_value) {
                let multiplier = first + along as usize * degree.max(1) + node;
                let factor = own.weight / length * lagrange(degree, node, along.fract())[0];
                values[multiplier] -= factor * (given - known.0);
                for (term, jet) in jets.iter().enumerate() {
                    rows[multiplier][term] -= factor * jet.0;
                    rows[term][multiplier] -= factor * jet.0;
                }
            }
        }
        first += multipliers(index);
    }
    let mut equations = Dense::default();
    rows.into_iter().zip(values).for_each(|(row, value)| equations.push(row, value));
    let amounts = equations.solve(ROUND_OFF)?[..terms].to_vec();
    Ok(Found::of_series(count, Series { wedge: wedge.clone(), length, amounts }))
}
