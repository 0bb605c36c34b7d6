//! `trefftz solve`

use std::path::PathBuf;
use std::process::ExitCode;

use trefftz::Model;

use crate::options::{ends_in, output_path, setting, start_threads};
use crate::{Outcome, TOLERANCE_MISSED, report};

#[derive(clap::Args)]
pub(crate) struct Solve {
    /// A model file, in TOML or JSON
    model: PathBuf,
    /// Write the fields for ParaView (.vtu), or the probes, cuts and contact pressures as a table (.csv); may be repeated
    #[arg(short, long, value_name = "RESULT.vtu", value_parser = |text: &str| output_path(text, &["vtu", "csv"]))]
    output: Vec<PathBuf>,
    /// Print the summary as JSON instead of the table
    #[arg(long)]
    json: bool,
    /// Replace a parameter, or a dotted key such as solver.tolerance
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
    /// Number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

pub(crate) fn run(Solve { model, output: outputs, json, settings, threads }: Solve) -> Outcome {
    if let Err(failure) = start_threads(threads) {
        return Ok((String::new(), Ok(failure)));
    }
    let settings: Vec<(&str, &str)> =
        settings.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect();
    let solution = Model::read_with(model, &settings)?.solve()?;
    solution.warnings().iter().for_each(|warning| report("warning", warning));
    let status =
        if solution.meets_tolerance() { ExitCode::SUCCESS } else { TOLERANCE_MISSED.into() };
    let write = |path: &PathBuf| {
        if ends_in(path, "csv") { solution.write_csv(path) } else { solution.write_vtu(path) }
    };
    let written = outputs.iter().try_for_each(write).map(|()| status);
    Ok((if json { solution.to_json() } else { solution.to_string() }, written))
}
