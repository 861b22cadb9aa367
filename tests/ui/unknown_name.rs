sketch_dsl::sketch! {
    part Case;
    let outline = rectangle((0, 0), (40, 20));
    fillet(outlien, radius: 2);
}

fn main() {
    let _ = Case::default().build();
}
