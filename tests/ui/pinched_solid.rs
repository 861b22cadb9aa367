sketch_dsl::sketch! {
    part Case;
    let low = extrude(rectangle((0, 0), (10, 10)), depth: 5);
    low + extrude(rectangle((10, 0), (20, 10)), from: 5, to: 10);
}

fn main() {
    let _ = Case::default().build();
}
