//! `trefftz mesh`

use std::path::PathBuf;
use std::process::ExitCode;

use trefftz::Mesh;

use crate::options::{ends_in, output_path};
use crate::process::guard_files;
use crate::{Outcome, report};

/// A file may have thousands of groups without a name.
const MOST_LISTED: usize = 12;

#[derive(clap::Args)]
pub(crate) struct Inspect {
    /// A mesh (.msh, .vtk, .vtu, .vtp, .inp, .tess, .json), a floor plan (.dxf) or a model file
    file: PathBuf,
    /// Write the mesh and its groups for ParaView (.vtu), Gmsh (.msh) or meshio (.json)
    #[arg(short, long, value_name = "MESH", value_parser = |text: &str| output_path(text, &["vtu", "msh", "json"]))]
    output: Option<PathBuf>,
    /// Print the counts as JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(Inspect { file, output, json }: Inspect) -> Outcome {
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
        let unnamed = match mesh.unnamed_groups() {
            all if all.is_empty() => String::new(),
            all if all.len() <= MOST_LISTED => format!("\nunnamed {}", all.join(", ")),
            all => {
                format!("\nunnamed {}, … {}", all[..MOST_LISTED - 1].join(", "), all[all.len() - 1])
            }
        };
        format!(
            "nodes   {nodes}\ncells   {cells}\n{kind:7} {measure:.6e}\ngroups  {groups}{unnamed}"
        )
    };
    if output.is_some() && (mesh.is_periodic() || mesh.has_orientations()) {
        report("warning", &"the new file has no orientations or periods, so solve on the original");
    }
    guard_files();
    let written = output.map_or(Ok(()), |path| match path {
        _ if ends_in(&path, "msh") => mesh.write_gmsh(path),
        _ if ends_in(&path, "json") => mesh.write_json(path),
        _ => mesh.write_vtu(path),
    });
    Ok((text, written.map(|()| ExitCode::SUCCESS)))
}
