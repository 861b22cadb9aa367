/// A sleeve whose wall is at least 2 mm thick, for every bore up to the given one.
macro_rules! sleeve {
    ($name:ident, widest: $widest:literal) => {
        sketch_dsl::sketch! {
            part $name;
            param bore = 10 in 6..=$widest;
            require buildable;
            let outside = circle((0, 0), diameter: 30);
            let inside = circle((1, 0), diameter: bore);
            require distance(inside, outside) >= 2mm;
        }
    };
}
