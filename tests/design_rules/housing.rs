/// A housing of the given bore, whose wall may never be thinner than 2 mm.
macro_rules! housing {
    ($name:ident, bore: $bore:literal) => {
        sketch_dsl::sketch! {
            part $name;
            let outside = circle((0, 0), diameter: 30);
            let inside = circle((1, 0), diameter: $bore);
            require distance(inside, outside) >= 2mm;
        }
    };
}
