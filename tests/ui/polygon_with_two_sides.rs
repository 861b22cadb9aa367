sketch_dsl::sketch! {
    part Case;
    polygon(sides: 2, centre: (0, 0), radius: 5);
}

fn main() {
    let _ = Case::default().build();
}
