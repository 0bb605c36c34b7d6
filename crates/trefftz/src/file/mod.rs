//! The model file: a thin reader over [`Model`].

mod access;
mod analysis;
mod drawing;
mod elliptical;
mod entries;
mod geometry;
mod inverse;
mod materials;
mod microstructure;
mod numbers;
mod plan;
mod settings;
mod sheets;
mod source;
mod table;
mod tree;

use std::path::Path;

use crate::error::Result;
use crate::model::{Accuracy, Stated};
use crate::{GridShape, Model, Physics, SolidElement, limits, plate};
use access::Table;
use analysis::Analysis;
pub(crate) use drawing::read_floor_plan;
pub(crate) use geometry::read_any_mesh;
use geometry::{beside, geometry};
pub(crate) use inverse::method_names;
use numbers::Numbers;
pub(crate) use source::read_within;
use source::{parse, read_bytes};
pub use table::CsvFile;
use table::Home;
pub(crate) use table::read_inclusions;
use tree::Node;

const KEYS: [&str; 21] = [
    "format",
    "encoding",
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
    "measurements",
    "cuts",
    "cracks",
    "contacts",
    "$schema",
];

fn top_level(root: &Node) -> Result<(Table<'_>, Numbers)> {
    let table = root.table("the model", &KEYS)?;
    let numbers = Numbers::new(table.named("parameters")?).map_err(|own| own.at(table.origin))?;
    if let Some(name) = table.get("encoding") {
        source::code_page(name.text()?).map_err(|error| error.at(&name.origin))?;
    }
    Ok((table, numbers))
}

pub(crate) fn read_model(path: &Path, settings: &[(&str, &str)]) -> Result<Model> {
    let (mut root, warning) =
        parse(path, &source::read_typed(path, "model file", &limits::MODEL_FILE)?)?;
    settings.iter().try_for_each(|(name, value)| settings::apply(&mut root, name, value))?;
    let (table, numbers) = top_level(&root)?;
    let physics = table.require("physics")?.choice("physics", &Physics::ALL)?;
    let Analysis { homogenisation, transient, inverse } = numbers.analysis(&table)?;
    let mesh = table.require("mesh")?;
    let seed = mesh.child("seed").map_or(Ok(0), |seed| numbers.count(seed))? as u64;
    let (mut accuracy, mut timoshenko, mut collocation, mut solid_element) =
        (None, None, None, None);
    if let Some(solver) = table.get("solver") {
        let solver = solver.table("[solver]", &["order", "tolerance", "element"])?;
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
            let value = node.choice("element", &SolidElement::ALL)?;
            solid_element = Some(Stated { value, origin: node.origin.clone() });
        } else if let Some(node) = solver.get("element") {
            let is_collocation =
                node.choice("element", &[("timoshenko", false), ("collocation", true)])?;
            *(if is_collocation { &mut collocation } else { &mut timoshenko }) =
                Some(node.origin.clone());
        }
    }
    let materials = table.named("materials")?;
    limits::MATERIALS.admit(materials.len()).map_err(|error| error.at(table.origin))?;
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
    let combinations = table
        .named("combinations")?
        .iter()
        .map(|entry| numbers.combination(entry))
        .collect::<Result<_>>()?;
    let cuts = table.list("cuts").iter().map(|node| numbers.cut(node)).collect::<Result<_>>()?;
    let cracks = |in_solid: bool| {
        table.list("cracks").iter().filter(move |_| in_solid == (physics == Physics::Solid))
    };
    let elliptical_cracks =
        cracks(true).map(|node| numbers.elliptical_crack(node)).collect::<Result<_>>()?;
    let cracks = cracks(false).map(|node| numbers.crack(node)).collect::<Result<_>>()?;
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
    let geometry = geometry(&table, &numbers, path, &fits)?;
    let homogenisation = geometry::with_periods(homogenisation, &table, &geometry);
    let mut model = Model {
        title: table.text("title")?.map(str::to_owned),
        sections,
        supports,
        loads,
        combinations,
        homogenisation,
        transient,
        inverse,
        collocation,
        solid_element,
        cracks,
        elliptical_cracks,
        contacts,
        cuts,
        accuracy,
        timoshenko,
        origin: root.origin.clone(),
        warnings: warning.into_iter().collect(),
        ..Model::new(physics, geometry)
    };
    let home = Home { model: path, encoding: table.get("encoding") };
    numbers.add_measurements(&table, home, &mut model)?;
    for node in table.list("probes") {
        numbers.add_probes(node, home, &mut model)?;
    }
    for node in table.list("columns") {
        numbers.add_columns(node, (materials, home), &mut model)?;
    }
    for node in table.list("inclusions") {
        numbers.add_inclusions(node, materials, (home, seed), &mut model)?;
    }
    Ok(model)
}
