sketch_dsl::sketch! {
    part Case;
    let holes = [circle((8, 5), radius: 3), circle((12, 5), radius: 3)];
    rectangle((0, 0), (20, 10)) - holes;
}

fn main() {
    let _ = Case::default().build();
}
