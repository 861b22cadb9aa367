sketch_dsl::sketch! {
    part Case;
    let plate = extrude(rectangle((0, 0), (20, 10)), depth: 2);
    hole(plate, at: (30, 5), diameter: 4);
}

fn main() {
    let _ = Case::default().build();
}
