#![deny(deprecated)]

sketch_dsl::sketch! {
    part Sieve;
    param rows: int = 20 in 1..=40;
    param columns: int = 20 in 1..=40;
    require buildable;
    grid(circle((0, 0), radius: 1), rows: rows, columns: columns, spacing: (3, 3));
}

fn main() {
    let _ = Sieve::default().build();
}
