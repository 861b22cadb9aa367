sketch_dsl::sketch! {
    part Case;
    circle((0, 0), raduis: 2);
}

fn main() {
    let _ = Case::default().build();
}
