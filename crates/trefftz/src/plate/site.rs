//! What no refinement changes: the first mesh with its sections, columns and supports.

use std::sync::Arc;

use trefftz_core::Vec2;
use trefftz_mesh::{Disc, Location, Tiling, show_point};
use trefftz_mindlin::thick_rigidity;
use trefftz_plate::{Annulus, EdgeCondition, Rigidity};

use super::method::Method;
use super::plan::{self, Planned, drop_regions};
use super::prescribed::Prescribed;
use super::select::Selector;
use super::size;
use super::smooth::Features;
use crate::analysis::out_of_range;
use crate::error::{Error, Result};
use crate::model::{
    Accuracy, Column, DropForm, Material, Restraint, Section, Shape, Support, Target,
};
use crate::plot::Mark;
use crate::{Mesh, Model, Physics};

pub(super) const FREE: EdgeCondition = EdgeCondition { deflection: false, slope: false };

/// What one cell of the first mesh is made of.
#[derive(Clone, Copy)]
pub(super) struct Make {
    pub(super) rigidity: Rigidity,
    pub(super) thickness: f64,
    /// The section that it comes from.
    pub(super) section: usize,
    /// The column that it lies in and moves with.
    pub(super) column: Option<usize>,
}

/// A column or hole that sits inside one cell.
pub(super) struct Insert {
    pub(super) centre: Vec2,
    pub(super) annulus: Arc<Annulus>,
    pub(super) column: Option<usize>,
}

impl Insert {
    /// What refinement must stay clear of.
    pub(super) fn keep_out(&self) -> Disc {
        Disc { centre: self.centre, radius: 1.15 * self.annulus.outer_radius() }
    }
}

/// One support, found on the first mesh.
pub(super) struct Placed {
    /// Its place among the reactions.
    pub(super) reaction: usize,
    pub(super) prescribed: Prescribed,
    pub(super) mark: Mark,
    pub(super) edges: Vec<usize>,
    /// Those selected as points.
    pub(super) vertices: Vec<usize>,
}

/// What holds one edge.
#[derive(Clone, Copy)]
pub(super) struct Held {
    pub(super) condition: EdgeCondition,
    /// Whether the slope along it is prescribed.
    pub(super) twist: bool,
    /// Whether any support is on it, even a spring.
    pub(super) at_all: bool,
}

impl Held {
    pub(super) const NOT: Self = Self { condition: FREE, twist: false, at_all: false };
    pub(super) const FULLY: Self = Self {
        condition: EdgeCondition { deflection: true, slope: true },
        twist: true,
        at_all: true,
    };
}

pub(super) struct Site {
    pub(super) method: Method,
    pub(super) mesh: Mesh,
    pub(super) tiling: Tiling,
    /// Whether the mesh was made from an outline, so that its geometry is exact.
    pub(super) is_planned: bool,
    pub(super) makes: Vec<Make>,
    pub(super) columns: Vec<Column>,
    pub(super) inserts: Vec<Insert>,
    pub(super) supports: Vec<Placed>,
    /// The columns', then the supports'.
    pub(super) reaction_names: Vec<String>,
    /// For each edge.
    pub(super) held: Vec<Held>,
    pub(super) features: Option<Features>,
}

impl Site {
    pub(super) fn new(model: &Model, warnings: &mut Vec<String>) -> Result<Self> {
        let method = Method::of(model, warnings)?;
        let planned = plan::mesh(model)?;
        let mesh = planned.mesh.clone();
        let tiling =
            Tiling::new(&mesh.data).map_err(|error| Error::of_mesh(error, &mesh.origin))?;
        let is_planned = matches!(model.shape, Shape::Outline(_));
        warnings.extend(mesh.warnings().iter().chain(tiling.warnings()).cloned());
        size::require_memory_for_tiling(&tiling, &method)?;
        let mut site = Self {
            method,
            held: vec![Held::NOT; tiling.edges().len()],
            mesh,
            tiling,
            is_planned,
            makes: Vec::new(),
            columns: model.columns.clone(),
            inserts: Vec::new(),
            supports: Vec::new(),
            reaction_names: Vec::new(),
            features: None,
        };
        site.makes = site.sections(model)?;
        site.add_columns_and_holes(model, &planned)?;
        model.supports.iter().try_for_each(|support| {
            site.add_support(support).map_err(|error| error.at(&support.origin))
        })?;
        if !site.is_planned && matches!(site.method.accuracy, Some(Accuracy::Tolerance(_))) {
            site.tiling.restore_circles();
        }
        site.round_facets(model, warnings);
        site.features = Features::of(model, &site);
        Ok(site)
    }

    pub(super) fn selector(&self) -> Selector<'_> {
        Selector { mesh: &self.mesh.data, first: &self.tiling, tiling: &self.tiling }
    }

    fn rigidity(&self, material: &Material, thickness: f64) -> Result<Rigidity> {
        let rigidity =
            if self.method.physics == Physics::Mindlin { thick_rigidity } else { Rigidity::thin };
        let rigidity = rigidity(material.modulus.value, material.poisson.value, thickness);
        if (1e-100..1e100).contains(&rigidity.bending) { Ok(rigidity) } else { Err(out_of_range()) }
    }

    fn sections(&self, model: &Model) -> Result<Vec<Make>> {
        let mut makes = vec![None; self.tiling.cells().len()];
        for (index, section) in model.sections.iter().enumerate() {
            section.check()?;
            let thickness = section.thickness.value;
            let rigidity = self
                .rigidity(&section.material, thickness)
                .map_err(|error| error.at(&section.thickness.origin))?;
            for cell in self.selector().cells_within(section.on.as_ref(), section.patch.as_ref())? {
                makes[cell] = Some(Make { rigidity, thickness, section: index, column: None });
            }
        }
        let missing =
            |cell: usize| Section::missing_at(&show_point(self.tiling.polygon(cell).centre()));
        makes
            .into_iter()
            .enumerate()
            .map(|(cell, make)| make.ok_or_else(|| missing(cell)))
            .collect()
    }

    fn add_columns_and_holes(&mut self, model: &Model, planned: &Planned) -> Result<()> {
        let mut names = std::collections::HashSet::new();
        for (index, (column, &in_cell)) in
            model.columns.iter().zip(&planned.columns_in_cells).enumerate()
        {
            if !names.insert(&column.name) {
                return Err(Error::input(format!("two columns are named `{}`", column.name))
                    .at(&column.origin));
            }
            self.reaction_names.push(column.name.clone());
            if in_cell {
                let profile = if let Some(DropForm::Profile(points)) =
                    column.drop.as_ref().map(|drop| &drop.0)
                {
                    points.as_slice()
                } else {
                    &[]
                };
                self.add_insert(column.at, column.reach(), profile, Some(index))
                    .map_err(|error| error.at(&column.origin))?;
                continue;
            }
            for (region, thickness) in drop_regions(column)? {
                for cell in self.selector().cells_inside(&region) {
                    let rigidity = self
                        .rigidity(&model.sections[self.makes[cell].section].material, thickness)
                        .map_err(|error| error.at(&column.origin))?;
                    self.makes[cell] = Make { rigidity, thickness, ..self.makes[cell] };
                }
            }
            for cell in self.selector().cells_inside(&column.placed(column.footprint)?) {
                self.makes[cell].column = Some(index);
            }
        }
        for (hole, _) in
            model.inclusions.iter().zip(&planned.holes_in_cells).filter(|entry| *entry.1)
        {
            self.add_insert(hole.at, hole.semi_axes[0], &[], None)?;
        }
        for (edge, held) in self.tiling.edges().iter().zip(&mut self.held) {
            if edge.cells.iter().flatten().any(|&cell| self.makes[cell].column.is_some()) {
                *held = Held::FULLY;
            }
        }
        Ok(())
    }

    fn add_insert(
        &mut self,
        centre: Vec2,
        radius: f64,
        points: &[[f64; 2]],
        column: Option<usize>,
    ) -> Result<()> {
        let [Location::Cell(cell)] = self.tiling.locations(centre)[..] else {
            return Err(Error::input(format!(
                "the plan cannot be meshed near {}",
                show_point(centre)
            )));
        };
        let make = self.makes[cell];
        let outside = points.partition_point(|point| point[0] <= radius);
        let at_rim = points.get(outside).map(|&[far, second]| {
            let [near, first] = points[outside.saturating_sub(1)];
            if outside == 0 {
                second
            } else {
                first + (second - first) * (radius - near) / (far - near)
            }
        });
        let profile: Vec<[f64; 2]> = at_rim
            .map(|thickness| [radius, thickness])
            .iter()
            .chain(&points[outside..])
            .map(|point| [point[0], point[1] / make.thickness])
            .collect();
        if profile.iter().any(|point| !(0.01..=100.0).contains(&point[1])) {
            return Err(Error::input(
                "a drop's thickness must be within a factor of 100 of the slab's",
            ));
        }
        let annulus = Annulus::new(radius, column.is_some(), profile, make.rigidity.poisson);
        let known = self
            .inserts
            .iter()
            .rev()
            .take(64)
            .find(|other| *other.annulus == annulus)
            .map(|other| other.annulus.clone());
        self.inserts.push(Insert {
            centre,
            annulus: known.unwrap_or_else(|| Arc::new(annulus)),
            column,
        });
        Ok(())
    }

    fn add_support(&mut self, support: &Support) -> Result<()> {
        let name = support.reaction_name();
        let reaction =
            self.reaction_names.iter().position(|known| known == name).unwrap_or_else(|| {
                self.reaction_names.push(name.to_owned());
                self.reaction_names.len() - 1
            });
        if reaction < self.columns.len() {
            return Err(Error::input(format!("`{name}` already names a column")));
        }
        let [edges, vertices] = self.selector().edges_and_vertices(&support.on)?;
        let needs_direction = support.restraint == Some(Restraint::Symmetry)
            || support.springs.iter().any(|spring| spring.0.is_none());
        if needs_direction && !vertices.is_empty() {
            return Err(Error::input(
                "symmetry and a bending spring need a line, and this support has a point",
            )
            .help("at a point, use rx and ry"));
        }
        let prescribed = Prescribed::new(support, self.method.physics);
        edges.iter().for_each(|&edge| {
            prescribed.note(&self.tiling.edges()[edge].curve, &mut self.held[edge])
        });
        self.supports.push(Placed {
            reaction,
            prescribed,
            mark: Mark::of(support),
            edges,
            vertices,
        });
        Ok(())
    }

    /// A support that holds one slope along a polygon that stands for a curve would hold both at
    /// each node, and clamp it (Babuška's paradox).
    fn round_facets(&mut self, model: &Model, warnings: &mut Vec<String>) {
        let by_group = |support: &Support| {
            support.on.0.iter().all(|target| matches!(target.value, Target::Group(_)))
        };
        let on_groups = model
            .supports
            .iter()
            .zip(&self.supports)
            .filter(|entry| !self.is_planned && by_group(entry.0));
        let mut edges: Vec<usize> = on_groups
            .flat_map(|entry| entry.1.edges.iter().copied())
            .filter(|&edge| self.held[edge].twist != self.held[edge].condition.slope)
            .collect();
        edges.sort_unstable();
        edges.dedup();
        if let Some(edge) = self.tiling.round(&edges) {
            let place = show_point(self.tiling.edges()[edge].curve.start());
            warnings.push(format!("a supported edge bends by a small angle at each node, first at {place}, and is taken for a smooth curve; mesh it at second order for its true shape"));
        }
    }

    /// Whether a vertex has a prescribed deflection, of its own or through a rigid column.
    pub(super) fn is_held_still(&self, vertex: usize) -> bool {
        let is_fixed = |column: usize| self.columns[column].spring_constants() == [None; 3];
        let holds = |placed: &Placed| {
            placed.vertices.contains(&vertex)
                || self
                    .tiling
                    .edges_at(vertex)
                    .iter()
                    .any(|edge| placed.edges.binary_search(edge).is_ok())
        };
        vertex < self.tiling.vertices().len()
            && (self
                .supports
                .iter()
                .any(|placed| placed.prescribed.deflection.is_some() && holds(placed))
                || self
                    .tiling
                    .cells_at(vertex)
                    .any(|(cell, _)| self.makes[cell].column.is_some_and(is_fixed)))
    }

    /// A cell on one side of an edge, unless that side is outside or in a column.
    pub(super) fn flexible(&self, cell: Option<usize>) -> Option<usize> {
        cell.filter(|&cell| self.makes[cell].column.is_none())
    }

    /// Whether an edge has two different sections beside it.
    pub(super) fn is_step(&self, edge: usize) -> bool {
        matches!(self.tiling.edges()[edge].cells.map(|cell| self.flexible(cell)), [Some(a), Some(b)] if self.makes[a].rigidity != self.makes[b].rigidity)
    }
}
