sketch_dsl::sketch! {
    part Case;
    spline([(0, 0), (1, 2), (3, 1)]);
}

fn main() {
    let _ = Case::default().build();
}
