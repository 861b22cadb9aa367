//! A motor bracket: slots, a mirror, a design rule and an extrusion.

use sketch_dsl::prelude::*;

sketch! {
    /// A flat bracket for a NEMA 17 motor, whose slots let a belt be tensioned.
    pub part Nema17Bracket;
    param thickness = 4mm in 2mm..=8mm;
    param travel = 14mm in 4mm..=30mm;
    require buildable;

    let screw_pitch = 31;
    fillet(rectangle((-25, -36 - travel), (25, 25)), radius: 5);
    let boss = circle((0, 0), diameter: 22.5);
    let screws = ring(circle((screw_pitch / 2, screw_pitch / 2), diameter: 3.4), about: (0, 0), count: 4);
    let adjuster = slot((15, -28), (15, -28 - travel), width: 5.5);
    mirror(adjuster, about: centreline((0, -40 - travel), (0, 29)), copy: true);

    require distance(boss, screws[0]) >= 2 * thickness / 3;
    extrude(thickness);
}

fn main() -> Result<(), Error> {
    let sketch = Nema17Bracket::default().build()?;
    for file in [
        "nema17_bracket.step",
        "nema17_bracket.svg",
        "nema17_bracket.dxf",
    ] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
