//! The table `[analysis]`.

use super::access::Table;
use super::numbers::Numbers;
use super::tree::Node;
use crate::error::Result;
use crate::model::{Boundaries, Inverse, Stated, Transient};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Static,
    Homogenize,
    Transient,
    Inverse,
}

/// Each with the keys that only it takes.
const KINDS: [(&str, Kind, &[&str]); 4] = [
    ("static", Kind::Static, &[]),
    ("homogenize", Kind::Homogenize, &["boundary"]),
    ("transient", Kind::Transient, &["initial", "end", "steps", "times"]),
    ("inverse", Kind::Inverse, &super::inverse::KEYS),
];

#[derive(Default)]
pub(super) struct Analysis {
    pub(super) homogenisation: Option<Stated<Boundaries>>,
    pub(super) transient: Option<Transient>,
    pub(super) inverse: Option<Inverse>,
}

impl Numbers {
    pub(super) fn analysis(&self, model: &Table<'_>) -> Result<Analysis> {
        let mut analysis = Analysis::default();
        let Some(node) = model.get("analysis") else { return Ok(analysis) };
        let keys: Vec<&str> = KINDS.iter().flat_map(|kind| kind.2).copied().collect();
        let table = node.table("[analysis]", &[&["type"], &keys[..]].concat())?;
        let kind = table.get("type").map_or(Ok(Kind::Static), |word| {
            word.choice("type of analysis", &KINDS.map(|kind| (kind.0, kind.1)))
        })?;
        for (name, _, keys) in KINDS.into_iter().filter(|other| other.1 != kind) {
            table.forbid(keys, &format!("goes with `type = \"{name}\"`"))?;
        }
        match kind {
            Kind::Static => {}
            Kind::Homogenize => analysis.homogenisation = Some(boundaries(model, &table)?),
            Kind::Transient => analysis.transient = Some(self.transient(&table)?),
            Kind::Inverse => analysis.inverse = Some(self.inverse(&table)?),
        }
        Ok(analysis)
    }

    fn transient(&self, table: &Table<'_>) -> Result<Transient> {
        let mut transient = Transient::new(self.value(table.require("initial")?)?, 0.0);
        transient.end = self.stated(table.require("end")?)?;
        transient.origin = table.require("type")?.origin.clone();
        let Some(entry) = table.at_most_one(&["steps", "times"])? else { return Ok(transient) };
        let mut transient = if entry.key == "steps" {
            transient.steps(self.count(&entry.node)?)
        } else {
            let times = entry.node.items().iter().map(|time| self.number(time));
            transient.times(&times.collect::<Result<Vec<_>>>()?)
        };
        transient.reports.origin = entry.node.origin.clone();
        Ok(transient)
    }
}

/// How the edges of a homogenised model are held.
fn boundaries(model: &Table<'_>, table: &Table<'_>) -> Result<Stated<Boundaries>> {
    let is_periodic = model.require("mesh")?.child("periodic").map_or(Ok(false), Node::flag)?;
    let value = match table.get("boundary") {
        Some(word) => {
            word.choice("boundary", &[&Boundaries::ALL[..], &Boundaries::THERMAL].concat())?
        }
        None if is_periodic => Boundaries::Periodic,
        None => Boundaries::Displacement,
    };
    Ok(Stated { value, origin: table.require("type")?.origin.clone() })
}
