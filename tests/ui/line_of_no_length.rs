sketch_dsl::sketch! {
    part Case;
    line((1, 1), (1, 1));
}

fn main() {
    let _ = Case::default().build();
}
