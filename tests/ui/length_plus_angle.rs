sketch_dsl::sketch! {
    part Case;
    let sum = 3mm + 10deg;
}

fn main() {
    let _ = Case::default().build();
}
