sketch_dsl::sketch! {
    part Case;
    let a = line((0, 0), (5, 0));
    point(a.centre);
}

fn main() {
    let _ = Case::default().build();
}
