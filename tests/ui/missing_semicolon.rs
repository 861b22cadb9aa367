sketch_dsl::sketch! {
    part Case;
    let a = line((0, 0), (5, 0))
    circle((0, 0), radius: 2);
}

fn main() {
    let _ = Case::default().build();
}
