//! How the homogenisation of a fibre composite at the default tolerance grows with its fibres.
//!
//! `cargo bench --bench fibres` compares 100, 1,000 and 10,000; `-- COUNT` runs one count alone.

use std::time::Instant;

use trefftz::{Boundaries, Error, Material, Microstructure, Model, Packing, Physics, Section};

const RUNS: usize = 3;

fn composite(count: usize) -> Model {
    let (epoxy, glass) = (Material::isotropic(3.5e9, 0.35), Material::isotropic(72e9, 0.22));
    let mut model = Model::new(Physics::PlaneStrain, Microstructure::new([1.0, 1.0]).periodic());
    model
        .section(Section::new(epoxy, 1.0))
        .packing(Packing::new(glass, 1).fraction(0.4).count(count))
        .homogenize(Boundaries::Periodic);
    model
}

fn main() -> Result<(), Error> {
    let given = std::env::args().find_map(|argument| argument.parse().ok());
    for count in given.map_or(vec![100, 1_000, 10_000], |count| vec![count]) {
        let (model, mut runs) = (composite(count), Vec::new());
        for _ in 0..RUNS {
            let start = Instant::now();
            let solution = model.solve()?;
            runs.push((start.elapsed(), solution.unknowns(), solution.meets_tolerance()));
        }
        runs.sort();
        let (time, unknowns, is_met) = runs[RUNS / 2];
        println!(
            "{count} fibres, {unknowns} unknowns, tolerance met: {is_met}; median of {RUNS} runs {:.3} s",
            time.as_secs_f64()
        );
    }
    Ok(())
}
