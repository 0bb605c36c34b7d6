//! A triangular form of a small matrix that stays well conditioned when its roots come together.

use nalgebra::{DMatrix, Matrix3};
use num_complex::Complex64;

/// Roots nearer than this, in the hyperbolic metric that a rotation of the axes keeps, are not separated.
const CLOSE: f64 = 0.03;

/// Roots that are treated together.
#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    /// Their places on the diagonal.
    pub(crate) members: Vec<usize>,
    /// The places over which divided differences give a function of their block, and its derivative.
    pub(crate) nodes: Vec<usize>,
}

type Small = DMatrix<Complex64>;

/// Applies the unitary factor of `columns` to the leading rows and columns.
fn rotate(matrix: &mut Small, vectors: &mut Small, columns: Small) {
    let mut turn = Small::identity(matrix.nrows(), matrix.nrows());
    turn.view_mut((0, 0), columns.shape()).copy_from(&columns.clone().qr().q());
    (*matrix, *vectors) = (turn.adjoint() * &*matrix * &turn, &*vectors * turn);
}

/// The QR iteration with Wilkinson's shift.
fn iterate(matrix: &mut Small, vectors: &mut Small) {
    for last in (1..matrix.nrows()).rev() {
        for _ in 0..200 {
            if matrix.view((last, 0), (1, last)).norm() <= f64::EPSILON * matrix.norm() {
                break;
            }
            let (half, product) = (
                0.5 * (matrix[(last - 1, last - 1)] - matrix[(last, last)]),
                matrix[(last, last - 1)] * matrix[(last - 1, last)],
            );
            let root = (half * half + product).sqrt();
            let shift = matrix[(last, last)]
                + if (half * root.conj()).re < 0.0 { half + root } else { half - root };
            let shifted = matrix.view((0, 0), (last + 1, last + 1))
                - Small::from_diagonal_element(last + 1, last + 1, shift);
            rotate(matrix, vectors, shifted);
        }
    }
}

/// T, V and the clusters, with `matrix` V = V T on the first `size` rows and columns. T is upper
/// triangular, and zero between different clusters.
pub(crate) fn decompose(
    matrix: &Matrix3<Complex64>,
    size: usize,
) -> (Matrix3<Complex64>, Matrix3<Complex64>, Vec<Cluster>) {
    let (mut block, mut turn): (Small, _) =
        (matrix.view((0, 0), (size, size)).into(), Small::identity(size, size));
    let mean = block.trace() / size as f64;
    let rest = &block - Small::from_diagonal_element(size, size, mean);
    // An isotropic material has one root, and `rest` has rank one.
    let is_repeated = (&rest * &rest).norm() <= 1e-13 * rest.norm_squared();
    if is_repeated {
        let longest = (0..size)
            .max_by(|&a, &b| rest.column(a).norm().total_cmp(&rest.column(b).norm()))
            .unwrap_or(0);
        rotate(
            &mut block,
            &mut turn,
            Small::from_fn(size, size, |i, j| rest[(i, (longest + j) % size)]),
        );
        block.rows_mut(1, size - 1).fill(Complex64::ZERO);
        block.fill_diagonal(mean);
    } else {
        iterate(&mut block, &mut turn);
    }
    let (mut triangle, mut vectors) =
        (Matrix3::from_diagonal_element(Complex64::I), Matrix3::identity());
    triangle.view_mut((0, 0), (size, size)).copy_from(&block.upper_triangle());
    vectors.view_mut((0, 0), (size, size)).copy_from(&turn);

    let (roots, pairs) =
        (triangle.diagonal(), [[0, 1], [1, 2], [0, 2]].into_iter().filter(|pair| pair[1] < size));
    let is_close = |&[i, j]: &[usize; 2]| {
        (roots[i] - roots[j]).norm() < CLOSE * (roots[i] - roots[j].conj()).norm()
    };
    let (sets, members) = trefftz_core::Lists::connected(size, pairs.clone().filter(is_close));
    for [i, j] in pairs.filter(|pair| sets[pair[0]] != sets[pair[1]]) {
        let mut shear = Matrix3::zeros();
        shear[(i, j)] = triangle[(i, j)] / (roots[j] - roots[i]);
        let (forth, back) = (Matrix3::identity() + shear, Matrix3::identity() - shear);
        (triangle, vectors) = (back * triangle * forth, vectors * forth);
        triangle[(i, j)] = Complex64::ZERO;
    }
    let cluster = |members: &[usize]| Cluster {
        members: members.to_vec(),
        nodes: if is_repeated { vec![0; 3] } else { members.repeat(2) },
    };
    (triangle, vectors, members.iter().map(cluster).collect())
}
