sketch_dsl::sketch! {
    part Case;
    param width = 5;
    param width = 6;
}

fn main() {
    let _ = Case::default().build();
}
