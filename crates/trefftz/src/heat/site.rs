//! What no refinement changes: the first mesh with its materials, supports and loads.

use trefftz_core::Vec2;

use super::corners::{self, Corner};
use super::effective::UnitCell;
use super::floating::{self, Floating};
use super::phases::{self, Make};
use super::transient::Timing;
use crate::Model;
use crate::analysis::cases::{LoadCase, cases};
use crate::error::{Error, Result};
use crate::model::{Accuracy, Load, LoadKind, Selection, Substance, Support, Value};
use crate::surface::{Content, Pick, Surface, Wanted, with_packings};

/// What acts along one edge of the first mesh.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Lining {
    /// The support that prescribes its temperature. It then has no loads.
    pub(super) hold: Option<usize>,
    pub(super) loads: Vec<usize>,
    /// Whether it bounds a homogenised rectangle.
    pub(super) is_outer: bool,
}

pub(super) struct Site {
    /// With its packings placed.
    pub(super) model: Model,
    pub(super) accuracy: Accuracy,
    pub(super) cases: Vec<LoadCase>,
    pub(super) surface: Surface,
    pub(super) phases: Vec<Substance>,
    pub(super) makes: Vec<Make>,
    pub(super) linings: Vec<Lining>,
    /// For each probe that picks what it reads.
    pub(super) picks: Vec<Option<Pick>>,
    /// By ascending vertex.
    pub(super) corners: Vec<Corner>,
    pub(super) floating: Vec<Floating>,
    pub(super) cell: Option<UnitCell>,
    pub(super) timing: Option<Timing>,
}

impl Site {
    pub(super) fn new(model: &Model, warnings: &mut Vec<String>) -> Result<Self> {
        let accuracy = Accuracy::checked(model.accuracy.as_ref(), 1..=trefftz_heat::HIGHEST_ORDER)?;
        let times = model.transient.as_ref().map(|own| own.checked_times()).transpose()?;
        let model = &with_packings(model)?;
        let mut surface = Surface::new(model, warnings)?;
        let cell = UnitCell::new(model, &mut surface, warnings)?;
        let (makes, phases) = phases::makes(model, &surface)?;
        let mut site = Self {
            model: model.clone(),
            accuracy,
            cases: if cell.is_some() { UnitCell::cases() } else { cases(model)? },
            linings: vec![Lining::default(); surface.tiling.edges().len()],
            surface,
            phases,
            makes,
            picks: Vec::new(),
            corners: Vec::new(),
            floating: Vec::new(),
            cell,
            timing: None,
        };
        let names: Vec<String> =
            site.phases.iter().zip(0..).map(|(own, phase)| own.name(phase)).collect();
        let contents: Vec<Content> = site.makes.iter().map(|make| make.content).collect();
        site.picks = Pick::of_probes(model, &site.surface, (&names, &contents))?;
        if let (Some(cell), Some(stated)) = (&site.cell, &model.homogenisation) {
            cell.outer.iter().for_each(|&edge| site.linings[edge].is_outer = true);
            if site.makes.iter().any(|make| make.thickness != site.makes[0].thickness) {
                return Err(
                    Error::input("a homogenised model needs one thickness").at(&stated.origin)
                );
            }
        }
        let mut points = Vec::new();
        for (index, support) in model.supports.iter().enumerate() {
            let vertices = site
                .add_support(support, index, warnings)
                .map_err(|own| own.at(&support.origin))?;
            points.extend(vertices.into_iter().map(|vertex| (vertex, index)));
        }
        for (index, load) in model.loads.iter().enumerate() {
            let added = match load.kind {
                LoadKind::Source => site.add_source(load, index, (&names, &contents)),
                _ => site.add_to_edges(load, index),
            };
            added.map_err(|error| error.at(&load.origin))?;
        }
        site.floating = floating::find(&site, &points, warnings)?;
        site.timing = times.map(|times| Timing::new(&site, times)).transpose()?;
        site.corners = corners::find(&site)?;
        Ok(site)
    }

    /// The edges of a selection, and its points.
    fn pick(&self, on: &Selection, wanted: Wanted) -> Result<(Vec<usize>, Vec<usize>)> {
        let picked = self.surface.pick(on, wanted)?;
        if picked.holes.is_empty() {
            return Ok((picked.edges, picked.vertices));
        }
        Err(Error::input("a void in a `box` is insulated, and takes no load or support")
            .help("give the box as an `outline`"))
    }

    /// Returns the points that it holds.
    fn add_support(
        &mut self,
        support: &Support,
        index: usize,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<usize>> {
        let (edges, vertices) = self.pick(&support.on, Wanted::LinesOrPoints)?;
        for edge in edges {
            let earlier = self.linings[edge].hold.replace(index);
            let differs = |&earlier: &usize| {
                let [old, new] = [earlier, index].map(|own| self.temperature(own).constant());
                old.is_none() || old != new
            };
            warnings.extend(earlier.filter(differs).map(|earlier| {
                format!(
                    "supports {} and {} share an edge, and the later one holds there",
                    earlier + 1,
                    index + 1
                )
            }));
        }
        Ok(vertices)
    }

    fn add_to_edges(&mut self, load: &Load, index: usize) -> Result<()> {
        let edges = load.on.iter().map(|on| Ok(self.pick(on, Wanted::FreeEdges)?.0));
        let mut edges = edges.collect::<Result<Vec<_>>>()?.concat();
        edges.retain(|&edge| self.linings[edge].hold.is_none());
        if edges.is_empty() {
            return Err(Error::input("all edges of this load have a prescribed temperature"));
        }
        edges.into_iter().for_each(|edge| self.linings[edge].loads.push(index));
        Ok(())
    }

    fn add_source(
        &mut self,
        load: &Load,
        index: usize,
        parts: (&[String], &[Content]),
    ) -> Result<()> {
        let select = |on: &Selection| self.surface.cells_within(Some(on), None);
        let pick =
            load.on.as_ref().map(|on| Pick::new(&self.surface, parts, on, select)).transpose()?;
        let mut is_used = false;
        for cell in self.surface.cells_within(None, load.patch.as_ref())? {
            let make = &mut self.makes[cell];
            for region in 0..1 + usize::from(make.filling.is_some()) {
                let is_picked = pick.as_ref().is_none_or(|pick| pick.has(cell, region == 1));
                if is_picked && make.conductor_of(region == 1).is_some() {
                    make.sources[region].push(index);
                    is_used = true;
                }
            }
        }
        is_used.then_some(()).ok_or_else(|| {
            Error::input("the source lies in no material")
                .help("a void or a rigid inclusion takes none")
        })
    }

    /// What a support prescribes.
    pub(super) fn temperature(&self, support: usize) -> &Value {
        &self.model.supports[support].fixed[0].1
    }

    /// The rectangle that repeats.
    pub(super) fn period(&self) -> Option<[Vec2; 2]> {
        self.cell.as_ref().filter(|cell| cell.is_periodic()).map(|cell| cell.bounds)
    }

    pub(super) fn describe(&self) -> String {
        match self.timing.as_ref().and_then(|timing| timing.times.last()) {
            Some(&end) => {
                format!("at the time {}, {}", trefftz_mesh::show_number(end), self.accuracy)
            }
            None => self.accuracy.to_string(),
        }
    }
}
