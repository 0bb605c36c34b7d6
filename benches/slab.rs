//! How a flat slab's solve at the default tolerance grows with its number of columns.
//!
//! `cargo bench --bench slab` compares 50 with 500; `-- X Y` runs X × Y columns alone.

use trefftz::{Column, Error, FarEnd, Load, Material, Model, Outline, Physics, Section};

const RUNS: usize = 5;

const SPAN: f64 = 7.0;

/// Columns stand up to half a metre off their grid, so that no two cells are alike.
fn slab(counts: [usize; 2]) -> Model {
    let [width, depth] = counts.map(|count| (count - 1) as f64 * SPAN + 4.0);
    let outline = Outline::new([[0.0, 0.0], [width, 0.0], [width, depth], [0.0, depth]]);
    let (concrete, mut random) = (Material::isotropic(3e10, 0.2), fastrand::Rng::with_seed(1));
    let mut model = Model::new(Physics::Kirchhoff, outline);
    model.section(Section::new(concrete.clone(), 0.25)).load(Load::pressure(1e4));
    for index in 0..counts[0] * counts[1] {
        let at = [index % counts[0], index / counts[0]]
            .map(|place| place as f64 * SPAN + 1.5 + random.f64());
        let column = Column::round(index.to_string(), at, 0.25);
        model.column(column.storeys(concrete.clone(), &[3.0, 3.0], FarEnd::Fixed));
        if index % counts[0] > 0 && index % 7 == 0 {
            model.probe(format!("span {index}"), [at[0] - 0.5 * SPAN, at[1]]);
            model.probe(format!("face {index}"), [at[0] + 0.25, at[1]]);
        }
    }
    model
}

fn main() -> Result<(), Error> {
    let given: Vec<usize> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    for counts in <[usize; 2]>::try_from(given).map_or(vec![[10, 5], [25, 20]], |own| vec![own]) {
        let (model, mut runs) = (slab(counts), Vec::new());
        for _ in 0..RUNS {
            let solution = model.solve()?;
            let total: std::time::Duration = solution.phases().iter().map(|phase| phase.1).sum();
            runs.push((
                total,
                solution.unknowns(),
                solution.meets_tolerance(),
                solution.phases().to_vec(),
            ));
        }
        runs.sort();
        let (total, unknowns, is_met, phases) = &runs[RUNS / 2];
        println!(
            "\n{counts:?} columns, {unknowns} unknowns, tolerance met: {is_met}; median of {RUNS} runs"
        );
        for (phase, time) in phases.iter().chain([&("total", *total)]) {
            println!("{phase:>14} {:7.3} s", time.as_secs_f64());
        }
    }
    Ok(())
}
