//! A V-belt pulley: a path, revolved.

use sketch_dsl::prelude::*;

sketch! {
    /// A pulley with one groove and a hub.
    pub part Pulley;
    param outside = 80mm in 60mm..=200mm;
    param bore = 12mm in 6mm..=20mm;
    param groove = 38deg in 32deg..=40deg;
    require buildable;

    let (rim, depth, mouth) = [outside / 2, 12, 13];
    let taper = depth * tan(groove / 2);
    path((-10, bore / 2))
        .to((22, bore / 2))
        .to((22, 15))
        .to((10, 15))
        .to((10, rim))
        .to((mouth / 2, rim))
        .by((-taper, -depth))
        .to((taper - mouth / 2, rim - depth))
        .by((-taper, depth))
        .to((-10, rim))
        .close();
    revolve(about: centreline((-14, 0), (26, 0)));
}

fn main() -> Result<(), Error> {
    let sketch = Pulley::default().build()?;
    for file in ["pulley.step", "pulley.svg"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
