//! A lever: tangent lines between bosses, and a switch that adds a window.

use sketch_dsl::prelude::*;

sketch! {
    /// A tapered lever with an eye at each end.
    pub part RockerArm;
    param reach = 90mm in 60mm..=200mm;
    param lightened = true;
    require buildable;

    let pivot = construction(circle((0, 0), radius: 16));
    let tip = construction(circle((reach, 0), radius: 8));
    let upper = line(tangent: [pivot, tip], near: [(0, 16), (reach, 8)]);
    let lower = line(tangent: [pivot, tip], near: [(0, -16), (reach, -8)]);
    arc(concentric: pivot, start: upper.start, end: lower.start);
    arc(concentric: tip, start: lower.end, end: upper.end);
    circle(concentric: pivot, diameter: 16);
    circle(concentric: tip, diameter: 8);
    if lightened {
        slot((24, 0), (reach - 18, 0), width: 8);
    }
    extrude(6);
}

fn main() -> Result<(), Error> {
    let sketch = RockerArm::default().build()?;
    for file in ["rocker_arm.step", "rocker_arm.svg", "rocker_arm.dxf"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
