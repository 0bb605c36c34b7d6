//! How near the `eshelby` elements come to converged results, on random spheres in a periodic cube.

use std::time::Instant;

use trefftz::{
    Boundaries, Constants, Error, Field, Filling, Material, Microstructure, Model, Packing,
    Physics, Section, SolidElement, Solution,
};

/// The stresses are compared at so many random points.
const POINTS: usize = 2000;

fn carbide() -> Filling {
    Material::isotropic(410e9, 0.19).into()
}

fn composite(filling: Filling, count: usize, fraction: f64) -> Model {
    let mut model = Model::new(Physics::Solid, Microstructure::cuboid([1.0; 3]).periodic());
    model
        .section(Section::solid(Material::isotropic(74e9, 0.33)))
        .packing(Packing::new(filling, 1).fraction(fraction).count(count))
        .homogenize(Boundaries::Periodic);
    model
}

fn timed(model: &Model) -> Result<(Solution, f64), Error> {
    let start = Instant::now();
    Ok((model.solve()?, start.elapsed().as_secs_f64()))
}

/// The largest difference over the largest entry.
fn difference(found: Option<&Constants>, reference: Option<&Constants>) -> f64 {
    let [found, reference] =
        [found, reference].map(|own| own.map(|own| own.stiffness().concat()).unwrap_or_default());
    let largest = reference.iter().copied().fold(0.0, f64::max);
    found.iter().zip(&reference).map(|(a, b)| (a - b).abs() / largest).fold(0.0, f64::max)
}

/// Of σxx under a unit εxx: the root mean square and the largest of the differences, each over that of the stress.
fn local_differences(found: &Solution, reference: &Solution) -> Result<[f64; 2], Error> {
    let (mut random, cases) =
        (fastrand::Rng::with_seed(1), [found.case("exx")?, reference.case("exx")?]);
    let pairs = (0..POINTS).filter_map(|_| {
        let at = [(); 3].map(|()| random.f64());
        let [found, reference] = cases.map(|case| case.at(at).ok()?.get(Field::Sxx));
        Some([(found? - reference?).abs(), reference?.abs()])
    });
    let pairs: Vec<[f64; 2]> = pairs.collect();
    let squares = [0, 1].map(|own| pairs.iter().map(|pair| pair[own] * pair[own]).sum::<f64>());
    let largest = [0, 1].map(|own| pairs.iter().map(|pair| pair[own]).fold(0.0, f64::max));
    Ok([(squares[0] / squares[1]).sqrt(), largest[0] / largest[1]])
}

fn compare(name: &str, mut model: Model) -> Result<(), Error> {
    let (enhanced, quick) = timed(model.clone().solid_element(SolidElement::Eshelby))?;
    let (cells, slow) = timed(model.tolerance(2e-3))?;
    let [found, reference] =
        [&enhanced, &cells].map(|own| own.effective().map(|own| &own.constants));
    let estimate = cells.effective().and_then(|own| own.mori_tanaka.as_ref());
    let [mean, worst] = local_differences(&enhanced, &cells)?.map(|share| 100.0 * share);
    println!(
        "{name}: stiffness {:.1} % (Mori-Tanaka {:.1} %), stress {mean:.1} % and at worst {worst:.0} %; {quick:.1} s against {slow:.1} s",
        100.0 * difference(found, reference),
        100.0 * difference(estimate, reference),
    );
    Ok(())
}

fn main() -> Result<(), Error> {
    let mixtures = [
        ("SiC", carbide(), 0.05),
        ("SiC", carbide(), 0.2),
        ("SiC", carbide(), 0.4),
        ("rigid", Filling::rigid(), 0.2),
        ("voids", Filling::void(), 0.2),
    ];
    for (name, filling, fraction) in mixtures {
        compare(&format!("100 spheres, {name} at {fraction}"), composite(filling, 100, fraction))?;
    }
    Ok(())
}
