//! An order of a Jacobian's columns that keeps its factors sparse.
//!
//! Two orders that cost almost nothing are tried first, and judged by their envelope. Approximate
//! minimum degree is used only if both are poor.

use sketch_base::collections::Lists;

/// Finding a better order costs about as much as this many multiplications a column, in each of a
/// few factorisations.
const WORTH: usize = 60;

/// The new number of each column.
pub(super) fn ordering(columns: usize, rows: &Lists<u32>) -> Vec<u32> {
    let as_given: Vec<u32> = (0..columns as u32).collect();
    // A dense factorisation takes a sixth of the cube of its size.
    let is_cheap_if_dense = columns * columns <= 6 * WORTH;
    if is_cheap_if_dense || envelope_cost(rows, &as_given) <= WORTH * columns {
        return as_given;
    }
    let as_used = by_first_use(columns, rows);
    if envelope_cost(rows, &as_used) <= WORTH * columns {
        return as_used;
    }
    minimum_degree(columns, rows).unwrap_or(as_given)
}

/// At most how many multiplications a factorisation takes with the columns at `places`.
fn envelope_cost(rows: &Lists<u32>, places: &[u32]) -> usize {
    let mut firsts: Vec<u32> = (0..places.len() as u32).collect();
    for row in rows.iter() {
        let first = row
            .iter()
            .map(|&column| places[column as usize])
            .min()
            .unwrap_or(0);
        for &column in row {
            let own = &mut firsts[places[column as usize] as usize];
            *own = first.min(*own);
        }
    }
    // Each row of the factor reaches back to its first column, and so lengthens every column on the
    // way.
    let mut entering = vec![0usize; places.len()];
    for &first in &firsts {
        entering[first as usize] += 1;
    }
    let mut height = 0;
    let mut cost = 0usize;
    for count in entering {
        height += count;
        cost = cost.saturating_add(height.saturating_mul(height) / 2);
        height -= 1;
    }
    cost
}

/// People tend to state constraints in the order in which they go round a shape.
fn by_first_use(columns: usize, rows: &Lists<u32>) -> Vec<u32> {
    let mut places = vec![u32::MAX; columns];
    let mut next = 0;
    let used = rows.items.iter().map(|&column| column as usize);
    for column in used.chain(0..columns) {
        if places[column] == u32::MAX {
            places[column] = next;
            next += 1;
        }
    }
    places
}

/// A point's two coordinates are in the same rows, so each such run of columns is ordered as one.
fn minimum_degree(columns: usize, rows: &Lists<u32>) -> Option<Vec<u32>> {
    let holders = Lists::grouped(
        columns,
        (0..rows.len()).flat_map(|r| rows[r].iter().map(move |&c| (c as usize, r))),
    );
    let mut firsts = Vec::new();
    let mut run_of = Vec::with_capacity(columns);
    for column in 0..columns {
        if column == 0 || holders[column] != holders[column - 1] {
            firsts.push(column);
        }
        run_of.push(firsts.len() - 1);
    }
    let mut starts = vec![0];
    let mut neighbours = Vec::new();
    let mut seen = vec![usize::MAX; firsts.len()];
    for (run, &column) in firsts.iter().enumerate() {
        let others = holders[column]
            .iter()
            .flat_map(|&row| &rows[row])
            .map(|&other| run_of[other as usize]);
        let is_new = |&other: &usize| std::mem::replace(&mut seen[other], run) != run;
        neighbours.extend(others.chain([run]).filter(is_new));
        neighbours[starts[run]..].sort_unstable();
        starts.push(neighbours.len());
    }
    let (order, ..) =
        amd::order(firsts.len(), &starts, &neighbours, &amd::Control::default()).ok()?;
    firsts.push(columns);
    let mut places = vec![0; columns];
    let in_order = order
        .into_iter()
        .flat_map(|run| firsts[run]..firsts[run + 1]);
    for (column, place) in in_order.zip(0..) {
        places[column] = place;
    }
    Some(places)
}
