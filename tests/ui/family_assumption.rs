fn main() {
    let _ = sketch_dsl::sketch! {
        param bore = 30 in 5..=30;
        param outside = 30 in 10..=60;
        assume bore + 2 <= outside;
        circle((0, 0), diameter: bore);
        circle((0, 0), diameter: outside);
    };
}
