//! Studies: their rows, their convergence and their means.

use std::f64::consts::PI;

use trefftz::study::{Convergence, Law, Report, Role, Status, Study, Table, Variable};
use trefftz::{Error, Load, Model, Support};

use crate::common::*;
use crate::exact;

const CENTRE: &str = "cases.default.probes.centre.w";

type Function = fn(f64) -> f64;

/// The simply supported unit square, with D = 1.
fn plate(cells: usize, order: usize, load: Load) -> Model {
    let mut model = thin(square(cells), order);
    model.support(Support::simple("boundary")).load(load).probe("centre", [0.5, 0.5]);
    model
}

fn convergence(table: &Table, variable: &str, role: Role, column: &str) -> Convergence {
    let report = Report::new(table).treat(variable, role).unwrap().show(column).unwrap();
    report.convergence().remove(0)
}

/// A table whose centre deflection is a given function of a variable that refines.
fn converging_as(role: Role, steps: &[usize], deflection: Function) -> Convergence {
    let mut study = Study::new("a plate that is moved as a whole", |point| {
        let step: usize = point.get("step")?;
        let mut model =
            if role == Role::Mesh { thin(square(step), 3) } else { thin(square(2), step) };
        model.support(
            Support::clamped("boundary").fix(trefftz::Component::W, deflection(step as f64)),
        );
        model.probe("centre", [0.5, 0.0]);
        Ok(model)
    });
    convergence(&study.vary(Variable::new("step", steps)).run().unwrap(), "step", role, CENTRE)
}

#[test]
fn each_combination_is_a_row_and_a_failed_run_stops_no_other() {
    let mut study = Study::new("plate", |point| {
        assert!(point.text("q")? != "3", "three");
        Ok(plate(2, point.get("order")?, Load::pressure(point.get::<f64>("q")?)))
    });
    study.vary(Variable::new("order", [8, 99])).vary("q=1..3".parse().unwrap());
    let mut seen = Vec::new();
    let table = study.run_with(|progress| seen.push([progress.done, progress.failed])).unwrap();
    assert_eq!((seen.len(), seen[0], seen[6]), (7, [0, 0], [6, 4]));
    let rows: Vec<_> = table.rows().collect();
    for (row, load) in rows.iter().zip([1.0, 2.0]) {
        assert_eq!(
            (row.status(), row.get("q"), row.get("order")),
            (Status::Solved, Some(load), Some(8.0))
        );
        assert_relative(row.get(CENTRE).unwrap(), load * exact::uniform([0.5, 0.5])[0], 1e-5);
        assert_relative(row.get("cases.default.reactions.unnamed.fz").unwrap(), -load, 1e-9);
    }
    assert!(rows[2].error().unwrap().contains("panicked: three"));
    assert!(rows[3].error().unwrap().contains("order") && rows[3].get(CENTRE).is_none());
    assert!(Report::new(&table).warnings().iter().any(|own| own.starts_with("runs 4, 5 failed")));
}

#[test]
fn extrapolation_in_h_gains_digits_on_naviers_solution() -> Result<(), Error> {
    let wave = || Load::pressure(of_xy(|x, y| (PI * x).sin() * (PI * y).sin()));
    let mut study = Study::new("plate", |point| Ok(plate(point.get("n")?, 3, wave())));
    let table = study.vary(Variable::new("n", [12, 4, 6, 8])).run()?;
    let (found, exact) = (convergence(&table, "n", Role::Mesh, CENTRE), 0.25 / PI.powi(4));
    let [miss, last] = [found.limit.unwrap(), found.values[3]].map(|own| (own - exact).abs());
    assert!(
        found.runs == [2, 3, 4, 1] && miss < 0.1 * last && miss < found.uncertainty.unwrap(),
        "{found:?}"
    );
    Ok(())
}

#[test]
fn known_laws_give_their_rates_and_limits() {
    let cases: [(_, &[usize], Function, _, _); 4] = [
        (Role::Mesh, &[1, 2, 4], |n| 2.0 + n.powf(-1.5), Law::PowerOfSize, 1.5),
        (Role::Mesh, &[2, 3, 5, 6], |n| 2.0 - n.powi(-4), Law::PowerOfSize, 4.0),
        (Role::Order, &[3, 4, 5, 7], |p| 2.0 + (-1.2 * p).exp(), Law::Exponential, 1.2),
        (Role::Order, &[3, 4, 6, 8], |p| 2.0 + p.powi(-3), Law::PowerOfOrder, 3.0),
    ];
    for (role, steps, deflection, law, rate) in cases {
        let found = converging_as(role, steps, deflection);
        assert_eq!((found.law, found.remark.is_some()), (law, steps.len() == 3), "{found:?}");
        found.rates.iter().for_each(|own| assert_near(own.unwrap(), rate, 1e-8));
        assert_near(found.limit.unwrap(), 2.0, 1e-10);
    }
}

#[test]
fn runs_that_allow_no_limit_say_why() {
    let cases: [(_, &[usize], Function, _); 6] = [
        (Role::Mesh, &[1, 2], |n| 1.0 / n, "three runs"),
        (Role::Mesh, &[1, 2, 3], |n| (PI * n).cos() / n, "oscillate"),
        (Role::Mesh, &[1, 2, 4], |n| 1.0 + n.sqrt(), "do not shrink"),
        (Role::Mesh, &[1, 2, 4], |n| n.powf(-0.1), "too slowly"),
        (Role::Mesh, &[1, 2, 4, 8], |n| 1.0 / n + 10.0 / n.powi(4), "not steady"),
        (Role::Order, &[3, 4, 5], |p| (-p).exp(), "four orders"),
    ];
    for (role, steps, deflection, words) in cases {
        let found = converging_as(role, steps, deflection);
        assert!(
            found.limit.is_none() && found.remark.as_ref().unwrap().contains(words),
            "{found:?}"
        );
    }
    let mut study = Study::new("plate", |point| {
        Ok(plate(point.get("n")?, 3, Load::pressure(1.0)).tolerance(1e-2).clone())
    });
    let table = study.vary(Variable::new("n", 1..4)).run().unwrap();
    assert!(convergence(&table, "n", Role::Mesh, CENTRE).remark.unwrap().contains("tolerance"));
    let mut study = Study::new("plate", |_| Ok(plate(2, 3, Load::pressure(1.0))));
    let table = study.vary(Variable::new("p", 3..7)).run().unwrap();
    assert!(convergence(&table, "p", Role::Order, CENTRE).remark.unwrap().contains("no finer"));
}

/// The extra sleep of Student's (1908) first ten patients: 0.75 hours with a deviation of 1.789, and t(0.975, 9) = 2.262157.
#[test]
fn the_mean_over_seeds_has_students_interval() {
    let hours = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0];
    let mut study = Study::new("plate", |point| {
        let load = hours.get(point.get::<usize>("seed")?).unwrap_or(&f64::NAN);
        Ok(plate(1, 3, Load::pressure(-load * point.get::<f64>("factor")?)))
    });
    let table = study
        .vary(Variable::new("seed", 0..11))
        .vary(Variable::new("factor", [1, 2]))
        .run()
        .unwrap();
    let report = Report::new(&table).show("reactions.*.fz").unwrap();
    assert_eq!(report.means().len(), 2);
    for (found, factor) in report.means().iter().zip([1.0, 2.0]) {
        assert_eq!((found.count, &found.fixed[0].1), (10, &factor.to_string()));
        assert_relative(found.mean, 0.75 * factor, 1e-9);
        assert_relative(found.deviation.unwrap(), 1.789010 * factor, 1e-6);
        assert_relative(found.margin.unwrap(), 2.262157 * 1.789010 / 10f64.sqrt() * factor, 1e-6);
        assert!(found.remark.as_ref().unwrap().starts_with("1 of 11 runs have no value"));
    }
}

#[test]
fn a_study_that_cannot_start_is_refused() {
    let study = |variables: &[&str]| {
        let mut study = Study::of_file(in_project("examples/slab.toml"), &[("solver.order", "3")]);
        variables.iter().for_each(|text| _ = study.vary(text.parse().unwrap()));
        study
    };
    assert_refused(study(&[]).run(), "no variable");
    assert_refused(study(&["tt=1,2"]).run(), "did you mean `t`");
    assert_refused(study(&["t=1,2", "parameters.t=3"]).run(), "replace each other");
    assert_refused(study(&["solver.tolerance=0.1"]).run(), "replace each other");
    assert_refused(study(&["t=1..1000", "a.b=0..100"]).run(), "more than 100000 runs");
    assert_refused(study(&["t=1"]).shard(0, 2).run(), "count from 1");
}
