//! A box for a laser cutter: finger joints, a kerf and an engraved label.

use sketch_dsl::prelude::*;

sketch! {
    /// The six panels of a closed box, laid out on one sheet.
    pub part FingerBox;
    use "std/joints";
    param length = 120mm in 80mm..=300mm;
    param width = 80mm in 50mm..=200mm;
    param height = 50mm in 40mm..=150mm;
    param sheet = 3mm in 2mm..=6mm;

    fn notches(start, end, mating) {
        finger_joint(start, end, fingers: 3, depth: sheet, mating: mating)
    }

    // Where two panels meet, exactly one of the two edges must be the mating one.
    fn panel(at, w, h, level_mates, upright_mates) {
        let (a, b, c, d) = [at, at + (w, 0), at + (w, h), at + (0, h)];
        let level = [notches(a, b, level_mates), notches(c, d, level_mates)];
        let upright = [notches(b, c, upright_mates), notches(d, a, upright_mates)];
        rectangle(a, c) - level - upright
    }

    let lid = panel((0, 0), length, width, false, false);
    let front = panel((0, width + 5), length, height, true, false);
    let side = panel((length + 5, width + 5), width, height, true, true);
    translate(lid, by: (length + 5, 0), copy: true);
    translate([front, side], by: (0, height + 5), copy: true);

    let label = construction(text("KIT 1", at: (length / 2, width / 2 - 5), height: 10, align: centre));
    require closed;
    require buildable;
}

fn main() -> Result<(), Error> {
    let panels = FingerBox::default().build()?;
    let for_laser = WriteOptions::new().kerf(0.2, Unit::Mm).engrave("label");
    for file in ["finger_box.dxf", "finger_box.svg", "finger_box.step"] {
        for warning in panels.save_with(file, &for_laser)? {
            println!("{warning}");
        }
        println!("wrote {file}");
    }
    Ok(())
}
