//! A gasket made without the macro: `Builder` takes the same commands as calls.

use sketch_dsl::prelude::*;

/// An oval gasket with a port and two bolt holes.
pub fn gasket() -> Result<Sketch, Error> {
    let b = Builder::new("Gasket");
    let pitch = b.length_param("pitch", 60.0, 50.0..=120.0);
    b.slot((-pitch / 2, 0), (pitch / 2, 0), 36);
    b.ellipse((0, 0), (18, 0), (0, 11)).named("port");
    for side in [-0.5, 0.5] {
        b.circle((pitch * side, 0), 4);
    }
    b.require_closed();
    b.build()
}

fn main() -> Result<(), Error> {
    let sketch = gasket()?;
    for file in ["gasket.step", "gasket.svg", "gasket.dxf"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
