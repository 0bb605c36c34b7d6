//! The `trefftz` command: arguments and printing.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use trefftz::{Error, ErrorKind, Mesh, Model};

const WRONG_INPUT: u8 = 2;
const TOLERANCE_MISSED: u8 = 3;

/// Hybrid-Trefftz finite elements for plates, folded plates, plane elasticity and microstructures.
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
    /// Solve a model and print its probes and reactions
    Solve {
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
    },
    /// Inspect a mesh file or the mesh of a model, and convert it
    Mesh {
        /// A Gmsh file, meshio-style JSON, or a model file
        file: PathBuf,
        /// Write the mesh and its groups for ParaView
        #[arg(short, long, value_name = "MESH.vtu", value_parser = |text: &str| output_path(text, &["vtu"]))]
        output: Option<PathBuf>,
        /// Print the counts as JSON
        #[arg(long)]
        json: bool,
    },
}

fn setting(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

fn ends_in(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

/// Checked before the solve, so that a slip does not cost a long run.
fn output_path(text: &str, endings: &[&str]) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if !endings.iter().any(|ending| ends_in(&path, ending)) {
        return Err(format!("the name must end in .{}", endings.join(" or .")));
    }
    match path.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
        Some(folder) => Err(format!("the folder {} does not exist", folder.display())),
        None => Ok(path),
    }
}

/// What to print, and then the exit status or the file that could not be written.
type Outcome = Result<(String, Result<ExitCode, Error>), Error>;

fn solve(model: &Path, outputs: &[PathBuf], json: bool, settings: &[(String, String)]) -> Outcome {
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

fn mesh(file: &Path, output: Option<&Path>, json: bool) -> Outcome {
    let mesh = Mesh::read(file)?;
    mesh.warnings().iter().for_each(|warning| report("warning", warning));
    let (nodes, cells, measure, groups) =
        (mesh.node_count(), mesh.cell_count(), mesh.measure(), mesh.group_names());
    let text = if json {
        format!(
            "{:#}",
            serde_json::json!({ "nodes": nodes, "cells": cells, "measure": measure, "groups": groups })
        )
    } else {
        let kind = if mesh.dimension() == 3 { "volume" } else { "area" };
        let groups = if groups.is_empty() { "none named".to_owned() } else { groups.join(", ") };
        format!("nodes   {nodes}\ncells   {cells}\n{kind:7} {measure:.6e}\ngroups  {groups}")
    };
    Ok((text, output.map_or(Ok(()), |path| mesh.write_vtu(path)).map(|()| ExitCode::SUCCESS)))
}

/// Unlike `eprintln!`, this does not panic on a closed stream.
fn report(label: &str, message: &dyn std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{label}: {message}");
}

/// A short solve spends much of its time on fresh pages unless freed ones are kept.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Solve { model, output, json, settings, threads } => {
            if let Err(error) = rayon::ThreadPoolBuilder::new()
                .num_threads(threads.map_or(0, usize::from))
                .build_global()
            {
                report("error", &format!("cannot start the threads: {error}"));
                return ExitCode::FAILURE;
            }
            solve(&model, &output, json, &settings)
        }
        Command::Mesh { file, output, json } => mesh(&file, output.as_deref(), json),
    };
    let finished = outcome.and_then(|(text, written)| match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            report("error", &format!("cannot print the results: {error}"));
            Ok(ExitCode::FAILURE)
        }
        _ => written,
    });
    let error = match finished {
        Ok(status) => return status,
        Err(error) => error,
    };
    report("error", &error);
    match error.kind() {
        ErrorKind::Input | ErrorKind::Mechanism | ErrorKind::TooLarge => WRONG_INPUT.into(),
        _ => ExitCode::FAILURE,
    }
}
