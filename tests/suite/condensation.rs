//! Superelements of plane elements, against the same system solved whole.

use trefftz_assembly::{Analysis, Constraints, Parts, Reduction, Substructure};
use trefftz_core::{ElementMatrices, Kernel, Lists, Polygon, Vec2};
use trefftz_plane::{Elasticity, MembraneDefinition};

use crate::common::*;

/// A strip has this many unknowns for each square: a vertical side with its two nodes, then the modes of two horizontal ones.
const STRIDE: usize = 10;

/// Those of a vertical side.
const SECTION: usize = 6;

/// A row of equal squares of order 2.
struct Squares(ElementMatrices);

impl Parts for Squares {
    fn stiffness(&self, _: usize, row: usize, column: usize) -> f64 {
        self.0.stiffness(row, column)
    }

    fn forces(&self, _: usize, values: &[f64], forces: &mut [f64]) {
        self.0.forces(values, forces);
    }
}

fn squares() -> Squares {
    let polygon = Polygon::from_corners(&rectangle(1.0, 1.0).map(Vec2::from));
    let definition = MembraneDefinition {
        polygon,
        sides: vec![(2, false), (2, false), (2, true), (2, true)],
        elasticity: Elasticity::plane_stress(1.0, NU, 1.0),
        cavity: None,
        loads: Vec::new(),
    };
    Squares(definition.form(&mut Kernel::default()).unwrap().matrices)
}

fn strip(count: usize) -> Lists<usize> {
    (0..count)
        .map(|square| {
            [0, 10, 12, 2, 6, 14, 8, 4]
                .into_iter()
                .flat_map(move |pair| [0, 1].map(|axis| STRIDE * square + pair + axis))
        })
        .collect()
}

/// Moves the first section of a system by 0.1 along x.
fn held(unknowns: usize) -> Reduction {
    let mut constraints = Constraints::new(vec![1.0; unknowns]);
    (0..SECTION).for_each(|unknown| {
        _ = constraints.add([(unknown, 1.0)], if unknown == 0 || unknown == 2 { 0.1 } else { 0.0 })
    });
    constraints.eliminate().unwrap()
}

fn solve(connectivity: &Lists<usize>, parts: &impl Parts, load: Vec<f64>) -> Vec<f64> {
    let reduction = held(load.len());
    let mut analysis = Analysis::new(connectivity, &reduction).unwrap();
    analysis.assemble(parts);
    analysis.factorise().unwrap().solve(parts, &[load]).unwrap().remove(0).values
}

#[test]
fn three_copies_of_one_superelement_solve_a_strip_to_round_off() {
    const EACH: usize = 4;
    let (parts, mut random) = (squares(), fastrand::Rng::with_seed(3));
    let load: Vec<f64> = (0..3 * EACH * STRIDE + SECTION).map(|_| random.f64() - 0.5).collect();
    let whole = solve(&strip(3 * EACH), &parts, load.clone());

    let (span, connectivity) = (EACH * STRIDE, strip(EACH));
    let ends: Vec<usize> = (0..SECTION).chain(span..span + SECTION).collect();
    let part =
        Substructure::new(&Constraints::new(vec![1.0; span + SECTION]).eliminate().unwrap(), &ends);
    let mut analysis = Analysis::new(&connectivity, part.interior()).unwrap();
    analysis.assemble(&parts);
    let superelement = part.condense(&analysis, &parts).unwrap();
    // The load on a joint goes to the copy before it.
    let own = |copy: usize| {
        (0..span + SECTION)
            .map(|unknown| if unknown < SECTION { 0.0 } else { load[copy * span + unknown] })
            .collect::<Vec<f64>>()
    };
    let joints: Lists<usize> = (0..3).map(|copy| SECTION * copy..SECTION * (copy + 2)).collect();
    let mut forces = vec![0.0; 4 * SECTION];
    for copy in 0..3 {
        joints[copy]
            .iter()
            .zip(superelement.load(&own(copy)).unwrap())
            .for_each(|(&unknown, force)| forces[unknown] += force);
    }
    let (at_joints, largest) = (
        solve(&joints, &superelement, forces),
        whole.iter().fold(0.0_f64, |most, value| most.max(value.abs())),
    );
    for copy in 0..3 {
        let recovered = superelement
            .recover(&at_joints[SECTION * copy..][..2 * SECTION], &own(copy))
            .unwrap()
            .values;
        recovered
            .iter()
            .zip(&whole[copy * span..])
            .for_each(|(found, exact)| assert_near(*found, *exact, 1e-10 * largest));
    }
}

#[test]
fn a_supported_model_keeps_its_prescribed_values_when_it_is_condensed() {
    let (parts, connectivity, unknowns) = (squares(), strip(3), 3 * STRIDE + SECTION);
    let load: Vec<f64> = (0..unknowns).map(|unknown| (unknown as f64).sin()).collect();
    let whole = solve(&connectivity, &parts, load.clone());
    let tip = unknowns - 3;
    let model = Substructure::new(&held(unknowns), &[0, tip]);
    assert_eq!(model.boundary(), [tip]);
    let mut analysis = Analysis::new(&connectivity, model.interior()).unwrap();
    analysis.assemble(&parts);
    let spring = model.condense(&analysis, &parts).unwrap();
    assert_relative(spring.load(&load).unwrap()[0] / spring.stiffness()[(0, 0)], whole[tip], 1e-11);
}
