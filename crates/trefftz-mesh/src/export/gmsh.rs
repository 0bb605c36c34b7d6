//! MSH 4.1 in ASCII, with an entity for each set of cells that are in the same groups.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Display;

use super::{Format, Listed, Listing};
use crate::kinds::gmsh_type;
use crate::{Group, Mesh, MeshError, bounds};

/// Its physical tags, and its cells by type.
type Entity<'a> = (Vec<usize>, BTreeMap<usize, Vec<&'a Listed>>);

fn spaced(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}

fn coordinates(point: &[f64]) -> String {
    spaced(point.iter().map(|own| format!("{own:?}")))
}

fn section(name: &str, header: impl Display, lines: &[String]) -> String {
    format!("${name}\n{header}\n{}\n$End{name}\n", lines.join("\n"))
}

/// The tag of a group that Gmsh knew by its number alone.
fn own_tag(group: &Group) -> Option<usize> {
    let number = group.name.strip_prefix(Group::kind_name(group.dimension))?.strip_prefix(' ')?;
    number.parse::<i32>().ok().filter(|&tag| tag > 0 && !group.named).map(|tag| tag as usize)
}

impl Mesh {
    /// The text of a Gmsh file. Polygons and polyhedra are split, since the format has none.
    pub fn to_gmsh(&self) -> Result<String, MeshError> {
        let listing = Listing::new(self, Format::Gmsh);
        let taken: HashSet<usize> = listing.groups().filter_map(own_tag).collect();
        let mut unused = (1..).filter(|tag| !taken.contains(tag));
        let (mut names, mut tags) =
            (Vec::new(), listing.cells.each_ref().map(|own| vec![Vec::new(); own.len()]));
        for group in listing.groups() {
            if group.name.contains(|own: char| own == '"' || own.is_control()) {
                let error = MeshError::new(format!(
                    "the group {:?} has a name that a Gmsh file cannot hold",
                    group.name
                ));
                return Err(error.help("take its quotes and line breaks out, or write .json"));
            }
            let tag = own_tag(group).or_else(|| unused.next()).unwrap_or(0);
            names.extend(
                own_tag(group)
                    .is_none()
                    .then(|| format!("{} {tag} \"{}\"", group.dimension, group.name)),
            );
            listing.members(group).for_each(|cell| tags[group.dimension][cell].push(tag));
        }
        // Once there are groups, Gmsh saves no other cells, and meshio cannot read them.
        let rest = listing.groups().next().and(unused.next());
        let mut entities: [Vec<Entity<'_>>; 4] = Default::default();
        for (dimension, tags) in tags.into_iter().enumerate() {
            let mut known = BTreeMap::new();
            for (cell, mut tags) in listing.cells[dimension].iter().zip(tags) {
                tags.extend(rest.filter(|_| tags.is_empty()));
                let own = &mut entities[dimension];
                let entity = *known
                    .entry((tags.clone(), (dimension == 0).then_some(cell.source)))
                    .or_insert_with(|| {
                        own.push((tags, BTreeMap::new()));
                        own.len() - 1
                    });
                own[entity].1.entry(gmsh_type(dimension, cell.nodes.len())).or_default().push(cell);
            }
        }
        let count = listing.nodes.len();
        let nodes = [format!("{} 1 0 {count}", self.dimension())].into_iter();
        let nodes = nodes
            .chain((1..=count).map(|tag| tag.to_string()))
            .chain(listing.nodes.iter().map(|own| coordinates(own)));
        let (described, elements) = listing.describe(&entities);
        Ok([
            "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n".to_owned(),
            if names.is_empty() {
                String::new()
            } else {
                section("PhysicalNames", names.len(), &names)
            },
            described,
            section("Nodes", spaced([1, count, 1, count]), &nodes.collect::<Vec<_>>()),
            elements,
        ]
        .concat())
    }
}

impl Listing<'_> {
    /// The sections of the entities and of their elements.
    fn describe(&self, entities: &[Vec<Entity<'_>>; 4]) -> (String, String) {
        let (mut described, mut elements, mut blocks, mut count) = (Vec::new(), Vec::new(), 0, 0);
        for (dimension, entities) in entities.iter().enumerate() {
            for ((tags, types), entity) in entities.iter().zip(1..) {
                let nodes = types.values().flatten().flat_map(|cell| &cell.nodes);
                let [low, high] = bounds(nodes.map(|&node| self.nodes[node].into()))
                    .map(|own| coordinates(own.as_slice()));
                let tags = spaced([tags.len()].iter().chain(tags));
                described.push(if dimension == 0 {
                    format!("{entity} {low} {tags}")
                } else {
                    format!("{entity} {low} {high} {tags} 0")
                });
                for (&kind, cells) in types {
                    blocks += 1;
                    elements.push(spaced([dimension, entity, kind, cells.len()]));
                    for cell in cells {
                        count += 1;
                        elements.push(format!(
                            "{count} {}",
                            spaced(cell.nodes.iter().map(|node| node + 1))
                        ));
                    }
                }
            }
        }
        (
            section("Entities", spaced(entities.iter().map(Vec::len)), &described),
            section("Elements", spaced([blocks, count, 1, count]), &elements),
        )
    }
}
