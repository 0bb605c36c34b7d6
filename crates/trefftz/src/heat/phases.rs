//! The materials of a heat model's cells.

use std::sync::Arc;

use trefftz_heat::{Conductor, Filling};

use crate::analysis::out_of_range;
use crate::error::{Error, Result};
use crate::model::{Section, Stated, Substance};
use crate::surface::{Content, Surface};
use crate::{Material, Model};

/// What a cell of the first mesh is made of.
#[derive(Clone, PartialEq)]
pub(super) struct Make {
    pub(super) content: Content,
    pub(super) conductor: Conductor,
    pub(super) thickness: f64,
    /// What is in its inclusion.
    pub(super) filling: Option<Filling>,
    /// The sources outside that, and within it.
    pub(super) sources: [Vec<usize>; 2],
}

impl Make {
    /// The material outside its inclusion, or within a solid one.
    pub(super) fn conductor_of(&self, is_inside: bool) -> Option<Conductor> {
        match self.filling.filter(|_| is_inside) {
            None => Some(self.conductor),
            Some(Filling::Solid(own)) => Some(own),
            Some(_) => None,
        }
    }
}

impl Material {
    /// One of its thermal constants, checked, times a thickness.
    fn thermal(
        &self,
        given: &Option<Stated<f64>>,
        [key, help]: [&str; 2],
        thickness: f64,
    ) -> Result<f64> {
        let missing = || Error::input(format!("{} needs a `{key}`", self.title())).at(&self.origin);
        let given = given.as_ref().ok_or_else(|| missing().help(help))?;
        given.require_positive(&format!("the `{key}`"))?;
        Some(given.value * thickness)
            .filter(|value| (1e-50..1e50).contains(value))
            .ok_or_else(|| out_of_range().at(&given.origin))
    }

    /// The conductivity times a thickness.
    pub(crate) fn conductance(&self, thickness: f64) -> Result<f64> {
        self.thermal(&self.conductivity, ["conductivity", "give it under [materials]"], thickness)
    }
}

fn conductor(model: &Model, material: &Material, thickness: f64) -> Result<Conductor> {
    let per_volume = "it is per volume: the density times the specific heat";
    Ok(Conductor {
        conductivity: material.conductance(thickness)?,
        capacity: match model.transient {
            Some(_) => material.thermal(&material.capacity, ["capacity", per_volume], thickness)?,
            None => 0.0,
        },
    })
}

/// Each cell's make, without its sources, and the phases.
pub(super) fn makes(model: &Model, surface: &Surface) -> Result<(Vec<Make>, Vec<Substance>)> {
    let (tiling, mut phases) = (&surface.tiling, Vec::new());
    let mut makes = vec![None; tiling.cells().len()];
    for section in &model.sections {
        section.thickness.require_positive("the `thickness`")?;
        let phase = Substance::Solid(Arc::new(section.material.clone())).number_among(&mut phases);
        let make = Make {
            content: Content { phase, within: None, insert: None },
            conductor: conductor(model, &section.material, section.thickness.value)?,
            thickness: section.thickness.value,
            filling: None,
            sources: Default::default(),
        };
        for cell in surface.cells_within(section.on.as_ref(), section.patch.as_ref())? {
            makes[cell] = Some(make.clone());
        }
    }
    let missing =
        |cell: usize| Section::missing_at(&surface.show(tiling.polygon(cell).centre().push(0.0)));
    let makes = makes.into_iter().enumerate().map(|(cell, make)| make.ok_or_else(|| missing(cell)));
    let mut makes = makes.collect::<Result<Vec<Make>>>()?;
    for (number, (hole, inclusion)) in surface.holes.iter().zip(&model.inclusions).enumerate() {
        let phase = inclusion.substance.number_among(&mut phases);
        let filling = |thickness: f64| match &inclusion.substance {
            Substance::Void => Ok(Filling::Void),
            Substance::Rigid => Ok(Filling::Isothermal),
            Substance::Solid(material) => conductor(model, material, thickness).map(Filling::Solid),
        };
        if hole.is_in_cell {
            let make = &mut makes[surface.cell_of_hole(model, number)?];
            (make.content.insert, make.filling) =
                (Some([number, phase]), Some(filling(make.thickness)?));
            continue;
        }
        let near = tiling.cells_near([hole.ellipse.centre; 2], hole.ellipse.major()).into_iter();
        for cell in near.filter(|&cell| hole.distance(tiling.polygon(cell).inner_point()) < 0.0) {
            if let Filling::Solid(own) = filling(makes[cell].thickness)? {
                makes[cell].conductor = own;
                makes[cell].content = Content { phase, within: Some(number), insert: None };
            }
        }
    }
    Ok((makes, phases))
}
