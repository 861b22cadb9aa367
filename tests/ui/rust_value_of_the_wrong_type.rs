fn main() {
    let size = Some(3.0);
    let _ = sketch_dsl::sketch! { circle((0, 0), radius: #size); };
}
