sketch_dsl::sketch! {
    part Case;
    arc(centre: (0, 0), start: (5, 0), end: (0, 4));
}

fn main() {
    let _ = Case::default().build();
}
