//! What a sketch is made of, as plain data.
//!
//! The commands are named as ISO 10303-112 names them. Their arguments are [`Scalar`]s and
//! [`Point`]s, which stand for expressions over parameters, guesses and earlier geometry.
//! [`Sketch::commands`](crate::Sketch::commands) lists them, and
//! [`Sketch::evaluate`](crate::Sketch::evaluate) gives their values.

pub use sketch_engine::model::{
    Command, Corners, CurveRef, CurveRef as Made, Ends, Join, Point, Scalar, Selection,
    SpaceConstraint, SpaceRelation,
};

macro_rules! export_commands {
    ($($(#[$doc:meta])* $method:ident = $entity:ident $short:literal $fields:tt)*) => { paste::paste! {
        pub use sketch_engine::model::{$([<$entity:camel>],)*};
    }};
}
sketch_engine::with_commands!(export_commands);
