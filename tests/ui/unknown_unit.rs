sketch_dsl::sketch! {
    part Case;
    circle((0, 0), radius: 3ft);
}

fn main() {
    let _ = Case::default().build();
}
