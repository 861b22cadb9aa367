sketch_dsl::sketch! {
    part Case;
    param wall = 1.5;
    require wall >= 2;
}

fn main() {
    let _ = Case::default().build();
}
