use super::formula::{Formulas, Scratch};
use super::sparse::Pattern;
use super::{Tape, Traced};
use crate::collections::Lists;
use crate::number::Random;
use nalgebra::{SMatrix, SVector};

const ROWS: usize = 14;
const COLUMNS: usize = 12;
type Matrix = SMatrix<f64, ROWS, COLUMNS>;

/// The derivative of `number` by each unknown, as the solver finds it.
pub(crate) fn gradient(tape: &Tape, number: Traced) -> Vec<f64> {
    let (mut formulas, mut scratch) = (Formulas::default(), Scratch::default());
    formulas.add(tape, number, &mut Vec::new());
    formulas.differentiate(0, &tape.start, &mut scratch);
    let mut dense = vec![0.0; tape.start.len()];
    formulas.inputs[0].iter().zip(scratch.gradient).for_each(|(&input, slope)| dense[input as usize] = slope);
    dense
}

/// A sparse matrix whose last rows are sums of earlier ones.
fn random_matrix(random: &mut Random) -> Matrix {
    let (rows, mut matrix) = (4 + random.below(9), Matrix::zeros());
    for row in 0..rows {
        (0..3).for_each(|_| matrix[(row, random.below(COLUMNS))] = random.between(0.5, 1.0));
    }
    for row in rows..ROWS {
        let sum = matrix.row(random.below(rows)) + matrix.row(random.below(rows));
        matrix.set_row(row, &sum);
    }
    matrix
}

fn sparse(matrix: &Matrix) -> (Pattern, Vec<f64>) {
    let (mut rows, mut entries) = (Lists::default(), Vec::new());
    for row in matrix.row_iter() {
        for (column, &value) in row.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            rows.items.push(column as u32);
            entries.push(value);
        }
        rows.close();
    }
    (Pattern::new(matrix.ncols(), rows), entries)
}

#[test]
fn rank_agrees_with_a_dense_svd() {
    let mut random = Random(7);
    for _ in 0..200 {
        let matrix = random_matrix(&mut random);
        let (pattern, entries) = sparse(&matrix);
        let (found, rank) = (pattern.rank(&entries, 0..matrix.nrows()), matrix.rank(1e-9));
        assert_eq!((found.nullity, found.dependent_rows.len()), (matrix.ncols() - rank, matrix.nrows() - rank));
        let free = SVector::<f64, COLUMNS>::from_iterator(found.free_direction);
        assert!((matrix * free).norm() <= 1e-9 * free.norm());
    }
}

#[test]
fn a_step_agrees_with_a_dense_solve() {
    let mut random = Random(8);
    for _ in 0..100 {
        let matrix = random_matrix(&mut random);
        let (pattern, entries) = sparse(&matrix);
        let residuals = SVector::<f64, ROWS>::from_fn(|_, _| random.between(-1.0, 1.0));
        let normal = matrix.transpose() * matrix + SMatrix::<f64, COLUMNS, COLUMNS>::identity() * 0.01;
        let expected = normal.lu().solve(&(matrix.transpose() * residuals)).unwrap();
        let step = pattern.factor(&entries, 0.01).least_squares(&entries, residuals.as_slice());
        assert!((SVector::<f64, COLUMNS>::from_iterator(step) - expected).norm() < 1e-9);
    }
}
