//! The model file: a thin reader over [`Model`].

mod access;
mod entries;
mod geometry;
mod materials;
mod microstructure;
mod numbers;
mod plan;
mod settings;
mod sheets;
mod table;
mod tree;

use std::path::Path;
use std::sync::Arc;

use trefftz_mesh::{show_number, text};

use crate::error::{Error, Origin, Result, Source};
use crate::model::{Accuracy, Boundaries, Stated};
use crate::{GridShape, Model, Physics, SolidElement, memory, plate};
use access::Table;
pub(crate) use geometry::read_any_mesh;
use geometry::{beside, geometry};
use numbers::Numbers;
pub(crate) use table::read_inclusions;
use tree::{Content, Node};

const KEYS: [&str; 18] = [
    "format",
    "title",
    "physics",
    "parameters",
    "analysis",
    "solver",
    "mesh",
    "materials",
    "sections",
    "columns",
    "inclusions",
    "supports",
    "loads",
    "combinations",
    "probes",
    "cuts",
    "cracks",
    "contacts",
];

/// A reader holds a file's bytes, its text, and a mesh or tree of several times that size.
const MEMORY_PER_FILE_BYTE: f64 = 6.0;

fn read_bytes(path: &Path, what: &str) -> Result<Vec<u8>> {
    let unreadable =
        |cause: String| Error::input(format!("cannot read the {what} {}: {cause}", path.display()));
    let metadata = std::fs::metadata(path).map_err(|error| unreadable(error.to_string()))?;
    if !metadata.is_file() {
        return Err(unreadable("it is not a regular file".into()));
    }
    memory::require(MEMORY_PER_FILE_BYTE * metadata.len() as f64, || {
        format!("the contents of {}", path.display())
    })?;
    std::fs::read(path).map_err(|error| unreadable(error.to_string()))
}

/// A model file's tree, and a warning if its encoding was guessed.
fn parse(path: &Path, bytes: &[u8]) -> Result<(Node, Option<String>)> {
    let text = text::decode(bytes);
    if text.content.trim_start().starts_with("$MeshFormat") {
        let error =
            Error::input("this is a mesh, not a model").at(&Origin::File(path.into(), None));
        return Err(error.help("name it in a model file, under [mesh] as `file`"));
    }
    if text.content.trim().is_empty() {
        return Err(Error::input("the file is empty").at(&Origin::File(path.into(), None)));
    }
    let warning = text.guessed.then(|| {
        "the model file is not UTF-8; it was read as Windows-1252, so check its names".to_owned()
    });
    let root = tree::parse(&Arc::new(Source { path: path.to_owned(), text: text.content }))?;
    // Before any key is judged: a later format has keys that this one does not know.
    match root.child("format") {
        None | Some(Node { content: Content::Number(1.0), .. }) => Ok((root, warning)),
        Some(node @ Node { content: Content::Number(other), .. }) => Err(node
            .error(format!(
                "the file has format {}, and this version reads format 1",
                show_number(*other)
            ))
            .help("a higher format needs a newer trefftz")),
        Some(Node { content: Content::Text(text), .. }) if text.trim() == "1" => {
            Ok((root, warning))
        }
        Some(node) => Err(node.expected("the number 1")),
    }
}

fn top_level(root: &Node) -> Result<(Table<'_>, Numbers)> {
    let table = root.table("the model", &KEYS, &[])?;
    let numbers = Numbers::new(table.named("parameters")?)?;
    Ok((table, numbers))
}

pub(crate) fn read_model(path: &Path, settings: &[(&str, &str)]) -> Result<Model> {
    let (mut root, warning) = parse(path, &read_bytes(path, "model file")?)?;
    settings.iter().try_for_each(|(name, value)| settings::apply(&mut root, name, value))?;
    let (table, numbers) = top_level(&root)?;
    let physics = table.require("physics")?.choice("physics", &Physics::ALL, &["heat"])?;
    let (homogenisation, mesh) = (homogenisation(&table)?, table.require("mesh")?);
    let seed = mesh.child("seed").map_or(Ok(0), |seed| numbers.count(seed))? as u64;
    let (mut accuracy, mut timoshenko, mut collocation, mut solid_element) =
        (None, None, None, None);
    if let Some(solver) = table.get("solver") {
        let solver = solver.table("[solver]", &["order", "tolerance", "element"], &[])?;
        if let Some(entry) = solver.at_most_one(&["order", "tolerance"])? {
            let value = if entry.key == "order" {
                Accuracy::Order(numbers.count(&entry.node)?)
            } else {
                Accuracy::Tolerance(numbers.number(&entry.node)?)
            };
            accuracy = Some(Stated { value, origin: entry.node.origin.clone() });
        }
        let is_of_solid = |node: &&Node| {
            SolidElement::ALL.iter().any(|own| node.text().is_ok_and(|word| word == own.0))
        };
        if let Some(node) =
            solver.get("element").filter(|node| physics == Physics::Solid || is_of_solid(node))
        {
            let value = node.choice("element", &SolidElement::ALL, &[])?;
            solid_element = Some(Stated { value, origin: node.origin.clone() });
        } else if let Some(node) = solver.get("element") {
            let is_collocation =
                node.choice("element", &[("timoshenko", false), ("collocation", true)], &[])?;
            *(if is_collocation { &mut collocation } else { &mut timoshenko }) =
                Some(node.origin.clone());
        }
    }
    let materials = table.named("materials")?;
    materials.iter().try_for_each(|entry| numbers.material_table(&entry.node).map(drop))?;
    let sections = table
        .list("sections")
        .iter()
        .map(|node| numbers.section(node, materials, (physics, seed)))
        .collect::<Result<_>>()?;
    let supports = table
        .list("supports")
        .iter()
        .map(|node| numbers.support(node, physics))
        .collect::<Result<_>>()?;
    let loads = table
        .list("loads")
        .iter()
        .map(|node| numbers.load(node, physics))
        .collect::<Result<_>>()?;
    let probes = table
        .list("probes")
        .iter()
        .map(|node| numbers.probe(node, physics))
        .collect::<Result<_>>()?;
    let combinations = table
        .named("combinations")?
        .iter()
        .map(|entry| numbers.combination(entry))
        .collect::<Result<_>>()?;

    let columns = table
        .list("columns")
        .iter()
        .enumerate()
        .map(|(index, node)| numbers.column(node, index, materials))
        .collect::<Result<_>>()?;
    let cuts = table.list("cuts").iter().map(|node| numbers.cut(node)).collect::<Result<_>>()?;
    if let Some(crack) = table.list("cracks").first().filter(|_| physics == Physics::Solid) {
        return Err(access::unavailable("a crack in a solid", &crack.origin));
    }
    let cracks =
        table.list("cracks").iter().map(|node| numbers.crack(node)).collect::<Result<_>>()?;
    let contacts =
        table.list("contacts").iter().map(|node| numbers.contact(node)).collect::<Result<_>>()?;

    let fits = |cells: [usize; 2], shape: GridShape| {
        if !physics.is_plate() {
            return Ok(());
        }
        plate::require_memory_for_grid(
            physics,
            timoshenko.is_some(),
            accuracy.as_ref(),
            cells,
            shape,
        )
    };
    let geometry = geometry(mesh, &numbers, path, &fits)?;
    let mut model = Model {
        title: table.text("title")?.map(str::to_owned),
        sections,
        supports,
        loads,
        combinations,
        probes,
        columns,
        homogenisation,
        collocation,
        solid_element,
        cracks,
        contacts,
        cuts,
        accuracy,
        timoshenko,
        origin: root.origin.clone(),
        warnings: warning.into_iter().collect(),
        ..Model::new(physics, geometry)
    };
    table
        .list("inclusions")
        .iter()
        .try_for_each(|node| numbers.add_inclusions(node, materials, (path, seed), &mut model))?;
    Ok(model)
}

/// How the edges are held, if the model is to be homogenised.
fn homogenisation(model: &Table<'_>) -> Result<Option<Stated<Boundaries>>> {
    let Some(analysis) = model.get("analysis") else { return Ok(None) };
    let table = analysis.table("[analysis]", &["type", "boundary"], &["initial", "end"])?;
    let types = [("static", false), ("homogenize", true)];
    if !table.get("type").map_or(Ok(false), |word| {
        word.choice("type of analysis", &types, &["transient", "inverse"])
    })? {
        return table.forbid(&["boundary"], "goes with `type = \"homogenize\"`").map(|()| None);
    }
    let is_periodic = model.require("mesh")?.child("periodic").map_or(Ok(false), Node::flag)?;
    let value = match table.get("boundary") {
        Some(word) => word.choice("boundary", &Boundaries::ALL, &[])?,
        None if is_periodic => Boundaries::Periodic,
        None => Boundaries::Displacement,
    };
    Ok(Some(Stated { value, origin: table.require("type")?.origin.clone() }))
}
