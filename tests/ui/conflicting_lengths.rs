sketch_dsl::sketch! {
    part Case;
    let a = line((0, 0), ~(9, 1));
    horizontal(a);
    length(a) == 10;
    a.end.x == 7;
}

fn main() {
    let _ = Case::default().build();
}
