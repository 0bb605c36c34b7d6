//! The median and the worst error of each method over seeded draws of the noise, as the tables of `docs/inverse.md`.
//!
//! `cargo run --release --example draws` takes 100 draws, or as many as its argument says.

#[allow(dead_code)]
#[path = "../tests/inverse/problems/mod.rs"]
mod problems;

use faer::Col;
use problems::boundaries::{self, Cauchy, Hoop, amoeba, exponential, saddle, waves};
use problems::matrices::{self, Linear, epitrochoid};
use problems::{METHODS, largest, random, summary};
use rayon::prelude::*;
use trefftz_inverse::{Conditioner, Method, Placement, Rule, System};

/// For each method, and then for the chosen scales if they apply.
type Column = Vec<[f64; 2]>;

fn each<T: Send>(draws: u64, of_seed: impl Fn(u64) -> T + Send + Sync) -> Vec<T> {
    (0..draws).into_par_iter().map(of_seed).collect()
}

fn figure(value: f64) -> String {
    match value {
        own if (1e-3..1e3).contains(&own) => {
            format!("{own:.*}", (1.0 - own.log10().floor()).max(0.0) as usize)
        }
        own => format!("{own:.0e}"),
    }
}

fn pair([median, worst]: [f64; 2]) -> String {
    format!("{} / {}", figure(median), figure(worst))
}

fn of_matrix(case: &Linear, amplitude: f64, draws: u64) -> Column {
    let size = largest(case.truth.iter().copied());
    let system =
        |seed| case.draw(amplitude, seed).noise(amplitude / 3.0_f64.sqrt()).most_iterations(2000);
    let error = |method, seed| case.error(&system(seed).solve(method).unwrap()) / size;
    METHODS.iter().map(|own| summary(each(draws, |seed| error(own.1, seed)))).collect()
}

/// The errors of a model's default, and the share of the truth within its bands.
fn by_default(case: &Cauchy, draws: u64) -> ([f64; 2], f64) {
    let found: Vec<_> =
        each(draws, |seed| case.draw(seed).solve(None, None).unwrap().read(&case.gauges));
    let errors = found.iter().map(|own| case.error(own.iter().map(|own| own[0])));
    (summary(errors), found.iter().map(|own| case.coverage(own)).sum::<f64>() / draws as f64)
}

fn by_methods(case: &Cauchy, methods: &[Method], degree: usize, draws: u64) -> Column {
    let found: Vec<_> =
        each(draws, |seed| case.draw(seed).compare(methods, degree, &case.gauges).unwrap());
    (0..methods.len())
        .map(|method| summary(found.iter().map(|own| case.error(own[method].clone()))))
        .collect()
}

fn of_boundary(case: &Cauchy, degree: usize, draws: u64) -> Column {
    let (mut column, size) =
        (by_methods(case, &METHODS.map(|own| own.1), degree, draws), largest(case.truth.clone()));
    column.push(by_default(case, draws).0);
    column.iter().map(|own| own.map(|error| error / size)).collect()
}

fn compare_methods(draws: u64) {
    let columns = [
        of_matrix(&matrices::hilbert(50, matrices::hump), 1e-4, draws),
        of_matrix(&matrices::runge(120), 0.01, draws),
        of_matrix(&matrices::fredholm_of_sine(61), 1e-3, draws),
        of_matrix(&matrices::fundamental_solutions(61), 0.01, draws),
        of_boundary(&boundaries::star(amoeba, waves, (0.9, 9, 0.01), false), 8, draws),
        of_boundary(&boundaries::drifting_square(0.1), 5, draws),
        of_boundary(&boundaries::pipe(0.02), 12, draws),
        of_boundary(&boundaries::piezoelectric_void(0, 0.01, Hoop::Stress), 4, draws),
    ];
    println!(
        "| method | Hilbert | Vandermonde | Fredholm | sources | amoeba | square | pipe | void | mean, all | mean, Cauchy |"
    );
    println!("|{}", " --- |".repeat(11));
    for (row, name) in
        METHODS.iter().map(|own| own.0).chain(["Tikhonov, scales by evidence"]).enumerate()
    {
        let mean = |columns: &[Column]| {
            let own: Vec<[f64; 2]> =
                columns.iter().map(|own| own.get(row).copied()).collect::<Option<_>>()?;
            Some([0, 1].map(|part| {
                (own.iter().map(|own| own[part].ln()).sum::<f64>() / own.len() as f64).exp()
            }))
        };
        let cells = columns
            .iter()
            .map(|own| own.get(row).copied())
            .chain([mean(&columns), mean(&columns[4..])]);
        println!(
            "| {name} | {} |",
            cells.map(|own| own.map_or(String::new(), pair)).collect::<Vec<_>>().join(" | ")
        );
    }
}

fn check_claims_on_matrices(draws: u64) {
    let row = |name: &str,
               claim: &str,
               case: Linear,
               amplitude: f64,
               method: Method,
               set: &dyn Fn(System) -> System| {
        let errors =
            |method, set: &dyn Fn(System) -> System| {
                pair(summary((0..draws).map(|seed| {
                    case.error(&set(case.draw(amplitude, seed)).solve(method).unwrap())
                })))
            };
        let usual = errors(Method::default(), &|own| own.noise(amplitude / 3.0_f64.sqrt()));
        println!("| {name} | {claim} | {} | {usual} | |", errors(method, set));
    };
    let [b1, b3] = [Placement::B1, Placement::B3].map(Method::Conditioned);
    let vector = |relaxation| Method::OptimalVector { relaxation };
    row("Hilbert 201, noise 1e-3, B1", "0.1", matrices::hilbert(201, |_| 1.0), 1e-3, b1, &|own| {
        own.noise(1e-3 / 3.0_f64.sqrt())
    });
    row(
        "Hilbert 50, no noise, B3",
        "0.014",
        matrices::hilbert(50, matrices::hump),
        0.0,
        b3,
        &|own| own.conditioner(matrices::stretched(50)),
    );
    row(
        "Hilbert 50, noise 1e-4, B3",
        "0.09",
        matrices::hilbert(50, matrices::hump),
        1e-4,
        b3,
        &|own| own.conditioner(matrices::stretched(50)).tolerance(1e-5),
    );
    row(
        "Fredholm 161, no noise, B1",
        "about 0.01",
        matrices::fredholm_of_sine(161),
        0.0,
        b1,
        &|own| own.conditioner(Conditioner::with_lengths(&[10.0])),
    );
    row(
        "Runge 120, noise 0.01, natural",
        "below 0.16",
        matrices::runge(120),
        0.01,
        Method::Natural,
        &|own| own.tolerance(1e-7),
    );
    for (name, claim, solution) in
        [("ones", "5.5e-9", (|_| 1.0) as fn(f64) -> f64), ("the hump", "", matrices::hump)]
    {
        let name = format!("Hilbert 50 for {name}, noise 1e-8, optimal vector");
        row(&name, claim, matrices::hilbert(50, solution), 1e-8, vector(0.0), &|own| {
            own.start(&Col::full(50, 0.5)).tolerance(1e-7)
        });
    }
    for start in [0.0, 1.0] {
        let name = format!("Fredholm from {start}, noise 0.01, optimal vector");
        row(&name, "0.024", matrices::fredholm_of_cosine(), 0.01, vector(0.01), &|own| {
            own.start(&Col::full(61, start)).tolerance(1e-5)
        });
    }
}

fn check_claims_on_boundaries(draws: u64) {
    let row = |name: &str, claim: &str, case: Cauchy, method: Method, degree: usize, size: f64| {
        let (errors, coverage) = by_default(&case, draws);
        let [own, usual] = [by_methods(&case, &[method], degree, draws)[0], errors]
            .map(|own| pair(own.map(|error| error / size)));
        println!("| {name} | {claim} | {own} | {usual} | {:.0}% |", 100.0 * coverage);
    };
    // The papers iterate to the end, which is least squares.
    let fit = Method::TruncatedSvd(Rule::Fixed(0.0));
    let lobes = |angle| epitrochoid(2.0, angle);
    row(
        "epitrochoid, β = 0.7, noise 0.01",
        "a plot",
        boundaries::star(lobes, exponential, (0.7, 11, 0.01), false),
        fit,
        10,
        1.0,
    );
    row(
        "amoeba, β = 0.9, noise 0.01",
        "0.064",
        boundaries::star(amoeba, waves, (0.9, 9, 0.01), false),
        fit,
        8,
        1.0,
    );
    row(
        "example 6, noise 0.2",
        "0.139",
        boundaries::star(amoeba, saddle, (1.0, 25, 0.2), true),
        fit,
        4,
        1.0,
    );
    row(
        "example 7, β = 1, noise 0.1",
        "0.101",
        boundaries::star(amoeba, waves, (1.0, 20, 0.1), true),
        fit,
        6,
        1.0,
    );
    row(
        "example 7, β = 0.5, noise 0.002",
        "0.060",
        boundaries::star(amoeba, waves, (0.5, 30, 0.002), true),
        fit,
        7,
        1.0,
    );
    row("example 8, noise 0.1", "0.04", boundaries::drifting_square(0.1), fit, 5, 1.0);
    let (stress, electric) = (Hoop::Stress, Hoop::ElectricDisplacement);
    for (name, claim, removed, hoop, is_free) in [
        ("void, σθ", "0.0045", 0, stress, false),
        ("void, Dθ", "0.012", 0, electric, false),
        ("void with a free rim, σθ", "0.0045", 0, stress, true),
        ("void with a free rim, Dθ", "0.012", 0, electric, true),
        ("the same from three sides, σθ", "0.030", 10, stress, true),
        ("the same from two sides, σθ", "0.18", 20, stress, true),
    ] {
        let case = boundaries::piezoelectric_void(removed, 0.01, hoop);
        let (size, method) =
            (largest(case.truth.clone()), Method::TruncatedSvd(Rule::CrossValidation));
        row(
            name,
            claim,
            if is_free { boundaries::with_free_rim(case) } else { case },
            method,
            4,
            size,
        );
    }
}

/// How often the default's bands hold the truth, for fields that no paper chose.
fn check_bands(draws: u64) {
    println!(
        "\n| region | error over the field's size | widest band | within the band | warned of a blind spot | unwarned, with a point beyond twice its band |\n|{}",
        " --- |".repeat(6)
    );
    for (shape, name) in random::SHAPES.into_iter().enumerate() {
        let draw = |seed| {
            let case = random::case(shape, seed);
            let recovery = case.draw(seed).solve(None, None).unwrap();
            let (found, is_blind) =
                (recovery.read(&case.gauges), recovery.blind_spot().unwrap().is_some());
            let doubled: Vec<_> = found.iter().map(|[own, band]| [*own, 2.0 * band]).collect();
            let error = case.error(found.iter().map(|own| own[0])) / largest(case.truth.clone());
            let band = largest(found.iter().map(|own| own[1])) / largest(case.truth.clone());
            [
                error,
                band,
                case.coverage(&found),
                is_blind.into(),
                f64::from(!is_blind && case.coverage(&doubled) < 1.0),
            ]
        };
        let all = each(draws, draw);
        let share =
            |part: usize| 100.0 * all.iter().map(|own| own[part]).sum::<f64>() / draws as f64;
        let [errors, bands] = [0, 1].map(|part| pair(summary(all.iter().map(|own| own[part]))));
        println!(
            "| {name} | {errors} | {bands} | {:.0}% | {:.0}% | {:.0}% |",
            share(2),
            share(3),
            share(4)
        );
    }
}

fn main() {
    faer::set_global_parallelism(faer::Par::Seq);
    let draws = std::env::args().nth(1).and_then(|own| own.parse().ok()).unwrap_or(100).max(1);
    check_bands(draws);
    compare_methods(draws);
    println!(
        "\n| problem | paper | its method | the default | within the band |\n|{}",
        " --- |".repeat(5)
    );
    check_claims_on_matrices(draws);
    check_claims_on_boundaries(draws);
}
