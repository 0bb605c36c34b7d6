//! What a solve tells of its progress.

use trefftz::{Column, Load, Material, Model, Outline, Physics, Section, Support};

#[test]
fn every_pass_reports_its_phases_and_the_last_has_the_unknowns_of_the_solution() {
    let outline = Outline::new([[0.0, 0.0], [12.0, 0.0], [12.0, 8.0], [0.0, 8.0]]);
    let mut model = Model::new(Physics::Kirchhoff, outline);
    model.section(Section::new(Material::isotropic(30e9, 0.2), 0.25)).load(Load::pressure(1e4));
    model.support(Support::simple("outline")).column(Column::round("middle", [6.0, 4.0], 0.2));
    let mut seen = Vec::new();
    let solution = model.solve_with(|progress| seen.push(progress)).unwrap();
    let (first, last) = (seen[0], seen[seen.len() - 1]);
    assert_eq!((first.pass, first.unknowns, last.unknowns), (1, 0, solution.unknowns()));
    let factorisations = seen.iter().filter(|own| own.phase == "factorisation").map(|own| own.pass);
    assert!(last.pass >= 2 && factorisations.eq(1..=last.pass), "{seen:?}");
}
