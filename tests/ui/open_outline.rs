sketch_dsl::sketch! {
    part Case;
    polyline([(0, 0), (40, 0), (40, 20), (0, 0.5)]);
    require closed;
}

fn main() {
    let _ = Case::default().build();
}
