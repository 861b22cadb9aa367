//! Exact plane curves, and what can be constructed from them. It knows no commands.

#![allow(
    missing_docs,
    missing_debug_implementations,
    reason = "most of what is public here is so only for the other crates"
)]

mod bounds;
mod conic;
mod convert;
pub mod corner;
pub mod crossing;
mod curve;
mod frame;
mod measure;
pub mod region;
mod roots;
pub mod solid;
pub mod space;
mod spline;
pub mod surface;
pub mod tangent;
mod xy;

pub use bounds::{Bounds, BoxIndex};
pub use conic::{Conic, ConicKind};
pub use curve::{Basis, Curve};
pub use spline::Spline;
pub use xy::{Affine, Xy};
