//! The nodes, elements and sets of one instance, or of the model around its instances.

use std::collections::{BTreeMap, HashMap};

use trefftz_core::Vec3;

use super::cards::{Card, Place, fields, numbers, unquoted};
use super::elements::{self, Family};
use super::placement::{self, Placement};
use super::{Element, Face, Reader};
use crate::MeshError;
use crate::kinds::Kind;

/// Indices into the lists of a scope.
pub(super) const NODES: usize = 0;
pub(super) const ELEMENTS: usize = 1;
const NOUNS: [&str; 2] = ["node", "element"];
/// Fewer nodes than this fit on one line in any program's files.
const LONG_ELEMENT: usize = 9;

pub(super) struct Set<T> {
    pub(super) name: String,
    /// Whether Abaqus/CAE named it, and not the user.
    pub(super) is_internal: bool,
    pub(super) members: Vec<T>,
}

/// By their names in capitals.
pub(super) type Sets<T> = BTreeMap<String, Set<T>>;

#[derive(Default)]
pub(super) struct Scope {
    /// From labels to the mesh's nodes, and to the reader's elements.
    pub(super) labels: [BTreeMap<i64, usize>; 2],
    pub(super) sets: [Sets<usize>; 2],
    /// Faces of the reader's elements.
    pub(super) surfaces: Sets<(usize, Face)>,
}

/// By their names in capitals.
pub(super) type Instances = HashMap<String, Scope>;

fn extend<T>(sets: &mut Sets<T>, card: &Card, name: &str, members: Vec<T>) {
    let new = || Set {
        name: name.to_owned(),
        is_internal: card.get("INTERNAL").is_some(),
        members: Vec::new(),
    };
    sets.entry(name.to_uppercase()).or_insert_with(new).members.extend(members);
}

fn label(word: &str) -> Result<i64, String> {
    word.parse().map_err(|_| format!("expected a label, found `{word:.40}`"))
}

impl Scope {
    /// What a label or a set's name stands for. An instance's name and a dot may come first.
    fn find<'a>(
        &'a self,
        instances: &'a Instances,
        kind: usize,
        word: &str,
    ) -> Result<&'a [usize], String> {
        let own = |scope: &'a Self, word: &str| match word.parse() {
            Ok(label) => scope.labels[kind].get(&label).map(std::slice::from_ref),
            Err(_) => {
                scope.sets[kind].get(&unquoted(word).to_uppercase()).map(|set| &set.members[..])
            }
        };
        let of_instance = || {
            let (instance, word) = word.rsplit_once('.')?;
            own(instances.get(&unquoted(instance).to_uppercase())?, word)
        };
        own(self, word).or_else(of_instance).ok_or_else(|| {
            let set = if word.parse::<i64>().is_ok() { "" } else { " set" };
            format!("the {}{set} `{word:.80}` is not defined", NOUNS[kind])
        })
    }

    fn define(&mut self, kind: usize, label: i64, index: usize) -> Result<(), String> {
        match self.labels[kind].insert(label, index) {
            None => Ok(()),
            Some(_) => Err(format!("{} {label} is defined twice", NOUNS[kind])),
        }
    }
}

impl Reader {
    /// Nodes come first and then elements, since a card may use those of a later one.
    pub(super) fn scope(
        &mut self,
        cards: &[&Card],
        placement: &Placement,
        instances: &Instances,
    ) -> Result<Scope, MeshError> {
        let (mut scope, mut system) = (Scope::default(), *placement);
        for card in cards {
            self.count(1 + card.rows.len()).map_err(|cause| card.place.error(cause))?;
            match card.keyword.as_str() {
                "SYSTEM" => system = placement * placement::of_system(card)?,
                "NODE" => self.nodes(&mut scope, card, &system)?,
                _ => {}
            }
        }
        for card in cards.iter().filter(|card| card.keyword == "ELEMENT") {
            self.elements(&mut scope, card, instances)?;
        }
        for card in cards {
            match card.keyword.as_str() {
                "NSET" => self.set(&mut scope, NODES, card, instances)?,
                "ELSET" => self.set(&mut scope, ELEMENTS, card, instances)?,
                _ => {}
            }
        }
        for card in cards.iter().filter(|card| card.keyword == "SURFACE") {
            self.surface(&mut scope, card, instances)?;
        }
        Ok(scope)
    }

    fn count(&mut self, entries: usize) -> Result<(), String> {
        self.entries.add(entries, "lines and members of sets")
    }

    fn nodes(
        &mut self,
        scope: &mut Scope,
        card: &Card,
        placement: &Placement,
    ) -> Result<(), MeshError> {
        let system = card.get("SYSTEM").unwrap_or("R").to_uppercase();
        let mut add = |row: &str| {
            let mut words = fields(row);
            let (label, numbers) = (label(words.next().unwrap_or_default())?, numbers(words)?);
            // A normal may follow the coordinates.
            if ![1, 2, 3, 6].contains(&numbers.len()) {
                return Err(format!(
                    "node {label} has {} numbers, and three coordinates are expected",
                    numbers.len()
                ));
            }
            let node =
                self.builder.add_node((placement * placement::point(&numbers, &system)?).into())?;
            scope.define(NODES, label, node).map(|()| node)
        };
        let nodes =
            card.rows.iter().map(|(place, row)| add(row).map_err(|cause| place.error(cause)));
        let nodes = nodes.collect::<Result<_, _>>()?;
        if let Some(name) = card.get("NSET") {
            extend(&mut scope.sets[NODES], card, name, nodes);
        }
        Ok(())
    }

    fn elements(
        &mut self,
        scope: &mut Scope,
        card: &Card,
        instances: &Instances,
    ) -> Result<(), MeshError> {
        let name = card.require("TYPE")?.to_uppercase();
        let shape = elements::of_type(&name).map_err(|cause| card.place.error(cause))?;
        let (first, mut rows) = (self.elements.len(), card.rows.iter());
        while let Some((place, row)) = rows.next() {
            let (mut words, mut last): (Vec<&str>, _) = (fields(row).collect(), row);
            let count = shape.map_or(0, |own| own.0.nodes);
            while words.len() <= count
                && (last.ends_with(',') || count >= LONG_ELEMENT)
                && let Some((_, more)) = rows.next()
            {
                words.extend(fields(more));
                last = more;
            }
            let mut add = || {
                let label = label(words[0])?;
                let own = shape.map(|shape| self.element(scope, instances, shape, &words[1..]));
                self.elements
                    .push(own.transpose().map_err(|cause| format!("element {label}: {cause}"))?);
                scope.define(ELEMENTS, label, self.elements.len() - 1)
            };
            add().map_err(|cause| place.error(cause))?;
        }
        if let Some(set) = card.get("ELSET") {
            extend(&mut scope.sets[ELEMENTS], card, set, (first..self.elements.len()).collect());
        }
        self.types.insert(name, shape.map(|own| (own.0.dimension, own.1)));
        Ok(())
    }

    fn element(
        &mut self,
        scope: &Scope,
        instances: &Instances,
        (kind, family): (Kind, Family),
        words: &[&str],
    ) -> Result<Element, String> {
        // A beam in space may have one node more, which only turns its section.
        let words = &words
            [..words.len() - usize::from(kind.dimension == 1 && words.len() == kind.nodes + 1)];
        let node = |word: &&str| match scope.find(instances, NODES, word)? {
            &[node] => Ok(node),
            _ => Err(format!("`{word:.80}` is not one node")),
        };
        let mut nodes: Vec<usize> = words.iter().map(node).collect::<Result<_, String>>()?;
        if let (1, &[a, b, c]) = (kind.dimension, &nodes[..]) {
            // Abaqus has a line's middle second, and meshio writes it last.
            let [a, b, c] = [a, b, c].map(|node| Vec3::from(self.builder.mesh().nodes[node]));
            if (c - a).norm() > (b - a).norm() {
                nodes.swap(1, 2);
            }
        }
        Ok(Element { cell: self.builder.add_cell(kind, &nodes)?, kind, family, nodes })
    }

    fn set(
        &mut self,
        scope: &mut Scope,
        kind: usize,
        card: &Card,
        instances: &Instances,
    ) -> Result<(), MeshError> {
        let (name, mut members) = (card.require(&card.keyword)?, Vec::new());
        let missing =
            |name: &str| card.place.error(format!("the instance `{name}` is not defined"));
        let source = card.get("INSTANCE").map_or(Ok(&*scope), |name| {
            instances.get(&name.to_uppercase()).ok_or_else(|| missing(name))
        })?;
        if let Some(set) = card.get("ELSET").filter(|_| kind == NODES) {
            let own =
                source.find(instances, ELEMENTS, set).map_err(|cause| card.place.error(cause))?;
            members
                .extend(own.iter().flat_map(|&own| &self.elements[own]).flat_map(|own| &own.nodes));
            self.count(members.len()).map_err(|cause| card.place.error(cause))?;
        }
        let mut add = |row: &str| {
            let words = fields(row).filter(|word| !word.is_empty());
            if card.get("GENERATE").is_none() {
                return words.into_iter().try_for_each(|word| {
                    let found = source.find(instances, kind, word)?;
                    self.count(found.len()).map(|()| members.extend(found))
                });
            }
            let (first, last, step) = match words.map(label).collect::<Result<Vec<_>, _>>()?[..] {
                [first, last] if first <= last => (first, last, 1),
                [first, last, step] if first <= last && step > 0 => (first, last, step.unsigned_abs()),
                _ => return Err("GENERATE takes a first label, a last one that is no lower, and a positive step".into()),
            };
            // Labels that are not in use are passed over, as in Abaqus.
            let within = source.labels[kind].range(first..=last);
            self.count(within.clone().count())?;
            members.extend(
                within.filter(|own| own.0.abs_diff(first).is_multiple_of(step)).map(|own| own.1),
            );
            Ok(())
        };
        card.rows
            .iter()
            .try_for_each(|(place, row)| add(row).map_err(|cause| place.error(cause)))?;
        members.sort_unstable();
        members.dedup();
        extend(&mut scope.sets[kind], card, name, members);
        Ok(())
    }

    fn surface(
        &mut self,
        scope: &mut Scope,
        card: &Card,
        instances: &Instances,
    ) -> Result<(), MeshError> {
        let (name, kind) =
            (card.require("NAME")?, card.get("TYPE").unwrap_or("ELEMENT").to_uppercase());
        let kind = ["NODE", "ELEMENT"].iter().position(|own| *own == kind);
        let Some(kind) = kind.filter(|_| card.get("COMBINE").or(card.get("CROP")).is_none()) else {
            self.other_surfaces.insert(name.to_owned());
            return Ok(());
        };
        let (mut nodes, mut faces) = (Vec::new(), Vec::new());
        let mut add = |(place, row): &(Place, String)| {
            let mut words = fields(row);
            let found = match words.next().unwrap_or_default() {
                "" => &scope.labels[kind].values().copied().collect::<Vec<_>>(),
                word => scope.find(instances, kind, word).map_err(|cause| place.error(cause))?,
            };
            self.count(found.len()).map_err(|cause| place.error(cause))?;
            if kind == NODES {
                nodes.extend(found);
                return Ok(());
            }
            let word = words.next().unwrap_or_default().to_uppercase();
            for &index in found {
                let Some(element) = &self.elements[index] else { continue };
                let face = element.face(&word).ok_or_else(|| {
                    place.error(format!("an element of the surface has no face `{word:.40}`"))
                })?;
                faces.push((index, face));
            }
            Ok(())
        };
        card.rows.iter().try_for_each(&mut add)?;
        if kind == NODES {
            extend(&mut scope.sets[NODES], card, name, nodes);
        } else {
            extend(&mut scope.surfaces, card, name, faces);
        }
        Ok(())
    }
}
