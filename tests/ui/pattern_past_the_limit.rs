sketch_dsl::sketch! {
    part Case;
    grid(circle((0, 0), radius: 1), rows: 100_000, columns: 100_000, spacing: (3, 3));
}

fn main() {
    let _ = Case::default().build();
}
