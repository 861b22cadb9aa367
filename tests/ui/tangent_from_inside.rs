sketch_dsl::sketch! {
    part Case;
    let c = circle((0, 0), radius: 5);
    line((1, 1), tangent: c, near: (0, 5));
}

fn main() {
    let _ = Case::default().build();
}
