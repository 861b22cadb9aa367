//! The group codes that say what a tag's value means, and the bits of the [`FLAGS`] group.
//!
//! Most codes mean something else in each kind of entity, so those are listed by kind.

pub type GroupCode = i32;

/// Starts an object, and names its kind.
pub const KIND: GroupCode = 0;
pub const TEXT: GroupCode = 1;
pub const NAME: GroupCode = 2;
/// Of a line type; and in a dictionary, the name of an entry.
pub const DESCRIPTION: GroupCode = 3;
pub const HANDLE: GroupCode = 5;
pub const LINETYPE: GroupCode = 6;
pub const LAYER: GroupCode = 8;
/// Names a variable of the header.
pub const VARIABLE: GroupCode = 9;
/// The x of an entity's main point: its start, its centre or a vertex.
pub const POINT: GroupCode = 10;
pub const IS_INVISIBLE: GroupCode = 60;
/// A layer that is off has a negative one.
pub const COLOUR: GroupCode = 62;
pub const IN_PAPER_SPACE: GroupCode = 67;
pub const FLAGS: GroupCode = 70;
/// The value of a header variable, or the size of a table.
pub const INTEGER: GroupCode = 70;
pub const SUBCLASS: GroupCode = 100;
pub const EMBEDDED_OBJECT: GroupCode = 101;
/// The x of the normal of an entity's plane, which DXF calls its extrusion direction.
pub const NORMAL: GroupCode = 210;
pub const OWNER: GroupCode = 330;
/// The handle of the dictionary that holds what other parts of a program know of an entity.
pub const EXTENSION: GroupCode = 360;
pub const COMMENT: GroupCode = 999;
pub const EXTENDED_DATA: GroupCode = 1001;

/// What is added to the code of a point's x to give that of its y.
pub const TO_Y: GroupCode = 10;
/// The same for its z.
pub const TO_Z: GroupCode = 20;

pub mod line {
    use super::GroupCode;

    pub const END: GroupCode = 11;
}

/// Circles too. Angles are in degrees.
pub mod arc {
    use super::GroupCode;

    pub const RADIUS: GroupCode = 40;
    pub const START_ANGLE: GroupCode = 50;
    pub const END_ANGLE: GroupCode = 51;
}

/// Parameters are in radians.
pub mod ellipse {
    use super::GroupCode;

    /// From the centre to an end of the major axis.
    pub const MAJOR_AXIS: GroupCode = 11;
    /// Of the minor axis to the major.
    pub const RATIO: GroupCode = 40;
    pub const START: GroupCode = 41;
    pub const END: GroupCode = 42;
}

pub mod polyline {
    use super::GroupCode;

    pub const ELEVATION: GroupCode = 38;
    pub const BULGE: GroupCode = 42;
    pub const VERTEX_COUNT: GroupCode = 90;

    pub const IS_CLOSED: u32 = 1;
    pub const IS_3D: u32 = 8;
    /// A polygon mesh or a polyface mesh.
    pub const IS_MESH: u32 = 16 | 64;
    /// Of a vertex: it belongs to the control frame of a fitted polyline.
    pub const IS_CONTROL_POINT: u32 = 16;
}

pub mod spline {
    use super::GroupCode;

    pub const CONTROL_POINT: GroupCode = 10;
    pub const FIT_POINT: GroupCode = 11;
    pub const START_TANGENT: GroupCode = 12;
    pub const END_TANGENT: GroupCode = 13;
    pub const KNOT: GroupCode = 40;
    pub const WEIGHT: GroupCode = 41;
    pub const DEGREE: GroupCode = 71;
    pub const KNOT_COUNT: GroupCode = 72;
    pub const CONTROL_POINT_COUNT: GroupCode = 73;
    pub const FIT_POINT_COUNT: GroupCode = 74;

    pub const IS_CLOSED: u32 = 1;
    pub const IS_PERIODIC: u32 = 2;
    pub const IS_RATIONAL: u32 = 4;
}

pub mod insert {
    use super::GroupCode;

    pub const X_SCALE: GroupCode = 41;
    pub const Y_SCALE: GroupCode = 42;
    pub const Z_SCALE: GroupCode = 43;
    pub const COLUMN_SPACING: GroupCode = 44;
    pub const ROW_SPACING: GroupCode = 45;
    /// In degrees.
    pub const ROTATION: GroupCode = 50;
    pub const COLUMNS: GroupCode = 70;
    pub const ROWS: GroupCode = 71;
}

pub mod layer {
    pub const IS_FROZEN: u32 = 1;
}

pub mod block {
    /// It is a reference to another file, or an overlay.
    pub const IS_EXTERNAL: u32 = 4 | 8;
}

/// Angles are in degrees.
pub mod hatch {
    use super::GroupCode;

    /// Starts a loop of the boundary, and gives its flags.
    pub const LOOP: GroupCode = 92;
    /// Starts an edge of a loop, and gives its kind.
    pub const EDGE: GroupCode = 72;
    /// The first tag after the loops.
    pub const STYLE: GroupCode = 75;
    /// Of an arc, whether it runs counter-clockwise. Of a spline, whether it is rational.
    pub const IS_FORWARD: GroupCode = 73;
    pub const IS_PERIODIC: GroupCode = 74;
    pub const DEGREE: GroupCode = 94;
    pub const WEIGHT: GroupCode = 42;

    pub const IS_POLYLINE: u32 = 2;
    /// The loop only keeps the pattern clear of a text.
    pub const IS_TEXT_BOX: u32 = 8;
}
