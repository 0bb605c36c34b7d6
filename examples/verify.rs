//! Solves a model of each physics whose answer is known, and tabulates the errors.
//!
//! `cargo run --release --example verify` rewrites the table in `docs/verification.md`, and fails if a row does.

use std::error::Error;
use std::f64::consts::PI;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use trefftz::Model;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const HEADINGS: &str =
    "| model | value | source | reference | computed | error | allowed | unknowns |\n";

struct Check {
    /// From `examples`, without `.toml`.
    file: &'static str,
    tolerance: f64,
    name: &'static str,
    /// In the summary.
    pointer: &'static str,
    source: &'static str,
    reference: f64,
    /// What the reference's own idealisation leaves, beyond the tolerance.
    slack: f64,
}

fn check(
    file: &'static str,
    tolerance: f64,
    [name, pointer, source]: [&'static str; 3],
    reference: f64,
) -> Check {
    Check { file, tolerance, name, pointer, source, reference, slack: 0.0 }
}

/// At the centre of the unit square: the solution of (-∇²)ⁿ u = 1 that is zero on its sides, as its Laplacians are.
fn navier(n: i32) -> f64 {
    let odd = || (0..1000).map(|k| (f64::from(2 * k + 1), (-1.0_f64).powi(k)));
    let terms = odd().flat_map(|(i, a)| {
        odd().map(move |(j, b)| a * b / (i * j * (PI * PI * (i * i + j * j)).powi(n)))
    });
    16.0 / (PI * PI) * terms.sum::<f64>()
}

/// The middle of a unit slab that cools from 1, with its faces at 0.
fn cooled(time: f64) -> f64 {
    let term = |k: i32| {
        let wave = PI * f64::from(2 * k + 1);
        4.0 * (-1.0_f64).powi(k) / wave * (-wave * wave * time).exp()
    };
    (0..50).map(term).sum()
}

#[rustfmt::skip]
fn checks() -> Vec<Check> {
    // D = 1, and the shear stiffness is 5 (1 - ν) D / t².
    let thick = navier(2) + navier(1) * 0.01 / 3.5;
    // Two equal cylinders of radius 50 under 1,000 per length.
    let hertz = (1000.0 * (2000.0 / (1.0 - 0.35 * 0.35)) / (PI * 25.0)).sqrt();
    vec![
        check("known/thin-square", 1e-6, ["deflection", "/cases/default/probes/centre/w", "Navier"], navier(2)),
        check("known/thin-square", 1e-6, ["moment", "/cases/default/probes/centre/mx", "Navier"], 0.65 * navier(1)),
        check("known/clamped-disc", 1e-6, ["moment at the rim", "/cases/default/probes/rim/mx", "closed form"], -0.125),
        check("known/thick-square", 1e-5, ["deflection", "/cases/default/probes/centre/w", "Navier"], thick),
        check("../benches/models/slab", 1e-5, ["moment at a column", "/cases/default/probes/east face/mx", "NGSolve"], -164_042.47),
        check("known/tilted-panel", 1e-4, ["vertical displacement", "/cases/default/probes/centre/uz", "Navier"], 0.8 * navier(2)),
        check("known/pressed-ring", 1e-6, ["hoop stress", "/cases/default/probes/bore/syy", "Lamé"], 5.0 / 3.0),
        check("known/pressed-crack", 1e-5, ["K_I", "/cases/default/cracks/crack/tips/0/k1", "closed form"], PI.sqrt()),
        Check { slack: 5e-3, ..check("hertz", 1e-3, ["peak pressure", "/cases/default/contacts/cylinders/peak_pressure", "Hertz"], hertz) },
        check("../benches/models/fibres", 1e-5, ["C₁₁", "/effective/stiffness/0/0", "NGSolve"], 10_360_354_420.0),
        check("known/porous-piezoelectric", 1e-5, ["C₁₁", "/effective/stiffness/0/0", "NGSolve"], 98_695_722_760.0),
        check("particles", 1e-3, ["C₃₃", "/effective/stiffness/2/2", "Ewald sums"], 130_591_841_900.0),
        Check { slack: 1e-4, ..check("known/spherical-void", 1e-3, ["stress at the equator", "/cases/default/probes/equator/szz", "Southwell"], 22.5 / 11.0) },
        Check { slack: 2e-4, ..check("known/penny-crack", 1e-3, ["K_I", "/cases/default/cracks/penny/tips/0/k1", "Sneddon"], 2.0 / PI.sqrt()) },
        check("known/motz", 1e-8, ["temperature", "/cases/default/probes/middle/temperature", "corner series"], 330.755_283_946_32),
        check("known/cooling-square", 1e-4, ["temperature", "/cases/default/probes/centre/temperature", "Fourier"], cooled(0.05).powi(2)),
    ]
}

fn in_examples(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The table, and the rows that fail.
fn verify() -> Result<(String, Vec<String>)> {
    let (mut table, mut failures) = (format!("{HEADINGS}{}|\n", "| --- ".repeat(8)), Vec::new());
    for Check { file, tolerance, name, pointer, source, reference, slack } in checks() {
        let settings = [("solver.tolerance", tolerance.to_string())];
        let settings = settings.each_ref().map(|(key, value)| (*key, value.as_str()));
        let solution =
            Model::read_with(in_examples(&format!("{file}.toml")), &settings)?.solve()?;
        let summary: serde_json::Value = serde_json::from_str(&solution.to_json())?;
        let found = summary.pointer(pointer).and_then(|own| own.as_f64());
        let found = found.ok_or(format!("{file} has no {pointer}"))?;
        let (error, allowed) = ((found / reference - 1.0).abs(), tolerance + slack);
        let title = file.rsplit('/').next().unwrap_or(file).replace('-', " ");
        let path = file.strip_prefix("../").map_or(format!("examples/{file}"), str::to_owned);
        let row = format!(
            "| [{title}](../{path}.toml) | {name} | {source} | {reference:.7e} | {found:.7e} | {error:.0e} | {allowed:.1e} | {} |",
            solution.unknowns()
        );
        writeln!(table, "{row}")?;
        failures.extend((error > allowed || !solution.meets_tolerance()).then_some(row));
    }
    Ok((table, failures))
}

fn main() -> Result<()> {
    let (path, (table, failures)) = (in_examples("../docs/verification.md"), verify()?);
    let page = std::fs::read_to_string(&path)?.replace('\r', "");
    let (before, rest) = page.split_once(HEADINGS).ok_or("the page has no table to replace")?;
    let after: String =
        rest.split_inclusive('\n').skip_while(|line| line.starts_with('|')).collect();
    std::fs::write(&path, format!("{before}{table}{after}"))?;
    print!("{table}");
    if failures.is_empty() { Ok(()) } else { Err(format!("these rows fail: {failures:#?}").into()) }
}

#[test]
fn every_row_is_within_its_allowance() {
    assert_eq!(verify().unwrap().1, [""; 0]);
}
