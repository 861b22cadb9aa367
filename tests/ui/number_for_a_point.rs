sketch_dsl::sketch! {
    part Case;
    line(3, (4, 0));
}

fn main() {
    let _ = Case::default().build();
}
