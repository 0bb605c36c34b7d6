//! Which layers hold what, and the curves on those once all blocks are in place.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use nalgebra::Matrix2;
use trefftz_core::Vec2;

use super::content::{Content, Curve, Entity, Figure};
use crate::MeshError;
use crate::limits::{DEEPEST, MOST_PLACED, MOST_VERTICES, at_most};

/// The keys of what a layer may hold.
pub const ROLES: [&str; 4] = ["outline", "openings", "columns", "walls"];

/// For each role: the layers that serve unless others are named, and words that suggest one more.
const USUAL: [(&[&str], &[&str]); 4] = [
    (&["outline", "slab", "slabs", "slab-edge", "slab_edge", "s-slab", "s-slab-edge"], &[]),
    (
        &["opening", "openings", "hole", "holes", "void", "voids", "s-slab-opng"],
        &["open", "opng", "hole", "void"],
    ),
    (&["column", "columns", "s-cols"], &["col"]),
    (&["wall", "walls", "s-wall"], &["wall"]),
];

/// How a drawing is read.
#[derive(Clone, Debug, Default)]
pub struct Layers {
    /// For each of the [`ROLES`], unless the usual ones serve. Case is ignored, and `*` stands for any text.
    pub names: [Option<Vec<String>>; 4],
    /// The model's lengths over the drawing's.
    pub scale: Option<f64>,
}

fn matches(pattern: &str, name: &str) -> bool {
    crate::matches_wildcard(&pattern.trim().to_lowercase(), &name.to_lowercase())
}

/// Some names for a message.
pub(super) fn listed(names: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    const MOST_LISTED: usize = 30;
    let mut all: Vec<String> =
        names.into_iter().take(MOST_LISTED + 1).map(|name| format!("`{name}`")).collect();
    all.iter_mut().skip(MOST_LISTED).for_each(|last| *last = "…".into());
    all.join(", ")
}

/// A curve in the model's coordinates, and where it is from.
pub(super) struct Stroke<'a> {
    pub(super) curve: Curve,
    pub(super) layer: &'a str,
    /// That of the entity in model space.
    pub(super) line: Option<usize>,
    pub(super) mark: Option<&'a str>,
}

/// What the inserts around an entity do to it.
#[derive(Clone, Copy)]
struct Frame<'a> {
    map: Matrix2<f64>,
    shift: Vec2,
    /// That of the entities on layer 0.
    layer: &'a str,
    outermost: Option<&'a Entity>,
    mark: Option<&'a str>,
    depth: usize,
}

struct Sorter<'a> {
    content: &'a Content,
    layers: &'a Layers,
    roles: HashMap<&'a str, Option<usize>>,
    strokes: [Vec<Stroke<'a>>; 4],
    /// The layers that have more than notes.
    drawn_on: BTreeSet<&'a str>,
    /// By layer and kind, on the layers in use.
    notes: BTreeMap<(&'a str, &'a str), usize>,
    /// Entities so far: all, and those that are no notes. Then the vertices of the strokes.
    counts: [usize; 3],
}

impl Layers {
    fn role(&self, layer: &str) -> Result<Option<usize>, MeshError> {
        let is_named =
            |&role: &usize| self.names[role].iter().flatten().any(|own| matches(own, layer));
        let is_usual = |&role: &usize| {
            self.names[role].is_none() && USUAL[role].0.iter().any(|own| matches(own, layer))
        };
        match (0..4).filter(is_named).collect::<Vec<_>>()[..] {
            [first, second, ..] => Err(MeshError::new(format!(
                "the layer `{layer}` is named for both `{}` and `{}`",
                ROLES[first], ROLES[second]
            ))),
            [role] => Ok(Some(role)),
            [] => Ok((0..4).find(is_usual)),
        }
    }

    /// The curves of each role.
    pub(super) fn sort<'a>(
        &'a self,
        content: &'a Content,
        warnings: &mut Vec<String>,
    ) -> Result<[Vec<Stroke<'a>>; 4], MeshError> {
        let mut sorter = Sorter {
            content,
            layers: self,
            roles: HashMap::new(),
            strokes: Default::default(),
            drawn_on: BTreeSet::new(),
            notes: BTreeMap::new(),
            counts: [0; 3],
        };
        let map = self.scale.unwrap_or(1.0) * Matrix2::identity();
        let frame =
            Frame { map, shift: Vec2::zeros(), layer: "0", outermost: None, mark: None, depth: 0 };
        content.drawn.iter().try_for_each(|&own| sorter.place(&content.entities[own], frame))?;
        let Sorter { strokes, drawn_on, roles, notes, .. } = sorter;
        let choices = format!("there are curves on the layers {}", listed(&drawn_on));
        for (role, names) in ROLES.iter().zip(&self.names) {
            if let Some(name) = names
                .iter()
                .flatten()
                .find(|name| !drawn_on.iter().any(|layer| matches(name, layer)))
            {
                return Err(MeshError::new(format!(
                    "the drawing has no curves on a layer `{name}`, for its {role}"
                ))
                .help(choices));
            }
        }
        if strokes[0].is_empty() {
            let error = MeshError::new("the drawing has no outline");
            return Err(error.help(format!(
                "name its layer, as in `layers = {{ outline = \"EDGE\" }}`; {choices}"
            )));
        }
        for role in (1..4).filter(|&role| self.names[role].is_none()) {
            let is_suspect = |layer: &&&str| {
                let is_like = USUAL[role].1.iter().any(|word| layer.to_lowercase().contains(word));
                roles[**layer].is_none() && (is_like || strokes[role].is_empty())
            };
            let (suspects, role) = (listed(drawn_on.iter().filter(is_suspect)), ROLES[role]);
            warnings.extend((!suspects.is_empty()).then(|| {
                format!("no {role} are taken from the drawing's layers {suspects}; give `layers.{role}`, or [] for none")
            }));
        }
        let notes: Vec<String> = notes
            .iter()
            .map(|((layer, kind), count)| format!("{count} {kind} on `{layer}`"))
            .collect();
        warnings.extend(
            (!notes.is_empty()).then(|| format!("the drawing's {} are left out", notes.join(", "))),
        );
        Ok(strokes)
    }
}

impl<'a> Sorter<'a> {
    fn place(&mut self, entity: &'a Entity, frame: Frame<'a>) -> Result<(), MeshError> {
        let layer = if entity.layer == "0" { frame.layer } else { &entity.layer };
        let outermost = frame.outermost.unwrap_or(entity);
        let past_limit = |cause: String| MeshError::new(cause).at(outermost.line);
        let role = match self.roles.get(layer) {
            Some(&role) => role,
            None => *self.roles.entry(layer).or_insert(self.layers.role(layer)?),
        };
        let fault = |cause: &str| {
            let error =
                MeshError::new(format!("a {:.40} on the layer `{layer}` {cause}", entity.kind))
                    .at(entity.line);
            error
                .help("draw it with lines, arcs, circles or polylines, or move it to another layer")
        };
        self.counts[0] += 1;
        at_most(self.counts[0], MOST_PLACED, "entities once the blocks are placed")
            .map_err(past_limit)?;
        match (&entity.figure, role) {
            (Figure::Note, Some(_)) => *self.notes.entry((layer, &entity.kind)).or_default() += 1,
            (Figure::Note, None) => {}
            (Figure::Unread(cause), Some(_)) => return Err(fault(cause)),
            (Figure::Curve(_) | Figure::Unread(_), None) => {
                self.drawn_on.insert(layer);
                self.counts[1] += 1;
            }
            (Figure::Curve(curve), Some(role)) => {
                let curve = curve.mapped(&frame.map, frame.shift).map_err(fault)?;
                if !curve
                    .vertices
                    .iter()
                    .all(|own| own.0.iter().all(|own| own.abs() < 1e24) && own.1.abs() < 1e6)
                {
                    return Err(fault("has a coordinate that is no usable number"));
                }
                self.counts[2] += curve.vertices.len().max(1);
                at_most(self.counts[2], MOST_VERTICES, "vertices on the layers in use")
                    .map_err(past_limit)?;
                self.drawn_on.insert(layer);
                self.strokes[role].push(Stroke {
                    curve,
                    layer,
                    line: outermost.line,
                    mark: frame.mark,
                });
            }
            (Figure::Insert(array), _) => {
                let Some(block) = self.content.blocks.get(&entity.block) else {
                    self.drawn_on.insert(layer);
                    let error = fault(&format!(
                        "places the block `{}`, which is not in the file",
                        entity.block
                    ));
                    return role.map_or(Ok(()), |_| {
                        Err(error.help("bind external references before saving"))
                    });
                };
                at_most(frame.depth + 1, DEEPEST, "blocks within each other")
                    .map_err(past_limit)?;
                let (before, map) = (self.counts, frame.map * array.map);
                let rows = 0..if block.entities.is_empty() { 0 } else { array.counts[1] };
                for step in rows.flat_map(|row| {
                    (0..array.counts[0]).map(move |column| Vec2::new(column.into(), row.into()))
                }) {
                    let shift = frame.map * (array.at + array.steps * step) + frame.shift
                        - map * block.base;
                    let mark = entity.mark.as_deref().or(frame.mark);
                    let frame = Frame {
                        map,
                        shift,
                        layer,
                        outermost: Some(outermost),
                        mark,
                        depth: frame.depth + 1,
                    };
                    block
                        .entities
                        .iter()
                        .try_for_each(|&own| self.place(&self.content.entities[own], frame))?;
                }
                if role.is_some() && self.counts[2] == before[2] && self.counts[1] > before[1] {
                    let error = fault(&format!(
                        "places the block `{}`, whose curves are all on layers that are not in use",
                        entity.block
                    ));
                    return Err(error
                        .help("name the layer that the block is drawn on, or draw it on layer 0"));
                }
            }
        }
        Ok(())
    }
}
