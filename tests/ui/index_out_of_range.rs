sketch_dsl::sketch! {
    part Case;
    let r = rectangle((0, 0), (4, 2));
    point(r[4].start);
}

fn main() {
    let _ = Case::default().build();
}
