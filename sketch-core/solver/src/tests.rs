use crate::sparse::Pattern;
use nalgebra::{SMatrix, SVector};
use sketch_base::collections::Lists;
use sketch_base::number::Random;

const ROWS: usize = 14;
const COLUMNS: usize = 12;
type Matrix = SMatrix<f64, ROWS, COLUMNS>;

/// A sparse matrix whose last rows are sums of earlier ones.
fn random_matrix(random: &mut Random) -> Matrix {
    let rows = 4 + random.below(9);
    let mut matrix = Matrix::zeros();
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
    let mut rows = Lists::default();
    let mut entries = Vec::new();
    for row in matrix.row_iter() {
        for (column, &value) in row.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            rows.items.push(column as u32);
            entries.push(value);
        }
        rows.close();
    }
    (
        Pattern::new(matrix.ncols(), rows, usize::MAX).unwrap(),
        entries,
    )
}

#[test]
fn rank_agrees_with_a_dense_svd() {
    let mut random = Random(7);
    for _ in 0..200 {
        let matrix = random_matrix(&mut random);
        let (pattern, entries) = sparse(&matrix);
        let found = pattern.rank(&entries, &Vec::from_iter(0..ROWS), usize::MAX);
        let rank = matrix.rank(1e-9);
        assert_eq!(
            (found.nullity, found.dependent_rows.len()),
            (matrix.ncols() - rank, matrix.nrows() - rank)
        );
        let free = SVector::<f64, COLUMNS>::from_fn(|row, _| {
            found.free_direction.get(row).copied().unwrap_or(0.0)
        });
        assert_eq!(free.norm() > 0.0, found.nullity > 0);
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
        let normal =
            matrix.transpose() * matrix + SMatrix::<f64, COLUMNS, COLUMNS>::identity() * 0.01;
        let expected = normal
            .lu()
            .solve(&(matrix.transpose() * residuals))
            .unwrap();
        let step = pattern.least_squares(
            &pattern.factor(&entries, 0.01),
            &entries,
            residuals.as_slice(),
        );
        assert!((SVector::<f64, COLUMNS>::from_iterator(step) - expected).norm() < 1e-9);
    }
}

#[test]
fn a_step_on_a_mesh_satisfies_the_normal_equations() {
    let mut random = Random(9);
    for side in [9, 14, 23, 30] {
        // Each row joins a point of a grid to a neighbour, and a point has one to three columns.
        let mut firsts = vec![0];
        (0..side * side).for_each(|point| firsts.push(firsts[point] + 1 + random.below(3) as u32));
        let mut rows = Lists::default();
        for (point, step) in
            (0..side * side).flat_map(|point| [1, side, side + 1].map(|step| (point, step)))
        {
            let ends = [point, point + step]
                .into_iter()
                .filter(|&end| end < side * side);
            rows.items
                .extend(ends.flat_map(|end| firsts[end]..firsts[end + 1]));
            rows.close();
        }
        let count = firsts[side * side] as usize;
        let places = super::ordering::ordering(firsts[side * side] as usize, &rows);
        rows.items
            .iter_mut()
            .for_each(|column| *column = places[*column as usize]);
        (0..rows.len()).for_each(|row| rows.list_mut(row).sort_unstable());
        let mut numbers =
            |count: usize| Vec::from_iter((0..count).map(|_| random.between(-1.0, 1.0)));
        let entries = numbers(rows.items.len());
        let residuals = numbers(rows.len());

        let pattern = Pattern::new(count, rows.clone(), usize::MAX).unwrap();
        let step = pattern.least_squares(&pattern.factor(&entries, 0.01), &entries, &residuals);
        let mut gradient: Vec<f64> = step.iter().map(|part| 0.01 * part).collect();
        for (range, residual) in rows.ranges().zip(residuals) {
            let own = range.map(|entry| (rows.items[entry] as usize, entries[entry]));
            let left = own
                .clone()
                .map(|(column, value)| value * step[column])
                .sum::<f64>()
                - residual;
            own.for_each(|(column, value)| gradient[column] += value * left);
        }
        assert!(
            gradient.iter().all(|part| part.abs() < 1e-10),
            "a side of {side}"
        );
    }
}
