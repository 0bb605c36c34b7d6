//! Steady heat conduction: conditions, corners, inclusions and effective conductivities.

use std::f64::consts::{E, PI};

use trefftz::{
    Boundaries, Contour, Field, Filling, Geometry, Inclusion, Load, Material, Microstructure,
    Model, Outline, Physics, Section, Selection, Solution, Support,
};

use crate::common::{
    assert_near, assert_refused, assert_relative, assert_warns, converged, in_project,
    odd_polygons, of_xy, probed, rectangle,
};

pub(crate) const POINTS: [[f64; 2]; 4] = [[0.3, 0.4], [0.9, 0.85], [0.5, 0.02], [1.0, 0.3]];

pub(crate) const L_SHAPE: [[f64; 2]; 6] =
    [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [0.0, -1.0]];

/// A model with a probe at each point, named by its number.
pub(crate) fn body(geometry: impl Into<Geometry>, material: Material, at: &[[f64; 2]]) -> Model {
    let mut model = Model::new(Physics::Heat, geometry);
    model.section(Section::new(material, 1.0)).tolerance(1e-6);
    at.iter().enumerate().for_each(|(number, &at)| _ = model.probe(number.to_string(), at));
    model
}

pub(crate) fn unit_square() -> Outline {
    Outline::new(rectangle(1.0, 1.0))
}

/// Compares the probes of a [`body`] with a temperature and its fluxes, as the tolerance measures it.
#[track_caller]
pub(crate) fn assert_field(
    solution: &Solution,
    (points, conductivity): (&[[f64; 2]], f64),
    exact: impl Fn(f64, f64) -> f64,
    tolerance: f64,
) {
    let slope = |along: &dyn Fn(f64) -> f64| {
        (8.0 * (along(1e-5) - along(-1e-5)) - along(2e-5) + along(-2e-5)) / 12e-5
    };
    let (mut temperatures, mut fluxes) = (Vec::new(), Vec::new());
    for (number, &[x, y]) in points.iter().enumerate() {
        let found = |field| probed(solution, &number.to_string(), field);
        temperatures.push([found(Field::Temperature), exact(x, y)]);
        fluxes.push([found(Field::Qx), -conductivity * slope(&|step| exact(x + step, y))]);
        fluxes.push([found(Field::Qy), -conductivity * slope(&|step| exact(x, y + step))]);
    }
    for pairs in [temperatures, fluxes] {
        let scale = pairs.iter().map(|pair| pair[1].abs()).fold(0.0, f64::max);
        pairs.iter().for_each(|pair| assert_near(pair[0], pair[1], tolerance * scale));
    }
}

#[track_caller]
fn heat(solution: &Solution, name: &str) -> f64 {
    solution.case("default").unwrap().reaction(name).unwrap().heat().unwrap()
}

fn coefficients(solution: &Solution) -> Vec<f64> {
    let [corner] = solution.case("default").unwrap().corners() else { panic!("not one corner") };
    corner.terms.iter().map(|term| term.coefficient).collect()
}

/// ∇²T = -1 in the unit square, with T = 0 on its edges.
pub(crate) fn torsion(x: f64, y: f64) -> f64 {
    let term = |n: f64| {
        let decay = ((n * (y - 1.0)).exp() + (-n * y).exp()) / (1.0 + (-n).exp());
        4.0 / n.powi(3) * (n * x).sin() * decay
    };
    0.5 * x * (1.0 - x) - (1..800).step_by(2).map(|n| term(PI * f64::from(n))).sum::<f64>()
}

/// r^λ sin λθ about the re-entrant corner of the L.
pub(crate) fn wedge_term(exponent: f64, x: f64, y: f64) -> f64 {
    x.hypot(y).powf(exponent) * (exponent * ((-x - y).atan2(y - x) + 0.75 * PI)).sin()
}

#[test]
fn temperatures_fluxes_and_convection_give_the_closed_form_and_its_heat_flows() {
    let ambient = of_xy(|x, _| x.exp() * (1.0_f64.cos() - 0.4 * 1.0_f64.sin()));
    let mut model = body(unit_square(), Material::conductor(2.0), &POINTS);
    model
        .support(Support::temperature(Selection::x(0.0), of_xy(|_, y| y.cos())).named("left"))
        .load(Load::flux(Selection::x(1.0), of_xy(|_, y| 2.0 * E * y.cos())))
        .load(Load::convection("top", Selection::y(1.0), 5.0, ambient));
    let solution = converged(&model);
    assert_field(&solution, (&POINTS, 2.0), |x, y| x.exp() * y.cos(), 1e-6);
    assert_relative(heat(&solution, "left"), -2.0 * 1.0_f64.sin(), 1e-6);
    assert_relative(heat(&solution, "top"), -2.0 * 1.0_f64.sin() * (E - 1.0), 1e-6);
}

#[test]
fn any_polygons_hold_a_polynomial_temperature_with_its_source() {
    let exact = |x: f64, y: f64| x * x * x + x * y - 2.0 * y * y;
    let mut model = body(odd_polygons(), Material::conductor(3.0), &POINTS);
    model
        .support(Support::temperature("boundary", of_xy(exact)))
        .load(Load::source(of_xy(|x, _| 12.0 - 18.0 * x)))
        .order(3);
    assert_field(&model.solve().unwrap(), (&POINTS, 3.0), exact, 1e-9);
}

#[test]
fn uniform_and_peaked_sources_converge() {
    let mut model = body(unit_square(), Material::conductor(1.0), &POINTS);
    model.support(Support::temperature("outline", 0.0).named("rim")).load(Load::source(1.0));
    let solution = converged(&model);
    assert_field(&solution, (&POINTS, 1.0), torsion, 1e-6);
    assert_relative(heat(&solution, "rim"), -1.0, 1e-9);

    let square = |x: f64, y: f64| 200.0 * ((x - 0.4).powi(2) + (y - 0.55).powi(2));
    let peak = move |x: f64, y: f64| (-square(x, y)).exp();
    let points = [[0.42, 0.5], [0.3, 0.4]];
    let mut model = body(unit_square(), Material::conductor(1.0), &points);
    model
        .support(Support::temperature("outline", of_xy(peak)))
        .load(Load::source(of_xy(move |x, y| 800.0 * (1.0 - square(x, y)) * peak(x, y))));
    assert_field(&converged(model.tolerance(1e-5)), (&points, 1.0), peak, 1e-5);
}

/// The coefficients are those of Li, Huang, Chen and Wei.
#[test]
fn the_problem_of_motz_has_its_coefficients_with_few_unknowns() {
    let outline = Outline::new([[-1.0, 0.0], [1.0, 0.0], [1.0, 1.0], [-1.0, 1.0]]);
    let mut model = body(outline, Material::conductor(1.0), &[]);
    model
        .support(Support::temperature(Selection::segment([-1.0, 0.0], [0.0, 0.0]), 0.0))
        .support(Support::temperature(Selection::x(1.0), 500.0))
        .tolerance(1e-9);
    let solution = converged(&model);
    let expected = [401.162_453_745_234, 87.655_920_195_088, 17.237_915_079_447];
    assert_eq!(coefficients(&solution).len(), 3);
    coefficients(&solution).iter().zip(expected).for_each(|(a, b)| assert_near(*a, b, 4e-7));
    assert!(solution.unknowns() < 400, "{}", solution.unknowns());
}

#[test]
fn a_re_entrant_corner_has_its_coefficient_under_any_smooth_data() {
    let points = [[0.05, 0.02], [-0.5, 0.5], [-0.1, -0.7]];
    type Smooth = fn(f64, f64) -> f64;
    let smooth: [(Smooth, f64); 3] =
        [(|_, _| 7.0, 0.0), (|x, y| x.exp() * y.cos(), 0.0), (|x, y| -x * x - y * y, 4.0)];
    for (smooth, source) in smooth {
        let exact = move |x, y| 2.0 * wedge_term(2.0 / 3.0, x, y) + smooth(x, y);
        let legs = [[1.0, 0.0], [0.0, -1.0]].map(|end| Selection::segment([0.0, 0.0], end));
        let far = [-1.0, 1.0].map(|own| Selection::from([Selection::x(own), Selection::y(own)]));
        let mut model = body(Outline::new(L_SHAPE), Material::conductor(1.0), &points);
        model
            .support(Support::temperature(legs, of_xy(smooth)))
            .support(Support::temperature(far, of_xy(exact)))
            .load(Load::source(source));
        let solution = converged(&model);
        assert_field(&solution, (&points, 1.0), exact, 1e-6);
        assert_relative(coefficients(&solution)[0], 2.0, 1e-6);
    }
}

#[test]
fn a_jump_of_the_temperature_converges_and_has_no_finite_heat_flow() {
    let points = [[0.03, 0.96], [0.5, 0.5]];
    let others = [Selection::x(0.0), Selection::x(1.0), Selection::y(0.0)];
    let mut model = body(unit_square(), Material::conductor(1.0), &points);
    model
        .support(Support::temperature(others, 0.0).named("cold"))
        .support(Support::temperature(Selection::y(1.0), 1.0).named("hot"))
        .probe("corner", [0.0, 1.0]);
    let solution = converged(&model);
    let exact = |x: f64, y: f64| {
        let term = |n: f64| {
            let decay = ((n * (y - 1.0)).exp() - (-n * (y + 1.0)).exp()) / -(-2.0 * n).exp_m1();
            4.0 / n * (n * x).sin() * decay
        };
        (1..800).step_by(2).map(|n| term(PI * f64::from(n))).sum()
    };
    assert_field(&solution, (&points, 1.0), exact, 1e-6);
    let case = solution.case("default").unwrap();
    assert_eq!(case.reaction("hot").unwrap().heat(), None);
    assert_eq!(case.probe("corner").unwrap().get(Field::Temperature), None);
    assert_warns(&solution, "through `hot` is infinite");
}

#[test]
fn a_jump_between_edges_of_any_lengths_turns_with_the_angle() {
    let (points, exact) = ([[0.02, 0.01], [1.0, 0.3]], |x: f64, y: f64| y.atan2(x));
    let corners = [[0.0, 0.0], [3.0, 0.0], [0.4, 1.0]];
    let edge = |own: usize| Selection::segment(corners[own], corners[(own + 1) % 3]);
    let mut model = body(Outline::new(corners), Material::conductor(1.0), &points);
    model
        .support(Support::temperature(edge(0), 0.0))
        .support(Support::temperature(edge(1), of_xy(exact)))
        .support(Support::temperature(edge(2), exact(0.4, 1.0)));
    assert_field(&converged(&model), (&points, 1.0), exact, 1e-6);
}

#[test]
fn a_pipe_loses_heat_by_its_resistances_in_series() {
    let points = [[1.5, 0.0], [0.0, 2.0], [-1.0, 0.2]];
    let ring = Outline::new(Contour::circle([0.0; 2], 2.0)).opening(Contour::circle([0.0; 2], 1.0));
    let mut model = body(ring, Material::conductor(3.0), &points);
    model
        .support(Support::temperature("openings", 100.0).named("bore"))
        .load(Load::convection("air", "outline", 4.0, 10.0));
    let (solution, slope) = (converged(&model), 90.0 / (2.0_f64.ln() + 3.0 / 8.0));
    assert_field(&solution, (&points, 3.0), |x, y| 100.0 - slope * x.hypot(y).ln(), 1e-6);
    assert_relative(heat(&solution, "bore"), 6.0 * PI * slope, 1e-6);
    assert_relative(heat(&solution, "air"), -6.0 * PI * slope, 1e-6);
}

#[test]
fn each_kind_of_inclusion_bends_a_uniform_gradient_like_a_dipole() {
    let points = [[0.6, 0.81], [0.9, 0.1]];
    let solid = Filling::from(Material::conductor(5.0));
    for (filling, dipole) in [(Filling::void(), 1.0), (Filling::rigid(), -1.0), (solid, -2. / 3.)] {
        let exact = move |x: f64, y: f64| {
            (x - 0.5) * (1.0 + 0.09 * dipole / (x - 0.5).hypot(y - 0.5).powi(2))
        };
        let geometries: [Geometry; 2] =
            [unit_square().into(), Microstructure::new([1.0; 2]).into()];
        for geometry in geometries {
            let edges =
                [0.0, 1.0].map(|own| Selection::from([Selection::x(own), Selection::y(own)]));
            let mut model = body(geometry, Material::conductor(1.0), &points);
            model
                .inclusion(Inclusion::round([0.5; 2], 0.3, filling.clone()))
                .support(Support::temperature(edges, of_xy(exact)));
            assert_field(&converged(&model), (&points, 1.0), exact, 1e-6);
        }
    }
}

#[test]
fn a_heated_wire_passes_all_its_heat_to_the_rim() {
    let wire = Material::conductor(5.0).named("wire");
    let disc = Outline::new(Contour::circle([0.0; 2], 1.0));
    let mut model = body(disc, Material::conductor(1.0), &[[0.1, 0.0]]);
    model
        .inclusion(Inclusion::round([0.0; 2], 0.3, wire))
        .support(Support::temperature("outline", 0.0).named("rim"))
        .load(Load::source(10.0).on("wire"));
    let (solution, inside) =
        (converged(&model), |x, y| 0.5 * (0.09 - x * x - y * y) - 0.45 * 0.3_f64.ln());
    assert_field(&solution, (&[[0.1, 0.0]], 5.0), inside, 1e-6);
    assert_relative(heat(&solution, "rim"), -0.9 * PI, 1e-6);
}

fn effective(change: impl Fn(&mut Model), boundaries: Boundaries, tolerance: f64) -> [f64; 3] {
    let cell = Microstructure::new([1.0; 2]);
    let cell = if boundaries == Boundaries::Periodic { cell.periodic() } else { cell };
    let mut model = body(cell, Material::conductor(1.0), &[]);
    change(model.homogenize(boundaries).tolerance(tolerance));
    let law = converged(&model).effective().unwrap().constants.conductivity().unwrap();
    [law[0][0], law[1][1], law[0][1]]
}

fn patch(model: &mut Model, conductivity: f64, [x, y]: [f64; 2], [width, height]: [f64; 2]) {
    let corners = rectangle(width, height).map(|own| [own[0] + x, own[1] + y]);
    model.section(Section::new(Material::conductor(conductivity), 1.0).patch(corners));
}

#[test]
fn periodic_cells_have_their_exact_conductivities() {
    let layers = |model: &mut Model| patch(model, 9.0, [0.0, 0.25], [1.0, 0.25]);
    let [along, across, skew] = effective(layers, Boundaries::Periodic, 1e-8);
    assert_relative(along, 3.0, 1e-8);
    assert_relative(across, 9.0 / 7.0, 1e-8);
    assert_near(skew, 0.0, 1e-8);

    // Squares that fill a quarter have √((k₀ + 3k) / (3k₀ + k)), and a chequerboard √(k₀ k).
    let squares = |model: &mut Model| patch(model, 10.0, [0.25; 2], [0.5; 2]);
    let found = effective(squares, Boundaries::Periodic, 1e-6)[0];
    assert_relative(found, (31.0_f64 / 13.0).sqrt(), 1e-6);
    let board = |model: &mut Model| {
        [0.0, 0.5].into_iter().for_each(|own| patch(model, 4.0, [own; 2], [0.5; 2]));
    };
    assert_relative(effective(board, Boundaries::Periodic, 1e-5)[0], 2.0, 1e-5);
}

#[test]
fn a_square_array_of_fibres_follows_rayleigh_and_lies_between_its_bounds() {
    let fraction: f64 = 0.3;
    let fibre = |model: &mut Model| {
        let radius = (fraction / PI).sqrt();
        model.inclusion(Inclusion::round([0.5; 2], radius, Material::conductor(50.0)));
    };
    let [flux, periodic, temperature] =
        [Boundaries::Traction, Boundaries::Periodic, Boundaries::Displacement]
            .map(|boundaries| effective(fibre, boundaries, 1e-6)[0]);
    // Rayleigh's multipoles, to the eighth power of the fraction.
    let (contrast, fourth) = (-51.0 / 49.0, fraction.powi(4));
    let divisor = contrast + fraction
        - 0.305_827 * fourth * contrast / (contrast * contrast - 1.402_958 * fourth * fourth)
        - 0.013_362 * fourth * fourth / contrast;
    assert_relative(periodic, 1.0 - 2.0 * fraction / divisor, 1e-6);
    assert!(flux < periodic && periodic < temperature);
}

#[test]
fn a_body_that_nothing_holds_needs_balanced_loads_and_has_a_mean_of_zero() {
    let mut model = body(Outline::new(rectangle(2.0, 1.0)), Material::conductor(2.0), &POINTS);
    model.load(Load::flux(Selection::x(0.0), 3.0));
    assert_refused(model.solve(), "no steady state");
    let solution = converged(model.load(Load::source(-1.5)));
    assert_field(&solution, (&POINTS, 2.0), |x, _| 0.375 * (x - 2.0).powi(2) - 0.5, 1e-6);
    assert_warns(&solution, "its mean is taken to be zero");

    let solution =
        converged(model.support(Support::temperature(Selection::point([2.0, 0.0]), 4.0)));
    assert_field(&solution, (&POINTS, 2.0), |x, _| 0.375 * (x - 2.0).powi(2) + 4.0, 1e-6);
    model.support(Support::temperature(Selection::y(1.0), 0.0));
    assert_refused(model.solve(), "a point passes no heat");
}

#[test]
fn combinations_count_the_surroundings_once() {
    let mut model = body(unit_square(), Material::conductor(1.0), &[[0.0, 0.5]]);
    model
        .load(Load::convection("air", Selection::x(1.0), 2.0, 10.0))
        .load(Load::flux(Selection::x(0.0), 4.0).case("sun"))
        .load(Load::source(6.0).case("power"))
        .combination("both", &[("sun", 0.5), ("power", 2.0)]);
    let found = converged(&model).case("both").unwrap().probe("0").unwrap();
    assert_relative(found.get(Field::Temperature).unwrap(), 10.0 + 7.0 + 2.0 + 6.0, 1e-9);
}

/// NGSolve 6.2 at orders 6 and 8 on graded meshes.
#[test]
fn the_thermal_bridge_matches_another_program() {
    let solution = converged(&Model::read(in_project("examples/thermal-bridge.toml")).unwrap());
    for (probe, expected) in
        [("A", 7.064_168), ("B", 0.761_294), ("H", 16.767_171), ("I", 18.333_665)]
    {
        assert_near(probed(&solution, probe, Field::Temperature), expected, 18e-4);
    }
    assert_relative(heat(&solution, "room"), 9.491_448, 1e-4);
}

#[test]
fn what_heat_cannot_take_is_refused() {
    let refused = |change: &dyn Fn(&mut Model) -> &mut Model, words: &str| {
        let mut model = body(unit_square(), Material::conductor(1.0), &[]);
        model.support(Support::temperature(Selection::x(0.0), 0.0));
        assert_refused(change(&mut model).solve(), words);
    };
    let section = |material| Section::new(material, 1.0);
    refused(&|own| own.section(section(Material::isotropic(1.0, 0.3))), "needs a `conductivity`");
    refused(&|own| own.section(section(Material::conductor(-1.0))), "positive");
    refused(&|own| own.load(Load::pressure(1.0)), "`flux`, `source` and `convection`");
    refused(&|own| own.load(Load::flux(Selection::x(0.0), 1.0)), "prescribed temperature");
    refused(&|own| own.load(Load::convection("a", Selection::x(1.0), -1.0, 0.0)), "negative");
    refused(&|own| own.probe("far", [3.0, 0.0]), "outside");
}
