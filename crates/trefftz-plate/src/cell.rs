//! A plate cell on its way through the kernel.

use std::sync::{Arc, OnceLock};

use trefftz_core::{
    Basis, Boundary, Element, ElementMatrices, FrameSide, Kernel, KernelError, Point, Polygon,
    Roughness, Side, Theory, Vec2, combine,
};

use crate::annulus::Rims;
use crate::cell_frame::{CellFrame, trace_on_side};
use crate::{
    Annulus, Cell, CellLoad, DecayingEnds, FrameSize, Layers, PlateElement, PlateTheory, Rigidity,
    Trace, annulus,
};

/// Further quadrature points on each side for the poles of an annulus' solutions.
const POINTS_FOR_POLES: usize = 9;

/// The place, among a cell's loads, of one that its element has no particular solution for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnsupportedLoad(pub usize);

/// One cell of a model, but for its frames. Equal ones with equal frames form equal elements.
#[derive(Clone, Debug, PartialEq)]
pub struct CellDefinition {
    /// The origin of the cell's coordinates, in the model's.
    pub origin: Vec2,
    /// Its shape. This and all that follows is in the cell's coordinates.
    pub polygon: Polygon,
    /// Its section.
    pub rigidity: Rigidity,
    /// Whether its frame moves rigidly, so that it only passes its loads on.
    pub is_rigid: bool,
    /// Of its basis, beyond what the element asks for.
    pub extra_degree: usize,
    /// A column or hole at the origin.
    pub annulus: Option<Arc<Annulus>>,
    /// The boundary layers of a thick plate.
    pub layers: Layers,
    /// Where its frame has modes for them.
    pub decaying_ends: DecayingEnds,
    /// Its loads.
    pub loads: Vec<CellLoad>,
    /// The loads that its frame follows.
    pub traces: Vec<Trace>,
}

impl CellDefinition {
    /// A plain cell without loads, from its shape in the model's coordinates.
    pub fn new(polygon: &Polygon, origin: Vec2, rigidity: Rigidity) -> Self {
        Self {
            origin,
            polygon: polygon.relative_to(origin),
            rigidity,
            is_rigid: false,
            extra_degree: 0,
            annulus: None,
            layers: Layers::None,
            decaying_ends: DecayingEnds::default(),
            loads: Vec::new(),
            traces: Vec::new(),
        }
    }

    /// The part of a load that is within the cell, as forces at points.
    /// They integrate it against a polynomial of `degree`, or nearly so.
    pub fn forces(&self, load: &CellLoad, degree: usize) -> Vec<(Vec2, f64)> {
        match &self.annulus {
            Some(annulus) => annulus.rule(&self.polygon, load, degree <= 1),
            None => load.rule(&self.polygon, degree),
        }
    }

    /// Points, each with its weight times the normal to its right, that integrate the cell's fields along a curve within it.
    pub fn rule_along(&self, curve: &Side) -> Vec<(Vec2, Vec2)> {
        let rims = self.annulus.as_deref().map(Rims);
        let mut roughness: Vec<&dyn Roughness> =
            self.loads.iter().map(|load| load as &dyn Roughness).collect();
        roughness.extend(
            [&self.layers as &dyn Roughness]
                .into_iter()
                .chain(rims.as_ref().map(|rims| rims as &dyn Roughness)),
        );
        let rule = Boundary::of_sides(&[*curve], 20, &roughness);
        rule.face(0)
            .map(|(point, xi)| {
                (curve.point(xi), rule.weights()[point] * curve.normal(xi).normalize())
            })
            .collect()
    }

    /// The degree of the basis, and for each displacement a typical ratio of its traction to it.
    pub fn resolution(&self, element: &dyn PlateElement, frame: FrameSize) -> (usize, [f64; 3]) {
        let highest = match (self.is_rigid, &self.annulus) {
            (true, _) => 3,
            (_, Some(_)) => annulus::HIGHEST_DEGREE,
            _ => usize::MAX,
        };
        let degree = (element.degree(frame) + self.extra_degree).min(highest);
        let wavelength = self.polygon.diameter() / degree as f64;
        let rotation = self.rigidity.bending / wavelength;
        // Deflection meets bending and shear in series.
        (
            degree,
            [
                rotation / (wavelength * wavelength + self.rigidity.shear_flexibility),
                rotation,
                rotation,
            ],
        )
    }
}

/// A cell with its solutions chosen, ready for the kernel.
pub struct UnformedCell<'a> {
    definition: &'a CellDefinition,
    sides: &'a [FrameSide<'a>],
    boundary: Boundary,
    basis: Box<dyn Basis>,
    particular: Vec<Box<dyn Basis>>,
    impedance: [f64; 3],
    stabilisation: f64,
}

impl<'a> UnformedCell<'a> {
    /// Asks `element` for the cell's solutions. An annulus brings its own.
    pub fn new(
        element: &dyn PlateElement,
        definition: &'a CellDefinition,
        sides: &'a [FrameSide<'a>],
    ) -> Result<Self, UnsupportedLoad> {
        let CellDefinition { polygon, rigidity, annulus, layers, loads, .. } = definition;
        let (frame, size) = (FrameSize::of(sides), polygon.diameter());
        let (degree, impedance) = definition.resolution(element, frame);
        let mut roughness: Vec<&dyn Roughness> = loads
            .iter()
            .filter(|load| load.is_concentrated())
            .map(|load| load as &dyn Roughness)
            .collect();
        roughness.extend(annulus.as_deref().map(|annulus| annulus as &dyn Roughness));
        roughness.extend(matches!(layers, Layers::Thin(..)).then_some(layers as &dyn Roughness));
        roughness.extend(
            (!definition.decaying_ends.0.is_empty())
                .then_some(&definition.decaying_ends as &dyn Roughness),
        );
        let polynomial =
            loads.iter().map(CellLoad::solution_degree).fold(degree.max(frame.order), usize::max);
        let integrand = polynomial
            + layers.extra_degree(size)
            + if annulus.is_some() { POINTS_FOR_POLES } else { 0 };
        let mut boundary = Boundary::of_polygon(polygon, integrand, &roughness);
        if annulus.as_ref().is_some_and(|annulus| annulus.is_column()) {
            boundary.add_point(Vec2::zeros(), size);
        }

        let cell = Cell { boundary: &boundary, rigidity: *rigidity, layers, size, degree };
        let solve = |(index, load)| {
            let solution = annulus.as_ref().map_or_else(
                || element.particular(&cell, load),
                |annulus| annulus.particular(&cell, load),
            );
            solution.filter(|set| set.count() == 1).ok_or(UnsupportedLoad(index))
        };
        let particular = loads.iter().enumerate().map(solve).collect::<Result<_, _>>()?;
        let basis =
            annulus.as_ref().map_or_else(|| element.basis(&cell), |annulus| annulus.basis(&cell));
        Ok(Self {
            definition,
            sides,
            boundary,
            basis,
            particular,
            impedance,
            stabilisation: element.stabilisation(frame),
        })
    }

    /// Hands the kernel's view of the cell to `use_it`.
    pub fn with_element<T>(&self, use_it: impl FnOnce(&Element<'_>) -> T) -> T {
        let CellDefinition { polygon, annulus, traces, .. } = self.definition;
        let has_hub = annulus.as_ref().is_some_and(|annulus| annulus.is_column());
        use_it(&Element {
            theory: &PlateTheory,
            boundary: &self.boundary,
            basis: self.basis.as_ref(),
            particular: &self.particular,
            frame: &CellFrame {
                polygon,
                sides: self.sides,
                has_hub,
                traces,
                particular: &self.particular,
            },
            impedance: &self.impedance,
            stabilisation: self.stabilisation,
        })
    }

    /// Runs the kernel.
    pub fn form(self, kernel: &mut Kernel) -> Result<FormedCell, KernelError> {
        let matrices = self.with_element(|element| kernel.form(element))?;
        Ok(FormedCell {
            definition: self.definition.clone(),
            basis: self.basis,
            particular: self.particular,
            matrices,
            unit_work: OnceLock::new(),
        })
    }
}

/// A cell's matrices, and what is needed to recover its fields.
///
/// Its `unknowns` are those of the sides and of a hub, and its `amplitudes` those of its loads.
pub struct FormedCell {
    definition: CellDefinition,
    basis: Box<dyn Basis>,
    particular: Vec<Box<dyn Basis>>,
    matrices: ElementMatrices,
    /// That of its load, if it has but one.
    unit_work: OnceLock<f64>,
}

fn in_space(point: Vec2) -> Point {
    [point.x, point.y, 0.0]
}

impl FormedCell {
    /// The kernel's unknowns, which include the traces' known amplitudes.
    fn extended(&self, unknowns: &[f64], amplitudes: &[f64]) -> Vec<f64> {
        let mut all = unknowns.to_vec();
        all.resize(self.matrices.unknowns() - self.definition.traces.len(), 0.0);
        all.extend(
            self.definition.traces.iter().map(|trace| amplitudes.get(trace.load).unwrap_or(&0.0)),
        );
        all
    }

    /// Halves its memory. It then has no [`states`](Self::states).
    pub fn forget_interior(&mut self) {
        self.matrices.forget_interior();
    }

    /// Their unknowns begin with the cell's.
    pub fn matrices(&self) -> &ElementMatrices {
        &self.matrices
    }

    /// Writes the stiffness times the unknowns.
    pub fn forces(&self, unknowns: &[f64], forces: &mut [f64]) {
        if self.definition.traces.is_empty() {
            return self.matrices.forces(unknowns, forces);
        }
        let mut all = vec![0.0; self.matrices.unknowns()];
        self.matrices.forces(&self.extended(unknowns, &[]), &mut all);
        forces.copy_from_slice(&all[..unknowns.len()]);
    }

    /// The forces that the loads put on the unknowns.
    pub fn loads(&self, amplitudes: &[f64]) -> Vec<f64> {
        let mut forces = vec![0.0; self.matrices.unknowns()];
        if !self.definition.traces.is_empty() {
            self.matrices.forces(&self.extended(&[], amplitudes), &mut forces);
            forces.iter_mut().for_each(|force| *force = -*force);
        }
        self.matrices.add_loads(amplitudes, &mut forces);
        forces.truncate(forces.len() - self.definition.traces.len());
        forces
    }

    /// The interior field at points given in the cell's coordinates.
    pub fn states(
        &self,
        unknowns: &[f64],
        amplitudes: &[f64],
        points: impl IntoIterator<Item = Vec2>,
    ) -> Vec<[f64; 8]> {
        let points: Vec<Point> = points.into_iter().map(in_space).collect();
        let solutions = (self.basis.as_ref(), self.particular.as_slice());
        self.matrices
            .interior(
                &PlateTheory,
                solutions,
                (&self.extended(unknowns, amplitudes), amplitudes),
                &points,
            )
            .as_chunks()
            .0
            .to_vec()
    }

    /// The loads' particular solutions alone. Those of uniform loads hold beyond the cell too.
    pub fn particular_states(
        &self,
        amplitudes: &[f64],
        points: impl IntoIterator<Item = Vec2>,
    ) -> Vec<[f64; 8]> {
        let points: Vec<Point> = points.into_iter().map(in_space).collect();
        let sets = self.particular.iter().map(AsRef::as_ref);
        combine(sets, amplitudes, PlateTheory.quantities(), &points).as_chunks().0.to_vec()
    }

    /// Adds what the traces of loads contribute to the frame on one side, at values of the polygon's ξ.
    pub fn add_traces(
        &self,
        (side, frame): (usize, FrameSide<'_>),
        amplitudes: &[f64],
        parameters: &[f64],
        displacements: &mut [[f64; 3]],
    ) {
        for trace in self.definition.traces.iter().filter(|trace| trace.sides.contains(&side)) {
            let values = trace_on_side(
                self.particular[trace.load].as_ref(),
                &self.definition.polygon.sides()[side],
                frame,
                parameters,
            );
            displacements
                .as_flattened_mut()
                .iter_mut()
                .zip(values.as_flattened())
                .for_each(|(sum, value)| *sum += amplitudes[trace.load] * value);
        }
    }

    /// The strain energy.
    pub fn strain_energy(&self, unknowns: &[f64], amplitudes: &[f64]) -> f64 {
        let own_work = match amplitudes {
            [only] => only * only * self.unit_work.get_or_init(|| self.own_work(&[1.0])),
            _ => self.own_work(amplitudes),
        };
        self.matrices.strain_energy(&self.extended(unknowns, amplitudes), amplitudes, own_work)
    }

    /// The loads' work on their own particular solutions, which need many points unless they are polynomials.
    fn own_work(&self, amplitudes: &[f64]) -> f64 {
        let loads = self
            .definition
            .loads
            .iter()
            .zip(amplitudes)
            .filter(|(_, amplitude)| **amplitude != 0.0);
        let degree = loads
            .clone()
            .map(|(load, _)| if load.is_concentrated() { 16 } else { load.solution_degree() })
            .max()
            .unwrap_or(0);
        let of_load = |(load, amplitude): (&CellLoad, &f64)| {
            let amplitude = *amplitude;
            let forces = self.definition.forces(load, degree).into_iter();
            forces.map(move |(point, force)| (point, amplitude * force))
        };
        // Those do not deflect within a column.
        let least =
            self.definition.annulus.as_ref().map_or(0.0, |annulus| annulus.radius().powi(2));
        let forces = loads.flat_map(of_load).filter(|force| force.0.norm_squared() >= least);
        let (points, forces): (Vec<Vec2>, Vec<f64>) = forces.unzip();
        let states = self.particular_states(amplitudes, points);
        forces.iter().zip(states).map(|(force, state)| force * state[0]).sum()
    }
}
