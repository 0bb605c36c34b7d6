//! The description of a structure. It is checked when it is solved.

mod check;
mod column;
mod contact;
mod cut;
mod elliptical;
mod flaws;
mod floor_plan;
mod imported;
mod inverse;
mod load;
mod material;
mod measurement;
mod microstructure;
mod outline;
mod panel;
mod physics;
mod section;
mod selection;
mod support;
mod thermal;
mod value;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use trefftz_plate::PlateElement;

use crate::analysis::linear::warm_up;
use crate::analysis::shared::{refuse_what_is_not_shared, require_same_input};
use crate::analysis::{Clock, Progress};
use crate::error::{Origin, Result};
use crate::{Mesh, Solution, file, heat, plate, sheet, solid, surface};
pub(crate) use check::require_unique;
pub use column::{Column, DropPanel, FarEnd};
pub(crate) use column::{DropForm, Footprint, Stiffness};
pub use contact::Contact;
pub(crate) use contact::Counterpart;
pub use cut::Cut;
pub(crate) use cut::Path as CutPath;
pub use elliptical::EllipticalCrack;
pub(crate) use flaws::{Crack, Substance};
pub use flaws::{Filling, Inclusion};
pub(crate) use floor_plan::Drawn;
pub use floor_plan::{FloorPlan, Layers};
pub use inverse::Inverse;
pub use load::{Load, Magnitude};
pub(crate) use load::{LoadKind, Mean};
pub use material::Material;
pub(crate) use measurement::Noise;
pub use measurement::{Measurement, Quantity};
pub use microstructure::{Boundaries, Microstructure, Packing, SolidElement};
pub(crate) use outline::Shape;
pub use outline::{Contour, Geometry, Outline};
pub use panel::{Panel, Panels};
pub use physics::Physics;
pub use section::{Poling, Section};
pub(crate) use selection::Target;
pub use selection::{Position, Selection};
pub(crate) use support::Restraint;
pub use support::{Component, Support};
pub use thermal::Transient;
pub use value::Value;

/// A part of a model, and where it was stated.
#[derive(Clone, Debug)]
pub(crate) struct Stated<T> {
    pub(crate) value: T,
    pub(crate) origin: Origin,
}

impl<T> From<T> for Stated<T> {
    fn from(value: T) -> Self {
        Self { value, origin: Origin::Code }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Accuracy {
    Order(usize),
    Tolerance(f64),
}

#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub(crate) name: Stated<String>,
    pub(crate) at: Stated<Position>,
    pub(crate) on: Option<Selection>,
}

#[derive(Clone, Debug)]
pub(crate) struct Combination {
    pub(crate) name: Stated<String>,
    pub(crate) factors: Vec<(Stated<String>, f64)>,
}

#[derive(Clone)]
pub(crate) struct CustomElement(pub(crate) Arc<dyn PlateElement>);

impl fmt::Debug for CustomElement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("CustomElement")
    }
}

/// A structure with its supports and loads, in any consistent units.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) title: Option<String>,
    pub(crate) physics: Physics,
    pub(crate) shape: Shape,
    pub(crate) columns: Vec<Column>,
    pub(crate) inclusions: Vec<Inclusion>,
    pub(crate) packings: Vec<Packing>,
    pub(crate) homogenisation: Option<Stated<Boundaries>>,
    pub(crate) transient: Option<Transient>,
    pub(crate) inverse: Option<Inverse>,
    pub(crate) measurements: Vec<Measurement>,
    pub(crate) cracks: Vec<Crack>,
    pub(crate) elliptical_cracks: Vec<EllipticalCrack>,
    pub(crate) contacts: Vec<Contact>,
    pub(crate) cuts: Vec<Cut>,
    pub(crate) sections: Vec<Section>,
    pub(crate) supports: Vec<Support>,
    pub(crate) loads: Vec<Load>,
    pub(crate) combinations: Vec<Combination>,
    pub(crate) probes: Vec<Probe>,
    pub(crate) accuracy: Option<Stated<Accuracy>>,
    /// Where THT and QHT were asked for, if they were.
    pub(crate) timoshenko: Option<Origin>,
    /// Where multi-region collocation was asked for, if it was.
    pub(crate) collocation: Option<Origin>,
    pub(crate) solid_element: Option<Stated<SolidElement>>,
    pub(crate) custom: Option<CustomElement>,
    /// The model as a whole, for faults of omission.
    pub(crate) origin: Origin,
    pub(crate) warnings: Vec<String>,
}

impl Model {
    /// A model with nothing on its mesh or outline yet. Unless told otherwise, it is solved to a tolerance of 1e-3.
    pub fn new(physics: Physics, geometry: impl Into<Geometry>) -> Self {
        let shape = geometry.into().0;
        let drawn = if let Shape::Outline(own) = &shape { &own.drawn.columns[..] } else { &[] };
        Self {
            title: None,
            physics,
            columns: drawn.iter().map(|own| own.1.clone()).collect(),
            shape,
            inclusions: Vec::new(),
            packings: Vec::new(),
            homogenisation: None,
            transient: None,
            inverse: None,
            measurements: Vec::new(),
            collocation: None,
            cracks: Vec::new(),
            elliptical_cracks: Vec::new(),
            contacts: Vec::new(),
            cuts: Vec::new(),
            sections: Vec::new(),
            supports: Vec::new(),
            loads: Vec::new(),
            combinations: Vec::new(),
            probes: Vec::new(),
            accuracy: None,
            timoshenko: None,
            solid_element: None,
            custom: None,
            origin: Origin::Code,
            warnings: Vec::new(),
        }
    }

    /// Reads a model file in TOML or JSON.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        file::read_model(path.as_ref(), &[])
    }

    /// Reads a model file with some of its values replaced. Each name is a parameter or a dotted
    /// key such as `solver.order`, and each value is written as in TOML or as a bare expression.
    pub fn read_with(path: impl AsRef<Path>, settings: &[(&str, &str)]) -> Result<Self> {
        let model = file::read_model(path.as_ref(), settings)?;
        require_same_input(path.as_ref(), settings).map(|()| model)
    }

    /// Sets the text that heads the results.
    pub fn title(&mut self, title: impl Into<String>) -> &mut Self {
        self.title = Some(title.into());
        self
    }

    /// Adds a section. Where sections overlap, the later one holds.
    pub fn section(&mut self, section: Section) -> &mut Self {
        self.sections.push(section);
        self
    }

    /// Adds a support.
    pub fn support(&mut self, support: Support) -> &mut Self {
        self.supports.push(support);
        self
    }

    /// Adds a load.
    pub fn load(&mut self, load: Load) -> &mut Self {
        self.loads.push(load);
        self
    }

    /// Adds a case that is a factored sum of load cases. Prescribed displacements count once in it.
    pub fn combination(&mut self, name: impl Into<String>, factors: &[(&str, f64)]) -> &mut Self {
        let factors =
            factors.iter().map(|&(case, factor)| (case.to_owned().into(), factor)).collect();
        self.combinations.push(Combination { name: name.into().into(), factors });
        self
    }

    /// Adds a point whose fields are reported.
    pub fn probe(&mut self, name: impl Into<String>, at: impl Into<Position>) -> &mut Self {
        self.probes.push(Probe { name: name.into().into(), at: at.into().into(), on: None });
        self
    }

    /// Adds a probe that reads only the cells of a group: one panel on a fold, or one side of a wall or of a step in thickness.
    pub fn probe_on(
        &mut self,
        name: impl Into<String>,
        at: impl Into<Position>,
        on: impl Into<Selection>,
    ) -> &mut Self {
        self.probes.push(Probe {
            name: name.into().into(),
            at: at.into().into(),
            on: Some(on.into()),
        });
        self
    }

    /// Adds a column to a model on an [`Outline`].
    pub fn column(&mut self, column: Column) -> &mut Self {
        self.columns.push(column);
        self
    }

    /// Adds a round hole with a free edge to a model on an [`Outline`].
    pub fn hole(&mut self, at: [f64; 2], radius: f64) -> &mut Self {
        self.inclusion(Inclusion::void(at, radius))
    }

    /// Adds an inclusion to a model on an [`Outline`] or a [`Microstructure`], or to any solid.
    pub fn inclusion(&mut self, inclusion: Inclusion) -> &mut Self {
        self.inclusions.push(inclusion);
        self
    }

    /// Adds random inclusions to a [`Microstructure`] or any solid, clear of the single ones and of earlier packings.
    pub fn packing(&mut self, packing: Packing) -> &mut Self {
        self.packings.push(packing);
        self
    }

    /// Finds the [effective constants](Solution::effective) of a rectangle or a cuboid. It takes no supports, and only
    /// loads like [`Load::mean_strain`]. Without any, its cases are the unit strains `exx`, `eyy`, `gxy` and so on, and the unit fields `ex` and `ey`.
    /// In heat conduction it takes no loads, and they are the unit gradients `gx` and `gy`.
    pub fn homogenize(&mut self, boundaries: Boundaries) -> &mut Self {
        self.homogenisation = Some(boundaries.into());
        self
    }

    /// Follows a heat model through time. Its results are then those at the end, and each case has a [history](crate::Case::history).
    pub fn transient(&mut self, transient: Transient) -> &mut Self {
        self.transient = Some(transient);
        self
    }

    /// Adds a straight crack to a plane model. What lies outside the body is left out, and its name is the group of its faces.
    pub fn crack(&mut self, name: impl Into<String>, from: [f64; 2], to: [f64; 2]) -> &mut Self {
        self.cracks.push(Crack {
            name: name.into(),
            ends: [from.into(), to.into()],
            origin: Origin::Code,
        });
        self
    }

    /// Adds a contact to a plane model. Each case and combination then finds its own zone.
    pub fn contact(&mut self, contact: Contact) -> &mut Self {
        self.contacts.push(contact);
        self
    }

    /// Adds a line along which results are reported.
    pub fn cut(&mut self, cut: Cut) -> &mut Self {
        self.cuts.push(cut);
        self
    }

    /// Refines until every probe, cut, reaction, crack, contact and effective constant is within `tolerance` of the exact solution,
    /// relative to the largest reported value of its kind. It replaces an [`order`](Self::order).
    pub fn tolerance(&mut self, tolerance: f64) -> &mut Self {
        self.accuracy = Some(Accuracy::Tolerance(tolerance).into());
        self
    }

    /// Solves once, with this degree of the displacement along every side: up to 12, and from 3 in
    /// a plate, 2 in a folded plate and 1 in the plane; from 1 to 10 on the faces of a solid. There is then no error estimate. It replaces a [`tolerance`](Self::tolerance).
    pub fn order(&mut self, order: usize) -> &mut Self {
        self.accuracy = Some(Accuracy::Order(order).into());
        self
    }

    /// Solves a Mindlin plate on the mesh as given, with the elements THT and QHT.
    pub fn timoshenko_elements(&mut self) -> &mut Self {
        self.timoshenko = Some(Origin::Code);
        self
    }

    /// Solves a plane model by multi-region collocation in place of the hybrid element: once, at its [`order`](Self::order) or else at 6.
    pub fn collocation(&mut self) -> &mut Self {
        self.collocation = Some(Origin::Code);
        self
    }

    /// Solves a solid with other elements than those that can meet a tolerance.
    pub fn solid_element(&mut self, element: SolidElement) -> &mut Self {
        self.solid_element = Some(element.into());
        self
    }

    /// Fills every cell with the solutions of `element`. The frames stay those of the physics.
    pub fn custom_element(&mut self, element: impl PlateElement + 'static) -> &mut Self {
        self.custom = Some(CustomElement(Arc::new(element)));
        self
    }

    /// The model's own mesh, or the one that its outline or panels get before any refinement.
    pub fn mesh(&self) -> Result<Mesh> {
        let mesh = match self.physics {
            Physics::Kirchhoff | Physics::Mindlin => plate::mesh_of,
            Physics::Solid => solid::mesh_of,
            _ => surface::mesh_of,
        };
        let mut mesh = self.analyse(mesh)?;
        if let Shape::Outline(outline) = &self.shape {
            let data = Arc::make_mut(&mut mesh.data);
            outline.drawn.warnings.iter().for_each(|warning| data.warn(warning.clone()));
        }
        Ok(mesh)
    }

    /// Checks the model and solves all its cases together. A tolerance that cannot be met is no
    /// error: see [`Solution::meets_tolerance`].
    pub fn solve(&self) -> Result<Solution> {
        self.solve_with(|_| {})
    }

    /// The same, and calls `progress` as each phase begins.
    pub fn solve_with(&self, progress: impl FnMut(Progress)) -> Result<Solution> {
        warm_up();
        self.solve_timed(Clock::new(progress))
    }

    fn solve_timed(&self, mut clock: Clock) -> Result<Solution> {
        let solve = match self.physics {
            _ if self.inverse.is_some() => crate::inverse::solve,
            Physics::Kirchhoff | Physics::Mindlin => plate::solve,
            Physics::Solid => solid::solve,
            Physics::Heat => heat::solve,
            _ => sheet::solve,
        };
        let solution = self.analyse(|model| {
            refuse_what_is_not_shared(model)?;
            solve(model, &mut clock)
        })?;
        Ok(Solution { phases: clock.finish(), ..solution })
    }
}
