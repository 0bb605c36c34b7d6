//! The first mesh of a solid, with its inclusions placed.

use trefftz_core::{Ellipsoid, Vec3, moments};
use trefftz_mesh::{Clash, Domain, Index, Packer, Polyhedra, show_number, show_position};

use super::select::BOX_FACES;
use crate::analysis::grains::{checked_size, grain_count, refuse_clash};
use crate::analysis::numerical;
use crate::error::{Error, Result};
use crate::model::{Filling, Shape};
use crate::{Boundaries, Inclusion, Mesh, Microstructure, Model, Packing, SolidElement, memory};

/// What the lowest orders need for a cell, and what an inclusion that the mesh ignores does.
const BYTES_PER_CELL: f64 = 300e3;
const BYTES_PER_IGNORED: f64 = 50e3;

/// Selections and probes snap within this share of the model's size.
const SNAP: f64 = 1e-9;

pub(super) struct Geometry {
    pub(super) mesh: Polyhedra,
    /// The box, or the bounds of the mesh.
    pub(super) bounds: [Vec3; 2],
    /// Periodic if inclusions and cells may cross its faces.
    pub(super) domain: Domain<3>,
    /// The single ones, then those of each packing.
    pub(super) inclusions: Vec<Inclusion>,
    pub(super) shapes: Vec<Ellipsoid>,
    index: Index<3>,
    /// Their longest semi-axis.
    pub(super) longest: f64,
    /// The inclusion of each cell of the first mesh that has one of its own.
    homes: Vec<Option<usize>>,
    /// For each wall of a mesh file: its surface cell.
    pub(super) surfaces: Vec<Option<usize>>,
}

pub(super) fn require_memory_for_cells(count: f64) -> Result<()> {
    memory::require(BYTES_PER_CELL * count, || format!("{} cells", show_number(count.ceil())))
}

pub(super) fn is_ignoring(model: &Model) -> bool {
    model.solid_element.as_ref().is_some_and(|own| own.value == SolidElement::Eshelby)
}

impl Packing {
    fn ellipsoid_at(&self, shape: &Ellipsoid) -> Inclusion {
        let Ellipsoid { centre, semi_axes, axes } = *shape;
        let filling: Filling = self.filling.clone();
        Inclusion {
            origin: self.origin.clone(),
            ..Inclusion::ellipsoid(centre.into(), semi_axes.into(), axes.into(), filling)
        }
    }

    fn packer_in_space(
        &self,
        model: &Model,
        domain: &Domain<3>,
        volume: f64,
    ) -> Result<Packer<Ellipsoid>> {
        let (count, semi_axes) = self.sized::<3>(volume)?;
        let each = if is_ignoring(model) { BYTES_PER_IGNORED } else { BYTES_PER_CELL };
        memory::require(each * count, || format!("{} inclusions", show_number(count)))?;
        let mut shape =
            Ellipsoid { semi_axes: semi_axes.into(), ..Ellipsoid::sphere(Vec3::zeros(), 1.0) };
        shape.axes = self.axes.map_or(shape.axes, Into::into);
        if count > 0.0 {
            shape = self.ellipsoid_at(&shape).checked_ellipsoid()?;
        }
        let gap = self.gap * shape.semi_axes.min();
        let fits = shape.semi_axes.max() < domain.size.norm()
            && gap < domain.size.min()
            && gap > domain.least_gap();
        if count > 0.0 && !fits {
            return Err(Self::jammed(count as usize));
        }
        Ok(Packer {
            count: count as usize,
            shape,
            is_aligned: self.axes.is_some(),
            gap,
            seed: self.seed,
        })
    }
}

/// The model's inclusions and their shapes. `within` is the mesh that they must lie in, unless that is the box.
fn place(
    model: &Model,
    domain: &Domain<3>,
    within: Option<&Polyhedra>,
) -> Result<(Vec<Inclusion>, Vec<Ellipsoid>)> {
    let mut inclusions = model.inclusions.clone();
    let wrapped = |inclusion: &Inclusion| {
        inclusion.checked_ellipsoid().map(|own| own.at(domain.wrap(own.centre)))
    };
    let mut shapes: Vec<Ellipsoid> = inclusions.iter().map(wrapped).collect::<Result<_>>()?;
    let within = within.map(|mesh| (mesh, mesh.locator(), mesh.bounds()[0]));
    let is_inside = |shape: &Ellipsoid, margin: f64| {
        let grown = Ellipsoid { semi_axes: shape.semi_axes.add_scalar(margin), ..*shape };
        within.as_ref().is_none_or(|(mesh, locator, _)| mesh.contains(locator, &grown))
    };
    let clash = || match shapes.iter().position(|shape| !is_inside(shape, domain.least_gap())) {
        Some(own) => Some(Clash::Outside(own)),
        None if within.is_some() => domain.overlap(&shapes),
        None => domain.clash(&shapes),
    };
    let place = |own: usize| {
        inclusions[own].in_space.as_ref().map_or(String::new(), |own| show_position(own.centre))
    };
    refuse_clash((domain, &inclusions, &shapes), clash, place)?;
    for packing in &model.packings {
        let volume = within.as_ref().map_or(domain.size.product(), |own| volume(own.0));
        let packer = packing
            .packer_in_space(model, domain, volume)
            .map_err(|error| error.at(&packing.origin))?;
        let packed = match &within {
            _ if packer.count == 0 => continue,
            None => packer.pack(domain, &shapes),
            Some((.., low)) => {
                let moved = |all: &[Ellipsoid], by: Vec3| {
                    all.iter().map(|own| own.at(own.centre + by)).collect::<Vec<_>>()
                };
                let is_allowed =
                    |own: &Ellipsoid| is_inside(&own.at(own.centre + low), 0.5 * packer.gap);
                packer
                    .pack_where(domain, &moved(&shapes, -low), is_allowed)
                    .map(|all| moved(&all, *low))
            }
        };
        let packed = packed.ok_or_else(|| Packing::jammed(packer.count).at(&packing.origin))?;
        inclusions.extend(packed.iter().map(|shape| packing.ellipsoid_at(shape)));
        shapes.extend(packed);
    }
    Ok((inclusions, shapes))
}

/// Gives each shape a cell, and returns the shape of each cell.
fn enclose(
    mesh: &mut Polyhedra,
    domain: &Domain<3>,
    shapes: &[Ellipsoid],
) -> Result<Vec<Option<usize>>> {
    let cells = mesh
        .enclose(domain, shapes)
        .ok_or_else(|| numerical("no cell could be found for an inclusion"))?;
    let mut homes = vec![None; mesh.cell_count()];
    cells.into_iter().zip(0..).for_each(|(cell, own)| homes[cell] = Some(own));
    Ok(homes)
}

/// That of all cells.
pub(super) fn volume(mesh: &Polyhedra) -> f64 {
    mesh.cells().map(|cell| cell_volume(mesh, cell)).sum()
}

pub(super) fn cell_volume(mesh: &Polyhedra, cell: usize) -> f64 {
    let faces = mesh.faces_of(cell);
    moments(&faces.iter().map(|face| face.translated(-faces[0].corners()[0])).collect::<Vec<_>>()).0
}

impl Geometry {
    pub(super) fn new(model: &Model, warnings: &mut Vec<String>) -> Result<Self> {
        let mut this = match &model.shape {
            Shape::Box(own) => Self::of_box(model, own, warnings)?,
            Shape::Mesh(mesh) if mesh.dimension() == 3 => Self::of_mesh(model, mesh, warnings)?,
            Shape::Mesh(mesh) => {
                let error =
                    Error::input("a solid needs a mesh of volumes, and this one has surfaces only");
                return Err(error
                    .at(&mesh.origin)
                    .help("add a `Physical Volume`, and mesh with `gmsh -3`"));
            }
            _ => {
                return Err(Error::input(
                    "a solid needs a `box` with three sides, or a mesh `file`",
                ));
            }
        };
        this.longest = this.shapes.iter().map(|shape| shape.semi_axes.max()).fold(0.0, f64::max);
        Ok(this)
    }

    fn of_box(model: &Model, own: &Microstructure, warnings: &mut Vec<String>) -> Result<Self> {
        let size =
            checked_size([own.size[0], own.size[1], own.height.unwrap_or(0.0)], &own.origin)?;
        let mut domain = Domain { size, is_periodic: own.is_periodic };
        let (inclusions, shapes) = place(model, &domain, None)?;
        let boundaries = model.homogenisation.as_ref().map(|stated| stated.value);
        let sites: &[Ellipsoid] = if is_ignoring(model) { &[] } else { &shapes };
        let count = grain_count(own, sites.len())?;
        require_memory_for_cells((count + sites.len()) as f64)
            .map_err(|error| error.at(&own.origin))?;
        let seeds = match own.grains {
            Some(_) => domain.scatter(count, sites, own.seed, own.relaxations.value),
            None => sites.is_empty().then_some(0.5 * size).into_iter().collect(),
        };
        let repeats = boundaries == Some(Boundaries::Periodic);
        let is_jagged =
            !repeats && sites.iter().any(|shape| !domain.holds(shape, domain.least_gap()));
        let mut mesh = Domain { size, is_periodic: repeats || is_jagged }.tessellate(sites, &seeds);
        domain.is_periodic |= repeats;
        // A sphere lies in its own cell of a power diagram.
        let homes = match sites.iter().all(Ellipsoid::is_sphere) {
            true => (0..sites.len()).map(Some).collect(),
            false => enclose(&mut mesh, &domain, sites)?,
        };
        if let Some(boundaries) = boundaries.filter(|_| is_jagged) {
            mesh.part_images();
            warnings.push(format!("inclusions cross the faces of the box, so the {} conditions hold on the outline of the whole cells", boundaries.name()));
        }
        let index = Index::new(domain, &shapes);
        Ok(Self {
            mesh,
            bounds: [Vec3::zeros(), size],
            domain,
            inclusions,
            shapes,
            index,
            longest: 0.0,
            homes,
            surfaces: Vec::new(),
        })
    }

    fn of_mesh(model: &Model, file: &Mesh, warnings: &mut Vec<String>) -> Result<Self> {
        warnings.extend(file.warnings().iter().cloned());
        require_memory_for_cells(0.1 * file.cell_count() as f64)?;
        let (mut mesh, surfaces) = Polyhedra::of_solids(&file.data)
            .map_err(|error| Error::of_mesh(error, &file.origin))?;
        let bounds = mesh.bounds();
        let domain = Domain {
            size: checked_size((bounds[1] - bounds[0]).into(), &file.origin)?,
            is_periodic: false,
        };
        if file.data.is_curved() {
            let change = 100.0 * (volume(&mesh) / file.measure() - 1.0);
            warnings.push(format!("a solid's cells have flat faces, so the mesh's curved edges are taken as straight; that changes its volume by {change:.2} %, and the tolerance does not cover it"));
        }
        warnings.extend(mesh.unjoined().map(|at| {
            format!(
                "cells touch at {} without sharing a face, so the model is cut there",
                show_position(at)
            )
        }));
        let (inclusions, shapes) = place(model, &domain, Some(&mesh))?;
        if let Some(stated) =
            model.homogenisation.as_ref().filter(|stated| stated.value == Boundaries::Periodic)
            && let Some(at) = mesh.join_images(SNAP * domain.size.norm())
        {
            let error = Error::input(format!(
                "the face at {} has no material opposite it",
                show_position(at)
            ));
            return Err(error
                .at(&stated.origin)
                .help("only a cuboid along x, y and z can be periodic"));
        }
        let homes = enclose(&mut mesh, &domain, if is_ignoring(model) { &[] } else { &shapes })?;
        let index = Index::new(domain, &shapes);
        Ok(Self { mesh, bounds, domain, inclusions, shapes, index, longest: 0.0, homes, surfaces })
    }

    /// The length of the diagonal.
    pub(super) fn size(&self) -> f64 {
        self.domain.size.norm()
    }

    /// How far points and selections snap.
    pub(super) fn snap(&self) -> f64 {
        SNAP * self.size() + self.mesh.reach
    }

    /// The inclusion that a cell was made for.
    pub(super) fn home_of(&self, cell: usize) -> Option<usize> {
        *self.homes.get(cell)?
    }

    /// The inclusions that may reach into a box, each where its image lies.
    pub(super) fn shapes_near(
        &self,
        [low, high]: [Vec3; 2],
        margin: f64,
    ) -> impl Iterator<Item = (usize, Ellipsoid)> + '_ {
        let near = self.index.within(0.5 * (low + high), (0.5 * (high - low)).add_scalar(margin));
        near.into_iter().map(|(own, periods)| (own, self.domain.image(&self.shapes[own], periods)))
    }
}

/// The model's own mesh, or the cells of its box.
pub(crate) fn mesh_of(model: &Model) -> Result<Mesh> {
    let geometry = Geometry::new(model, &mut Vec::new())?;
    match &model.shape {
        Shape::Box(own) => {
            let faces =
                BOX_FACES.iter().zip(0..).map(|(name, side)| (*name, geometry.box_face(side)));
            let groups: Vec<_> = faces.filter(|group| !group.1.is_empty()).collect();
            Mesh::new(Ok(geometry.mesh.to_mesh(&groups)), own.origin.clone())
        }
        Shape::Mesh(mesh) => Ok(mesh.clone()),
        _ => Err(Error::input("a solid needs a `box` or a mesh `file`")),
    }
}
