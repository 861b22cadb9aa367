sketch_dsl::sketch! {
    part Case;
    text("M8 孔", at: (0, 0), height: 5);
}

fn main() {
    let _ = Case::default().build();
}
