//! The phases of a solve on a clamped square of distorted quadrilaterals at order 4.
//!
//! `cargo bench --bench plate` uses 1,000,000 unknowns; `-- N` sets the cells along a side instead.

use std::error::Error;

use trefftz::{Field, Load, Material, Mesh, Model, Physics, Section, Support};

const RUNS: usize = 3;

/// The centre deflection of the clamped unit square, for D = 1 and unit pressure.
const EXACT: f64 = 0.001_265_319_087;

/// Inner nodes move at random by up to 0.3 of a cell, so that no two cells are alike.
fn distorted_square(cells: usize) -> Result<Mesh, trefftz::Error> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut coordinate = |index: usize| {
        let shift = if index.is_multiple_of(cells) { 0.0 } else { 0.6 * random.f64() - 0.3 };
        (index as f64 + shift) / cells as f64
    };
    let row = cells + 1;
    let points: Vec<[f64; 2]> =
        (0..row * row).map(|node| [coordinate(node % row), coordinate(node / row)]).collect();
    let firsts = (0..cells * cells).map(|cell| cell / cells * row + cell % cells);
    Mesh::polygons(
        &points,
        &firsts.map(|node| [node, node + 1, node + row + 1, node + row]).collect::<Vec<_>>(),
    )
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> Result<(), Box<dyn Error>> {
    let cells = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(335);
    let mut model = Model::new(Physics::Kirchhoff, distorted_square(cells)?);
    model.section(Section::new(Material::isotropic(1.092e7, 0.3), 0.01)).order(4);
    model.support(Support::clamped("boundary")).load(Load::pressure(1.0));

    let mut counts = vec![1, std::thread::available_parallelism()?.get()];
    counts.dedup();
    for threads in counts {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        let mut runs = Vec::new();
        for run in 0..RUNS {
            let solution = pool.install(|| model.solve())?;
            if run == 0 {
                let centre = solution
                    .case("default")?
                    .at([0.5, 0.5])?
                    .get(Field::W)
                    .ok_or("no deflection")?;
                let error = (centre / EXACT - 1.0).abs();
                println!(
                    "\n{} unknowns, {threads} thread(s), error in w {error:.0e}; median of {RUNS} runs",
                    solution.unknowns()
                );
            }
            runs.push(solution.phases().to_vec());
        }
        let (mut factorisation, mut rest) = (0.0, 0.0);
        for (index, (phase, _)) in runs[0].iter().enumerate() {
            let seconds = median(runs.iter().map(|run| run[index].1.as_secs_f64()).collect());
            *(if *phase == "factorisation" { &mut factorisation } else { &mut rest }) += seconds;
            println!("{phase:>14} {seconds:7.3} s");
        }
        println!(
            "{:>14} {:7.3} s, the rest taking {:.2} times the factorisation",
            "total",
            factorisation + rest,
            rest / factorisation
        );
    }
    Ok(())
}
