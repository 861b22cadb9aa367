//! Planes, maps and curves in space.

// Each module uses only those listed before it.
mod frame;
mod track;

mod curve;
mod planar;

pub use curve::SpaceCurve;
pub use frame::{Frame, SpaceMap, Xyz, unit};
pub use planar::common_plane;
pub use track::Track;
