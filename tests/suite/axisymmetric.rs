//! Round plates with a column, drop or hole at the centre, against the radial equations solved by shooting.

use std::f64::consts::PI;

use trefftz::{
    Column, Contour, DropPanel, Field, Load, Material, Model, Outline, Physics, Section, Solution,
    Support,
};

use crate::common::{NU, assert_near, assert_relative, reaction};

const MODULUS: f64 = 3e10;
const THICKNESS: f64 = 0.2;
const PRESSURE: f64 = 1e4;
const INNER: f64 = 0.3;
const OUTER: f64 = 3.0;
const PROBES: [f64; 5] = [INNER, 0.45, 0.8, 1.5, 2.9];

/// Simply supported at the outside.
struct RoundPlate {
    physics: Physics,
    has_column: bool,
    /// Radius and thickness, from the inner rim.
    profile: &'static [[f64; 2]],
    /// Weight per volume.
    weight: f64,
}

/// w, the slope φ of the normal, mr and r qr.
type State = [f64; 4];

impl RoundPlate {
    fn rates(&self, r: f64, t: f64, [_, slope, moment, force]: State, load: f64) -> State {
        let bending = MODULUS * t.powi(3) / (12.0 * (1.0 - NU * NU));
        let shear = 5.0 / 12.0 * MODULUS / (1.0 + NU) * t;
        let curvature = -moment / bending - NU * slope / r;
        let hoop = -bending * (slope / r + NU * curvature);
        [
            slope + if self.physics == Physics::Mindlin { force / (r * shear) } else { 0.0 },
            curvature,
            (force - moment + hoop) / r,
            -load * (PRESSURE + self.weight * t) * r,
        ]
    }

    /// The classical Runge–Kutta method, ring by ring.
    fn shoot(&self, mut state: State, load: f64, to: f64) -> State {
        let edge = self.profile.last().map_or(INNER, |last| last[0]);
        let profile = [self.profile, &[[edge, THICKNESS], [OUTER, THICKNESS]]].concat();
        for ring in profile.windows(2).filter(|ring| ring[0][0] < ring[1][0].min(to)) {
            let [[from, first], [end, last]] = [ring[0], ring[1]];
            let rates = |r: f64, state: State| {
                self.rates(r, first + (last - first) * (r - from) / (end - from), state, load)
            };
            let h = (end.min(to) - from) / 2000.0;
            for r in (0..2000).map(|step| from + f64::from(step) * h) {
                let ahead = |by: f64, k: State| [0, 1, 2, 3].map(|i| state[i] + by * k[i]);
                let a = rates(r, state);
                let b = rates(r + h / 2.0, ahead(h / 2.0, a));
                let c = rates(r + h / 2.0, ahead(h / 2.0, b));
                let d = rates(r + h, ahead(h, c));
                state = ahead(h / 6.0, [0, 1, 2, 3].map(|i| a[i] + 2.0 * (b[i] + c[i]) + d[i]));
            }
        }
        state
    }

    fn exact(&self, r: f64) -> State {
        let start = |a: f64, b: f64| if self.has_column { [0., 0., a, b] } else { [a, b, 0., 0.] };
        let [a, b, loaded] = [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)]
            .map(|(a, b, load)| self.shoot(start(a, b), load, OUTER));
        let determinant = a[0] * b[2] - a[2] * b[0];
        let first = (b[0] * loaded[2] - b[2] * loaded[0]) / determinant;
        self.shoot(start(first, (a[2] * loaded[0] - a[0] * loaded[2]) / determinant), 1.0, r)
    }

    fn solve(&self, tolerance: f64) -> Solution {
        let mut model = Model::new(self.physics, Outline::new(Contour::circle([0.0; 2], OUTER)));
        model
            .section(Section::new(Material::isotropic(MODULUS, NU).density(self.weight), THICKNESS))
            .support(Support::simple("outline"))
            .load(Load::pressure(PRESSURE))
            .load(Load::self_weight(1.0));
        let column = Column::round("column", [0.0; 2], INNER);
        match (self.has_column, self.profile) {
            (false, _) => model.hole([0.0; 2], INNER),
            (true, []) => model.column(column),
            (true, profile) => model.column(column.drop_panel(DropPanel::profile(profile))),
        };
        for r in PROBES {
            model.probe(r.to_string(), [0.6 * r, 0.8 * r]);
        }
        model.tolerance(tolerance).solve().unwrap()
    }

    fn check(&self, tolerance: f64) {
        let solution = self.solve(tolerance);
        assert!(solution.meets_tolerance(), "{:?}", solution.warnings());
        let exact = PROBES.map(|r| (r, self.exact(r))).map(|(r, [w, _, m, v])| [w, m, v / r]);
        let found = PROBES.map(|r| {
            let fields = solution.case("default").unwrap().probe(&r.to_string()).unwrap();
            let get = |field| fields.get(field).unwrap();
            [
                get(Field::W),
                0.36 * get(Field::Mx) + 0.64 * get(Field::My) + 0.96 * get(Field::Mxy),
                0.6 * get(Field::Qx) + 0.8 * get(Field::Qy),
            ]
        });
        for kind in 0..3 {
            let scale = exact.iter().map(|values| values[kind].abs()).fold(0.0, f64::max);
            for (found, exact) in found.iter().zip(exact) {
                assert_near(found[kind], exact[kind], tolerance * scale);
            }
        }
        if self.has_column {
            let own = PRESSURE + self.weight * self.profile.first().map_or(THICKNESS, |rim| rim[1]);
            let carried = 2.0 * PI * self.exact(INNER)[3] + own * PI * INNER * INNER;
            assert_relative(reaction(&solution, "column")[0], -carried, tolerance);
        }
    }
}

const PLAIN: RoundPlate =
    RoundPlate { physics: Physics::Kirchhoff, has_column: true, profile: &[], weight: 25e3 };
const STEPPED: &[[f64; 2]] = &[[INNER, 0.35], [1.0, 0.35]];

#[test]
fn a_column() {
    PLAIN.check(1e-6);
}

#[test]
fn a_hole() {
    RoundPlate { has_column: false, ..PLAIN }.check(1e-6);
}

#[test]
fn a_stepped_drop() {
    RoundPlate { profile: STEPPED, ..PLAIN }.check(1e-6);
}

#[test]
fn a_tapered_drop() {
    RoundPlate { profile: &[[INNER, 0.6], [1.0, THICKNESS]], ..PLAIN }.check(1e-6);
}

#[test]
fn a_capital_under_a_drop() {
    let profile = &[[INNER, 0.8], [0.6, 0.45], [0.6, 0.3], [1.1, 0.3]];
    RoundPlate { profile, ..PLAIN }.check(1e-6);
}

#[test]
fn a_thick_plate_with_a_column_a_drop_or_a_hole() {
    let thick = RoundPlate { physics: Physics::Mindlin, ..PLAIN };
    thick.check(1e-4);
    RoundPlate { profile: STEPPED, ..thick }.check(1e-4);
    RoundPlate { has_column: false, ..thick }.check(1e-4);
}
