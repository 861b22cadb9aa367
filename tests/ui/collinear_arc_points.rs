sketch_dsl::sketch! {
    part Case;
    arc(through: [(0, 0), (1, 1), (2, 2)]);
}

fn main() {
    let _ = Case::default().build();
}
