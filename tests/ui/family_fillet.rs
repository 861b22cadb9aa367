sketch_dsl::sketch! {
    part Beam;
    param b = 100 in 46..=220;
    param web = 5.6 in 3..=12;
    param root = 12 in 5..=24;
    require buildable;
    let corner = polyline([(web / 2, 0), (web / 2, 90), (b / 2, 90)]);
    fillet(corner[0], corner[1], radius: root);
}

fn main() {
    let _ = Beam::default().build();
}
