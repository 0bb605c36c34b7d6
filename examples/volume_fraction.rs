//! The shear modulus of random glass fibres in epoxy against their volume fraction.
//! See `docs/volume-fraction.md`.

use trefftz::{
    Boundaries, Constants, Effective, Error, Material, Microstructure, Model, Packing, Physics,
    Section,
};

const SEEDS: u32 = 4;

fn sample(fraction: f64, seed: u32) -> Result<Option<Effective>, Error> {
    let (epoxy, glass) = (Material::isotropic(3.5e9, 0.35), Material::isotropic(72e9, 0.22));
    let solution = Model::new(Physics::PlaneStrain, Microstructure::new([1.0, 1.0]).periodic())
        .section(Section::new(epoxy, 1.0))
        .packing(Packing::new(glass, seed.into()).fraction(fraction).count(50))
        .homogenize(Boundaries::Periodic)
        .solve()?;
    solution.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(solution.effective().cloned())
}

/// In GPa.
fn shear(constants: Option<&Constants>) -> f64 {
    constants.and_then(Constants::engineering).map_or(0.0, |moduli| 1e-9 * moduli.shear)
}

fn main() -> Result<(), Error> {
    println!("fraction   Reuss  Mori–Tanaka  computed  deviation   Voigt");
    for fraction in [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7] {
        let mut samples = Vec::new();
        for seed in 0..SEEDS {
            samples.extend(sample(fraction, seed)?);
        }
        let values = || samples.iter().map(|sample| shear(Some(&sample.constants)));
        let mean = values().sum::<f64>() / f64::from(SEEDS);
        let deviation = (values().map(|value| (value - mean).powi(2)).sum::<f64>()
            / f64::from(SEEDS - 1))
        .sqrt();
        let [reuss, mori_tanaka, voigt] =
            [&samples[0].reuss, &samples[0].mori_tanaka, &samples[0].voigt]
                .map(|law| shear(law.as_ref()));
        println!(
            "{fraction:8} {reuss:7.3} {mori_tanaka:12.3} {mean:9.3} {deviation:10.3} {voigt:7.3}"
        );
    }
    Ok(())
}

/// Hashin's (1965) lower bound, G = G₀ + f / (1/(G₁ − G₀) + (1 − f)(K₀ + 2G₀)/(2G₀(K₀ + G₀))), is exact to first order in f.
#[test]
fn few_fibres_are_at_the_lower_bound() {
    let (fraction, matrix, fibre) = (0.02, 3.5 / 2.7, 72.0 / 2.44);
    let bulk = matrix / (1.0 - 2.0 * 0.35);
    let restraint = (bulk + 2.0 * matrix) / (2.0 * matrix * (bulk + matrix));
    let gain = fraction / (1.0 / (fibre - matrix) + (1.0 - fraction) * restraint);
    let effective = sample(fraction, 0).unwrap().unwrap();
    assert!((shear(Some(&effective.constants)) - matrix - gain).abs() < 0.02 * gain);
}
