//! A parsed file, and views into it.

use crate::cells::{Cells, Entry, Tag, unpack};
use crate::text::Text;
use std::borrow::Cow;
use std::sync::OnceLock;

/// A parsed exchange file. It borrows its text, and decodes a string only when asked.
#[derive(Debug)]
pub struct File<'a> {
    pub(super) text: Cow<'a, [u8]>,
    pub(super) cells: Cells,
    /// Indices of the entries by rising id; empty if they are in that order already.
    pub(super) by_id: Vec<u32>,
    pub(super) line_starts: OnceLock<Vec<u32>>,
}

/// The offset at which each line after the first starts. A line ends in LF, CR or both.
pub(super) fn line_starts(text: &[u8]) -> Vec<u32> {
    let ends = memchr::memchr2_iter(b'\n', b'\r', text)
        .filter(|&at| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n'));
    ends.map(|at| at as u32 + 1).collect()
}

/// The line, from 1, that holds `offset`. `starts` are as [`line_starts`] gives them.
pub(super) fn line_of(offset: usize, starts: &[u32]) -> u32 {
    starts.partition_point(|&start| start as usize <= offset) as u32 + 1
}

impl File<'_> {
    pub(super) fn line_at(&self, offset: usize) -> u32 {
        let starts = self.line_starts.get_or_init(|| line_starts(&self.text));
        line_of(offset, starts)
    }

    /// The records of the header section.
    pub fn header(&self) -> impl Iterator<Item = Record<'_>> {
        self.cells
            .header
            .iter()
            .map(|&cell| self.record(cell as usize))
    }

    /// The instances of every data section, in the order of the file.
    pub fn instances(&self) -> impl ExactSizeIterator<Item = Instance<'_>> + Clone {
        (0..self.cells.entries.len()).map(|index| Instance { file: self, index })
    }

    /// The instance `#id`.
    #[inline]
    pub fn instance(&self, id: u64) -> Option<Instance<'_>> {
        let index = self.index_of(id)?;
        Some(Instance { file: self, index })
    }

    #[inline]
    fn index_of(&self, id: u64) -> Option<usize> {
        let entries = &self.cells.entries;
        // Most writers number without gaps.
        if let Ok(likely) = usize::try_from(id.wrapping_sub(entries.first()?.id))
            && entries.get(likely).is_some_and(|entry| entry.id == id)
        {
            return Some(likely);
        }
        if self.by_id.is_empty() {
            return entries.binary_search_by_key(&id, |entry| entry.id).ok();
        }
        let id_of = |&index: &u32| entries[index as usize].id;
        let found = self.by_id.binary_search_by_key(&id, id_of).ok()?;
        Some(self.by_id[found] as usize)
    }

    #[inline]
    fn bytes(&self, cell: usize) -> &[u8] {
        let (start, length) = unpack(self.cells.words[cell]);
        &self.text[start..start + length]
    }

    #[inline]
    fn word(&self, cell: usize) -> &str {
        std::str::from_utf8(self.bytes(cell)).unwrap_or_default()
    }

    #[inline]
    fn list(&self, cell: usize) -> List<'_> {
        List {
            file: self,
            first: cell + 1,
            count: unpack(self.cells.words[cell]).0,
        }
    }

    #[inline]
    fn record(&self, cell: usize) -> Record<'_> {
        Record {
            name: self.word(cell),
            values: self.list(cell + 1),
        }
    }

    #[inline]
    fn value(&self, cell: usize) -> Value<'_> {
        let word = self.cells.words[cell];
        match self.cells.tags[cell] {
            Tag::Integer => Value::Integer(word as i64),
            Tag::Real => Value::Real(f64::from_bits(word)),
            Tag::Reference => Value::Reference(word),
            Tag::Unset => Value::Unset,
            Tag::Derived => Value::Derived,
            Tag::List => Value::List(self.list(cell)),
            Tag::Keyword => Value::Typed(self.record(cell)),
            Tag::String => Value::String(Text(self.bytes(cell))),
            Tag::Enumeration => Value::Enumeration(self.word(cell)),
            Tag::Binary => Value::Binary(self.word(cell)),
            Tag::Symbol => Value::Symbol(self.word(cell)),
        }
    }

    /// The cell that follows the whole value at `cell`.
    #[inline]
    fn after(&self, cell: usize) -> usize {
        match self.cells.tags[cell] {
            Tag::List => unpack(self.cells.words[cell]).1,
            Tag::Keyword => self.after(cell + 1),
            Tag::Integer
            | Tag::Real
            | Tag::Reference
            | Tag::Unset
            | Tag::Derived
            | Tag::String
            | Tag::Enumeration
            | Tag::Binary
            | Tag::Symbol => cell + 1,
        }
    }
}

/// One entity instance.
#[derive(Clone, Copy)]
pub struct Instance<'f> {
    file: &'f File<'f>,
    #[doc(hidden)]
    pub index: usize,
}

impl<'f> Instance<'f> {
    #[inline]
    fn entry(&self) -> Entry {
        self.file.cells.entries[self.index]
    }

    /// The number after `#`.
    #[inline]
    pub fn id(&self) -> u64 {
        self.entry().id
    }

    /// The line on which it starts, from 1.
    pub fn line(&self) -> u32 {
        self.file.line_at(self.entry().offset as usize)
    }

    /// Whether it is written as several records, one for each entity that it is.
    #[inline]
    pub fn is_complex(&self) -> bool {
        self.file.cells.tags[self.entry().cell as usize] == Tag::List
    }

    /// Its one record, or those of a complex instance.
    #[inline]
    pub fn records(&self) -> impl Iterator<Item = Record<'f>> + Clone + use<'f> {
        let cell = self.entry().cell as usize;
        let records = if self.is_complex() {
            self.file.list(cell)
        } else {
            List {
                file: self.file,
                first: cell,
                count: 1,
            }
        };
        records.iter().filter_map(|value| {
            if let Value::Typed(record) = value {
                Some(record)
            } else {
                None
            }
        })
    }

    /// The ids of the instances that it refers to, at any depth.
    pub fn references(&self) -> impl Iterator<Item = u64> + use<'f> {
        let cells = &self.file.cells;
        let first = self.entry().cell as usize;
        (first..self.file.after(first))
            .filter(|&cell| cells.tags[cell] == Tag::Reference)
            .map(|cell| cells.words[cell])
    }
}

impl std::fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{}=", self.id())?;
        f.debug_list().entries(self.records()).finish()
    }
}

/// An entity's or a type's name, and its values.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Record<'f> {
    /// As it is written: long or short, in either case.
    pub name: &'f str,
    /// What follows it in brackets.
    pub values: List<'f>,
}

/// Values in brackets.
#[derive(Clone, Copy)]
pub struct List<'f> {
    file: &'f File<'f>,
    first: usize,
    count: usize,
}

impl<'f> List<'f> {
    /// How many values it has.
    #[inline]
    pub fn len(&self) -> usize {
        self.count
    }

    /// Whether it has none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Its values, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Value<'f>> + Clone + use<'f> {
        let file = self.file;
        (0..self.count).scan(self.first, move |cell, _| {
            let here = *cell;
            *cell = file.after(here);
            Some(file.value(here))
        })
    }

    /// The value at `index`, found by stepping over those before it.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Value<'f>> {
        (index < self.count).then(|| {
            let cell = (0..index).fold(self.first, |cell, _| self.file.after(cell));
            self.file.value(cell)
        })
    }
}

impl std::fmt::Debug for List<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// One value.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Value<'f> {
    /// `12`
    Integer(i64),
    /// `1.5E3`
    Real(f64),
    /// `'text'`
    String(Text<'f>),
    /// `.NAME.`, without its dots.
    Enumeration(&'f str),
    /// `"0FF"`, without its quotes.
    Binary(&'f str),
    /// `#12`
    Reference(u64),
    /// `(1, 2)`
    List(List<'f>),
    /// `LENGTH_MEASURE(2.)`
    Typed(Record<'f>),
    /// `$`
    Unset,
    /// `*`
    Derived,
    /// One of edition 3's `<resource>`, `@12`, `@CONSTANT` and `#CONSTANT`, as it is written.
    Symbol(&'f str),
}

impl Value<'_> {
    /// The value inside any types that wrap it.
    #[inline]
    pub fn untyped(mut self) -> Self {
        while let Self::Typed(record) = self {
            self = record.values.get(0).unwrap_or(Self::Unset);
        }
        self
    }

    /// An integer or a real, typed or not.
    #[inline]
    pub fn as_f64(self) -> Option<f64> {
        match self.untyped() {
            Self::Integer(integer) => Some(integer as f64),
            Self::Real(real) => Some(real),
            Self::String(_)
            | Self::Enumeration(_)
            | Self::Binary(_)
            | Self::Reference(_)
            | Self::List(_)
            | Self::Typed(_)
            | Self::Unset
            | Self::Derived
            | Self::Symbol(_) => None,
        }
    }
}
