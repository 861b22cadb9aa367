//! Writes instances as they are made.

use std::io::{self, Write};

/// Most small files fit a buffer of this many bytes.
const FIRST_CAPACITY: usize = 1 << 14;

/// The buffer goes to the sink once it passes this many bytes, so that writes are few and memory
/// small.
const DRAIN_AT: usize = 1 << 16;

/// A whole real below this is written as its digits and a point. All such are exact as integers.
const LARGEST_WHOLE: f64 = 1e15;

/// The number of an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(pub u64);

/// An enumeration's name in any case, without its dots.
#[derive(Debug)]
pub struct Enum<'a>(pub &'a str);
/// A value in a select type.
#[derive(Debug)]
pub struct Typed<'a, T>(pub &'a str, pub T);
/// `$`
#[derive(Debug)]
pub struct Unset;
/// `*`
#[derive(Debug)]
pub struct Derived;

/// A value that can be written. A tuple or a slice is a list in brackets.
pub trait Encode {
    /// Appends the value's text to `out`.
    fn encode(&self, out: &mut Vec<u8>);
}

/// Appends a name in capitals, eight bytes at a time.
#[inline]
fn upper(name: &str, out: &mut Vec<u8>) {
    // A name has only letters, digits and underscores, and of those only small letters have both of
    // these bits.
    let (words, rest) = name.as_bytes().as_chunks::<8>();
    let capitals = |word: u64| word & !((word & 0x4040_4040_4040_4040) >> 1);
    for &word in words {
        out.extend_from_slice(&capitals(u64::from_le_bytes(word)).to_le_bytes());
    }
    match name.as_bytes().last_chunk::<8>() {
        // The last eight bytes are written over those of them that are there already.
        Some(&last) => {
            out.truncate(out.len() + rest.len() - 8);
            out.extend_from_slice(&capitals(u64::from_le_bytes(last)).to_le_bytes());
        }
        None => out.extend(rest.iter().map(u8::to_ascii_uppercase)),
    }
}

/// The four digits of each number below 10,000, as the bytes of a word.
static DIGITS: [u32; 10_000] = {
    let mut table = [0; 10_000];
    let mut n = 0;
    while n < 10_000 {
        table[n as usize] = 0x3030_3030
            + n / 1000
            + ((n / 100 % 10) << 8)
            + ((n / 10 % 10) << 16)
            + ((n % 10) << 24);
        n += 1;
    }
    table
};

/// Appends a number's decimal digits.
#[inline(always)]
fn whole(number: u64, out: &mut Vec<u8>) {
    if number >= 100_000_000 {
        return long_whole(number, out);
    }
    // A copy of fixed length is one store, so eight bytes go in and the unused ones are taken off
    // again.
    let number = number as u32;
    let padded = u64::from(DIGITS[(number / 10_000) as usize])
        | u64::from(DIGITS[(number % 10_000) as usize]) << 32;
    let zeros = ((padded ^ 0x3030_3030_3030_3030) | 1 << 56).trailing_zeros() / 8;
    let end = out.len() + 8 - zeros as usize;
    out.extend_from_slice(&(padded >> (8 * zeros)).to_le_bytes());
    out.truncate(end);
}

#[cold]
fn long_whole(number: u64, out: &mut Vec<u8>) {
    out.extend_from_slice(number.to_string().as_bytes());
}

/// The fewest digits that read back as the same number, with the point that a real must have.
fn real(value: f64, out: &mut Vec<u8>) {
    if value.abs() < LARGEST_WHOLE && value == value as i64 as f64 {
        (value as i64).encode(out);
        return out.push(b'.');
    }
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(value);
    let (digits, exponent) = text.split_once('e').unwrap_or((text, ""));
    out.extend_from_slice(digits.as_bytes());
    if !exponent.is_empty() {
        out.extend_from_slice(if digits.contains('.') { b"E" } else { b".E" });
        out.extend_from_slice(exponent.as_bytes());
    }
}

macro_rules! encodings {
    ($([$($generics:tt)*] $type:ty: |$this:pat_param, $out:ident| $body:expr;)*) => {$(
        impl<$($generics)*> Encode for $type {
            #[inline]
            fn encode(&self, $out: &mut Vec<u8>) {
                let $this = self;
                $body
            }
        }
    )*};
}

encodings! {
    [] Id: |id, out| {
        out.push(b'#');
        whole(id.0, out)
    };
    [] i64: |&number, out| {
        if number < 0 { out.push(b'-') };
        whole(number.unsigned_abs(), out)
    };
    [] f64: |&number, out| real(number, out);
    [] bool: |&on, out| out.extend_from_slice(if on { b".T." } else { b".F." });
    [] str: |text, out| if text.is_empty() {
        out.extend_from_slice(b"''")
    } else {
        crate::text::encode(text, out)
    };
    [] String: |text, out| text.as_str().encode(out);
    [] Enum<'_>: |name, out| {
        out.push(b'.');
        upper(name.0, out);
        out.push(b'.')
    };
    [] Unset: |_, out| out.push(b'$');
    [] Derived: |_, out| out.push(b'*');
    [] (): |_, out| out.extend_from_slice(b"()");
    [T: Encode] Typed<'_, T>: |typed, out| {
        upper(typed.0, out);
        (&typed.1,).encode(out)
    };
    [T: Encode] Option<T>: |value, out| match value {
        Some(value) => value.encode(out),
        None => Unset.encode(out),
    };
    [T: Encode + ?Sized] &T: |value, out| T::encode(value, out);
    [T: Encode + ?Sized] Box<T>: |value, out| T::encode(value, out);
    [T: Encode] Vec<T>: |items, out| items.as_slice().encode(out);
    [T: Encode, const N: usize] [T; N]: |items, out| items.as_slice().encode(out);
    [T: Encode] [T]: |items, out| {
        out.push(b'(');
        for (index, item) in items.iter().enumerate() {
            if index > 0 { out.push(b',') };
            item.encode(out);
        }
        out.push(b')')
    };
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => { paste::paste! {
        impl<$first: Encode, $($rest: Encode),*> Encode for ($first, $($rest,)*) {
            fn encode(&self, out: &mut Vec<u8>) {
                let ([<$first:lower>], $([<$rest:lower>],)*) = self;
                out.push(b'(');
                [<$first:lower>].encode(out);
                $(out.push(b','); [<$rest:lower>].encode(out);)*
                out.push(b')');
            }
        }
        tuples!($($rest)*);
    }};
}

tuples!(A B C D E F G H I);

/// How often each knot of a B-spline is repeated, and the distinct knots, as a file lists them.
pub fn knot_runs(knots: &[f64]) -> (Vec<i64>, Vec<f64>) {
    knots
        .chunk_by(|a, b| a == b)
        .map(|run| (run.len() as i64, run[0]))
        .unzip()
}

/// Writes an exchange file with one data section, and numbers its instances from 1.
pub struct Writer<'w> {
    sink: &'w mut dyn Write,
    buffer: Vec<u8>,
    last: u64,
    /// The first failure. Writing goes on in vain after it, so that callers need not check each
    /// instance.
    failure: Option<io::Error>,
}

impl std::fmt::Debug for Writer<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Writer")
            .field("last", &self.last)
            .field("failure", &self.failure)
            .finish_non_exhaustive()
    }
}

impl<'w> Writer<'w> {
    /// Starts a file whose header has these records.
    pub fn new(sink: &'w mut dyn Write, header: &[(&str, &dyn Encode)]) -> Self {
        let mut buffer = Vec::with_capacity(FIRST_CAPACITY);
        buffer.extend_from_slice(b"ISO-10303-21;\nHEADER;\n");
        for (name, values) in header {
            upper(name, &mut buffer);
            values.encode(&mut buffer);
            buffer.extend_from_slice(b";\n");
        }
        buffer.extend_from_slice(b"ENDSEC;\nDATA;\n");
        Self {
            sink,
            buffer,
            last: 0,
            failure: None,
        }
    }

    /// A number for an instance that others refer to before it is written.
    #[inline]
    pub fn reserve(&mut self) -> Id {
        self.last += 1;
        Id(self.last)
    }

    /// Writes an instance under the next number.
    pub fn add(&mut self, entity: &str, values: impl Encode) -> Id {
        let id = self.reserve();
        self.put(id, entity, &values);
        id
    }

    /// Writes an instance under a number that was [reserved](Self::reserve).
    #[inline]
    pub fn put(&mut self, id: Id, entity: &str, values: &dyn Encode) {
        id.encode(&mut self.buffer);
        self.buffer.push(b'=');
        upper(entity, &mut self.buffer);
        values.encode(&mut self.buffer);
        self.buffer.extend_from_slice(b";\n");
        if self.buffer.len() > DRAIN_AT {
            self.drain();
        }
    }

    /// A complex instance, whose records are put in the order that the syntax demands.
    pub fn complex(&mut self, records: &mut [(&str, &dyn Encode)]) -> Id {
        struct Records<'a>(&'a [(&'a str, &'a dyn Encode)]);
        impl Encode for Records<'_> {
            fn encode(&self, out: &mut Vec<u8>) {
                out.push(b'(');
                for (name, values) in self.0 {
                    upper(name, out);
                    values.encode(out);
                }
                out.push(b')');
            }
        }
        fn capitals(name: &str) -> impl Iterator<Item = u8> {
            name.bytes().map(|byte| byte.to_ascii_uppercase())
        }
        records.sort_by(|a, b| capitals(a.0).cmp(capitals(b.0)));
        self.add("", Records(records))
    }

    fn drain(&mut self) {
        if self.failure.is_none() {
            self.failure = self.sink.write_all(&self.buffer).err();
        }
        self.buffer.clear();
    }

    /// Ends the file.
    ///
    /// # Errors
    /// The first failure of the sink, whenever that was.
    pub fn finish(mut self) -> io::Result<()> {
        self.buffer
            .extend_from_slice(b"ENDSEC;\nEND-ISO-10303-21;\n");
        self.drain();
        self.failure.map_or(Ok(()), Err)
    }
}
