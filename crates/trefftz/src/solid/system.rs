//! A solid's equations: its constraints, springs and forces.

use faer::Mat;
use nalgebra::Vector6;
use trefftz_assembly::{Constraints, Parts, Reduction, ranks};
use trefftz_core::{Columns, ElementMatrices, Vec3};
use trefftz_mesh::show_position;
use trefftz_voronoi::solid::{Cell, Rule};

use super::conditions::Hold;
use super::elements::Element;
use super::layout::{Layout, Node};
use super::motions::FreeMotions;
use crate::analysis::numerical;
use crate::analysis::rigid::Action;
use crate::error::{Error, Result};

/// A value that varies is integrated as a polynomial of this degree would be.
const VARYING: usize = 30;

/// A wall's springs in one direction.
pub(super) struct Spring {
    pub(super) support: usize,
    pub(super) wall: usize,
    pub(super) direction: Vec3,
    /// Between its nodes.
    matrix: Mat<f64>,
}

/// The loads on one body.
#[derive(Clone, Default)]
pub(super) struct Total {
    /// In each of its plain motions.
    pub(super) work: Vector6<f64>,
    /// The sum of their sizes.
    pub(super) magnitude: f64,
    /// How much of that the polynomials of body forces may have missed.
    pub(super) doubt: f64,
}

/// Those of one case.
pub(super) struct Forces {
    pub(super) values: Vec<f64>,
    pub(super) totals: Vec<Total>,
}

pub(super) struct System<'a> {
    pub(super) layout: &'a Layout,
    pub(super) elements: &'a [Element],
    pub(super) springs: Vec<Spring>,
    pub(super) reduction: Reduction,
    /// For each constraint but the last, which hold free motions: its support, node and direction, and the body.
    pub(super) held: Vec<(usize, Node, Vec3, usize)>,
    pub(super) cells: &'a [Cell],
}

impl Spring {
    /// Its force on each node, along its direction.
    pub(super) fn forces(&self, layout: &Layout, values: &[f64]) -> Vec<(Node, f64)> {
        let nodes = &layout.of_walls[self.wall];
        let along =
            |node: &Node| self.direction.dot(&Vec3::from_column_slice(&values[node.unknowns()]));
        let force = |row: usize| {
            -nodes
                .iter()
                .zip(self.matrix.col_as_slice(row))
                .map(|(node, entry)| entry * along(node))
                .sum::<f64>()
        };
        nodes.iter().enumerate().map(|(row, &node)| (node, force(row))).collect()
    }
}

impl Parts for System<'_> {
    fn stiffness(&self, part: usize, row: usize, column: usize) -> f64 {
        match self.elements.get(part) {
            Some(element) => element.matrices.stiffness(row, column),
            None => {
                let spring = &self.springs[part - self.elements.len()];
                spring.matrix[(row / 3, column / 3)]
                    * spring.direction[row % 3]
                    * spring.direction[column % 3]
            }
        }
    }

    fn matrices(&self, part: usize) -> Option<&ElementMatrices> {
        self.elements.get(part).map(|element| &element.matrices)
    }

    fn forces(&self, part: usize, values: &[f64], forces: &mut [f64]) {
        match self.elements.get(part) {
            Some(element) => element.matrices.forces(values, forces),
            None => forces.iter_mut().enumerate().for_each(|(row, force)| {
                *force = values
                    .iter()
                    .enumerate()
                    .map(|(column, value)| self.stiffness(part, row, column) * value)
                    .sum();
            }),
        }
    }

    fn products(&self, part: usize, values: &[Columns], forces: &mut [Columns]) {
        match self.elements.get(part) {
            Some(element) => element.matrices.products(values, forces),
            None => forces.iter_mut().enumerate().for_each(|(row, force)| {
                *force = std::array::from_fn(|own| {
                    values
                        .iter()
                        .enumerate()
                        .map(|(column, value)| self.stiffness(part, row, column) * value[own])
                        .sum()
                });
            }),
        }
    }
}

/// A rule on a wall for its shapes times a value.
fn rule(layout: &Layout, cells: &[Cell], wall: usize, is_uniform: bool) -> Rule {
    let own = &layout.mesh.walls[wall];
    match layout.site.has_vertex_frame() {
        true => layout.shared_rule(wall, cells),
        false => own.face.exact_rule(own.order + if is_uniform { own.order } else { VARYING }),
    }
}

impl<'a> System<'a> {
    pub(super) fn new(
        layout: &'a Layout,
        (cells, elements): (&'a [Cell], &'a [Element]),
        free: &FreeMotions<'_>,
    ) -> Result<Self> {
        let (site, mut constraints) = (&layout.site, Constraints::new(vec![1.0; layout.unknowns]));
        let (mut held, mut springs) = (Vec::new(), Vec::new());
        for (index, wall) in layout.walls().map(|index| (index, &layout.mesh.walls[index])) {
            let nodes = &layout.of_walls[index];
            for hold in site.holds(wall) {
                let values = match hold.value.filter(|value| !value.is_constant()) {
                    Some(value) => layout
                        .fit(index, &rule(layout, cells, index, false), |at| value.in_space(at))?,
                    None => nodes
                        .iter()
                        .map(|node| Ok(node.one * hold.at(node.at)?))
                        .collect::<Result<_>>()?,
                };
                for (node, value) in nodes.iter().zip(values) {
                    constraints.add(
                        node.unknowns()
                            .zip(hold.direction.iter().copied())
                            .filter(|term| term.1.abs() > 1e-12),
                        value,
                    );
                    held.push((hold.support, *node, hold.direction, layout.body_at(index)));
                }
            }
            for Hold { support, direction, value } in site.springs(wall) {
                let rule = rule(layout, cells, index, value.is_some_and(crate::Value::is_constant));
                let stiffness = |&(at, weight): &(Vec3, f64)| match value
                    .map_or(Ok(0.0), |value| value.in_space(at))?
                {
                    own if own >= 0.0 => Ok(weight * own),
                    _ => Err(Error::input("a spring's stiffness is negative")
                        .at(&site.model.supports[support].origin)),
                };
                let weights: Vec<f64> = rule.iter().map(stiffness).collect::<Result<_>>()?;
                let shapes = layout.shapes(index, rule.iter().map(|own| own.0));
                let weighted = Mat::from_fn(rule.len(), nodes.len(), |row, column| {
                    weights[row] * shapes[(row, column)]
                });
                springs.push(Spring {
                    support,
                    wall: index,
                    direction,
                    matrix: shapes.transpose() * weighted,
                });
            }
        }
        free.pin(layout, &mut constraints);
        let reduction =
            constraints.eliminate().map_err(|conflict| match held.get(conflict.later) {
                Some(&(support, node, ..)) if support < site.model.supports.len() => {
                    let place = if node.one > 0.0 {
                        format!(" at {}", show_position(node.at))
                    } else {
                        String::new()
                    };
                    Error::input(format!("two supports prescribe different displacements{place}"))
                        .at(&site.model.supports[support].origin)
                }
                _ => numerical("a free motion could not be held"),
            })?;
        Ok(Self { layout, elements, springs, reduction, held, cells })
    }

    pub(super) fn no_forces(&self) -> Forces {
        Forces {
            values: vec![0.0; self.layout.unknowns],
            totals: vec![Total::default(); self.layout.site.bodies.len()],
        }
    }

    /// Adds a force per area on a wall.
    pub(super) fn add_traction(
        &self,
        (wall, is_uniform): (usize, bool),
        traction: impl Fn(Vec3) -> Result<Vec3>,
        forces: &mut Forces,
    ) -> Result<()> {
        self.add_forces(wall, &rule(self.layout, self.cells, wall, is_uniform), traction, forces)
    }

    /// Adds a value times its weight at each point of a rule on a wall.
    fn add_forces(
        &self,
        wall: usize,
        rule: &[(Vec3, f64)],
        value: impl Fn(Vec3) -> Result<Vec3>,
        forces: &mut Forces,
    ) -> Result<()> {
        let body = self.layout.body_at(wall);
        let shapes = self.layout.shapes(wall, rule.iter().map(|own| own.0));
        for (row, &(at, weight)) in rule.iter().enumerate() {
            let force = weight * value(at)?;
            for (column, node) in self.layout.of_walls[wall].iter().enumerate() {
                forces.values[node.unknowns()]
                    .iter_mut()
                    .zip(&force)
                    .for_each(|(sum, own)| *sum += shapes[(row, column)] * own);
            }
            forces.totals[body].work +=
                self.layout.site.bodies[body].work(&Action { at, force, ..Action::default() });
            forces.totals[body].magnitude += force.norm();
        }
        Ok(())
    }

    /// Adds forces on an element's unknowns.
    pub(super) fn scatter(&self, element: usize, own: &[f64], factor: f64, forces: &mut Forces) {
        let unknowns = self.layout.of_elements[element].iter().flat_map(|node| node.unknowns());
        unknowns.zip(own).for_each(|(unknown, force)| forces.values[unknown] += factor * force);
    }

    /// Those of a case's loads. Of their values, this rank has its share.
    pub(super) fn forces_of(&self, case: usize) -> Result<Forces> {
        let (layout, site, mut forces) = (self.layout, &self.layout.site, self.no_forces());
        for (index, wall) in layout.walls().map(|index| (index, &layout.mesh.walls[index])) {
            for (factor, load) in
                site.loads_on(wall).into_iter().map(|own| (site.cases[case].factors[own.0], own.1))
            {
                if factor != 0.0 {
                    let traction = |at: Vec3| Ok(factor * load.vector_at(at, wall.face.normal())?);
                    self.add_traction((index, load.is_uniform()), traction, &mut forces)?;
                }
            }
        }
        for own in site.concentrated(case) {
            let (load, factor) = (&site.model.loads[own.load], site.cases[case].factors[own.load]);
            let parts = own.parts(&layout.mesh, site.geometry.snap());
            for (wall, at, weight) in parts.map_err(|error| error.at(&load.origin))? {
                let value = |at: Vec3| load.vector_at(at, Vec3::z());
                self.add_forces(wall, &[(at, factor * weight)], value, &mut forces)?;
            }
        }
        ranks::count_once(&mut forces.values);
        for (index, element) in self.elements.iter().enumerate() {
            let Some(particular) = &element.particular else { continue };
            let body = &site.bodies[layout.body_of(index)];
            let [force, moment] = particular.resultants[case];
            let work = body.work(&Action { at: element.cell.origin, force, moment });
            if ranks::owns(index) {
                let mut own = vec![0.0; element.matrices.unknowns()];
                element.matrices.add_loads(&element.amplitudes(case), &mut own);
                balance(&layout.of_elements[index], body, work, &mut own);
                self.scatter(index, &own, 1.0, &mut forces);
            }
            let total = &mut forces.totals[layout.body_of(index)];
            total.work += work;
            total.magnitude += particular.magnitudes[case];
            total.doubt += (particular.misfits[case] * element.cell.volume()).sqrt();
        }
        Ok(forces)
    }
}

/// Makes the forces on some nodes do exactly this work in a body's motions, which quadrature leaves them just short of.
pub(super) fn balance(
    nodes: &[Node],
    body: &crate::analysis::rigid::Body,
    work: Vector6<f64>,
    forces: &mut [f64],
) {
    let rows: Vec<Vector6<f64>> = nodes
        .iter()
        .flat_map(|node| (0..3).map(|axis| node.work(body, Vec3::ith(axis, 1.0))))
        .collect();
    let missing =
        work - rows.iter().zip(&*forces).map(|(row, force)| row * *force).sum::<Vector6<f64>>();
    // In proportion to each force, so that a tiny face gets a tiny share.
    let sizes: Vec<f64> =
        forces.chunks(3).flat_map(|own| [Vec3::from_column_slice(own).norm(); 3]).collect();
    let gram: nalgebra::Matrix6<f64> =
        rows.iter().zip(&sizes).map(|(row, size)| *size * row * row.transpose()).sum();
    if let Some(amounts) = gram.cholesky().map(|factor| factor.solve(&missing)) {
        forces
            .iter_mut()
            .zip(rows.iter().zip(sizes))
            .for_each(|(force, (row, size))| *force += size * row.dot(&amounts));
    }
}
