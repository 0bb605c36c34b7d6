//! `trefftz mesh`

use std::path::PathBuf;
use std::process::ExitCode;

use trefftz::Mesh;

use crate::options::output_path;
use crate::{Outcome, report};

#[derive(clap::Args)]
pub(crate) struct Inspect {
    /// A Gmsh file, meshio-style JSON, or a model file
    file: PathBuf,
    /// Write the mesh and its groups for ParaView
    #[arg(short, long, value_name = "MESH.vtu", value_parser = |text: &str| output_path(text, &["vtu"]))]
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
        format!("nodes   {nodes}\ncells   {cells}\n{kind:7} {measure:.6e}\ngroups  {groups}")
    };
    Ok((text, output.map_or(Ok(()), |path| mesh.write_vtu(path)).map(|()| ExitCode::SUCCESS)))
}
