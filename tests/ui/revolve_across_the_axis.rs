sketch_dsl::sketch! {
    part Case;
    circle((1, 0), radius: 2);
    revolve(about: centreline((0, 0), (0, 1)));
}

fn main() {
    let _ = Case::default().build();
}
