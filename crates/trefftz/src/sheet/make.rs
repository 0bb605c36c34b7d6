//! What each cell of the first mesh is made of.

use std::sync::Arc;

use trefftz_core::Vec2;
use trefftz_piezo::Medium;
use trefftz_plane::Cavity;
use trefftz_voronoi::{Core, Filling};

use super::phases::{Constituent, Phases};
use super::stiffness::Stiffness;
use crate::Model;
use crate::error::{Error, Result};
use crate::model::{Section, Shape, Substance};
use crate::surface::Surface;

/// A void or another inclusion within a cell.
#[derive(Clone, PartialEq)]
pub(super) struct Insert {
    /// Among the model's.
    pub(super) number: usize,
    pub(super) core: Core,
    pub(super) grain: Constituent,
}

/// One cell's material, and what acts on it.
#[derive(Clone, PartialEq)]
pub(super) struct Make {
    pub(super) section: usize,
    pub(super) stiffness: Stiffness,
    pub(super) grain: Constituent,
    /// In a plane model.
    pub(super) medium: Option<Arc<Medium>>,
    pub(super) body: usize,
    /// Those on its area and in its cavity.
    pub(super) loads: Vec<usize>,
    /// With its centre or tip.
    pub(super) cavity: Option<(Vec2, Cavity)>,
    pub(super) insert: Option<Insert>,
    /// Whether it has Lekhnitskii's solutions. Otherwise it has Muskhelishvili's, which alone take loads and tips.
    pub(super) is_general: bool,
}

impl Make {
    /// The material outside its inclusion, or within it. A void and a rigid one have none.
    pub(super) fn medium_of(&self, is_inside: bool) -> Option<&Medium> {
        match self.insert.as_ref().filter(|_| is_inside).map(|insert| &insert.core.filling) {
            None => self.medium.as_deref(),
            Some(Filling::Solid(medium)) => Some(medium),
            Some(_) => None,
        }
    }
}

/// The cells with their sections.
pub(super) fn makes(
    model: &Model,
    surface: &Surface,
    phases: &mut Phases,
    bodies: Vec<usize>,
) -> Result<Vec<Make>> {
    let mut chosen = vec![None; bodies.len()];
    for (index, section) in model.sections.iter().enumerate() {
        let phase = phases.number(&Substance::Solid(Arc::new(section.material.clone())));
        phases.section(section, Constituent { phase, poling: 0.0 })?;
        let polings = match &section.poling {
            Some(poling)
                if !poling.value.is_uniform() && matches!(model.shape, Shape::Outline(_)) =>
            {
                return Err(Error::input("an outline has no grains, so its `poling` is one angle")
                    .at(&poling.origin)
                    .help("use a `box` with `grains`, or sections with a `patch`"));
            }
            Some(poling) => Some(
                poling.value.angles(surface.grains()).map_err(|error| error.at(&poling.origin))?,
            ),
            None => None,
        };
        for cell in surface.cells_within(section.on.as_ref(), section.patch.as_ref())? {
            chosen[cell] = Some((
                index,
                Constituent {
                    phase,
                    poling: polings.as_ref().map_or(0.0, |angles| angles[surface.cells[cell].1]),
                },
            ));
        }
    }
    let make = |(cell, body): (usize, usize)| {
        let missing = || {
            Section::missing_at(
                &surface
                    .show(surface.view().axes(cell).point(surface.tiling.polygon(cell).centre())),
            )
        };
        let (section, grain) = chosen[cell].ok_or_else(missing)?;
        let (stiffness, medium) = phases.section(&model.sections[section], grain)?;
        let is_general = stiffness.general.is_some() || model.collocation.is_some();
        Ok(Make {
            section,
            stiffness,
            grain,
            medium,
            body,
            loads: Vec::new(),
            cavity: None,
            insert: None,
            is_general,
        })
    };
    bodies.into_iter().enumerate().map(make).collect()
}

/// Puts the model's inclusion of this number into its cell.
pub(super) fn insert(
    model: &Model,
    (surface, number): (&Surface, usize),
    phases: &mut Phases,
    make: &mut Make,
) -> Result<()> {
    let (inclusion, hole) = (&model.inclusions[number], &surface.holes[number]);
    let grain = Constituent {
        phase: phases.number(&inclusion.substance),
        poling: inclusion.poling.unwrap_or(make.grain.poling),
    };
    let filling = match &inclusion.substance {
        _ if !grain.poling.is_finite() => {
            return Err(Error::input("the `poling` is not a usable angle").at(&inclusion.origin));
        }
        Substance::Void => Filling::Void,
        Substance::Rigid => Filling::Rigid,
        Substance::Solid(material) => {
            Filling::Solid(phases.medium(material, grain, make.stiffness.thickness)?.1)
        }
    };
    make.is_general |= filling != Filling::Void || hole.is_crowded;
    make.cavity = Some((hole.ellipse.centre, hole.cavity()));
    make.insert = Some(Insert {
        number,
        core: Core { ellipse: hole.ellipse.at(Vec2::zeros()), filling },
        grain,
    });
    Ok(())
}
