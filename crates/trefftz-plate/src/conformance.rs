//! Any plate element as a subject of the conformance suite.

use trefftz_core::conformance::{Shapes, Subject, Trial};
use trefftz_core::{AreaPolynomial, Basis, Element, FrameSide, Point, SideFrame, Table};

use crate::{CellDefinition, CellLoad, PlateElement, Rigidity, UnformedCell};

/// An isotropic plate element with its frame, under a uniform load.
pub struct PlateSubject<'a> {
    /// The interior.
    pub element: &'a dyn PlateElement,
    /// The frame of every side, for a section.
    pub frame: &'a dyn Fn(Rigidity) -> Box<dyn SideFrame>,
    /// The section in the reference units.
    pub rigidity: Rigidity,
    /// Changes the plain cell, to give it layers or an annulus.
    pub adjust: &'a dyn Fn(&mut CellDefinition),
    /// Whether constant moments are solutions. Around a column or hole they are not.
    pub has_patch_fields: bool,
    /// The shapes to try.
    pub shapes: Shapes,
}

impl Subject for PlateSubject<'_> {
    fn shapes(&self) -> Shapes {
        self.shapes.clone()
    }

    fn build(&self, trial: &Trial, inspect: &mut dyn FnMut(&Element<'_>)) {
        let Trial { polygon, length, force, .. } = trial;
        let rigidity = Rigidity {
            bending: self.rigidity.bending * force * length,
            shear_flexibility: self.rigidity.shear_flexibility * length * length,
            ..self.rigidity
        };
        let frame = (self.frame)(rigidity);
        let sides: Vec<_> = trial
            .reversed
            .iter()
            .map(|&reversed| FrameSide { frame: frame.as_ref(), reversed })
            .collect();
        let mut definition = CellDefinition::new(polygon, polygon.centre(), rigidity);
        let rule = definition.polygon.area_rule(3);
        definition.loads.push(CellLoad::Pressure(
            AreaPolynomial::fit(&rule, &vec![force / (length * length); rule.len()], 0).0,
        ));
        (self.adjust)(&mut definition);
        if let Ok(cell) = UnformedCell::new(self.element, &definition, &sides) {
            cell.with_element(inspect);
        }
    }

    fn residuals(
        &self,
        state: &[f64],
        [dx, dy, _]: &[Vec<f64>; 3],
        load: Option<usize>,
    ) -> Vec<f64> {
        plate_residuals(self.rigidity, state, [dx, dy], if load.is_some() { 1.0 } else { 0.0 })
            .to_vec()
    }

    fn patch_fields(&self) -> Option<Box<dyn Basis>> {
        self.has_patch_fields.then(|| Box::new(ConstantMoments(self.rigidity)) as _)
    }
}

/// Shear law, moment law and equilibrium, written out in real form.
pub fn plate_residuals(
    rigidity: Rigidity,
    state: &[f64],
    [dx, dy]: [&[f64]; 2],
    pressure: f64,
) -> [f64; 8] {
    let Rigidity { bending, poisson, shear_flexibility } = rigidity;
    let [w, rx, ry, mx, my, mxy, qx, qy] = [0, 1, 2, 3, 4, 5, 6, 7];
    let (kx, ky, kxy) = (-dx[ry], dy[rx], dx[rx] - dy[ry]);
    [
        dx[w] + state[ry] - shear_flexibility / bending * state[qx],
        dy[w] - state[rx] - shear_flexibility / bending * state[qy],
        state[mx] + bending * (kx + poisson * ky),
        state[my] + bending * (ky + poisson * kx),
        state[mxy] + 0.5 * bending * (1.0 - poisson) * kxy,
        dx[mx] + dy[mxy] - state[qx],
        dx[mxy] + dy[my] - state[qy],
        dx[qx] + dy[qy] + pressure,
    ]
}

/// w = x²/2, y²/2 and xy, each on top of a rigid motion.
pub struct ConstantMoments(pub Rigidity);

impl Basis for ConstantMoments {
    fn count(&self) -> usize {
        3
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        let (d, nu) = (self.0.bending, self.0.poisson);
        for (index, &[x, y, _]) in points.iter().enumerate() {
            table.set(0, index, &[0.5 * x * x + 1.0, 0.0, -x, -d, -nu * d, 0.0, 0.0, 0.0]);
            table.set(1, index, &[0.5 * y * y + x, y, -1.0, -nu * d, -d, 0.0, 0.0, 0.0]);
            table.set(2, index, &[x * y - y, x - 1.0, -y, 0.0, 0.0, (nu - 1.0) * d, 0.0, 0.0]);
        }
    }
}
