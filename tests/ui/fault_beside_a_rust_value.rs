fn main() {
    let size = 4.0;
    let _ = sketch_dsl::sketch! {
        circle((0, 0), radius: #size);
        fillet(rectangle((0, 0), (4, 4)), radius: 3);
    };
}
