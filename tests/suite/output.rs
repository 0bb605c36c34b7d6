//! The `.vtu` file, read back. `.ci/run` opens it with VTK and meshio too.

use trefftz::{ErrorKind, Load, Solution, Support};
use vtkio::Vtk;
use vtkio::model::{Attribute, DataSet};

use crate::common::*;
use crate::exact;

fn solution() -> Solution {
    let mut model = thin(odd_polygons(), 10);
    model
        .support(Support::simple("boundary"))
        .load(Load::pressure(1.0))
        .load(Load::point([0.5, 0.1], 1.0).case("wheel"))
        .solve()
        .unwrap()
}

#[test]
fn the_file_samples_the_interior_field_of_each_element() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plate.vtu");
    solution().write_vtu(&path).unwrap();
    let DataSet::UnstructuredGrid { pieces, .. } = Vtk::import(&path).unwrap().data else {
        panic!("no unstructured grid")
    };
    let piece = pieces[0].load_piece_data(None).unwrap();
    let array = |all: &[Attribute], name: &str| -> Vec<f64> {
        let Some(Attribute::DataArray(array)) =
            all.iter().find(|attribute| attribute.name() == name)
        else {
            panic!("no array {name}")
        };
        array.data.cast_into().unwrap()
    };
    let (points, w): (Vec<f64>, _) =
        (piece.points.cast_into().unwrap(), array(&piece.data.point, "w"));
    assert!(w.len() > 1000);
    for point in (0..w.len()).step_by(w.len() / 5) {
        assert_near(w[point], exact::uniform([points[3 * point], points[3 * point + 1]])[0], 1e-6);
        assert_eq!(
            array(&piece.data.point, "displacement")[3 * point..3 * point + 3],
            [0.0, 0.0, w[point]]
        );
    }
    assert!(array(&piece.data.point, "wheel.qx").iter().all(|value| value.is_finite()));
    let mut elements = array(&piece.data.cell, "element");
    elements.dedup();
    assert_eq!(elements, [0.0, 1.0, 2.0, 3.0]);
}

#[test]
fn a_failed_write_leaves_nothing_behind() {
    let folder = tempfile::tempdir().unwrap();
    let taken = folder.path().join("taken.vtu");
    std::fs::create_dir(&taken).unwrap();
    assert_eq!(
        assert_refused(solution().write_vtu(&taken), "cannot write").kind(),
        ErrorKind::Output
    );
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
