//! Exact plane curves, and what can be constructed from them. It knows no commands.
//!
//! Programs depend on `sketch-dsl`. This crate's interface may change in any release.
//!
//! A [`Curve`] is a stretch of a [`Basis`], such as a line or a spline. Lines and circles are
//! *simple*: constructions on them have closed forms. Those on other curves sample, and then
//! iterate.
//!
//! Most constructions are generic over [`Real`](sketch_base::number::Real), so that the solver can
//! differentiate them. An iteration runs on *plain* `f64` values, and only its last Newton step is
//! taken in the generic type. That step leaves the answer where it is, and gives it its
//! derivatives.
//!
//! The *foot* of a point on a curve is the parameter at which a perpendicular from the point meets
//! the curve.

// Each module uses only those listed before it.
mod roots;
mod xy;

mod affine;
mod bounds;

mod conic;
mod index;
mod spline;

mod curve;

mod derived;
mod sampling;

mod measure;

mod convert;
mod green;
mod span;

mod flaw;

mod bulges;

mod arrangement;
mod neighbours;

mod chains;
pub mod crossing;

mod transversal;

pub mod corner;
pub mod healing;
pub mod region;

pub mod area;
pub mod brep;
pub mod space;
pub mod surface;
pub mod tangent;

pub mod solid;

pub mod mesh;

pub mod stack;

#[cfg(test)]
mod testing;

pub use affine::Affine;
pub use bounds::Bounds;
pub use conic::{Conic, ConicKind};
pub use curve::{Basis, Curve};
pub use flaw::{Budget, Flaw};
pub use spline::Spline;
pub use xy::Xy;

pub(crate) use index::BoxIndex;
