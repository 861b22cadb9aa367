sketch_dsl::sketch! {
    part Case;
    param n = 0;
    circle((0, 0), radius: 5 / n);
}

fn main() {
    let _ = Case::default().build();
}
