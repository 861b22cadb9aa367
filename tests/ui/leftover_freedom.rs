sketch_dsl::sketch! {
    part Case;
    let a = line((0, 0), ~(9, 1));
    let c = circle(a.end, radius: ~2);
    horizontal(a);
    length(a) == 10;
    require fully_constrained;
}

fn main() {
    let _ = Case::default().build();
}
