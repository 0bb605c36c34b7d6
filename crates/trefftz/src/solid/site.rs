//! What stays the same in every pass of a solid.

use trefftz_core::{Ellipsoid, Lists, Vec3};
use trefftz_mesh::{Polyhedra, bounds};

use super::conditions::Conditions;
use super::cracks::{self, Placed, Zone};
use super::geometry::Geometry;
use super::materials::Materials;
use super::ridges::{self, Ridge};
use super::volume::Volume;
use crate::analysis::cases::{LoadCase, cases};
use crate::analysis::rigid::Body;
use crate::error::{Error, Result};
use crate::model::{Accuracy, Shape, Stated};
use crate::{Model, SolidElement};

/// The highest degree of a face's polynomials.
pub(super) const HIGHEST_ORDER: usize = 10;

/// That of the `eshelby` elements, unless it is given.
const ENHANCED_ORDER: usize = 2;

pub(super) struct Site {
    pub(super) model: Model,
    pub(super) element: Option<SolidElement>,
    pub(super) accuracy: Accuracy,
    pub(super) cases: Vec<LoadCase>,
    pub(super) geometry: Geometry,
    pub(super) materials: Materials,
    pub(super) conditions: Conditions,
    pub(super) volume: Option<Volume>,
    pub(super) ridges: Vec<Ridge>,
    pub(super) cracks: Vec<Placed>,
    pub(super) zones: Vec<Zone>,
    pub(super) bodies: Vec<Body>,
    /// For each grain.
    pub(super) body_of: Vec<usize>,
}

fn accuracy(model: &Model, warnings: &mut Vec<String>) -> Result<Accuracy> {
    let Some(element) = model.solid_element.as_ref().map(|stated| stated.value) else {
        return Accuracy::checked(model.accuracy.as_ref(), 1..=HIGHEST_ORDER);
    };
    match (&model.accuracy, element) {
        (Some(Stated { value: Accuracy::Tolerance(_), origin }), _) => {
            let error = Error::input(format!(
                "the `{}` elements solve once, with no tolerance",
                element.name()
            ));
            Err(error.at(origin).help("leave out the tolerance, or the `element`"))
        }
        (None, SolidElement::Eshelby) => Ok(Accuracy::Order(ENHANCED_ORDER)),
        (stated, SolidElement::Eshelby) => Accuracy::checked(stated.as_ref(), 1..=4),
        (stated, _) => {
            warnings.extend(
                stated
                    .as_ref()
                    .map(|_| "the order has no effect on the Wachspress frame".to_owned()),
            );
            Ok(Accuracy::Order(1))
        }
    }
}

/// The connected parts, and that of each grain.
fn bodies(model: &Model, mesh: &Polyhedra) -> (Vec<Body>, Vec<usize>) {
    let across = (0..mesh.walls.len()).filter_map(|wall| {
        let [first, second] = mesh.cells_at(wall);
        Some([mesh.grain(first?), mesh.grain(second?)])
    });
    let within =
        mesh.cells().flat_map(|cell| mesh.grains(cell).map(move |grain| [mesh.grain(cell), grain]));
    let count = mesh.cells().flat_map(|cell| mesh.grains(cell)).max().map_or(0, |last| last + 1);
    let (body_of, members) = Lists::connected(count, across.chain(within));
    let cells = Lists::grouped(
        members.len(),
        mesh.cells().map(|cell| (body_of[mesh.grain(cell)], cell)).collect::<Vec<_>>().into_iter(),
    );
    let body = |cells: &[usize]| {
        let corners = cells
            .iter()
            .flat_map(|&cell| mesh.faces_of(cell))
            .flat_map(|face| face.corners().to_vec());
        Body::new(bounds(corners), model.physics)
    };
    (cells.iter().map(body).collect(), body_of)
}

impl Site {
    pub(super) fn new(model: &Model, warnings: &mut Vec<String>) -> Result<Self> {
        let accuracy = accuracy(model, warnings)?;
        if let Shape::Box(own) = &model.shape {
            own.cell_size.iter().try_for_each(|size| size.require_positive("the `size`"))?;
        }
        let (mut geometry, mut cases) = (Geometry::new(model, warnings)?, cases(model)?);
        let materials = Materials::new(model, &geometry)?;
        let conditions = Conditions::new(model, &mut geometry, &materials)?;
        let (bodies, body_of) = bodies(model, &geometry.mesh);
        let volume = Volume::new(model, &geometry, bodies.len(), &mut cases)?;
        let mut this = Self {
            model: model.clone(),
            element: model.solid_element.as_ref().map(|stated| stated.value),
            accuracy,
            cases,
            geometry,
            materials,
            conditions,
            volume,
            ridges: Vec::new(),
            cracks: Vec::new(),
            zones: Vec::new(),
            bodies,
            body_of,
        };
        this.ridges = ridges::find(&this)?;
        this.add_load_ridges();
        (this.cracks, this.zones) = cracks::place(&this)?;
        this.ridges.extend(this.cracks.iter().flat_map(Placed::ridges));
        super::adapt::require_memory_for_first_mesh(&this)?;
        Ok(this)
    }

    pub(super) fn is_enhanced(&self) -> bool {
        self.element == Some(SolidElement::Eshelby)
    }

    pub(super) fn has_vertex_frame(&self) -> bool {
        self.element.is_some() && !self.is_enhanced()
    }

    /// Whether a case has probes that are reported.
    pub(super) fn is_read(&self, case: usize) -> bool {
        !self.model.probes.is_empty()
            && self.volume.as_ref().is_none_or(|volume| volume.is_reported(case))
    }

    /// The inclusions that the mesh ignores and whose centres lie in a cell.
    pub(super) fn centred_in(&self, mesh: &Polyhedra, cell: usize) -> Vec<(usize, Ellipsoid)> {
        if !self.is_enhanced() {
            return Vec::new();
        }
        let faces = mesh.faces_of(cell);
        let extent = bounds(faces.iter().flat_map(|face| face.corners().iter().copied()));
        // A nudge gives a centre on a wall to one side.
        let nudge = self.geometry.snap() * Vec3::new(0.83, 0.47, 0.29);
        let near = self.geometry.shapes_near(extent, 0.0);
        near.filter(|own| mesh.cell_holds(cell, own.1.centre + nudge)).collect()
    }

    /// The phase of a cell's matrix.
    pub(super) fn phase(&self, mesh: &Polyhedra, cell: usize) -> usize {
        self.materials.phase_of(mesh.grain(cell))
    }
}
