//! The `trefftz` command: arguments and printing.

mod check;
mod completions;
mod mesh;
mod new;
mod options;
mod process;
mod progress;
mod solve;
mod study;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use trefftz::{Error, ErrorKind};

const WRONG_INPUT: u8 = 2;
const TOLERANCE_MISSED: u8 = 3;

/// Hybrid-Trefftz finite elements for plates, folded plates, plane elasticity, solids and microstructures.
#[derive(Parser)]
#[command(
    name = "trefftz",
    version,
    after_help = "Exit status: 0 solved, 2 the input is wrong, 3 solved but not to the tolerance, 1 anything else."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print a commented starting model, or write it with -o
    New(new::New),
    /// Check a model without solving it
    Check(check::Check),
    /// Solve a model and print its probes and reactions
    Solve(solve::Solve),
    /// Solve a model for many values: sweeps, convergence studies and means over seeds
    Study(study::Sweep),
    /// Inspect a mesh file or the mesh of a model, and convert it
    Mesh(mesh::Inspect),
    /// Print the JSON Schema of model files, for editors
    Schema,
    /// Print a script that completes the commands and options in a shell
    Completions(completions::Completions),
}

const SCHEMA: &str = include_str!("../model.schema.json");

/// What to print, and then the exit status or an error that does not cancel the printing.
type Outcome = Result<(String, Result<ExitCode, Error>), Error>;

/// Unlike `eprintln!`, this does not panic on a closed stream.
fn report(label: &str, message: &dyn std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{label}: {message}");
}

fn main() -> ExitCode {
    process::keep_freed_pages();
    let outcome = match Arguments::parse().command {
        Command::New(arguments) => new::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Solve(arguments) => solve::run(arguments),
        Command::Study(arguments) => study::run(arguments),
        Command::Mesh(arguments) => mesh::run(arguments),
        Command::Schema => Ok((SCHEMA.trim_end().to_owned(), Ok(ExitCode::SUCCESS))),
        Command::Completions(arguments) => completions::run(arguments),
    };
    let print =
        |text: &str| if text.is_empty() { Ok(()) } else { writeln!(io::stdout(), "{text}") };
    let finished = outcome.and_then(|(text, written)| match print(&text) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            report("error", &format!("cannot print the results: {error}"));
            Ok(ExitCode::FAILURE)
        }
        _ => written,
    });
    process::finish(finished.unwrap_or_else(|error| {
        let is_wrong =
            matches!(error.kind(), ErrorKind::Input | ErrorKind::Mechanism | ErrorKind::TooLarge);
        process::fail(&error.to_string(), if is_wrong { WRONG_INPUT } else { 1 })
    }))
}
