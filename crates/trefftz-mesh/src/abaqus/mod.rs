//! The mesh of an Abaqus or CalculiX input file: its nodes, elements, sets and surfaces, in parts or without.

mod cards;
mod elements;
mod placement;
mod scope;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use crate::builder::{Builder, CellId, Naming};
use crate::kinds::Kind;
use crate::limits::{MOST_IMPLIED, Tally, at_most};
use crate::node_sets::Facets;
use crate::{Mesh, MeshError};
use cards::{Card, Deck};
use elements::Family;
use placement::Placement;
use scope::{ELEMENTS, Instances, NODES, Scope, Set};

/// Without these, nodes or elements would be missing or elsewhere.
const GENERATORS: [&str; 7] = ["NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT"];
/// Without these, the structure is another one.
const JOINTS: [&str; 8] = [
    "TIE",
    "MPC",
    "EQUATION",
    "COUPLING",
    "KINEMATICCOUPLING",
    "RIGIDBODY",
    "EMBEDDEDELEMENT",
    "CONTACTPAIR",
];

struct Element {
    cell: CellId,
    kind: Kind,
    family: Family,
    nodes: Vec<usize>,
}

/// What a surface has of an element.
#[derive(Clone, Copy)]
enum Face {
    Whole,
    Number(usize),
    /// Those that no other element has.
    Free,
}

impl Element {
    fn face(&self, word: &str) -> Option<Face> {
        match word {
            "" | "SPOS" | "SNEG" | "SP" | "SN" if self.family == Family::Thin => Some(Face::Whole),
            "" | "EDGE" => Some(Face::Free),
            _ => {
                let number =
                    word.strip_prefix(['S', 'E'])?.parse::<usize>().ok()?.checked_sub(1)?;
                (number < elements::facets(self.kind, &self.nodes).len())
                    .then_some(Face::Number(number))
            }
        }
    }
}

#[derive(Default)]
struct Reader {
    builder: Builder,
    /// Springs and the like are nothing.
    elements: Vec<Option<Element>>,
    /// Those in use, with their dimensions.
    types: BTreeMap<String, Option<(usize, Family)>>,
    /// Those that are no lists of faces or nodes.
    other_surfaces: BTreeSet<String>,
    entries: Tally,
}

/// An instance: its name, its part's name in capitals, its place and its cards.
struct Instance<'a> {
    name: &'a str,
    part: String,
    placement: Placement,
    head: &'a Card,
    cards: Vec<&'a Card>,
}

pub(crate) fn is_own(text: &str) -> bool {
    let starts = |line: &str, word: &str| {
        line.get(..word.len()).is_some_and(|own| own.eq_ignore_ascii_case(word))
    };
    text.lines()
        .any(|line| ["*node", "*include"].iter().any(|word| starts(line.trim_start(), word)))
}

/// The parts, the instances, and the cards outside both.
fn divide(cards: &[Card]) -> Result<([Vec<Instance<'_>>; 2], Vec<&Card>), MeshError> {
    let (mut blocks, mut outside, mut open) = ([Vec::new(), Vec::new()], Vec::new(), None);
    for card in cards {
        match (card.keyword.as_str(), open) {
            (keyword, _) if GENERATORS.contains(&keyword) => {
                let error = card.place.error(format!("*{keyword} is not read"));
                return Err(error.help(
                    "write the file with every node and element listed, as Abaqus/CAE does",
                ));
            }
            (keyword @ ("PART" | "INSTANCE"), None) => {
                let (kind, name) = (usize::from(keyword == "INSTANCE"), card.require("NAME")?);
                let part = if kind == 0 { name } else { card.require("PART")? }.to_uppercase();
                let placement = placement::of_instance(card)?;
                blocks[kind].push(Instance {
                    name,
                    part,
                    placement,
                    head: card,
                    cards: Vec::new(),
                });
                open = Some(kind);
            }
            ("ENDPART", Some(0)) | ("ENDINSTANCE", Some(1)) => open = None,
            ("PART" | "INSTANCE" | "ENDPART" | "ENDINSTANCE", _) => {
                return Err(card.place.error("*PART and *INSTANCE must each have their own *END"));
            }
            _ => open
                .and_then(|kind| blocks[kind].last_mut())
                .map_or(&mut outside, |own| &mut own.cards)
                .push(card),
        }
    }
    match open.and_then(|kind| blocks[kind].last()) {
        Some(Instance { head, .. }) => {
            let error = head.place.error(format!("the file ends before *END {}", head.keyword));
            Err(error.help("it was cut short; save or copy it again"))
        }
        None => Ok((blocks, outside)),
    }
}

pub(crate) fn read(text: &str, path: &Path) -> Result<Mesh, MeshError> {
    let (mut deck, mut reader) = (Deck::default(), Reader::default());
    deck.read(text, &[path])?;
    let ([parts, instances], outside) = divide(&deck.cards)?;
    let mut cards_of = HashMap::new();
    if let Some(part) = parts.iter().find(|part| cards_of.insert(&part.part, &part.cards).is_some())
    {
        return Err(part.head.place.error(format!("two parts are named `{}`", part.name)));
    }
    let (mut scopes, mut used, mut copied) = (Instances::new(), BTreeSet::new(), 0);
    for instance in &instances {
        let Instance { name, part, head, .. } = instance;
        let fault = |cause: String| head.place.error(cause);
        let cards = cards_of
            .get(part)
            .ok_or_else(|| fault(format!("the part of `{name}` is not defined")))?;
        if !used.insert(part) {
            copied += cards.iter().map(|card| 1 + card.rows.len()).sum::<usize>();
            at_most(copied, MOST_IMPLIED, "lines in further instances of parts").map_err(fault)?;
        }
        let scope = reader.scope(
            &[&cards[..], &instance.cards].concat(),
            &instance.placement,
            &Instances::new(),
        )?;
        if scopes.insert(name.to_uppercase(), scope).is_some() {
            return Err(fault(format!("two instances are named `{name}`")));
        }
    }
    // Some programs write parts and no assembly.
    let placed = if instances.is_empty() { &parts } else { &instances };
    for part in parts.iter().filter(|_| instances.is_empty()) {
        scopes.insert(
            part.part.clone(),
            reader.scope(&part.cards, &part.placement, &Instances::new())?,
        );
    }
    let model = reader.scope(&outside, &Placement::identity(), &scopes)?;
    let owners = placed.iter().map(|own| (Some(own), &scopes[&own.name.to_uppercase()]));
    reader
        .add_groups(&[(None, &model)].into_iter().chain(owners).collect::<Vec<_>>())
        .map_err(MeshError::new)?;
    reader.warn(&deck);
    reader.builder.finish()
}

/// The names of a scope's sets and surfaces: in capitals, and as written.
fn names(scope: &Scope) -> impl Iterator<Item = (&String, &String)> {
    let sets = scope.sets.iter().flatten().map(|(key, set)| (key, &set.name));
    sets.chain(scope.surfaces.iter().map(|(key, set)| (key, &set.name)))
}

impl Reader {
    /// A set keeps its own name if that is the assembly's, or else of one part only. `instance.set` tells the others apart.
    fn add_groups(&mut self, scopes: &[(Option<&Instance<'_>>, &Scope)]) -> Result<(), String> {
        let mut owners: HashMap<&String, (&String, BTreeSet<Option<&String>>)> = HashMap::new();
        for &(instance, scope) in scopes {
            for (key, name) in names(scope) {
                owners
                    .entry(key)
                    .or_insert((name, BTreeSet::new()))
                    .1
                    .insert(instance.map(|own| &own.part));
            }
        }
        let is_assembly = scopes.len() > 2;
        let group_names = |instance: Option<&Instance<'_>>, key: &String, is_internal: bool| {
            let ((name, parts), naming) =
                (&owners[key], if is_internal { Naming::Made } else { Naming::Given });
            let plain = (instance.is_none() || parts.len() == 1).then(|| ((*name).clone(), naming));
            let full = instance.filter(|_| is_assembly || plain.is_none()).map(|instance| {
                (
                    format!("{}.{name}", instance.name),
                    if plain.is_some() { Naming::Made } else { naming },
                )
            });
            plain.into_iter().chain(full)
        };
        let facets = Facets::of(self.builder.mesh());
        for &(instance, scope) in scopes {
            let cell = |&own: &usize| Some(self.elements[own].as_ref()?.cell);
            if let Some(instance) = instance.filter(|_| is_assembly) {
                self.builder.add_group(
                    instance.name,
                    Naming::Made,
                    scope.labels[ELEMENTS].values().filter_map(cell),
                )?;
            }
            for (key, set) in &scope.sets[ELEMENTS] {
                for (name, naming) in group_names(instance, key, set.is_internal) {
                    self.builder.add_group(&name, naming, set.members.iter().filter_map(cell))?;
                }
            }
            for (key, set) in &scope.surfaces {
                let cells = self.cells_of(set, &facets)?;
                for (name, naming) in group_names(instance, key, set.is_internal) {
                    self.builder.add_group(&name, naming, cells.iter().copied())?;
                }
            }
        }
        let mut node_sets: BTreeMap<(String, Naming), Vec<usize>> = BTreeMap::new();
        for &(instance, scope) in scopes {
            for (key, set) in &scope.sets[NODES] {
                group_names(instance, key, set.is_internal)
                    .for_each(|name| node_sets.entry(name).or_default().extend(&set.members));
            }
        }
        node_sets.iter().try_for_each(|((name, naming), nodes)| {
            self.builder.add_node_set(&facets, (name, *naming), nodes)
        })
    }

    fn cells_of(
        &mut self,
        surface: &Set<(usize, Face)>,
        all: &Facets,
    ) -> Result<Vec<CellId>, String> {
        let mut cells = Vec::new();
        for &(index, face) in &surface.members {
            let Some(Element { cell, kind, nodes, .. }) = &self.elements[index] else { continue };
            let mut facets = elements::facets(*kind, nodes);
            match face {
                Face::Whole => {
                    cells.push(*cell);
                    continue;
                }
                Face::Number(number) => facets = vec![facets.swap_remove(number)],
                Face::Free => facets.retain(|own| all.is_free(own)),
            }
            // A collapsed element has faces without area.
            for facet in facets.iter().filter(|own| own.len() >= kind.dimension) {
                cells.push(self.builder.add_facet(facet)?);
            }
        }
        Ok(cells)
    }

    /// Of what makes the file's structure differ from its mesh.
    fn warn(&mut self, deck: &Deck) {
        let keywords: BTreeSet<&str> =
            deck.cards.iter().map(|card| card.keyword.as_str()).collect();
        // A mesher writes lines and faces for their sets alone, and gives them no section.
        let (has_sections, highest) =
            (keywords.iter().any(|own| own.ends_with("SECTION")), self.builder.mesh().dimension());
        let types = |is_meant: &dyn Fn(Option<(usize, Family)>) -> bool| {
            self.types
                .iter()
                .filter(|own| is_meant(*own.1))
                .map(|own| own.0.as_str())
                .collect::<Vec<_>>()
                .join(", ")
        };
        let joints: Vec<String> = JOINTS
            .iter()
            .filter(|own| keywords.contains(*own))
            .map(|own| format!("*{own}"))
            .collect();
        let findings = [
            (
                types(&|own| own.is_none_or(|own| has_sections && own.0 < highest)),
                "elements add no stiffness or mass here",
            ),
            (
                types(&|own| own.is_some_and(|own| own.1 == Family::Axisymmetric)),
                "elements are taken as plane cells, not as axisymmetric ones",
            ),
            (joints.join(", "), "is not read, so nothing but shared nodes joins the cells"),
            (
                Vec::from_iter(self.other_surfaces.iter().map(|own| format!("`{own}`"))).join(", "),
                "is no list of faces or nodes, and is left out",
            ),
            (
                if keywords.contains("ORIENTATION") { "*ORIENTATION" } else { "" }.to_owned(),
                "is not read; a section's `poling` turns its material",
            ),
        ];
        for (found, consequence) in findings.into_iter().filter(|own| !own.0.is_empty()) {
            self.builder.warn(format!("the mesh file's {found} {consequence}"));
        }
        if deck.guessed {
            self.builder
                .warn("an included file is not UTF-8; its names were read as Windows-1252".into());
        }
    }
}
