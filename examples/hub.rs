//! A flanged hub: a boss on a disc, with a keyway and counterbored holes from the library's tables.

use sketch_dsl::prelude::*;

sketch! {
    /// A steel hub that bolts a wheel to a keyed shaft.
    pub part Hub;
    use "std/holes";
    use "std/shafts";
    param shaft = 20mm in 12mm..=24mm;
    param bolts: int = 6 in 3..=8;
    require buildable;
    density 7.85;

    let flange = extrude(circle((0, 0), diameter: 80), depth: 10);
    let boss = extrude(circle((0, 0), diameter: 40), depth: 30);
    let bore = extrude(keyway((0, 0), shaft), depth: 30);
    let places = for i in 0..bolts { polar(30, i * 360deg / bolts) };
    hole(
        flange + boss - bore,
        at: places,
        diameter: clearance_diameter(6),
        counterbore: (head_diameter(6) + 1, head_height(6)),
    );
}

fn main() -> Result<(), Error> {
    let sketch = Hub::default().build()?;
    for file in ["hub.step", "hub.stl"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
