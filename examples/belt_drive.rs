//! A belt drive: the solver finds the centre distance that suits a belt.

use sketch_dsl::prelude::*;

sketch! {
    /// An open belt round two pulleys.
    pub part BeltDrive;
    param belt = 400mm in 300mm..=1000mm;
    param small = 30mm in 15mm..=50mm;
    param large = 70mm in 50mm..=90mm;
    require buildable;

    let centres = ~120;
    let driver = construction(circle((0, 0), diameter: small));
    let driven = construction(circle((centres, 0), diameter: large));
    let upper = line(tangent: [driver, driven], near: [(0, small), (centres, large)]);
    let lower = line(tangent: [driver, driven], near: [(0, -small), (centres, -large)]);
    let left = arc(concentric: driver, start: upper.start, end: lower.start);
    let right = arc(concentric: driven, start: lower.end, end: upper.end);

    length(upper) + length(lower) + length(left) + length(right) == belt;
    require fully_constrained;
    require closed;
}

fn main() -> Result<(), Error> {
    let sketch = BeltDrive::default().build()?;
    for file in ["belt_drive.step", "belt_drive.svg"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
