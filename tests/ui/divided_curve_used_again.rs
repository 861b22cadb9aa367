sketch_dsl::sketch! {
    part Case;
    let a = line((0, 0), (9, 0));
    divide(a, at: (4, 0));
    translate(a, by: (1, 0));
}

fn main() {
    let _ = Case::default().build();
}
