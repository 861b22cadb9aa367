sketch_dsl::sketch! {
    part Case;
    let t = polyline([(0, 0), (10, 0), ~(5, 3)], closed: true);
    length(t[1]) == 3;
    length(t[2]) == 4;
}

fn main() {
    let _ = Case::default().build();
}
