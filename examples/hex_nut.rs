//! A nut blank: a polygon given by the distance across its flats.

use sketch_dsl::prelude::*;

sketch! {
    /// A hexagon nut without its thread, by default an M10.
    pub part HexNut;
    param thread = 10mm in [6mm, 8mm, 10mm];
    param across_flats = 16mm in [10mm, 13mm, 16mm];
    assume across_flats >= 1.5 * thread;
    require buildable;

    let flats = polygon(sides: 6, centre: (0, 0), radius: across_flats / 2, circumscribed: true);
    let bore = circle((0, 0), diameter: thread);
    extrude(0.84 * thread);
}

fn main() -> Result<(), Error> {
    let sketch = HexNut::default().build()?;
    for file in ["hex_nut.step", "hex_nut.svg"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
