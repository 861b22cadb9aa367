//! An involute spur gear: a loop that computes a spline, mirrored and patterned.

use sketch_dsl::prelude::*;

sketch! {
    /// A spur gear with a 20 degree pressure angle.
    pub part SpurGear;
    param module = 2mm in 0.5mm..=10mm;
    param teeth: int = 20 in 12..=40 step 4;
    require buildable;

    let pressure = 20deg;
    let pitch = module * teeth / 2;
    let base = pitch * cos(pressure);
    let root = pitch - 1.25 * module;
    // Half the angle that a tooth takes up on the base circle.
    let half = 90deg / teeth + tan(pressure) * 1rad - pressure;
    let tip_roll = tan(acos(base / (pitch + module)));

    let flank = spline(for i in 0..9 {
        let roll = tip_roll * (i + 0.5) / 8.5;
        polar(base * sqrt(1 + roll * roll), roll * 1rad - atan(roll) - half)
    });
    let foot = line(polar(root, -half), flank.start);
    let other = mirror([foot, flank], about: centreline((0, 0), (pitch, 0)), copy: true);
    let tip = arc(centre: (0, 0), start: flank.end, end: other[1].end);
    let gap = arc(centre: (0, 0), start: other[0].start, end_angle: 360deg / teeth - half);
    ring([foot, flank, tip, other, gap], about: (0, 0), count: teeth);
    circle((0, 0), diameter: 4 * module);
    extrude(4 * module);
}

fn main() -> Result<(), Error> {
    let sketch = SpurGear::default().build()?;
    for file in ["spur_gear.step", "spur_gear.svg", "spur_gear.dxf"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
