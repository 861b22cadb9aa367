sketch_dsl::sketch! {
    part Case;
    let a = line((0, 0), (5, 0));
    rotate(a, about: (0, 0), by: 90);
}

fn main() {
    let _ = Case::default().build();
}
