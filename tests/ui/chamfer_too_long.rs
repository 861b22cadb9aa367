sketch_dsl::sketch! {
    part Case;
    let r = rectangle((0, 0), (40, 10));
    chamfer(r.bottom, r.right, length: 12);
}

fn main() {
    let _ = Case::default().build();
}
