//! The model, geometry, solver and file formats behind `sketch-dsl`. Programs depend on `sketch-dsl`, which
//! re-exports all of this and adds the `sketch!` macro.

// Each module uses only those listed before it; the workspace's `tests/suite/layers.rs` holds them to that.
mod collections;
mod number;

mod diagnostic;

mod encoding;
mod limits;
mod threads;
mod units;

mod geometry;
pub mod part21;
mod solver;

pub mod model;

mod region;
mod replay;

mod draft;
mod solid;

mod sketch;

mod import;

pub mod builder;
mod lang;

mod formats;

pub use builder::Builder;
pub use diagnostic::{Code, Diagnostic, Error, Place};
pub use formats::{Format, Input, ReadOptions, Schema, WriteOptions};
pub use limits::Limits;
pub use model::parameter::{Domain, Parameter, Value};
pub use nalgebra;
pub use region::Section;
pub use sketch::{Curve, CurveKind, Report, Sketch};
pub use units::{Angle, Turn, Unit};

/// What the `sketch!` macro and its expansion use. It is no part of the public interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::formats::save_bytes;
    pub use crate::lang::{Checked, Declared, FieldDefault, FieldType, Token, TokenKind, check};
    pub use crate::lang::{RustValue, ToRustValue, run};
    pub use crate::number::Random;
    pub use crate::sketch::wireframe_marks;
}
