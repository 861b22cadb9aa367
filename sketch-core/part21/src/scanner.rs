//! Reads single tokens, as bytes. A token that is a stretch of text is given as its packed start
//! and length.

use crate::cells::{Tag, pack};

/// What was expected where reading stopped.
pub(super) type Scanned<T> = Result<T, &'static str>;

pub(super) struct Scanner<'a> {
    pub text: &'a [u8],
    pub at: usize,
}

/// So many digits always fit a `u64`, and one fewer an `i64`.
const U64_DIGITS: usize = 19;

/// Every whole number below this is exactly a float.
const EXACT_MANTISSA: u64 = 1 << 53;

/// The most bytes of a token that a message quotes.
const QUOTED_BYTES: usize = 24;

/// Whether each byte may be part of a name.
static IS_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = (byte as u8).is_ascii_alphanumeric() || byte as u8 == b'_';
        byte += 1;
    }
    table
};

/// The powers of ten that are exactly floats.
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

impl<'a> Scanner<'a> {
    /// The byte at hand; zero at the end.
    #[inline]
    fn byte(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(0)
    }

    /// The first byte of the next token; zero at the end.
    #[inline]
    pub fn peek(&mut self) -> u8 {
        loop {
            match self.byte() {
                b' ' | b'\n' | b'\r' => self.at += 1,
                byte @ (0..b' ' | b'/' | b'\\') => {
                    if !self.skip_trivia() {
                        return byte;
                    }
                }
                byte => return byte,
            }
        }
    }

    /// Skips a comment, a control character or a print directive.
    #[cold]
    fn skip_trivia(&mut self) -> bool {
        let skipped = match &self.text[self.at.min(self.text.len())..] {
            [b'/', b'*', rest @ ..] => memchr::memmem::find(rest, b"*/").map(|end| end + 4),
            [b'\\', b'N' | b'F', b'\\', ..] => Some(3),
            [0..b' ', ..] => Some(1),
            _ => None,
        };
        self.at += skipped.unwrap_or(0);
        skipped.is_some()
    }

    /// Takes `byte` if it comes next.
    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.at += usize::from(found);
        found
    }

    /// Takes `byte`, or else says that `what` was expected.
    #[inline]
    pub fn expect(&mut self, byte: u8, what: &'static str) -> Scanned<()> {
        if self.eat(byte) { Ok(()) } else { Err(what) }
    }

    /// Takes `word`, in either case, if it comes next.
    pub fn eat_word(&mut self, word: &str) -> bool {
        self.peek();
        let end = self.at + word.len();
        let found = self
            .text
            .get(self.at..end)
            .is_some_and(|text| text.eq_ignore_ascii_case(word.as_bytes()))
            && !self
                .text
                .get(end)
                .is_some_and(|&next| IS_NAME[next as usize]);
        self.at = if found { end } else { self.at };
        found
    }

    /// A name that starts here, after `skipped` bytes of any kind.
    #[inline]
    pub fn name(&mut self, skipped: usize) -> u64 {
        let start = self.at;
        let rest = &self.text[start + skipped..];
        let length = rest.iter().position(|&byte| !IS_NAME[byte as usize]);
        self.at += skipped + length.unwrap_or(rest.len());
        pack(start, self.at - start)
    }

    /// Appends digits to `value`, which wraps if there are more than 19, and counts them.
    #[inline]
    fn digits(&mut self, value: &mut u64) -> usize {
        let start = self.at;
        while let digit @ b'0'..=b'9' = self.byte() {
            *value = value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
            self.at += 1;
        }
        self.at - start
    }

    /// The number after a `#`.
    #[inline]
    pub fn id(&mut self) -> Scanned<u64> {
        let mut id = 0;
        if (1..=U64_DIGITS).contains(&self.digits(&mut id)) {
            Ok(id)
        } else {
            Err("an instance number of at most 19 digits")
        }
    }

    /// The integer or the real that starts here, correctly rounded. A short real takes Clinger's
    /// fast path, and any other goes to the standard library.
    #[inline]
    pub fn number(&mut self) -> Scanned<(Tag, u64)> {
        let start = self.at;
        let negative = self.byte() == b'-';
        let mut mantissa = 0;
        self.at += usize::from(matches!(self.byte(), b'+' | b'-'));
        let mut count = self.digits(&mut mantissa);
        if !matches!(self.byte(), b'.' | b'E' | b'e') && (1..U64_DIGITS).contains(&count) {
            let word = if negative {
                mantissa.wrapping_neg()
            } else {
                mantissa
            };
            return Ok((Tag::Integer, word));
        }
        let mut exponent = 0i64;
        if self.byte() == b'.' {
            self.at += 1;
            let decimals = self.digits(&mut mantissa);
            count += decimals;
            exponent = -(decimals as i64);
        }
        let mut is_short = (1..=U64_DIGITS).contains(&count) && mantissa < EXACT_MANTISSA;
        if matches!(self.byte(), b'E' | b'e') {
            self.at += 1;
            let sign = if self.byte() == b'-' { -1 } else { 1 };
            let mut power = 0;
            self.at += usize::from(matches!(self.byte(), b'+' | b'-'));
            is_short &= (1..=4).contains(&self.digits(&mut power));
            exponent += sign * (power % 10_000) as i64;
        }
        let value =
            if is_short && let Some(power) = POWERS_OF_TEN.get(exponent.unsigned_abs() as usize) {
                // Both factors are exact, so one operation rounds correctly.
                let magnitude = if exponent < 0 {
                    mantissa as f64 / power
                } else {
                    mantissa as f64 * power
                };
                magnitude.copysign(if negative { -1.0 } else { 1.0 })
            } else {
                let text = std::str::from_utf8(&self.text[start..self.at]).unwrap_or_default();
                text.parse().unwrap_or(f64::NAN)
            };
        if value.is_finite() {
            return Ok((Tag::Real, value.to_bits()));
        }
        self.at = start;
        Err("a finite number")
    }

    /// The inside of the string that starts here.
    #[inline]
    pub fn string(&mut self) -> Scanned<u64> {
        let start = self.at + 1;
        let mut end = self.at + 1;
        loop {
            if self.text.get(end) != Some(&b'\'') {
                end += memchr::memchr(b'\'', &self.text[end..]).ok_or("a string that ends")?;
            }
            // `\S\'` is a letter, unless it is plainly the end of a path.
            let is_shifted = || self.text[start..end].ends_with(b"\\S\\");
            let goes_on = |at: usize| self.text.get(at).is_some_and(|next| !b",)".contains(next));
            let is_doubled = self.text.get(end + 1) == Some(&b'\'');
            if is_doubled && (!is_shifted() || goes_on(end + 2)) {
                end += 2;
            } else if is_shifted() && goes_on(end + 1) {
                end += 1;
            } else {
                break;
            }
        }
        self.at = end + 1;
        Ok(pack(start, end - start))
    }

    /// The text from here to the next `closing` byte, both left out.
    pub fn delimited(
        &mut self,
        closing: u8,
        allowed: fn(u8) -> bool,
        what: &'static str,
    ) -> Scanned<u64> {
        let start = self.at + 1;
        let length = self.text[start..]
            .iter()
            .position(|&byte| byte == closing || !allowed(byte))
            .filter(|&length| self.text[start + length] == closing)
            .ok_or(what)?;
        self.at = start + length + 1;
        Ok(pack(start, length))
    }

    /// The name between the dots that start here.
    pub fn enumeration(&mut self) -> Scanned<u64> {
        self.delimited(
            b'.',
            |byte| IS_NAME[byte as usize],
            "an enumeration such as `.T.`",
        )
    }

    /// The token at hand, for a message.
    pub fn found(&self) -> String {
        let rest = &self.text[self.at.min(self.text.len())..];
        let Some((_, after_first)) = rest.split_first() else {
            return "the end of the file".into();
        };
        let continues = |byte: &&u8| !b" \r\n,;()=".contains(byte);
        let more = after_first
            .iter()
            .take(QUOTED_BYTES - 1)
            .take_while(continues)
            .count();
        let token = String::from_utf8_lossy(&rest[..=more]);
        let escaped = token.escape_debug().to_string().replace("\\'", "'");
        format!("`{escaped}`")
    }
}
