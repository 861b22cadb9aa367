sketch_dsl::sketch! {
    part Case;
    let a = line((0, 0), (0, 0));
    translate(a, by: (1, 0));
    circle((0, 0), radius: nothing);
    rotate(point((1, 0)), about: (0, 0), by: 45);
}

fn main() {
    let _ = Case::default().build();
}
