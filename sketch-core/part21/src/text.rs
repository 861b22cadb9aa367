//! The escapes in strings.

use sketch_base::encoding;
use std::borrow::Cow;

/// Writing stops past this many bytes, which leaves room for one more escape and the closing quote.
const LONGEST_STRING: usize = 32_700;

/// A string as it stands between its quotes.
#[derive(Clone, Copy)]
pub struct Text<'f>(pub(super) &'f [u8]);

fn hex(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |value, &digit| {
        Some(value << 4 | char::from(digit).to_digit(16)?)
    })
}

/// The text that the escape at the start of `rest` stands for, and its length. `page` is the part
/// of ISO 8859 in force.
fn escape(rest: &[u8], page: &mut u8) -> Option<(String, usize)> {
    match rest {
        [b'\\', b'\\', ..] => Some(("\\".into(), 2)),
        [b'\\', b'N' | b'F', b'\\', ..] => Some((String::new(), 3)),
        [b'\\', b'S', b'\\', letter @ b' '..=b'~', after @ ..] => {
            let shifted = encoding::iso_8859(*page, letter + 128);
            let is_doubled = *letter == b'\'' && after.starts_with(b"'");
            Some((shifted.into(), 4 + usize::from(is_doubled)))
        }
        [b'\\', b'P', part @ b'A'..=b'I', b'\\', ..] => {
            *page = part - b'A' + 1;
            Some((String::new(), 4))
        }
        [b'\\', b'X', b'\\', a, b, ..] => Some((char::from_u32(hex(&[*a, *b])?)?.into(), 5)),
        [b'\\', b'X', width @ (b'2' | b'4'), b'\\', digits @ ..] => {
            let length = digits
                .iter()
                .position(|digit| !digit.is_ascii_hexdigit())
                .filter(|&length| digits[length..].starts_with(b"\\X0\\"))?;
            let codes = digits[..length]
                .chunks(2 * usize::from(width - b'0'))
                .filter_map(hex);
            let text = match width {
                b'2' => {
                    String::from_utf16_lossy(&codes.map(|code| code as u16).collect::<Vec<_>>())
                }
                _ => codes
                    .map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
                    .collect(),
            };
            Some((text, length + 8))
        }
        _ => None,
    }
}

impl<'f> Text<'f> {
    /// The bytes as they are written.
    #[inline]
    pub fn raw(&self) -> &'f [u8] {
        self.0
    }

    /// The text with its escapes undone. Raw bytes are read as UTF-8 if they are that, or else as
    /// Windows-1252; a backslash that starts no escape stays.
    pub fn decode(&self) -> Cow<'f, str> {
        let raw = encoding::utf8_or_legacy(self.0);
        if !raw.contains(['\\', '\'', '\n', '\r']) {
            return raw;
        }
        let joined = raw.replace(['\n', '\r'], "");
        let mut rest = joined.as_str();
        let mut decoded = String::new();
        let mut page = 1;
        while let Some(first) = rest.chars().next() {
            let (text, length) = escape(rest.as_bytes(), &mut page).unwrap_or_else(|| {
                let is_doubled = rest.starts_with("''");
                (first.into(), first.len_utf8() + usize::from(is_doubled))
            });
            decoded += &text;
            rest = &rest[length..];
        }
        Cow::Owned(decoded)
    }
}

impl std::fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.decode().fmt(f)
    }
}

/// Writes `text` in quotes, in printable ASCII, and within the 32,769 bytes that a string may have.
pub(super) fn encode(text: &str, out: &mut Vec<u8>) {
    let start = out.len();
    out.push(b'\'');
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~') && byte != b'\'' && byte != b'\\';
    if text.len() <= LONGEST_STRING && text.bytes().all(is_plain) {
        out.extend_from_slice(text.as_bytes());
        return out.push(b'\'');
    }
    for c in text.chars() {
        if out.len() - start > LONGEST_STRING {
            break;
        }
        match c {
            '\'' | '\\' => out.extend([c as u8; 2]),
            ' '..='~' => out.push(c as u8),
            '\0'..='\u{FFFF}' => out.extend(format!("\\X2\\{:04X}\\X0\\", u32::from(c)).bytes()),
            _ => out.extend(format!("\\X4\\{:08X}\\X0\\", u32::from(c)).bytes()),
        }
    }
    out.push(b'\'');
}
