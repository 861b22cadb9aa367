sketch_dsl::sketch! {
    part Case;
    fn pad(r) {
        circle((0, 0), radius: r)
    }
    pad(-1);
}

fn main() {
    let _ = Case::default().build();
}
