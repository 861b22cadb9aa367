sketch_dsl::sketch! {
    part Case;
    let c = circle(~(0, 0), radius: 2);
    horizontal(c);
}

fn main() {
    let _ = Case::default().build();
}
