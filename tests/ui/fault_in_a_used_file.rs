sketch_dsl::sketch! {
    part Case;
    use "../suite/parts/pads.sketch";
    pad((0, 0), r: -1);
}

fn main() {
    let _ = Case::default().build();
}
