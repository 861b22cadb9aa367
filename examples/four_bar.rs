//! A four-bar linkage: the guess picks the branch, and turning the crank never flips it.

use sketch_dsl::prelude::*;

sketch! {
    /// A crank and rocker.
    pub part FourBar;
    param crank_angle = 60deg in 0deg..=360deg;
    require buildable;

    let ground = centreline((0, 0), (100, 0));
    let crank = line(ground.start, polar(30, crank_angle));
    let joint = ~(100, 70);
    let coupler = line(crank.end, joint);
    let rocker = line(ground.end, joint);

    length(coupler) == 90;
    length(rocker) == 70;
    require fully_constrained;
}

fn main() -> Result<(), Error> {
    let sketch = FourBar::default().build()?;
    for file in ["four_bar.step", "four_bar.svg"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
