fn main() {
    let _ = sketch_dsl::sketch! {
        let p = ~(1, 1, 1);
        on(p, sphere((0, 0, 0), radius: 3));
        distance(p, xy) == 5;
        point((p.x, p.y));
    };
}
