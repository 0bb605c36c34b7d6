//! The shear modulus of random glass fibres in epoxy against their volume fraction.
//! See `docs/volume-fraction.md`.

use trefftz::study::{Report, Study, Table, Variable};
use trefftz::{Boundaries, Error, Material, Microstructure, Model, Packing, Physics, Section};

fn solve(fractions: &[f64], seeds: u64) -> Result<Table, Error> {
    let mut study = Study::new("50 glass fibres in epoxy", |point| {
        let (epoxy, glass) = (Material::isotropic(3.5e9, 0.35), Material::isotropic(72e9, 0.22));
        let fibres = Packing::new(glass, point.get("seed")?).fraction(point.get("fraction")?);
        let mut model =
            Model::new(Physics::PlaneStrain, Microstructure::new([1.0, 1.0]).periodic());
        model.section(Section::new(epoxy, 1.0)).packing(fibres.count(50));
        model.homogenize(Boundaries::Periodic);
        Ok(model)
    });
    study.vary(Variable::new("fraction", fractions)).vary(Variable::new("seed", 0..seeds)).run()
}

fn main() -> Result<(), Error> {
    let table = solve(&[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7], 4)?;
    let report = Report::new(&table).show("engineering.shear")?;
    report.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    println!("{report}");
    Ok(())
}

/// Hashin's (1965) lower bound, G = G₀ + f / (1/(G₁ − G₀) + (1 − f)(K₀ + 2G₀)/(2G₀(K₀ + G₀))), is exact to first order in f.
#[test]
fn few_fibres_are_at_the_lower_bound() {
    let (fraction, matrix, fibre) = (0.02, 3.5 / 2.7, 72.0 / 2.44);
    let bulk = matrix / (1.0 - 2.0 * 0.35);
    let restraint = (bulk + 2.0 * matrix) / (2.0 * matrix * (bulk + matrix));
    let gain = fraction / (1.0 / (fibre - matrix) + (1.0 - fraction) * restraint);
    let table = solve(&[fraction], 1).unwrap();
    let shear = table.rows().next().unwrap().get("effective.engineering.shear").unwrap();
    assert!((1e-9 * shear - matrix - gain).abs() < 0.02 * gain);
}
