//! A pipe flange: a bolt circle whose count is a parameter.

use sketch_dsl::prelude::*;

sketch! {
    /// A DN 100, PN 16 plate flange.
    pub part Flange;
    param bolts: int = 8 in [4, 8, 12, 16];
    param bore = 116mm in 20mm..=140mm;
    require buildable;

    let rim = circle((0, 0), diameter: 220);
    circle(concentric: rim, diameter: bore);
    let bolt_circle = construction(circle(concentric: rim, diameter: 180));
    // Bolt holes straddle the centre lines.
    let hole = circle(polar(radius(bolt_circle), 180deg / bolts), diameter: 18);
    let holes = ring(hole, about: rim.centre, count: bolts);
    extrude(22);
}

fn main() -> Result<(), Error> {
    let sketch = Flange::default().build()?;
    for file in ["flange.step", "flange.svg", "flange.dxf"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
