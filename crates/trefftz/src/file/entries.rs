//! The lists of a model file: sections, supports, loads, combinations and probes.

use super::access::Table;
use super::numbers::Numbers;
use super::tree::{Content, Entry, Node};
use crate::error::Result;
use crate::model::{
    Combination, Load, LoadKind, Magnitude, Mean, Physics, Probe, Restraint, Section, Selection,
    Stated, Support, Target,
};

const RESTRAINTS: [(&str, Restraint); 5] = [
    ("clamped", Restraint::Clamped),
    ("simple", Restraint::Simple),
    ("soft-simple", Restraint::SoftSimple),
    ("symmetry", Restraint::Symmetry),
    ("floating", Restraint::Floating),
];

const LOADS: [(&str, LoadKind); 15] = [
    ("pressure", LoadKind::Pressure),
    ("point", LoadKind::Point),
    ("line", LoadKind::Line),
    ("traction", LoadKind::Traction),
    ("area", LoadKind::Area),
    ("body", LoadKind::Body),
    ("self-weight", LoadKind::SelfWeight),
    ("charge", LoadKind::Charge),
    ("flux", LoadKind::Flux),
    ("source", LoadKind::Source),
    ("convection", LoadKind::Convection),
    ("mean-strain", LoadKind::Mean(Mean::Strain)),
    ("mean-stress", LoadKind::Mean(Mean::Stress)),
    ("mean-field", LoadKind::Mean(Mean::Field)),
    ("mean-electric-displacement", LoadKind::Mean(Mean::ElectricDisplacement)),
];

pub(super) const PROBE_KEYS: [&str; 3] = ["name", "at", "on"];

impl Numbers {
    pub(super) fn section(
        &self,
        node: &Node,
        materials: &[Entry],
        (physics, seed): (Physics, u64),
    ) -> Result<Section> {
        let table = node.table("a section", &["material", "thickness", "on", "patch", "poling"])?;
        Ok(Section {
            material: self.material(table.require("material")?, materials, physics)?,
            thickness: match table.get("thickness") {
                Some(given) if physics == Physics::Solid => {
                    return Err(given.error("a solid has no `thickness`"));
                }
                None if physics.is_plane() || physics == Physics::Solid => 1.0.into(),
                _ => self.stated(table.require("thickness")?)?,
            },
            patch: table.get("patch").map(|patch| self.region(patch, physics)).transpose()?,
            on: table.get("on").map(|on| self.selection(on)).transpose()?,
            poling: table.get("poling").map(|poling| self.poling(poling, seed)).transpose()?,
        })
    }

    pub(super) fn selection(&self, node: &Node) -> Result<Selection> {
        if node.items().is_empty() {
            return Err(node.error("the selection is empty"));
        }
        let stated =
            |item: &Node| Ok(Stated { value: self.target(item)?, origin: item.origin.clone() });
        node.items().iter().map(stated).collect::<Result<_>>().map(Selection)
    }

    fn target(&self, node: &Node) -> Result<Target> {
        match &node.content {
            Content::Text(name) => Ok(Target::Group(name.clone())),
            Content::Table(_) => {
                let table = node.table("a selection", &["x", "y", "z", "from", "to"])?;
                table.at_most_one(&["x", "y", "z", "to"])?;
                let entry = table.exactly_one(&["x", "y", "z", "from"])?;
                match ["x", "y", "z"].iter().position(|axis| *axis == entry.key) {
                    Some(axis) => Ok(Target::Level(axis, self.number(&entry.node)?)),
                    None => Ok(Target::Segment(
                        self.position(&entry.node)?,
                        self.position(table.require("to")?)?,
                    )),
                }
            }
            _ => Err(node
                .expected("a group's name, { x = … }, { y = … } or { from = […], to = […] }")
                .help("a point is given with `at`")),
        }
    }

    /// The selection of an `on`, or the point of an `at`.
    fn place(&self, Entry { key, node, .. }: &Entry) -> Result<Selection> {
        if key == "on" {
            return self.selection(node);
        }
        Ok(Selection(vec![Stated {
            value: Target::Point(self.position(node)?),
            origin: node.origin.clone(),
        }]))
    }

    pub(super) fn support(&self, node: &Node, physics: Physics) -> Result<Support> {
        let table = node.table("a support", &["on", "at", "name", "type", "fix", "spring"])?;
        let mut support = Support::new(self.place(table.exactly_one(&["on", "at"])?)?);
        support.origin = node.origin.clone();
        support.name = table.text("name")?.map(str::to_owned);
        support.restraint = table
            .get("type")
            .map(|word| word.choice("type of support", &RESTRAINTS))
            .transpose()?;
        let names: Vec<&str> =
            physics.components().iter().map(|component| component.name()).collect();
        let of_springs = [
            &names[..],
            if physics.is_plane() || physics == Physics::Solid { &[] } else { &["bending"] },
        ]
        .concat();
        let fix = table.get("fix").map(|fix| fix.table("`fix`", &names)).transpose()?;
        let spring =
            table.get("spring").map(|spring| spring.table("`spring`", &of_springs)).transpose()?;
        let value = |table: &Option<Table<'_>>, key: &str| {
            table.as_ref().and_then(|table| table.get(key)).map(|node| self.value(node)).transpose()
        };
        for (key, &component) in names.iter().zip(physics.components()) {
            support.fixed.extend(value(&fix, key)?.map(|value| (component, value)));
            support.springs.extend(value(&spring, key)?.map(|value| (Some(component), value)));
        }
        support.springs.extend(value(&spring, "bending")?.map(|value| (None, value)));
        Ok(support)
    }

    fn magnitude(&self, node: &Node) -> Result<Magnitude> {
        match (&node.content, node.items().len()) {
            (Content::List(_), 2) => {
                node.array::<_, 2>("", |item| self.value(item)).map(Into::into)
            }
            (Content::List(_), _) => node
                .array::<_, 3>("a vector of two or three numbers", |item| self.value(item))
                .map(Into::into),
            _ => self.value(node).map(Into::into),
        }
    }

    pub(super) fn load(&self, node: &Node, physics: Physics) -> Result<Load> {
        let table = node
            .table("a load", &["type", "value", "case", "on", "at", "patch", "ambient", "name"])?;
        let kind = table.require("type")?.choice("type of load", &LOADS)?;
        let kind = if kind == LoadKind::Charge && table.get("at").is_some() {
            LoadKind::PointCharge
        } else {
            kind
        };
        let place = match kind {
            LoadKind::Point | LoadKind::Charge | LoadKind::PointCharge => {
                Some(table.exactly_one(&["at", "on"])?)
            }
            LoadKind::Line | LoadKind::Traction | LoadKind::Flux | LoadKind::Convection => {
                Some(table.exactly_one(&["on"])?)
            }
            _ => table.at_most_one(&["on"])?,
        };
        if let Some(at) =
            table.get("at").filter(|_| !matches!(kind, LoadKind::Point | LoadKind::PointCharge))
        {
            return Err(at.error("only a point load or a charge takes `at`"));
        }
        let (value, on) =
            (table.require("value")?, place.map(|entry| self.place(entry)).transpose()?);
        let mut load = if physics == Physics::Solid && matches!(kind, LoadKind::Mean(_)) {
            let tensor =
                value.array("six constants [xx, yy, zz, yz, xz, xy]", |item| self.number(item))?;
            Load { tensor: Some(tensor), ..Load::new(kind, 0.0.into(), on) }
        } else {
            Load::new(kind, self.magnitude(value)?, on)
        };
        if kind == LoadKind::Convection {
            let name = table.text("name")?.unwrap_or("convection").to_owned();
            load.ambient = Some((self.value(table.require("ambient")?)?, name));
        } else {
            table.forbid(&["ambient", "name"], "goes with `type = \"convection\"`")?;
        }
        load.patch = table.get("patch").map(|patch| self.region(patch, physics)).transpose()?;
        load.origin = node.origin.clone();
        Ok(load.case(table.text("case")?.unwrap_or(Load::DEFAULT_CASE)))
    }

    pub(super) fn combination(&self, entry: &Entry) -> Result<Combination> {
        let name =
            |entry: &Entry| Stated { value: entry.key.clone(), origin: entry.key_origin.clone() };
        let factors = entry
            .node
            .entries()?
            .iter()
            .map(|factor| Ok((name(factor), self.number(&factor.node)?)));
        Ok(Combination { name: name(entry), factors: factors.collect::<Result<_>>()? })
    }

    pub(super) fn probe(&self, node: &Node, physics: Physics) -> Result<Probe> {
        let table = node.table("a probe", &PROBE_KEYS)?;
        let (name, at) = (table.require("name")?, table.require("at")?);
        if physics == Physics::Solid {
            self.triple(at)?;
        }
        Ok(Probe {
            name: Stated { value: name.text()?.to_owned(), origin: name.origin.clone() },
            at: Stated { value: self.position(at)?, origin: at.origin.clone() },
            on: table.get("on").map(|on| self.selection(on)).transpose()?,
        })
    }
}
