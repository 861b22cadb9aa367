sketch_dsl::sketch! {
    part Case;
    let n = ~3;
    for i in 0..n {
        point((i, 0));
    }
}

fn main() {
    let _ = Case::default().build();
}
