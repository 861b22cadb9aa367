//! The sketch, its builder and its files. Programs depend on `sketch-dsl`, which re-exports all of
//! this and adds the `sketch!` macro.

// Each module uses only those listed before it; the workspace's `tests/suite/layers.rs` holds them
// to that.
pub mod model;

mod sketch;

pub mod builder;

mod files;

#[cfg(feature = "kurbo")]
mod bezier_paths;

mod macro_support;

pub use builder::Builder;
pub use files::{Face, Format, Input, Plane, ReadOptions, WriteOptions};
#[cfg(feature = "kurbo")]
pub use kurbo;
pub use nalgebra;
pub use sketch::{Area, Loop, Report, Segment, Sketch, Triangles};
pub use sketch_base::diagnostic::{Code, Diagnostic, Error, Place};
pub use sketch_base::limits::Limits;
pub use sketch_base::units::{Angle, Turn, Unit};
pub use sketch_engine::built::{Curve, CurveKind};
pub use sketch_engine::family::{Coverage, Verdict};
pub use sketch_engine::model::{Domain, Parameter, Value};
pub use sketch_formats::svg::View;
pub use sketch_geometry::mesh::Mesh;
pub use sketch_geometry::region::Section;
pub use sketch_step::Schema;

/// The syntax of ISO 10303-21, editions 1 to 3. It knows no schema.
///
/// ```
/// use sketch_core::part21::{File, Value};
///
/// let file = File::parse(b"ISO-10303-21; HEADER; ENDSEC; DATA; #7=POINT('p',(1.,2.5)); ENDSEC; END-ISO-10303-21;")?;
/// let point = file.instance(7).and_then(|instance| instance.records().next()).unwrap();
/// assert_eq!(point.name, "POINT");
/// let Some(Value::List(coordinates)) = point.values.get(1) else { panic!() };
/// assert_eq!(coordinates.iter().filter_map(Value::as_f64).sum::<f64>(), 3.5);
/// # Ok::<(), sketch_core::Error>(())
/// ```
pub mod part21 {
    pub use sketch_part21::{File, Instance, List, Record, Text, Value};
}

/// What the expansion of `sketch!` and the command use. It is no part of the public interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::files::{read_named, save_bytes};
    pub use crate::macro_support::Site;
    pub use crate::sketch::family::{admits, edges, failing_stretches};
    pub use crate::sketch::wireframe_marks;
    pub use sketch_base::number::Random;
    pub use sketch_engine::lang::ToRustValue;
    pub use sketch_formats::json::embed;
}
