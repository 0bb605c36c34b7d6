//! What a model takes from its mesh file or drawing: orientations, periods and warnings.

use std::borrow::Cow;

use nalgebra::Matrix3;
use trefftz_core::Vec3;

use super::{Boundaries, Material, Model, Physics, Poling, Shape};
use crate::error::{Error, Result};

/// A crystal that is fewer degrees than this from a position that the plane law has, is in it.
const NO_TILT: f64 = 1e-3;

/// How the directions of a material differ in a physics.
#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    Isotropic,
    Cubic,
    /// About its axis 3.
    Axial,
}

impl Material {
    fn symmetry(&self, physics: Physics) -> Symmetry {
        let is_electric = physics == Physics::Piezo;
        let is_poled = is_electric
            && (self.coupling.is_some() || self.permittivity.is_some_and(|[a, b]| a != b));
        match self.stiffness.filter(|_| physics.is_plane() && (is_electric || !self.has_moduli)) {
            _ if is_poled => Symmetry::Axial,
            None => Symmetry::Isotropic,
            Some([c11, c12, c13, c33, _]) if (c11, c12) == (c33, c13) => Symmetry::Cubic,
            Some(_) => Symmetry::Axial,
        }
    }
}

/// The poling that comes nearest to a crystal's axes, and the tilt that is left, both in degrees.
fn nearest_poling(axes: &Matrix3<f64>, symmetry: Symmetry) -> (f64, f64) {
    let axis = |own: usize| Vec3::from(axes.column(own % 3));
    let from_y = |own: Vec3| (-own.x).atan2(own.y).to_degrees();
    let elevation = |own: Vec3| own.z.abs().atan2(own.xy().norm()).to_degrees();
    let upright = axes.row(2).transpose().iamax();
    match symmetry {
        Symmetry::Cubic => (from_y(axis(upright + 2)), 90.0 - elevation(axis(upright))),
        // An axis 3 along z has no direction in the plane, so the turn about z serves.
        _ if elevation(axis(2)) > 90.0 - NO_TILT => (from_y(axis(1)), 90.0),
        _ => (from_y(axis(2)), elevation(axis(2))),
    }
}

impl Model {
    /// Checks the entries, and gives `work` the model with all that its files add.
    pub(crate) fn analyse<T>(&self, work: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let completed = self.check_entries().and_then(|()| self.completed());
        completed.and_then(|model| work(&model)).map_err(|error| error.at(&self.origin))
    }

    fn completed(&self) -> Result<Cow<'_, Self>> {
        let mut model = Cow::Borrowed(self);
        match &self.shape {
            Shape::Outline(outline) => {
                outline
                    .drawn
                    .review(self)?
                    .into_iter()
                    .for_each(|own| model.to_mut().warnings.push(own));
            }
            Shape::Mesh(mesh) => {
                self.check_periods(&mesh.data)?;
                if !mesh.data.orientations().is_empty() {
                    model.to_mut().orient(mesh.data.orientations());
                }
            }
            _ => {}
        }
        Ok(model)
    }

    /// The whole cells of a periodic mesh reach beyond its box, so nothing can be drawn in that.
    fn check_periods(&self, mesh: &trefftz_mesh::Mesh) -> Result<()> {
        if let Some(stated) = self.homogenisation.as_ref().filter(|_| mesh.is_partly_periodic()) {
            let error = Error::input(
                "the mesh repeats along some of its axes only, and cannot be homogenised",
            );
            return Err(error
                .at(&stated.origin)
                .help("make it with `-periodicity all`, or with none"));
        }
        let is_whole = self.physics == Physics::Solid && mesh.periodic_box().is_some();
        if let Some(stated) =
            self.homogenisation.as_ref().filter(|own| is_whole && own.value != Boundaries::Periodic)
        {
            let error = Error::input(
                "the cells of a periodic mesh make no cuboid, so its `boundary` must be periodic",
            );
            return Err(error.at(&stated.origin));
        }
        let cuts = self.sections.iter().filter_map(|own| Some(&own.patch.as_ref()?.origin));
        let cuts = cuts
            .chain(self.cracks.iter().map(|own| &own.origin))
            .filter(|_| self.homogenisation.is_some());
        match cuts
            .chain(self.packings.iter().map(|own| &own.origin))
            .next()
            .filter(|_| mesh.periodic_box().is_some())
        {
            Some(origin) => Err(Error::input(
                "a periodic mesh file takes no cracks, patches or random inclusions",
            )
            .at(origin)
            .help("select its cells by their groups, or use a `box`")),
            None => Ok(()),
        }
    }

    /// Turns the grains of each section that has directions and no `poling` of its own.
    fn orient(&mut self, crystals: &[Matrix3<f64>]) {
        let (mut tilt, mut is_used, mut is_replaced) = (0.0_f64, false, false);
        for section in &mut self.sections {
            match section.material.symmetry(self.physics) {
                Symmetry::Isotropic => {}
                _ if section.poling.is_some() => is_replaced = true,
                symmetry => {
                    let (angles, tilts): (Vec<f64>, Vec<f64>) =
                        crystals.iter().map(|axes| nearest_poling(axes, symmetry)).unzip();
                    section.poling = Some(Poling::each(&angles).into());
                    (tilt, is_used) = (tilts.into_iter().fold(tilt, f64::max), true);
                }
            }
        }
        let unused = "the mesh file's orientations are not used";
        if is_replaced {
            self.warnings.push(format!("{unused} where a section has its own `poling`"));
        } else if !is_used {
            self.warnings.push(format!("{unused}, since the materials are isotropic here"));
        }
        self.warnings.extend((tilt > NO_TILT).then(|| {
            format!("the mesh file's crystals are tilted out of the plane by up to {tilt:.3}°, and a plane model turns them about z only; each is laid into the plane, so the result is not that of the file's texture, and the tolerance does not cover that")
        }));
    }
}
