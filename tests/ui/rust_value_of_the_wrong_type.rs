fn main() {
    let size = "large";
    let _ = sketch_dsl::sketch! { circle((0, 0), radius: #size); };
}
