//! Seeded random floor plans: each must mesh, balance its loads, and keep its tolerance.
//!
//! `PLANS=0..1000 cargo test --release random_plans -- --nocapture` runs more of them and prints the shares.

use std::f64::consts::TAU;

use fastrand::Rng;
use trefftz::{
    Case, Column, Contour, Cut, DropPanel, Field, Load, Material, Model, Outline, Physics, Section,
    Selection, Solution, Support,
};

type Point = [f64; 2];

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn to_segment(point: Point, [from, to]: [Point; 2]) -> f64 {
    let along = [to[0] - from[0], to[1] - from[1]];
    let share = (((point[0] - from[0]) * along[0] + (point[1] - from[1]) * along[1])
        / distance(from, to).powi(2))
    .clamp(0.0, 1.0);
    distance(point, [from[0] + share * along[0], from[1] + share * along[1]])
}

fn sides(corners: &[Point]) -> impl Iterator<Item = [Point; 2]> + '_ {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(a, b)| [*a, *b])
}

fn area(corners: &[Point]) -> f64 {
    sides(corners).map(|[a, b]| 0.5 * (a[0] * b[1] - a[1] * b[0])).sum()
}

/// A rectangle, L, U or star, sheared and turned. The metres are those of a real floor.
fn outline(random: &mut Rng) -> Vec<Point> {
    let (a, b) = (between(random, 10.0, 24.0), between(random, 8.0, 16.0));
    let (c, d) = (a * between(random, 0.25, 0.42), b * between(random, 0.4, 0.7));
    let corners = match random.u8(..4) {
        0 => vec![[0.0, 0.0], [a, 0.0], [a, b], [0.0, b]],
        1 => vec![[0.0, 0.0], [a, 0.0], [a, d], [a - c, d], [a - c, b], [0.0, b]],
        2 => vec![[0.0, 0.0], [a, 0.0], [a, b], [a - c, b], [a - c, d], [c, d], [c, b], [0.0, b]],
        _ => {
            let count = random.u8(5..10);
            let corner = |index: u8| {
                let (angle, radius) = (
                    TAU * (f64::from(index) + 0.5 * random.f64()) / f64::from(count),
                    between(random, 0.35, 0.7),
                );
                [a * radius * angle.cos(), b * radius * angle.sin()]
            };
            (0..count).map(corner).collect()
        }
    };
    let (skew, angle) = (
        if random.bool() { between(random, -0.6, 0.6) } else { 0.0 },
        if random.bool() { TAU * random.f64() } else { 0.0 },
    );
    corners
        .into_iter()
        .map(|[x, y]| [x + skew * y, y])
        .map(|[x, y]| [x * angle.cos() - y * angle.sin(), x * angle.sin() + y * angle.cos()])
        .collect()
}

/// What is on the floor so far.
struct Floor {
    corners: Vec<Point>,
    /// Segments, and how far around them is taken.
    taken: Vec<([Point; 2], f64)>,
}

impl Floor {
    /// The free radius around a point, negative outside.
    fn room(&self, point: Point) -> f64 {
        let crosses = |[a, b]: &[Point; 2]| {
            (a[1] > point[1]) != (b[1] > point[1])
                && point[0] < a[0] + (point[1] - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
        };
        let gaps = sides(&self.corners)
            .map(|side| (side, 0.0))
            .chain(self.taken.iter().copied())
            .map(|(side, radius)| to_segment(point, side) - radius);
        if sides(&self.corners).filter(crosses).count() % 2 == 1 {
            gaps.fold(f64::MAX, f64::min)
        } else {
            -1.0
        }
    }

    /// A point whose room is within a range.
    fn find(&self, random: &mut Rng, room: std::ops::Range<f64>) -> Option<Point> {
        (0..20_000)
            .map(|_| [between(random, -32.0, 32.0), between(random, -32.0, 32.0)])
            .find(|&point| room.contains(&self.room(point)))
    }

    fn take(&mut self, [x, y]: Point, radius: f64) {
        self.taken.push(([[x, y], [x + 1e-6, y]], radius));
    }
}

/// The model, and the total of its loads.
fn plan(seed: u64) -> (Model, f64) {
    let random = &mut Rng::with_seed(seed);
    let mut floor = Floor { corners: outline(random), taken: Vec::new() };
    let (mut shape, mut loaded) =
        (Outline::new(Contour::polygon(&floor.corners)), area(&floor.corners));
    for _ in 0..random.u8(..3) {
        let (radius, turn, slant) =
            (between(random, 0.5, 1.8), TAU * random.f64(), between(random, 0.9, 2.2));
        let Some([x, y]) = floor.find(random, radius + 0.3..99.0) else { continue };
        let corners = [0.0, slant, 0.5 * TAU, 0.5 * TAU + slant]
            .map(|angle| [x + radius * (turn + angle).cos(), y + radius * (turn + angle).sin()]);
        (shape, loaded) = (shape.opening(corners), loaded - area(&corners));
        floor.take([x, y], radius);
    }
    let concrete = Material::isotropic(3e10, 0.2);
    let mut model = Model::new(Physics::Kirchhoff, shape);
    model.section(Section::new(concrete.clone(), 0.25)).load(Load::pressure(1e4));
    if let Some(at) = floor.find(random, 0.8..99.0).filter(|_| random.u8(..4) == 0) {
        model.hole(at, 0.4);
        floor.take(at, 0.4);
        loaded -= 0.08 * TAU;
    }
    for _ in 0..random.u8(..3) {
        if random.bool() {
            let [from, to] =
                sides(&floor.corners).nth(random.usize(..floor.corners.len())).unwrap();
            model.support(if random.bool() { Support::simple } else { Support::clamped }(
                Selection::segment(from, to),
            ));
        } else if let Some([x, y]) = floor.find(random, 1.8..99.0) {
            let (half, angle) =
                (between(random, 0.5, 1.0) * (floor.room([x, y]) - 0.3), TAU * random.f64());
            let ends =
                [-half, half].map(|reach| [x + reach * angle.cos(), y + reach * angle.sin()]);
            model.support(
                Support::simple(Selection::segment(ends[0], ends[1]))
                    .named(format!("wall at {x:.3}")),
            );
            floor.taken.push((ends, 0.0));
        }
    }
    let mut first_column = String::new();
    for index in 0..random.u8(4..13) {
        // One column in four is close to an edge, a wall or another column.
        let radius = between(random, 0.15, 0.35);
        let room = if random.u8(..4) == 0 { 1.1 * radius..3.0 * radius } else { 1.2..99.0 };
        let Some(at) = floor.find(random, room) else { continue };
        let name = format!("c{index}");
        if first_column.is_empty() {
            first_column.clone_from(&name);
        }
        let mut column = if random.u8(..8) == 0 {
            Column::rectangular(name, at, [1.6 * radius, 1.2 * radius]).angle(90.0 * random.f64())
        } else {
            Column::round(name, at, radius)
        };
        let has_drop = floor.room(at) > 1.2 && random.u8(..5) == 0;
        column = if has_drop { column.drop_panel(DropPanel::round(0.9, 0.4)) } else { column };
        model.column(if random.bool() {
            column.storeys(concrete.clone(), &[3.0], trefftz::FarEnd::Fixed)
        } else {
            column
        });
        floor.take(at, if has_drop { 0.9 } else { radius });
    }
    let mut total = 1e4 * loaded;
    if let Some(at) = floor.find(random, 0.3..99.0).filter(|_| random.u8(..3) == 0) {
        model.load(Load::point(at, 5e4));
        floor.take(at, 0.0);
        total += 5e4;
    }
    for index in 0..4 {
        floor
            .find(random, 0.1..99.0)
            .into_iter()
            .for_each(|at| _ = model.probe(format!("p{index}"), at));
    }
    if seed % 4 == 3 {
        model.cut(Cut::perimeter("punching", &first_column, 0.43).stations(12));
    }
    (model, total)
}

/// Deflections, moments, shears, reaction forces, reaction moments and the perimeter's shear.
fn kinds(case: Case<'_>) -> [Vec<f64>; 6] {
    let cut = case.cut("punching").ok();
    let of_probes = |fields: &[Field]| {
        (0..4)
            .filter_map(|index| case.probe(&format!("p{index}")).ok())
            .chain(cut.iter().flat_map(|cut| &cut.stations).map(|station| station.fields.clone()))
            .flat_map(|probe| fields.iter().filter_map(move |&field| probe.get(field)))
            .collect()
    };
    [
        of_probes(&[Field::W]),
        of_probes(&[Field::Mx, Field::My, Field::Mxy, Field::M1, Field::M2]),
        of_probes(&[Field::Qx, Field::Qy]),
        case.reactions().map(|(_, reaction)| reaction.force()[2]).collect(),
        case.reactions().flat_map(|(_, reaction)| reaction.moment()).collect(),
        cut.and_then(|cut| cut.shear).into_iter().collect(),
    ]
}

fn difference(coarse: &Solution, fine: &Solution) -> f64 {
    let of_kind = |(found, exact): (Vec<f64>, Vec<f64>)| {
        let largest = exact.iter().fold(0.0_f64, |most, value| most.max(value.abs()));
        found.iter().zip(exact).map(|(a, b)| (a - b).abs() / largest).fold(0.0, f64::max)
    };
    kinds(coarse.case("default").unwrap())
        .into_iter()
        .zip(kinds(fine.case("default").unwrap()))
        .map(of_kind)
        .fold(0.0, f64::max)
}

#[test]
fn the_answer_at_1e_3_is_within_1e_3_of_that_at_1e_6() {
    let range = std::env::var("PLANS").unwrap_or("0..12".into());
    let (first, last) = range
        .split_once("..")
        .map(|(first, last)| (first.parse::<u64>().unwrap(), last.parse().unwrap()))
        .unwrap();
    let (mut faults, mut met, mut worst) = (Vec::new(), [0, 0], 0.0_f64);
    for seed in first..last {
        let (mut model, total) = plan(seed);
        let solutions = [1e-3, 1e-6].map(|tolerance| model.tolerance(tolerance).solve());
        let [Ok(coarse), Ok(fine)] = &solutions else {
            faults.push(format!(
                "plan {seed}: {:?}",
                solutions.iter().find_map(|solution| solution.as_ref().err())
            ));
            continue;
        };
        let carried: f64 = coarse
            .case("default")
            .unwrap()
            .reactions()
            .map(|(_, reaction)| reaction.force()[2])
            .sum();
        let error = difference(coarse, fine);
        if (carried / total + 1.0).abs() > 1e-6 || (coarse.meets_tolerance() && error > 1e-3) {
            faults
                .push(format!("plan {seed}: carries {carried} of {total}, and is {error:.1e} off"));
        }
        let verdicts = [coarse, fine].map(Solution::meets_tolerance);
        println!(
            "plan {seed}: {error:.1e} off with {} unknowns, met {verdicts:?}",
            coarse.unknowns()
        );
        met = [0, 1].map(|run| met[run] + u64::from(verdicts[run]));
        worst = worst.max(if coarse.meets_tolerance() { error } else { 0.0 });
    }
    println!(
        "{} plans: {} met 1e-3, {} met 1e-6, {} faults; the worst difference was {worst:.1e}",
        last - first,
        met[0],
        met[1],
        faults.len()
    );
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(10 * met[0] >= 9 * (last - first));
}
