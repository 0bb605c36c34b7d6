//! Loads, sorted into those inside cells and those on the frame, and the cases that are solved.

use nalgebra::Vector3;
use rayon::prelude::*;
use trefftz_core::quadrature::gauss;
use trefftz_core::{Lists, Polygon, Vec2};
use trefftz_mesh::{Location, show_point};
use trefftz_plate::{CellLoad, Pressure};

use super::layout::Layout;
use crate::Model;
use crate::error::{Error, Origin, Result};
use crate::model::{Load, LoadKind, Stated, Value};

/// A varying pressure is fitted in each cell to the first share of its largest value if it can
/// be, and there is a warning if the second is missed.
const MISFIT: [f64; 2] = [1e-8, 1e-3];

/// Points at which a line load is integrated along one side.
const POINTS: usize = 20;

/// A load case or a combination.
pub(super) struct LoadCase {
    pub(super) name: String,
    /// For each load of the model.
    factors: Vec<f64>,
}

/// The work of some forces in the three rigid motions about the model's centre: fz, tx and ty.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Resultant {
    pub(super) sum: Vector3<f64>,
    /// The sum of the forces' sizes.
    pub(super) magnitude: f64,
}

impl Resultant {
    fn add_force(&mut self, arm: Vec2, force: f64) {
        self.sum += force * Vector3::new(1.0, arm.y, -arm.x);
        self.magnitude += force.abs();
    }

    fn add(&mut self, other: Self, factor: f64) {
        self.sum += factor * other.sum;
        self.magnitude += factor.abs() * other.magnitude;
    }
}

/// Forces on the unknowns of one edge.
pub(super) struct EdgeLoad {
    pub(super) load: usize,
    pub(super) edge: usize,
    pub(super) forces: Vec<f64>,
}

/// A point load, or the end of a line load.
pub(super) struct Concentration {
    pub(super) load: usize,
    pub(super) point: Vec2,
    pub(super) place: Location,
    pub(super) is_force: bool,
}

/// How much of one of a cell's particular solutions a load of the model brings.
#[derive(Clone, Copy, Default)]
struct Share {
    solution: usize,
    load: usize,
    amount: f64,
}

pub(super) struct Loads {
    pub(super) cases: Vec<LoadCase>,
    /// For each cell, the loads that need a particular solution.
    pub(super) in_cells: Vec<Vec<CellLoad>>,
    shares: Lists<Share>,
    pub(super) on_edges: Vec<EdgeLoad>,
    pub(super) concentrations: Vec<Concentration>,
    /// By load, then by body.
    resultants: Vec<Vec<Resultant>>,
    pub(super) origins: Vec<Origin>,
    pub(super) centre: Vec2,
}

impl Loads {
    pub(super) fn new(model: &Model, layout: &Layout, warnings: &mut Vec<String>) -> Result<Self> {
        let [low, high] = layout.tiling.bounds();
        let mut loads = Self {
            cases: cases(model)?,
            in_cells: vec![Vec::new(); layout.rigidities.len()],
            shares: Lists::default(),
            on_edges: Vec::new(),
            concentrations: Vec::new(),
            resultants: vec![vec![Resultant::default(); layout.body_count()]; model.loads.len()],
            origins: model.loads.iter().map(|load| load.origin.clone()).collect(),
            centre: 0.5 * (low + high),
        };
        let mut shares = Vec::new();
        for (index, load) in model.loads.iter().enumerate() {
            match (load.kind, &load.on) {
                (LoadKind::Line, Some(on)) => layout
                    .selector()
                    .stretches(on)
                    .and_then(|found| loads.add_line(layout, index, &load.value, &found)),
                (LoadKind::Point, Some(on)) => layout.selector().points(on).and_then(|found| {
                    loads.add_points(layout, index, &load.value, &found, &mut shares)
                }),
                _ => loads.add_pressure(layout, index, load, &mut shares, warnings),
            }
            .map_err(|error| error.at(&load.origin))?;
        }
        loads.shares = Lists::grouped(loads.in_cells.len(), shares.iter().copied());
        if model.loads.is_empty() && model.supports.iter().all(|support| support.fixed.is_empty()) {
            warnings.push("the model has no loads".into());
        }
        Ok(loads)
    }

    /// Uniform pressures of all cases share one particular solution.
    fn add_in_cell(&mut self, cell: usize, load: CellLoad) -> usize {
        let is_unit = |load: &CellLoad| matches!(load, CellLoad::UnitPressure);
        let list = &mut self.in_cells[cell];
        list.iter().position(|known| is_unit(known) && is_unit(&load)).unwrap_or_else(|| {
            list.reserve_exact(1);
            list.push(load);
            list.len() - 1
        })
    }

    fn add_pressure(
        &mut self,
        layout: &Layout,
        index: usize,
        load: &Load,
        shares: &mut Vec<(usize, Share)>,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let (cells, tiling, centre) =
            (layout.selector().cells(load.on.as_ref())?, &layout.tiling, self.centre);
        // A first look gives the scale against which each cell's fit is judged.
        let sampled: Vec<Result<(Resultant, f64)>> = cells
            .par_iter()
            .map(|&cell| {
                let (polygon, mut resultant, mut largest) =
                    (tiling.polygon(cell), Resultant::default(), 0.0_f64);
                let points = if load.value.is_constant() {
                    3
                } else {
                    fewest_points(&polygon, tiling.size())
                };
                for (point, weight) in polygon.area_rule(points) {
                    let value = load.value.at(point)?;
                    resultant.add_force(point - centre, weight * value);
                    largest = largest.max(value.abs());
                }
                Ok((resultant, largest))
            })
            .collect();
        let sampled: Vec<(Resultant, f64)> = sampled.into_iter().collect::<Result<_>>()?;
        if load.value.is_constant() {
            let amount = load.value.at(centre)?;
            for (cell, (resultant, _)) in cells.into_iter().zip(sampled) {
                self.resultants[index][layout.body_of_cell(cell)].add(resultant, 1.0);
                shares.push((
                    cell,
                    Share {
                        solution: self.add_in_cell(cell, CellLoad::UnitPressure),
                        load: index,
                        amount,
                    },
                ));
            }
            return Ok(());
        }
        let largest = sampled.iter().map(|sample| sample.1).fold(f64::MIN_POSITIVE, f64::max);
        let fits: Vec<Result<Fit>> = cells
            .par_iter()
            .map(|&cell| {
                fit(
                    &tiling.polygon(cell),
                    &load.value,
                    (centre, tiling.size()),
                    MISFIT[0] * largest,
                )
            })
            .collect();
        let mut worst = (0.0, 0);
        for (cell, fit) in cells.into_iter().zip(fits) {
            let Fit { pressure, misfit, resultant } = fit?;
            worst = if misfit > worst.0 { (misfit, cell) } else { worst };
            self.resultants[index][layout.body_of_cell(cell)].add(resultant, 1.0);
            shares.push((
                cell,
                Share {
                    solution: self.add_in_cell(cell, CellLoad::Pressure(pressure)),
                    load: index,
                    amount: 1.0,
                },
            ));
        }
        if worst.0 > MISFIT[1] * largest {
            let (percent, place) =
                (100.0 * worst.0 / largest, show_point(tiling.polygon(worst.1).centre()));
            warnings.push(format!("the pressure of load {} is not smooth in the cell at {place}, and is smoothed there by {percent:.1} % of its peak; put sides of the mesh along its steps and kinks", index + 1));
        }
        Ok(())
    }

    fn add_on_edge(
        &mut self,
        layout: &Layout,
        load: usize,
        edge: usize,
        forces: impl Iterator<Item = Result<(f64, f64)>>,
    ) -> Result<()> {
        let side = layout.tiling.edges()[edge];
        let (mut sums, mut shapes) = (vec![0.0; layout.frames[edge].get().unknowns()], Vec::new());
        for entry in forces {
            let (xi, force) = entry?;
            layout.shapes(edge, xi, &mut shapes);
            sums.iter_mut().zip(&shapes).for_each(|(sum, shape)| *sum += force * shape[0]);
            self.resultants[load][layout.bodies[side.vertices[0]]]
                .add_force(side.curve.point(xi) - self.centre, force);
        }
        self.on_edges.push(EdgeLoad { load, edge, forces: sums });
        Ok(())
    }

    fn add_line(
        &mut self,
        layout: &Layout,
        load: usize,
        value: &Value,
        stretches: &[(usize, [f64; 2])],
    ) -> Result<()> {
        let mut visits = std::collections::BTreeMap::new();
        for &(edge, [from, to]) in stretches {
            let side = layout.tiling.edges()[edge];
            let force = |&(node, weight): &(f64, f64)| {
                let xi = 0.5 * (from + to + node * (to - from));
                Ok((
                    xi,
                    value.at(side.curve.point(xi))?
                        * 0.5
                        * weight
                        * (to - from)
                        * side.curve.tangent(xi).norm(),
                ))
            };
            self.add_on_edge(layout, load, edge, gauss(POINTS).iter().map(force))?;
            for (xi, vertex) in [from, to].into_iter().zip(side.vertices) {
                if xi.abs() == 1.0 {
                    *visits.entry(vertex).or_insert(0) += 1;
                } else {
                    self.concentrations.push(Concentration {
                        load,
                        point: side.curve.point(xi),
                        place: Location::Edge(edge, xi),
                        is_force: false,
                    });
                }
            }
        }
        let ends = visits.into_iter().filter(|visit| visit.1 == 1).map(|visit| visit.0);
        self.concentrations.extend(ends.map(|vertex| Concentration {
            load,
            point: layout.tiling.vertices()[vertex],
            place: Location::Vertex(vertex),
            is_force: false,
        }));
        Ok(())
    }

    fn add_points(
        &mut self,
        layout: &Layout,
        load: usize,
        value: &Value,
        points: &[(Vec2, Location)],
        shares: &mut Vec<(usize, Share)>,
    ) -> Result<()> {
        for &(point, place) in points {
            let amount = value.at(point)?;
            self.concentrations.extend((amount != 0.0).then_some(Concentration {
                load,
                point,
                place,
                is_force: true,
            }));
            match place {
                Location::Vertex(vertex) => {
                    let edge = layout.tiling.edges_at(vertex)[0];
                    let xi = [-1.0, 1.0][layout.tiling.edges()[edge].end_at(vertex)];
                    self.add_on_edge(layout, load, edge, std::iter::once(Ok((xi, amount))))?;
                }
                Location::Edge(edge, xi) => {
                    self.add_on_edge(layout, load, edge, std::iter::once(Ok((xi, amount))))?
                }
                Location::Cell(cell) => {
                    let solution = self.add_in_cell(
                        cell,
                        CellLoad::UnitForce((point - layout.tiling.polygon(cell).centre()).into()),
                    );
                    shares.push((cell, Share { solution, load, amount }));
                    self.resultants[load][layout.body_of_cell(cell)]
                        .add_force(point - self.centre, amount);
                }
            }
        }
        Ok(())
    }

    pub(super) fn factor(&self, case: usize, load: usize) -> f64 {
        self.cases[case].factors[load]
    }

    /// The factors on a cell's particular solutions in one case.
    pub(super) fn amplitudes(&self, cell: usize, case: usize) -> Vec<f64> {
        let mut amplitudes = vec![0.0; self.in_cells[cell].len()];
        self.shares[cell].iter().for_each(|share| {
            amplitudes[share.solution] += share.amount * self.factor(case, share.load)
        });
        amplitudes
    }

    /// A load of the model that needs one of a cell's particular solutions.
    pub(super) fn load_behind(&self, cell: usize, solution: usize) -> usize {
        self.shares[cell]
            .iter()
            .find(|share| share.solution == solution)
            .map_or(0, |share| share.load)
    }

    /// Integrated from the loads as stated, and so independent of the elements.
    pub(super) fn resultant(&self, case: usize, body: usize) -> Resultant {
        let mut total = Resultant::default();
        self.resultants
            .iter()
            .zip(&self.cases[case].factors)
            .for_each(|(of_bodies, &factor)| total.add(of_bodies[body], factor));
        total
    }
}

struct Fit {
    pressure: Pressure,
    misfit: f64,
    resultant: Resultant,
}

/// Enough points across a cell to see a feature a hundredth of the model in size.
fn fewest_points(polygon: &Polygon, model_size: f64) -> usize {
    4 + (100.0 * polygon.diameter() / model_size).min(36.0) as usize
}

fn fit(
    polygon: &Polygon,
    value: &Value,
    (centre, model_size): (Vec2, f64),
    wanted: f64,
) -> Result<Fit> {
    let origin = polygon.centre();
    let mut degree = 2;
    loop {
        let rule = polygon
            .relative_to(origin)
            .area_rule(fewest_points(polygon, model_size).max(degree + 3));
        let values: Vec<f64> =
            rule.iter().map(|(point, _)| value.at(origin + point)).collect::<Result<_>>()?;
        let (pressure, misfit) = Pressure::fit(&rule, &values, degree);
        if misfit <= wanted || degree >= Pressure::HIGHEST_DEGREE {
            let mut resultant = Resultant::default();
            rule.iter().zip(values).for_each(|((point, weight), value)| {
                resultant.add_force(origin - centre + point, weight * value)
            });
            return Ok(Fit { pressure, misfit, resultant });
        }
        degree += if degree < 4 { 2 } else { 4 };
    }
}

fn cases(model: &Model) -> Result<Vec<LoadCase>> {
    let mut names: Vec<&str> = Vec::new();
    for load in &model.loads {
        names.extend((!names.contains(&load.case.as_str())).then_some(load.case.as_str()));
    }
    names.extend(names.is_empty().then_some(Load::DEFAULT_CASE));
    let factors = |factor_of: &dyn Fn(&str) -> f64| {
        model.loads.iter().map(|load| factor_of(&load.case)).collect()
    };
    let mut cases: Vec<LoadCase> = names
        .iter()
        .map(|&name| LoadCase {
            name: name.into(),
            factors: factors(&|case| f64::from(case == name)),
        })
        .collect();
    for combination in &model.combinations {
        let Stated { value: name, origin } = &combination.name;
        if cases.iter().any(|case| case.name == *name) {
            return Err(Error::input(format!("`{name}` already names a case")).at(origin));
        }
        if combination.factors.is_empty()
            || combination.factors.iter().any(|entry| !entry.1.is_finite())
        {
            return Err(Error::input(format!(
                "the combination `{name}` needs load cases with finite factors"
            ))
            .at(origin));
        }
        if let Some((case, _)) =
            combination.factors.iter().find(|entry| !names.contains(&entry.0.value.as_str()))
        {
            return Err(Error::unknown("load case", &case.value, names).at(&case.origin));
        }
        let factor_of = |case: &str| {
            combination
                .factors
                .iter()
                .filter(|entry| entry.0.value == case)
                .map(|entry| entry.1)
                .sum()
        };
        cases.push(LoadCase { name: name.clone(), factors: factors(&factor_of) });
    }
    Ok(cases)
}
