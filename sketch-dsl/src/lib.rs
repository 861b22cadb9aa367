//! 2D parametric parts as Rust code: checked at compile time, and saved as STEP that opens in
//! ordinary CAD and comes back with its history, parameters and constraints.
//!
//! ```
//! use sketch_dsl::prelude::*;
//!
//! sketch! {
//!     /// A plate with rounded corners and a hole.
//!     pub part Plate;
//!     param width = 120mm in 60mm..=300mm;
//!
//!     fillet(rectangle((0, 0), (width, 80)), radius: 8);
//!     let hole = circle((width / 2, 40), radius: 3);
//!     require closed;
//! }
//!
//! let plate = Plate { width: 150.0 }.build()?;
//! assert_eq!(plate.curve("hole").and_then(|hole| hole.centre()).map(|centre| centre.x), Some(75.0));
//! assert!(plate.to_text(Format::Step)?.contains("CREATE_FILLET"));
//! # Ok::<(), Error>(())
//! ```
//!
//! [`sketch!`] declares a sketch, [`Builder`] makes one from calls, and [`Sketch::open`] reads one
//! from a file. The project's `docs/` folder has a tutorial and the reference of the language.
//!
//! | Feature | Adds |
//! |---|---|
//! | `proptest` | A strategy of random sketches |
//! | `kernel` | Solids with features on several planes, tapers, and fillets and chamfers of edges |
//! | `kurbo` | Sketches to and from the paths of the crate `kurbo` |
//! | `cli` | The `sketch` command, with `kernel` |

pub mod fixtures;

#[cfg(feature = "kurbo")]
pub use sketch_core::kurbo;
pub use sketch_core::{
    Angle, Area, Builder, Code, Coverage, Curve, CurveKind, Diagnostic, Domain, Error, Face,
    Format, Input, Limits, Loop, Mesh, Parameter, Place, Plane, ReadOptions, Report, Schema,
    Section, Segment, Sketch, Triangles, Turn, Unit, Value, Verdict, View, WriteOptions, builder,
    model, nalgebra, part21,
};

/// With a leading `part Name;` it defines a struct with one public field for each `param`, with
/// `Default`, serde and `build()`. Without one it is an expression of type `Result<Sketch, Error>`.
/// `#name` and `#(expression)` bring in Rust values.
///
/// ```
/// use sketch_dsl::sketch;
///
/// let side = 40.0;
/// let triangle = sketch! {
///     let apex = ~(10, 25);
///     let t = polyline([(0, 0), (#side, 0), apex], closed: true);
///     equal_length(t[0], t[1], t[2]);
///     require fully_constrained;
/// }?;
/// assert!((triangle.point("apex").unwrap().y - 20.0 * 3f64.sqrt()).abs() < 1e-9);
/// # Ok::<(), sketch_dsl::Error>(())
/// ```
///
/// Every fault that the sketch has at its defaults, and that does not depend on a `#` value, is a
/// compile error. With `require buildable;` so is one that a search finds at any other values:
///
/// ```compile_fail
/// let too_round = sketch_dsl::sketch! { fillet(rectangle((0, 0), (10, 4)), radius: 3); };
/// ```
pub use sketch_macros::sketch;

/// What most programs need.
pub mod prelude {
    pub use crate::{
        Angle, Builder, Error, Format, Schema, Sketch, Turn, Unit, WriteOptions, sketch,
    };
}

/// What the macro's expansion and the command use. It is no part of the public interface.
#[doc(hidden)]
pub mod __private {
    pub use serde;
    pub use sketch_core::__private::{
        Random, Site, ToRustValue, admits, edges, failing_stretches, save_bytes, wireframe_marks,
    };
}
