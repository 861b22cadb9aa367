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

    let ours = [circle((15, 45), diameter: bore), circle((100, 45), diameter: bore)];
    require clearance(ours, plate) >= 3mm;
    extrude(plate - ours, depth: thickness);
}

fn main() -> Result<(), Error> {
    SupplierPlate::default()
        .build()?
        .save("supplier_plate.step")?;
    println!("wrote supplier_plate.step");
    Ok(())
}
