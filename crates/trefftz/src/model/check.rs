//! Whether a model's entries suit its physics, and have names of their own.

use std::collections::HashSet;

use super::{
    Boundaries, Component, Load, LoadKind, Mean, Model, Physics, Restraint, Shape, Support,
};
use crate::error::{Error, Origin, Result};
use crate::limits;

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
    pub(crate) fn check_entries(&self) -> Result<()> {
        limits::admit_counts(self)?;
        limits::admit_magnitudes(self)?;
        let (physics, code) = (self.physics, Origin::Code);
        let (of_plates, of_planes, of_elastic_planes) = (
            (physics.is_plate(), "`kirchhoff` and `mindlin`"),
            (
                physics.is_plane() && physics != Physics::Heat,
                "`plane-stress`, `plane-strain` and `piezo`",
            ),
            (
                matches!(physics, Physics::PlaneStress | Physics::PlaneStrain),
                "`plane-stress` and `plane-strain`",
            ),
        );
        let of_solids = (physics == Physics::Solid, "`solid`");
        let of_volumes = (
            physics.is_plane() || of_solids.0,
            "`plane-stress`, `plane-strain`, `piezo`, `heat` and `solid`",
        );
        let in_space =
            self.inclusions.iter().find(|own| own.in_space.is_some()).map(|own| &own.origin);
        let turned = self.packings.iter().find(|own| own.axes.is_some()).map(|own| &own.origin);
        let plane_packing =
            self.packings.iter().find(|own| own.angle.is_some() || own.poling.is_some());
        let poled = self
            .inclusions
            .iter()
            .find(|own| own.poling.is_some() && of_solids.0)
            .map(|own| &own.origin);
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
            ("cracks", self.cracks.first().map(|crack| &crack.origin), of_elastic_planes),
            ("elliptical cracks", self.elliptical_cracks.first().map(|own| &own.origin), of_solids),
            ("contacts", self.contacts.first().map(|contact| &contact.origin), of_elastic_planes),
            ("elliptical and named holes", ellipse.map(|hole| &hole.origin), of_volumes),
            ("spheres and ellipsoids", in_space.or(turned), of_solids),
            (
                "an inclusion's `angle` and `poling`",
                plane_packing.map(|own| &own.origin).or(poled),
                (physics.is_plane(), of_planes.1),
            ),
            ("these elements", self.solid_element.as_ref().map(|stated| &stated.origin), of_solids),
            (
                "solid and rigid inclusions",
                self.inclusions.iter().find(|own| !own.is_void()).map(|own| &own.origin),
                of_volumes,
            ),
            (
                "effective constants",
                self.homogenisation.as_ref().map(|stated| &stated.origin),
                of_volumes,
            ),
            ("the `collocation` elements", self.collocation.as_ref(), of_planes),
            (
                "turned materials",
                self.sections.iter().find_map(|section| Some(&section.poling.as_ref()?.origin)),
                of_planes,
            ),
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
        match placed.next().filter(|_| physics != Physics::Solid) {
            Some(origin) if physics == Physics::Folded => {
                return Err(Error::input("a folded plate has no inclusions")
                    .at(origin)
                    .help("give its panel `openings`"));
            }
            Some(origin) if !matches!(self.shape, Shape::Outline(_) | Shape::Box(_)) => {
                return Err(Error::input("columns and holes need a mesh given as an `outline`")
                    .at(origin)
                    .help("inclusions may lie in a `box` too; on a given mesh, use supports and mesh the holes"));
            }
            _ => {}
        }
        self.check_inverse()?;
        self.check_time()?;
        self.check_analysis()?;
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
        let holes = holes.chain(self.elliptical_cracks.iter().map(|own| (&own.name, &own.origin)));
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

    /// Whether the loads of a case prescribe this mean.
    pub(crate) fn prescribes(&self, case: &str, mean: Mean) -> bool {
        self.loads.iter().any(|load| load.case == case && load.kind == LoadKind::Mean(mean))
    }

    fn check_means(&self) -> Result<()> {
        let pairs = [[Mean::Strain, Mean::Stress], [Mean::Field, Mean::ElectricDisplacement]];
        let mut seen = HashSet::new();
        let has_both = |load: &&Load| {
            let is_whole =
                |pair: &[Mean; 2]| pair.iter().all(|&mean| self.prescribes(&load.case, mean));
            seen.insert(load.case.clone()) && pairs.iter().any(is_whole)
        };
        self.loads.iter().find(has_both).map_or(Ok(()), |load| {
            let error = Error::input(format!(
                "the case `{}` prescribes both a mean strain or field, and the mean stress or electric displacement that follows from it",
                load.case
            ));
            Err(error.at(&load.origin).help("put them in two cases, and combine those"))
        })
    }

    /// What a box, a homogenisation and collocation each need and exclude.
    fn check_analysis(&self) -> Result<()> {
        let refuse = |found: Option<&Origin>, message: &str, help: &str| {
            found.map_or(Ok(()), |origin| Err(Error::input(message).at(origin).help(help)))
        };
        let load = |is_wrong: &dyn Fn(LoadKind) -> bool| {
            self.loads.iter().find(|load| is_wrong(load.kind)).map(|load| &load.origin)
        };
        let (contact, homogenize) = (
            self.contacts.first().map(|contact| &contact.origin),
            "set `type = \"homogenize\"` under [analysis]",
        );
        let is_solid = self.physics == Physics::Solid;
        match &self.shape {
            Shape::Box(own) if !self.physics.is_plane() && !is_solid => return Err(own.misplaced()),
            Shape::Box(own) if own.height.is_some() != is_solid => {
                let (found, wanted) = if is_solid { ("two", "three") } else { ("three", "two") };
                let message = format!(
                    "the box has {found} sides, and the physics `{}` needs {wanted}",
                    self.physics.name()
                );
                return Err(Error::input(message).at(&own.origin));
            }
            Shape::Box(own) if own.cell_size.is_some() && !is_solid => refuse(
                own.cell_size.as_ref().map(|size| &size.origin),
                "a plane box takes no `size`",
                "give an `outline`, or more `grains`",
            )?,
            Shape::Box(own) if own.is_periodic && self.homogenisation.is_none() => refuse(
                Some(&own.origin),
                "a periodic box has no edges to hold or load",
                homogenize,
            )?,
            Shape::Box(_) => {}
            _ if is_solid => {}
            _ => refuse(
                self.packings.first().map(|packing| &packing.origin),
                "random inclusions need a mesh given as a `box`",
                "give each its `at`, or list them in a `file`",
            )?,
        }
        if self.homogenisation.is_some() {
            self.check_means()?;
            let found = self
                .supports
                .first()
                .map(|support| &support.origin)
                .or(contact)
                .or(load(&|kind| !matches!(kind, LoadKind::Mean(_))));
            let help = format!(
                "its edges are held as `boundary` says: {}. Its loads are `mean-strain` and the like",
                Boundaries::ALL.map(|choice| choice.0).join(", ")
            );
            refuse(
                found,
                "a homogenised model takes no supports, contacts or ordinary loads",
                &help,
            )?;
        } else {
            refuse(
                load(&|kind| matches!(kind, LoadKind::Mean(_))),
                "this load is for a homogenised model",
                homogenize,
            )?;
        }
        let spring = self
            .supports
            .iter()
            .find(|support| !support.springs.is_empty())
            .map(|support| &support.origin);
        let found = self
            .cracks
            .first()
            .map(|crack| &crack.origin)
            .or(contact)
            .or(spring)
            .or(load(&|kind| kind == LoadKind::Point));
        refuse(
            found.filter(|_| self.collocation.is_some()),
            "collocation takes no cracks, contacts, springs or point forces",
            "leave `element` out",
        )
    }
}

impl Support {
    fn check(&self, physics: Physics) -> Result<()> {
        if physics == Physics::Heat && (self.restraint.is_some() || !self.springs.is_empty()) {
            return Err(Error::input("a support of heat conduction takes no `type` or `spring`")
                .help("give `fix = { temperature = … }`, or a `convection` load; an edge with neither is insulated"));
        }
        if self.restraint == Some(Restraint::Floating)
            && (physics != Physics::Piezo
                || self.fixed.iter().any(|entry| entry.0 == Component::Potential))
        {
            return Err(Error::input(
                "a floating electrode needs the physics `piezo`, and takes no prescribed `potential`",
            ));
        }
        if self.springs.iter().any(|spring| spring.0 == Some(Component::Potential)) {
            return Err(Error::input("the potential takes no spring"));
        }
        if physics == Physics::Solid && self.springs.iter().any(|spring| spring.0.is_none()) {
            return Err(Error::input("a solid takes no spring against bending"));
        }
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
    fn check_on_solid(&self) -> Result<()> {
        let fault = |message: &str| Error::input(message).at(&self.value.origin);
        match self.kind {
            LoadKind::Mean(_) => match self.tensor {
                Some(all)
                    if all.iter().all(|value| value.is_finite())
                        && self.on.is_none()
                        && self.patch.is_none() =>
                {
                    Ok(())
                }
                _ => Err(fault(
                    "this load is six constants [xx, yy, zz, yz, xz, xy], for the whole model",
                )),
            },
            LoadKind::Point | LoadKind::Line if self.patch.is_some() => {
                Err(Error::input("a load on a point or a line takes no `patch`"))
            }
            LoadKind::Area => Err(Error::input("a solid takes no `area` load")
                .help("use a `traction` or a `body` load")),
            LoadKind::Pressure if self.in_plane.is_some() => {
                Err(fault("a pressure is one number").help("for a vector, use a `traction`"))
            }
            LoadKind::Pressure if self.on.is_none() => {
                Err(Error::input("a pressure on a solid needs `on`: some faces, or a named void"))
            }
            LoadKind::Pressure => Ok(()),
            _ if self.in_plane.is_none() || self.is_pair => {
                Err(fault("this load needs a vector [x, y, z]"))
            }
            LoadKind::Body | LoadKind::SelfWeight if self.patch.is_some() => {
                Err(Error::input("a load on a solid's volume takes no `patch`")
                    .help("limit it with `on`, a volume group"))
            }
            _ => Ok(()),
        }
    }

    fn check(&self, physics: Physics) -> Result<()> {
        let (kind, origin) = (self.kind, &self.value.origin);
        let vector = if physics.is_plane() { "[x, y]" } else { "[x, y, z]" };
        match (kind, &self.in_plane) {
            _ if kind.is_thermal() || physics == Physics::Heat => self.check_thermal(physics),
            (
                LoadKind::Charge
                | LoadKind::PointCharge
                | LoadKind::Mean(Mean::Field | Mean::ElectricDisplacement),
                _,
            ) if physics != Physics::Piezo => {
                Err(Error::input("this load is for the physics `piezo`"))
            }
            (LoadKind::Charge | LoadKind::PointCharge, None) if self.patch.is_none() => Ok(()),
            (LoadKind::Charge | LoadKind::PointCharge, _) => {
                Err(Error::input("a charge is one number, and takes no `patch`").at(origin))
            }
            _ if physics == Physics::Solid => self.check_on_solid(),
            (LoadKind::Mean(mean), Some([x, y]))
                if self.is_pair == mean.is_electric()
                    && self.tensor.is_none()
                    && self.on.is_none()
                    && self.patch.is_none()
                    && [x, y, &self.value].iter().all(|value| value.is_constant()) =>
            {
                Ok(())
            }
            (LoadKind::Mean(mean), _) => {
                let wanted = if mean.is_electric() {
                    "two constants [x, y]"
                } else {
                    "three constants [xx, yy, xy]"
                };
                Err(Error::input(format!("this load is {wanted}, for the whole model")).at(origin))
            }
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
