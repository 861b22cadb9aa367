//! What a caller may choose about a STEP file.

/// What a STEP file holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Schema {
    /// The history, the parameters, the constraints and the shape. It reads back as the same
    /// sketch.
    #[default]
    Full,
    /// Only entities of AP242: the current result, the constraints on it, and the shape.
    Ap242,
    /// The shape alone, for the widest set of readers.
    Ap214,
}

impl Schema {
    /// Its name on the command line.
    pub fn as_str(self) -> &'static str {
        ["full", "ap242", "ap214"][self as usize]
    }
}

/// How a STEP file is written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// What it holds.
    pub schema: Schema,
    /// The time in its header, in seconds since 1970.
    pub timestamp: Option<u64>,
}
