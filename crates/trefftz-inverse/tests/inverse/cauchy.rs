//! The Cauchy problems of Liu and Atluri (2013), Liu and Kuo (2016), and Bishay, Alotaibi and Atluri (2014).

use trefftz_inverse::{Method, Rule};

use crate::problems::boundaries::{self, Cauchy, Hoop, amoeba, exponential, saddle, waves};
use crate::problems::matrices::epitrochoid;
use crate::problems::{largest, random, summary};

/// The median error of the default over some draws, and the share of the truth within its bands.
fn by_default(case: &Cauchy, draws: u64) -> [f64; 2] {
    let read = |seed| case.draw(seed).solve(None, None).unwrap().read(&case.gauges);
    let found: Vec<_> = (0..draws).map(read).collect();
    let errors = found.iter().map(|own| case.error(own.iter().map(|own| own[0])));
    [summary(errors)[0], found.iter().map(|own| case.coverage(own)).sum::<f64>() / draws as f64]
}

/// The paper has 0.053 for the amoeba from a fifth of its boundary.
#[test]
fn exact_data_are_continued_across_the_region() {
    for (case, limit) in [
        (boundaries::star(|own| epitrochoid(4.0, own), saddle, (0.5, 20, 0.0), false), 1e-5),
        (boundaries::star(|own| epitrochoid(2.0, own), exponential, (0.8, 36, 0.0), false), 0.05),
        (boundaries::star(amoeba, waves, (0.4, 11, 0.0), false), 0.053),
        (boundaries::star(amoeba, saddle, (1.0, 25, 0.0), true), 1e-6),
        (boundaries::drifting_square(0.0), 1e-6),
        (boundaries::pipe(0.0), 0.01),
    ] {
        let [error, _] = by_default(&case, 1);
        assert!(error < limit, "{error} for {limit}");
    }
}

/// Each with the error of the paper's one draw. The median of nine is within twice that.
#[test]
fn noisy_data_give_errors_like_the_papers_and_bands_that_cover_them() {
    for (case, paper) in [
        (boundaries::star(amoeba, waves, (0.9, 9, 0.01), false), 0.064),
        (boundaries::star(amoeba, saddle, (1.0, 25, 0.2), true), 0.139),
        (boundaries::star(amoeba, waves, (1.0, 20, 0.1), true), 0.101),
        (boundaries::star(amoeba, waves, (0.5, 30, 0.002), true), 0.060),
        (boundaries::drifting_square(0.1), 0.04),
    ] {
        let [error, coverage] = by_default(&case, 9);
        assert!(error < 2.0 * paper && coverage > 0.85, "{error} for {paper}, {coverage}");
    }
}

#[test]
fn the_default_beats_one_scale_in_a_pipe() {
    let case = boundaries::pipe(0.02);
    let plain = [Method::Tikhonov, Method::TruncatedSvd].map(|own| own(Rule::Discrepancy));
    let found: Vec<_> =
        (0..9).map(|seed| case.draw(seed).compare(&plain, 12, &case.gauges).unwrap()).collect();
    let [error, coverage] = by_default(&case, 9);
    for method in 0..2 {
        assert!(error < summary(found.iter().map(|own| case.error(own[method].clone())))[0]);
    }
    assert!(coverage > 0.85, "{coverage}");
}

/// The paper's errors without noise are below 0.001.
#[test]
fn the_void_is_exact_without_noise() {
    for hoop in [Hoop::Stress, Hoop::ElectricDisplacement] {
        let case = boundaries::piezoelectric_void(20, 0.0, hoop);
        assert!(by_default(&case, 1)[0] < 1e-3 * largest(case.truth.clone()));
    }
}

/// Its table 2 has these errors with one side and with two sides out of reach.
#[test]
fn the_void_at_40_decibels_is_within_the_papers_errors() {
    for (removed, hoop, paper) in [
        (10, Hoop::Stress, 0.0297),
        (10, Hoop::ElectricDisplacement, 0.1207),
        (20, Hoop::Stress, 0.1753),
        (20, Hoop::ElectricDisplacement, 0.5123),
    ] {
        let case = boundaries::with_free_rim(boundaries::piezoelectric_void(removed, 0.01, hoop));
        let [error, coverage] = by_default(&case, 3);
        let error = error / largest(case.truth.clone());
        assert!(error < paper && coverage > 0.85, "{error} for {paper}, {coverage}");
    }
}

#[test]
fn the_void_at_40_decibels_is_within_its_bands_when_nothing_is_known_of_its_rim() {
    let case = boundaries::piezoelectric_void(0, 0.01, Hoop::Stress);
    let [error, coverage] = by_default(&case, 3);
    assert!(error < 0.1 * largest(case.truth.clone()) && coverage > 0.85, "{error}, {coverage}");
}

#[test]
fn the_bands_hold_fields_that_no_paper_chose() {
    for (shape, name) in random::SHAPES.into_iter().enumerate() {
        let coverage = |seed| by_default(&random::case(shape, seed), 1)[1];
        let coverage = (0..12).map(coverage).sum::<f64>() / 12.0;
        assert!(coverage > 0.85, "{name}: {coverage}");
    }
}
