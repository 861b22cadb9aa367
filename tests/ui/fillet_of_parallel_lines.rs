sketch_dsl::sketch! {
    part Case;
    let a = line((0, 0), (9, 0));
    let b = line((0, 4), (9, 4));
    fillet(a, b, radius: 1, near: (4, 2));
}

fn main() {
    let _ = Case::default().build();
}
