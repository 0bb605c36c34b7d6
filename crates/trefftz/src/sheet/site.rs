//! What no refinement changes: the first mesh with its sections, supports, loads and contacts.

use trefftz_core::{Lists, Vec3};
use trefftz_plane::{Cavity, CavityShape};

use super::contact::Pairing;
use super::holds::{self, Hold};
use super::make::{self, Make};
use super::phases::Phases;
use super::prepare;
use super::volume::Volume;
use crate::Model;
use crate::analysis::cases::{LoadCase, cases};
use crate::analysis::groups::each;
use crate::analysis::rigid::Body;
use crate::error::{Error, Result};
use crate::model::{Accuracy, Load, LoadKind, Restraint, Support, Target};
use crate::surface::Pick;
use crate::surface::{Surface, Wanted, crowded_tip, extent, leader, with_packings};

/// The order of collocation, unless one is given.
const ORDER_OF_COLLOCATION: usize = 6;

/// What acts along one edge of the first mesh.
#[derive(Clone, Default)]
pub(super) struct Lining {
    pub(super) holds: Vec<Hold>,
    pub(super) loads: Vec<usize>,
    pub(super) contacts: Vec<usize>,
    /// Whether it is a crack's face within the cell of a tip. It then has no unknowns.
    pub(super) is_face: bool,
    /// Whether it bounds a homogenised rectangle.
    pub(super) is_outer: bool,
}

impl Lining {
    pub(super) fn is_bare(&self) -> bool {
        self.holds.is_empty() && self.loads.is_empty() && self.contacts.is_empty() && !self.is_outer
    }
}

pub(super) struct Site {
    /// With its packings placed and its potentials scaled.
    pub(super) model: Model,
    pub(super) phases: Phases,
    pub(super) volume: Option<Volume>,
    pub(super) accuracy: Accuracy,
    pub(super) cases: Vec<LoadCase>,
    pub(super) surface: Surface,
    /// For each vertex its node, and for each node its vertices.
    pub(super) nodes: (Vec<usize>, Lists<usize>),
    pub(super) bodies: Vec<Body>,
    pub(super) makes: Vec<Make>,
    pub(super) linings: Vec<Lining>,
    /// Each at one vertex of its node.
    pub(super) point_holds: Vec<(usize, Hold)>,
    pub(super) point_loads: Vec<(usize, usize)>,
    pub(super) pairings: Vec<Pairing>,
    pub(super) reaction_names: Vec<String>,
    /// For each support, its place among those.
    pub(super) reactions: Vec<usize>,
    /// For each probe that picks what it reads.
    pub(super) picks: Vec<Option<Pick>>,
}

impl Site {
    pub(super) fn new(model: &Model, warnings: &mut Vec<String>) -> Result<Self> {
        let accuracy = match (
            Accuracy::checked(
                model.accuracy.as_ref(),
                if model.physics.is_plane() { 1..=12 } else { 2..=12 },
            )?,
            &model.collocation,
        ) {
            (Accuracy::Tolerance(_), Some(_)) if model.accuracy.is_none() => {
                Accuracy::Order(ORDER_OF_COLLOCATION)
            }
            (Accuracy::Tolerance(_), Some(origin)) => {
                return Err(Error::input(
                    "collocation has no error estimate, and so takes no `tolerance`",
                )
                .at(origin)
                .help("give an `order`"));
            }
            (accuracy, _) => accuracy,
        };
        let (mut prepared, mut phases) = (with_packings(model)?, Phases::new(model)?);
        prepare::scale_potentials(&mut prepared, phases.unit);
        let model = &prepared;
        let mut surface = Surface::new(model, warnings)?;
        Pairing::mark_corners(model, &mut surface)?;
        let mut cases = cases(model)?;
        let volume = Volume::new(model, &mut surface, &mut cases, warnings)?;
        let (body_of, members) = surface.tiling.bodies();
        let body = |cells: &[usize]| {
            let [low, high] = extent(
                cells
                    .iter()
                    .flat_map(|&cell| surface.tiling.corners(cell))
                    .map(|vertex| surface.view().position(vertex)),
            );
            Body::new([low, high], model.physics)
        };
        let mut site = Self {
            model: model.clone(),
            accuracy,
            cases,
            volume,
            nodes: surface.tiling.nodes(),
            bodies: members.iter().map(body).collect(),
            makes: make::makes(model, &surface, &mut phases, body_of)?,
            linings: vec![Lining::default(); surface.tiling.edges().len()],
            point_holds: Vec::new(),
            point_loads: Vec::new(),
            pairings: Vec::new(),
            reaction_names: Vec::new(),
            reactions: Vec::new(),
            picks: Vec::new(),
            phases,
            surface,
        };
        site.add_cavities()?;
        site.volume
            .iter()
            .flat_map(|volume| &volume.outer)
            .for_each(|&edge| site.linings[edge].is_outer = true);
        site.picks = site.find_picks()?;
        for (index, support) in model.supports.iter().enumerate() {
            site.add_support(support, index, warnings)
                .map_err(|error| error.at(&support.origin))?;
        }
        for (index, load) in
            model.loads.iter().enumerate().filter(|_| model.homogenisation.is_none())
        {
            site.add_load(load, index, warnings).map_err(|error| error.at(&load.origin))?;
        }
        for (index, contact) in model.contacts.iter().enumerate() {
            let pairing =
                Pairing::new(&site, contact).map_err(|error| error.at(&contact.origin))?;
            site.require_clear_of_tips(&pairing.edges().collect::<Vec<_>>(), &[])
                .map_err(|error| error.at(&contact.origin))?;
            pairing.edges().for_each(|edge| site.linings[edge].contacts.push(index));
            site.pairings.push(pairing);
        }
        site.choose_solutions()?;
        Ok(site)
    }

    /// Gives the voids of a box the general solutions where they can have them, and refuses what those cannot do.
    fn choose_solutions(&mut self) -> Result<()> {
        for make in &mut self.makes {
            make.is_general |=
                self.surface.is_box && make.insert.is_some() && make.loads.is_empty();
            if let Some(&load) = make.loads.first().filter(|_| make.is_general) {
                let error = Error::input(
                    "loads on an area or in a hole need an isotropic material without potential, the hybrid element, and no solid, rigid or crowded inclusion",
                );
                return Err(error
                    .at(&self.model.loads[load].origin)
                    .help("load the edges; a hole takes any load if it is drawn as an opening"));
            }
            if let Some((tip, _)) = make.cavity.filter(|_| make.is_general && make.insert.is_none())
            {
                let crack = self
                    .surface
                    .tips
                    .iter()
                    .find(|own| self.surface.tiling.vertices()[own.vertex] == tip)
                    .map_or(0, |own| own.crack);
                return Err(Error::input("a crack's tip must lie in an isotropic material")
                    .at(&self.model.cracks[crack].origin)
                    .help("give the crack as a slender `void`"));
            }
        }
        let is_even = self
            .makes
            .iter()
            .all(|make| make.stiffness.thickness == self.makes[0].stiffness.thickness);
        match self.model.homogenisation.as_ref().filter(|_| !is_even) {
            Some(stated) => {
                Err(Error::input("a homogenised model needs one thickness").at(&stated.origin))
            }
            None => Ok(()),
        }
    }

    fn add_cavities(&mut self) -> Result<()> {
        for number in
            (0..self.surface.holes.len()).filter(|&number| self.surface.holes[number].is_in_cell)
        {
            let cell = self.surface.cell_of_hole(&self.model, number)?;
            make::insert(
                &self.model,
                (&self.surface, number),
                &mut self.phases,
                &mut self.makes[cell],
            )?;
        }
        let tiling = &self.surface.tiling;
        for tip in &self.surface.tips {
            for &edge in tiling.edges_at(tip.vertex) {
                self.linings[edge].is_face = true;
                self.makes[self.surface.view().cell_of(edge)].cavity = Some((
                    tiling.vertices()[tip.vertex],
                    Cavity { shape: CavityShape::Tip, axis: tip.axis },
                ));
            }
        }
        Ok(())
    }

    fn require_clear_of_tips(&self, edges: &[usize], vertices: &[usize]) -> Result<()> {
        let tiling = &self.surface.tiling;
        let is_touched = |tip: usize| {
            vertices.contains(&tip) || tiling.edges_at(tip).iter().any(|edge| edges.contains(edge))
        };
        match self.surface.tips.iter().find(|tip| is_touched(tip.vertex)) {
            Some(tip) => Err(crowded_tip(tiling.vertices()[tip.vertex])
                .help("up to its tip, a crack takes only a uniform `pressure`")),
            None => Ok(()),
        }
    }

    /// One vertex of each node.
    fn one_of_each(&self, mut vertices: Vec<usize>) -> Vec<usize> {
        vertices.sort_by_key(|&vertex| self.nodes.0[vertex]);
        vertices.dedup_by_key(|vertex| self.nodes.0[*vertex]);
        vertices
    }

    fn add_support(
        &mut self,
        support: &Support,
        index: usize,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let (name, dimension) = (support.reaction_name(), self.surface.dimension);
        holds::require_meaning(support, dimension)?;
        let known = self.reaction_names.iter().position(|known| known == name);
        self.reactions.push(known.unwrap_or(self.reaction_names.len()));
        self.reaction_names.extend(known.is_none().then(|| name.to_owned()));
        each(&support.on, |target| {
            let picked = self.surface.pick_one(target, Wanted::LinesOrPoints)?;
            self.require_clear_of_tips(&picked.edges, &picked.vertices)?;
            let mirror = holds::mirror_normal(&self.surface, target, &picked.edges)
                .filter(|_| support.restraint == Some(Restraint::Symmetry));
            for edge in picked.edges {
                if self.linings[edge].holds.iter().all(|hold| hold.support != index) {
                    self.linings[edge].holds.extend(holds::along_edge(
                        &self.surface,
                        (support, index),
                        edge,
                        mirror,
                    )?);
                }
                if dimension == 3
                    && holds::misses_rotation(
                        support,
                        self.surface.view().axes_of_edge(edge).normal(),
                    )
                {
                    warnings.push(format!("support {} fixes one rotation, about an axis oblique to a panel, and that holds nothing there; fix two, or use `clamped` or `symmetry`", index + 1));
                }
            }
            for vertex in self.one_of_each(picked.vertices) {
                if self
                    .point_holds
                    .iter()
                    .all(|(known, hold)| (*known, hold.support) != (vertex, index))
                {
                    self.point_holds.extend(
                        holds::at_point(support, index, dimension)?
                            .into_iter()
                            .map(|hold| (vertex, hold)),
                    );
                }
            }
            Ok(())
        })
    }

    fn add_load(&mut self, load: &Load, index: usize, warnings: &mut Vec<String>) -> Result<()> {
        let (surface, is_on_free_edge) = (&self.surface, load.is_on_free_edge(self.model.physics));
        let (true, Some(on)) = (is_on_free_edge || load.is_concentrated(), &load.on) else {
            for cell in surface.cells_within(load.on.as_ref(), load.patch.as_ref())? {
                self.makes[cell].loads.push(index);
                if load.kind == LoadKind::Pressure && surface.cells[cell].2 {
                    warnings.push(format!("the cells under load {} do not all run the same way round, and its pressure follows each cell's own normal", index + 1));
                }
            }
            return Ok(());
        };
        let wanted = if load.kind == LoadKind::Point {
            Wanted::Points
        } else if is_on_free_edge {
            Wanted::FreeEdges
        } else {
            Wanted::Lines
        };
        let mut picked = surface.pick(on, wanted)?;
        if load.kind == LoadKind::Pressure && load.value.is_constant() {
            let faces = |tip: usize| surface.tiling.edges_at(tip);
            let opened = surface
                .tips
                .iter()
                .map(|tip| faces(tip.vertex))
                .filter(|faces| faces.iter().all(|face| picked.edges.contains(face)));
            for faces in opened.collect::<Vec<_>>() {
                self.makes[surface.view().cell_of(faces[0])].loads.push(index);
                picked.edges.retain(|edge| !faces.contains(edge));
            }
            for hole in picked.holes {
                let cell = surface.cell_of_hole(&self.model, hole)?;
                self.makes[cell].loads.push(index);
            }
        }
        self.require_clear_of_tips(&picked.edges, &picked.vertices)?;
        picked
            .edges
            .into_iter()
            .filter(|&edge| leader(&surface.tiling, edge) == edge)
            .for_each(|edge| self.linings[edge].loads.push(index));
        for vertex in self.one_of_each(picked.vertices) {
            let point = surface.view().position(vertex);
            let cells = surface
                .view()
                .locate(point)
                .into_iter()
                .flat_map(|place| surface.tiling.cells_touching(place));
            let is_cut = cells.into_iter().any(|cell| {
                surface
                    .tiling
                    .corners(cell)
                    .all(|corner| self.nodes.0[corner] != self.nodes.0[vertex])
            });
            if is_cut && on.0.iter().any(|target| matches!(target.value, Target::Point(_))) {
                return Err(surface.on_a_cut(point));
            }
            self.point_loads.push((vertex, index));
        }
        Ok(())
    }

    pub(super) fn is_reported(&self, case: usize) -> bool {
        self.volume.as_ref().is_none_or(|volume| volume.is_reported(case))
    }

    /// Whether the interface stresses of a case are under the tolerance: in those that the user has put on a homogenised model.
    pub(super) fn judges_peaks(&self, case: usize) -> bool {
        self.volume.as_ref().is_some_and(|volume| case < volume.own_cases)
    }

    pub(super) fn tolerance(&self) -> Option<f64> {
        self.accuracy.tolerance()
    }

    /// The vertices that are one node with a vertex of the first mesh.
    pub(super) fn node_at(&self, vertex: usize) -> &[usize] {
        &self.nodes.1[self.nodes.0[vertex]]
    }

    /// The normal that all sheets at a node of the first mesh share, if they do.
    pub(super) fn common_normal(&self, vertex: usize) -> Option<Vec3> {
        let view = self.surface.view();
        let normal = |vertex: usize| view.axes_of_edge(view.as_end(vertex).0).normal();
        Some(normal(vertex)).filter(|own| {
            self.node_at(vertex)
                .iter()
                .all(|&other| own.cross(&normal(other)).norm() <= holds::PARALLEL)
        })
    }
}
