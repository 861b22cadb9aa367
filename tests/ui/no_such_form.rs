sketch_dsl::sketch! {
    part Case;
    arc(start: (0, 0), end: (4, 0));
}

fn main() {
    let _ = Case::default().build();
}
