//! A case to print: posts, countersunk holes, and a port in its side. It needs the feature `kernel`.

use sketch_dsl::prelude::*;

sketch! {
    /// A case for a circuit board that has a USB-C socket.
    pub part SensorCase;
    use "parts/tray.sketch";
    param length = 80mm in 60mm..=160mm;
    param width = 56mm in 40mm..=120mm;
    param height = 18mm in 16mm..=50mm;
    param wall = 2mm in 1.6mm..=3mm;
    param post = 8mm in 6.6mm..=10mm;
    require buildable;

    // On the plane yz, a point's first coordinate is y and its second is z.
    let socket = slot((-3, 10), (3, 10), width: 4);
    let port = extrude(socket, from: length / 2 - wall, to: length / 2, on: yz);
    tray(length, width, height, wall, post) - port;
}

fn main() -> Result<(), Error> {
    let case = SensorCase::default().build()?;
    for file in ["sensor_case.stl", "sensor_case.step"] {
        case.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
