sketch_dsl::sketch! {
    part Case;
    let outline = rectangle((0, 0), (40, 10));
    fillet(outline, radius: 8);
}

fn main() {
    let _ = Case::default().build();
}
