//! A steel section: mirrors, root fillets and section properties.

use sketch_dsl::prelude::*;

sketch! {
    /// An I-beam, by default an IPE 200.
    pub part IpeBeam;
    param h = 200mm in 80mm..=600mm;
    param b = 100mm in 46mm..=220mm;
    param web = 5.6mm in 3mm..=12mm;
    param flange = 8.5mm in 5mm..=19mm;
    param root = 12mm in 5mm..=24mm;
    assume web + 2 * root < b && flange + root < h / 2;
    require buildable;

    let under = h / 2 - flange;
    let quarter = polyline([(web / 2, 0), (web / 2, under), (b / 2, under), (b / 2, h / 2), (0, h / 2)]);
    fillet(quarter[0], quarter[1], radius: root);
    let other = mirror(quarter, about: centreline((0, -h / 2), (0, h / 2)), copy: true);
    mirror([quarter, other], about: centreline((-b / 2, 0), (b / 2, 0)), copy: true);
    extrude(1m);
}

fn main() -> Result<(), Error> {
    let sketch = IpeBeam::default().build()?;
    for file in ["ipe_beam.step", "ipe_beam.svg"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
