//! DXF: written as R2000, and read from R12 to 2018, in text or binary.
//!
//! A file is a list of tags, each a group code and a value. A tag of code 0 starts an object, such
//! as a section, a block or an entity. `tags` splits a file into objects, `sections` reads the
//! tables, `entities` and `hatch` give the curves of one entity, and `read` follows the inserts
//! that place blocks of entities in the drawing.

mod codes;
mod entities;
mod hatch;
mod read;
mod sections;
mod tags;
mod write;
mod writer;

pub use read::read;
pub use write::{for_cutter, write};

use sketch_geometry::space::{Frame, Xyz};

pub(crate) const CONSTRUCTION_LAYER: &str = "CONSTRUCTION";
pub(crate) const ENGRAVING_LAYER: &str = "ENGRAVE";

/// All that the header of a written file has. The reader knows such a file by them.
const HEADER_VARIABLES: [&str; 4] = ["$ACADVER", "$HANDSEED", "$INSUNITS", "$MEASUREMENT"];

/// Millimetres in each unit of `$INSUNITS`, by its number. A file that names no unit is in
/// millimetres.
const UNITS_IN_MM: [f64; 25] = [
    1.0,                      // no unit
    25.4,                     // inch
    304.8,                    // foot
    1_609_344.0,              // mile
    1.0,                      // millimetre
    10.0,                     // centimetre
    1e3,                      // metre
    1e6,                      // kilometre
    25.4e-6,                  // microinch
    25.4e-3,                  // mil
    914.4,                    // yard
    1e-7,                     // angstrom
    1e-6,                     // nanometre
    1e-3,                     // micrometre
    100.0,                    // decimetre
    1e4,                      // decametre
    1e5,                      // hectometre
    1e12,                     // gigametre
    1.495_978_707e14,         // astronomical unit
    9.460_730_472_580_8e18,   // light year
    3.085_677_581_491_367e19, // parsec
    1_200_000.0 / 3937.0,     // US survey foot
    100_000.0 / 3937.0,       // US survey inch
    3_600_000.0 / 3937.0,     // US survey yard
    6_336_000_000.0 / 3937.0, // US survey mile
];

/// DXF's arbitrary axis rule takes a normal to be near the z axis if its x and y are both less than
/// this.
const NEAR_Z: f64 = 1.0 / 64.0;

/// The coordinates of a planar entity with this normal, by DXF's arbitrary axis rule.
fn object_frame(normal: Xyz) -> Frame {
    let normal = sketch_geometry::space::unit(normal).unwrap_or(Xyz::z());
    let is_near_z = normal.x.abs() < NEAR_Z && normal.y.abs() < NEAR_Z;
    let reference = if is_near_z { Xyz::y() } else { Xyz::z() };
    Frame::facing(Xyz::zeros(), normal, Some(reference.cross(&normal)))
}
