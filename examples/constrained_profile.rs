//! The profile of ISO 10303-108 annex F.2: rough guesses, made exact by constraints alone.

use sketch_dsl::prelude::*;

sketch! {
    /// Four lines and two rounded corners.
    pub part ConstrainedProfile;
    param height = 4 in 2.5..=10;
    param slope = 45deg in 20deg..=90deg;
    require buildable;

    let l1 = line(~(1, 0), ~(4.2, 0.2));
    let l4 = line(l1.end, ~(7.7, 4.3));
    let l2 = line(~(1.1, 3.9), l4.end);
    let l3 = line(~(0.1, 1.1), ~(-0.1, 2.8));
    let c1 = arc(centre: ~(1, 1), start: l3.start, end: l1.start);
    let c2 = arc(centre: ~(1, 3), start: l2.start, end: l3.end);

    distance(l1, l2) == height;
    angle(l1, l4) == slope;
    perpendicular(l3, l1);
    fixed(l1.start);

    // The annex leaves the rest open.
    horizontal(l1);
    length(l1) == 3;
    tangent(l1, c1);
    tangent(l3, c1);
    tangent(l3, c2);
    tangent(l2, c2);
    radius(c1) == 1;
    equal_radius(c1, c2);
    require fully_constrained;
    require closed;
}

fn main() -> Result<(), Error> {
    let sketch = ConstrainedProfile::default().build()?;
    for file in ["constrained_profile.step", "constrained_profile.svg"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
