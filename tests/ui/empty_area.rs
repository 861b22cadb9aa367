sketch_dsl::sketch! {
    part Case;
    let plate = rectangle((0, 0), (30, 4));
    inset(plate, by: 2.5);
}

fn main() {
    let _ = Case::default().build();
}
