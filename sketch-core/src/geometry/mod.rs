//! Exact plane curves, and what can be constructed from them. It knows no commands.

mod bounds;
mod conic;
mod convert;
pub(crate) mod corner;
pub(crate) mod crossing;
mod curve;
mod frame;
mod measure;
mod roots;
pub(crate) mod space;
mod spline;
pub(crate) mod surface;
pub(crate) mod tangent;
mod xy;

pub(crate) use bounds::{Bounds, BoxIndex};
pub(crate) use conic::{Conic, ConicKind};
pub(crate) use curve::{Basis, Curve};
pub(crate) use spline::Spline;
pub(crate) use xy::{Affine, Xy};
