//! Whether a model's entries suit its physics, and have names of their own.

use std::collections::HashSet;

use super::{Load, LoadKind, Model, Physics, Shape, Support};
use crate::error::{Error, Origin, Result};

pub(crate) fn require_unique<'a>(
    what: &str,
    named: impl Iterator<Item = (&'a String, &'a Origin)>,
) -> Result<()> {
    let mut seen = HashSet::new();
    let repeated = named.into_iter().find(|(name, _)| !seen.insert(*name));
    repeated.map_or(Ok(()), |(name, origin)| {
        Err(Error::input(format!("two {what} are named `{name}`")).at(origin))
    })
}

impl Model {
    pub(super) fn check(&self) -> Result<()> {
        let (physics, code) = (self.physics, Origin::Code);
        let (of_plates, of_planes) = (
            (physics.is_plate(), "`kirchhoff` and `mindlin`"),
            (physics.is_plane(), "`plane-stress` and `plane-strain`"),
        );
        let ellipse = self.inclusions.iter().find(|hole| !hole.is_round() || hole.name.is_some());
        let limited = [
            (
                "the `timoshenko` elements",
                self.timoshenko.as_ref(),
                (physics == Physics::Mindlin, "`mindlin`"),
            ),
            ("custom elements", self.custom.as_ref().map(|_| &code), of_plates),
            ("columns", self.columns.first().map(|column| &column.origin), of_plates),
            ("cuts", self.cuts.first().map(|cut| &cut.origin), of_plates),
            ("cracks", self.cracks.first().map(|crack| &crack.origin), of_planes),
            ("contacts", self.contacts.first().map(|contact| &contact.origin), of_planes),
            ("elliptical and named holes", ellipse.map(|hole| &hole.origin), of_planes),
        ];
        for (what, origin, (suits, wanted)) in limited {
            if let Some(origin) = origin.filter(|_| !suits) {
                return Err(Error::input(format!("{what} are for the physics {wanted}"))
                    .at(origin)
                    .help("change the physics, or leave them out"));
            }
        }
        let mut placed = self
            .columns
            .iter()
            .map(|column| &column.origin)
            .chain(self.inclusions.iter().map(|hole| &hole.origin));
        match placed.next() {
            Some(origin) if physics == Physics::Folded => {
                return Err(Error::input("a folded plate has no inclusions")
                    .at(origin)
                    .help("give its panel `openings`"));
            }
            Some(origin) if !matches!(self.shape, Shape::Outline(_)) => {
                return Err(Error::input("columns and holes need a mesh given as an `outline`")
                    .at(origin)
                    .help("on a given mesh, use supports and mesh the holes"));
            }
            _ => {}
        }
        require_unique(
            "probes",
            self.probes.iter().map(|probe| (&probe.name.value, &probe.name.origin)),
        )?;
        require_unique(
            "contacts",
            self.contacts.iter().map(|contact| (&contact.name, &contact.origin)),
        )?;
        let holes =
            self.inclusions.iter().filter_map(|hole| Some((hole.name.as_ref()?, &hole.origin)));
        require_unique(
            "cracks or holes",
            self.cracks.iter().map(|crack| (&crack.name, &crack.origin)).chain(holes),
        )?;
        self.supports.iter().try_for_each(|support| {
            support.check(physics).map_err(|error| error.at(&support.origin))
        })?;
        self.loads
            .iter()
            .try_for_each(|load| load.check(physics).map_err(|error| error.at(&load.origin)))
    }
}

impl Support {
    fn check(&self, physics: Physics) -> Result<()> {
        if self.restraint.is_none() && self.fixed.is_empty() && self.springs.is_empty() {
            return Err(Error::input("the support holds nothing")
                .help("give it a `type`, `fix` or `spring`"));
        }
        let mut components = self
            .fixed
            .iter()
            .map(|entry| entry.0)
            .chain(self.springs.iter().filter_map(|entry| entry.0));
        match components.find(|component| !physics.components().contains(component)) {
            Some(other) => Err(Error::unknown(
                &format!("component in the physics `{}`:", physics.name()),
                other.name(),
                physics.components().iter().map(|own| own.name()),
            )),
            None => Ok(()),
        }
    }
}

impl Load {
    fn check(&self, physics: Physics) -> Result<()> {
        let (kind, origin) = (self.kind, &self.value.origin);
        let vector = if physics.is_plane() { "[x, y]" } else { "[x, y, z]" };
        match (kind, &self.in_plane) {
            (LoadKind::Line | LoadKind::Point | LoadKind::Traction, _) if self.patch.is_some() => {
                Err(Error::input("only a pressure or a weight takes a `patch`")
                    .help("a load on an `area` does too"))
            }
            (LoadKind::Traction, _) if physics.is_plate() => {
                Err(Error::input("a plate takes no `traction`").help("use a `line` load"))
            }
            (_, Some(in_plane))
                if physics.is_plate() && !in_plane.iter().all(|value| value.is_zero()) =>
            {
                Err(Error::input("a plate carries loads along z only")
                    .at(&in_plane[0].origin)
                    .help("give one number, or use the physics `folded`"))
            }
            _ if physics.is_plate() => Ok(()),
            (LoadKind::Pressure, Some(in_plane)) => Err(Error::input("a pressure is one number")
                .at(&in_plane[0].origin)
                .help("for a vector, use a `traction` or an `area` load")),
            (LoadKind::Pressure, None)
                if physics.is_plane() && (self.on.is_none() || self.patch.is_some()) =>
            {
                Err(Error::input(
                    "a pressure in a plane model needs `on`, an edge, and takes no `patch`",
                ))
            }
            (LoadKind::Pressure, None) => Ok(()),
            (_, None) => Err(Error::input(format!("this load needs a vector {vector}")).at(origin)),
            _ if physics.is_plane() && !self.value.is_zero() => {
                Err(Error::input("a plane model carries no load along z")
                    .at(origin)
                    .help("use the physics `folded`"))
            }
            _ if !physics.is_plane() && self.is_pair => {
                Err(Error::input(format!("this load needs a vector {vector}")).at(origin))
            }
            _ => Ok(()),
        }
    }
}
