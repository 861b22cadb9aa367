sketch_dsl::sketch! {
    part Case;
    param width = 12 in 10..=90 step 5;
}

fn main() {
    let _ = Case::default().build();
}
