fn main() {
    let _flag = true;
    let _ = sketch_dsl::sketch! {
        spline([(0, 0), (1, 1), (2, 0), (3, 1)], closed: #!_flag);
    };
}
