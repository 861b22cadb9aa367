//! How a parsed file is stored.
//!
//! Each value is one *cell*, a tag and a word, in the order of the text. A list's cell is followed
//! by those of its items, and says where they end. Names and strings stay in the text, so parsing
//! allocates nothing for each value.

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tag {
    Integer,
    Real,
    Reference,
    Unset,
    Derived,
    /// The count of its items, and the cell after its last.
    List,
    // The rest are stretches of the text. A keyword is followed by its list.
    Keyword,
    String,
    Enumeration,
    Binary,
    Symbol,
}

/// Two numbers below 2³² in one word, such as the start and the length of a stretch of text.
#[inline]
pub(super) fn pack(high: usize, low: usize) -> u64 {
    (high as u64) << 32 | low as u64
}

/// Undoes [`pack`].
#[inline]
pub(super) fn unpack(word: u64) -> (usize, usize) {
    ((word >> 32) as usize, word as u32 as usize)
}

/// Where an instance is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub id: u64,
    /// A keyword, or the list of a complex instance's records.
    pub cell: u32,
    /// Where its `#` is in the text.
    pub offset: u32,
}

/// Every value of a file, in nine bytes each.
#[derive(Debug, Default)]
pub(super) struct Cells {
    pub tags: Vec<Tag>,
    pub words: Vec<u64>,
    /// The keyword of each record of the header.
    pub header: Vec<u32>,
    pub entries: Vec<Entry>,
}
