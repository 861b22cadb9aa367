//! A mounting plate: parameters, a fillet and a pattern.

use sketch_dsl::prelude::*;

sketch! {
    /// A mounting plate with rounded corners and a grid of holes.
    pub part Plate;
    param width = 120mm in 60mm..=300mm;
    param height = 80mm in 50mm..=200mm;
    require buildable;

    let outline = rectangle((0, 0), (width, height));
    fillet(outline, radius: 8);
    let hole = circle((15, 15), radius: 3);
    grid(hole, rows: 3, columns: 4, spacing: ((width - 30) / 3, (height - 30) / 2));
    require closed;
}

fn main() -> Result<(), Error> {
    let sketch = Plate::default().build()?;
    for file in ["plate.step", "plate.svg"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
