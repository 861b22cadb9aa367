//! An enclosure to print: a pocket, posts and countersunk holes.

use sketch_dsl::prelude::*;

sketch! {
    /// A box for a circuit board, which stands on four posts.
    pub part Enclosure;
    param length = 80mm in 60mm..=160mm;
    param width = 56mm in 40mm..=120mm;
    param height = 16mm in 10mm..=50mm;
    param wall = 2mm in 1.2mm..=3mm;
    require buildable;
    density 1.24;

    let outline = fillet(rectangle(centre: (0, 0), size: (length, width)), radius: 6);
    let tray = extrude(outline, depth: height) - extrude(inset(outline, by: wall), from: wall, to: height);

    // The port is open at the top, so it is cut along z as everything else is.
    let port = extrude(rectangle(centre: (length / 2, 0), size: (10, 14)), from: height / 2, to: height);

    let (x, y) = [length / 2 - 10, width / 2 - 10];
    let corners = [(x, y), (-x, y), (-x, -y), (x, -y)];
    let posts = extrude(for p in corners { circle(p, diameter: 7) }, depth: wall + 5);

    let tapped = hole(tray - port + posts, at: corners, diameter: 2.5, depth: 5);
    let part = hole(tapped, at: [(-12, 0), (12, 0)], diameter: 3.4, countersink: (5.4, 90deg));
    require bodies(part) == 1;
}

fn main() -> Result<(), Error> {
    let sketch = Enclosure::default().build()?;
    for file in ["enclosure.step", "enclosure.stl", "enclosure.3mf"] {
        sketch.save(file)?;
        println!("wrote {file}");
    }
    Ok(())
}
