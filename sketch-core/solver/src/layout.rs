//! Where the entries of a system's Jacobian stand.

use crate::ordering::ordering;
use crate::sparse::Pattern;
use sketch_base::collections::Lists;

/// The column of an unknown that may not move.
pub(super) const PINNED: u32 = u32::MAX;

/// The rows and columns of a system. It holds no values, so systems of one shape share it.
#[derive(Debug)]
pub(super) struct Layout {
    /// The equations that merging did not use up.
    pub rows: Vec<usize>,
    /// For each unknown, the number of the set that it was merged into.
    pub sets: Vec<u32>,
    /// The column of each set.
    pub columns: Vec<u32>,
    pub pattern: Pattern,
    /// For each row and input, the entry of the Jacobian that it adds to.
    pub entries: Lists<u32>,
}

impl Layout {
    /// `inputs` has the unknowns of every equation. `None` if the factors would have more than
    /// `most` entries.
    pub fn new(
        rows: Vec<usize>,
        sets: Vec<u32>,
        count: usize,
        inputs: &Lists<u32>,
        most: usize,
    ) -> Option<Self> {
        let total = rows.iter().map(|&row| inputs[row].len()).sum();
        let mut structure = Lists::with_capacity(rows.len(), total);
        let mut last_row = vec![usize::MAX; count];
        for &row in &rows {
            for &input in &inputs[row] {
                let set = sets[input as usize];
                if set != PINNED && std::mem::replace(&mut last_row[set as usize], row) != row {
                    structure.items.push(set);
                }
            }
            structure.close();
        }

        let columns = ordering(count, &structure);
        let mut entries = Lists::with_capacity(rows.len(), total);
        let mut entry_of = last_row;
        for (index, &row) in rows.iter().enumerate() {
            let range = structure.range(index);
            let own = &mut structure.items[range.clone()];
            own.iter_mut().for_each(|set| *set = columns[*set as usize]);
            own.sort_unstable();
            own.iter()
                .zip(range)
                .for_each(|(&column, entry)| entry_of[column as usize] = entry);
            let column = |&input: &u32| columns.get(sets[input as usize] as usize);
            let entry =
                |input| column(input).map_or(PINNED, |&column| entry_of[column as usize] as u32);
            entries.items.extend(inputs[row].iter().map(entry));
            entries.close();
        }
        Some(Self {
            rows,
            sets,
            columns,
            pattern: Pattern::new(count, structure, most)?,
            entries,
        })
    }
}
