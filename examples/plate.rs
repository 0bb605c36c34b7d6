//! A simply supported steel plate under pressure: `cargo run --release --example plate`.

use trefftz::{
    Error, Field, GridShape, Load, Material, Mesh, Model, Physics, Section, Solution, Support,
};

fn solve() -> Result<Solution, Error> {
    let corners = [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]];
    let mut model = Model::new(Physics::Kirchhoff, Mesh::grid(corners, [4, 2], GridShape::Quad)?);
    model
        .section(Section::new(Material::isotropic(210e9, 0.3), 0.02))
        .support(Support::simple("boundary").named("frame"))
        .load(Load::pressure(10e3))
        .probe("centre", [1.0, 0.5])
        .solve()
}

fn main() -> Result<(), Error> {
    let solution = solve()?;
    println!("{solution}");
    let anywhere = solution.case("default")?.at([0.3, 0.2])?;
    println!("twisting moment at [0.3, 0.2]: {:?}", anywhere.get(Field::Mxy));
    solution.write_vtu("plate.vtu")
}

/// Navier's series gives w = 0.0101287 q a⁴ / D at the centre of a 2:1 plate.
#[test]
fn matches_the_series() -> Result<(), Error> {
    let w = solve()?.case("default")?.probe("centre")?.get(Field::W).unwrap();
    let rigidity = 210e9 * 0.02_f64.powi(3) / 10.92;
    assert!((w * rigidity / 10e3 - 0.0101287).abs() < 1e-7);
    Ok(())
}
