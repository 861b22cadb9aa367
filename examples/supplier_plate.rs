//! A supplier's untidy drawing: healed, given two more holes, and extruded.

use sketch_dsl::prelude::*;

sketch! {
    /// A bought-in plate, with two holes of our own.
    pub part SupplierPlate;
    param thickness = 5mm in 2mm..=12mm;
    param bore = 6mm in 3mm..=10mm;
    require buildable;
    allow healed;

    let drawn = insert("parts/supplier.dxf", layer: ["OUTLINE", "HOLES"], gap: 0.3mm);
    let plate = translate(drawn, by: (0, 0) - drawn.min);

    let ours = [(15, 45), (100, 45)];
    require clearance(plate, for p in ours { circle(p, diameter: bore) }) >= 3mm;
    hole(extrude(plate, depth: thickness), at: ours, diameter: bore);
}

fn main() -> Result<(), Error> {
    SupplierPlate::default()
        .build()?
        .save("supplier_plate.step")?;
    println!("wrote supplier_plate.step");
    Ok(())
}
