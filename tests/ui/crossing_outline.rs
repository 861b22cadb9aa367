sketch_dsl::sketch! {
    part Case;
    rectangle((0, 0), (40, 20));
    circle((39, 10), radius: 3);
    require closed;
}

fn main() {
    let _ = Case::default().build();
}
