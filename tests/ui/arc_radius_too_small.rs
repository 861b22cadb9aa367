sketch_dsl::sketch! {
    part Case;
    arc(start: (0, 0), end: (10, 0), radius: 3);
}

fn main() {
    let _ = Case::default().build();
}
