sketch_dsl::sketch! {
    part Case;
    param width = 500 in 10..=90;
}

fn main() {
    let _ = Case::default().build();
}
