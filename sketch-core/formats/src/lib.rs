//! The file formats of `sketch-dsl` other than STEP: DXF, SVG, JSON, STL, 3MF and printed source.
//!
//! Programs depend on `sketch-dsl`. This crate's interface may change in any release.

pub mod dxf;
pub mod gzip;
pub mod json;
pub mod mesh;
mod omissions;
pub mod source;
pub mod svg;
