//! DXF: written as R2000, and read from R12 to 2018, in text or binary.

mod entities;
mod read;
mod tags;
mod write;

pub use read::read;
pub use write::write;

use sketch_geometry::space::{Frame, Xyz};

const CONSTRUCTION_LAYER: &str = "CONSTRUCTION";

/// Millimetres in each unit of `$INSUNITS`, by its number. A file that names no unit is in millimetres.
const UNITS_IN_MM: [f64; 25] = [
    1.0,
    25.4,
    304.8,
    1_609_344.0,
    1.0,
    10.0,
    1e3,
    1e6,
    25.4e-6,
    25.4e-3,
    914.4,
    1e-7,
    1e-6,
    1e-3,
    100.0,
    1e4,
    1e5,
    1e12,
    1.495_978_707e14,
    9.460_730_472_580_8e18,
    3.085_677_581_491_367e19,
    1_200_000.0 / 3937.0,
    100_000.0 / 3937.0,
    3_600_000.0 / 3937.0,
    6_336_000_000.0 / 3937.0,
];

/// The coordinates of a planar entity with this normal, by DXF's arbitrary axis rule.
fn object_frame(normal: Xyz) -> Frame {
    let normal = sketch_geometry::space::unit(normal).unwrap_or(Xyz::z());
    let reference = if normal.x.abs() < 1.0 / 64.0 && normal.y.abs() < 1.0 / 64.0 { Xyz::y() } else { Xyz::z() };
    Frame::facing(Xyz::zeros(), normal, Some(reference.cross(&normal)))
}
