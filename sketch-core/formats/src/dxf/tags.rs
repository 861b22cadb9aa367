//! Splits a DXF file into its objects, each a kind and the tags after it.

use super::codes::{COMMENT, EMBEDDED_OBJECT, EXTENDED_DATA, FLAGS, GroupCode, KIND, TO_Y, TO_Z};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::encoding;
use sketch_geometry::space::Xyz;

const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

/// What comes before the four hexadecimal digits of a letter.
const UNICODE_MARK: &str = "\\U+";
/// A DWG file starts with its version, such as `AC1032`.
const DWG_MARK: &str = "AC10";
/// What comes before the number of the code page in the header.
const CODE_PAGE_MARK: &[u8] = b"ANSI_";
/// Western European Windows, for a file that names no code page.
const DEFAULT_CODE_PAGE: u32 = 1252;
/// In place of a one-byte code, this says that a two-byte code follows.
const WIDE_CODE_FOLLOWS: u8 = 255;
/// A message quotes no more of the file than this, since a line of a damaged one may be of any
/// length.
const QUOTED_CHARS: usize = 24;

pub(super) struct Tag<'a> {
    pub code: GroupCode,
    pub value: &'a str,
    pub line: u32,
}

/// The tags from one with code 0 to the next.
#[derive(Clone, Copy)]
pub(super) struct Object<'a>(pub &'a [Tag<'a>]);

/// The start of `text`, fit to be quoted in a message.
pub(super) fn excerpt(text: &str) -> String {
    text.chars()
        .take(QUOTED_CHARS)
        .flat_map(char::escape_debug)
        .collect()
}

/// The file as text, in the code page that it names if it is not UTF-8.
pub(super) fn text(bytes: &[u8]) -> Result<String, Diagnostic> {
    let cut_short =
        || Diagnostic::new(Code::Syntax, "the binary DXF ends in the middle of a value");
    let unpacked = match bytes.strip_prefix(BINARY_MARK) {
        Some(rest) => Some(unpack(rest).ok_or_else(cut_short)?),
        None => None,
    };
    let bytes = unpacked.as_deref().unwrap_or(bytes);
    let text = encoding::utf8_or_code_page(bytes, code_page(bytes));
    Ok(encoding::plain_lines(&text))
}

fn code_page(bytes: &[u8]) -> u32 {
    let Some(at) = memchr::memmem::find(bytes, CODE_PAGE_MARK) else {
        return DEFAULT_CODE_PAGE;
    };
    let after = &bytes[at + CODE_PAGE_MARK.len()..];
    let digits = after
        .iter()
        .take(4)
        .take_while(|byte| byte.is_ascii_digit());
    digits.fold(0, |page, digit| 10 * page + u32::from(digit - b'0'))
}

/// The text form of a binary file. `None` if it is cut short.
fn unpack(mut rest: &[u8]) -> Option<Vec<u8>> {
    // Until R13 a code was one byte, so the first one, a zero, is followed at once by its text.
    let has_wide_codes = rest.get(1) == Some(&0);
    let mut text = Vec::new();
    while !rest.is_empty() {
        let code = take_code(&mut rest, has_wide_codes)?;
        let value = take_value(&mut rest, code)?;
        let is_end = GroupCode::from(code) == KIND && value == b"EOF";
        text.extend(format!("{code}\n").bytes());
        text.extend(value);
        text.push(b'\n');
        if is_end {
            break;
        }
    }
    Some(text)
}

fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    rest.split_off(..N)?.try_into().ok()
}

fn take_code(rest: &mut &[u8], has_wide_codes: bool) -> Option<u16> {
    if !has_wide_codes {
        let [code] = take(rest)?;
        if code != WIDE_CODE_FOLLOWS {
            return Some(code.into());
        }
    }
    take(rest).map(u16::from_le_bytes)
}

/// A binary value as text. The range that its code is in says how it is stored.
fn take_value(rest: &mut &[u8], code: u16) -> Option<Vec<u8>> {
    let number = match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
            f64::from_le_bytes(take(rest)?).to_string()
        }
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
            i16::from_le_bytes(take(rest)?).to_string()
        }
        90..=99 | 420..=429 | 440..=459 | 1071 => i32::from_le_bytes(take(rest)?).to_string(),
        160..=169 => i64::from_le_bytes(take(rest)?).to_string(),
        290..=299 => u8::from_le_bytes(take(rest)?).to_string(),
        // Raw bytes after their count, which no curve needs.
        310..=319 | 1004 => {
            let [length] = take(rest)?;
            rest.split_off(..usize::from(length))?;
            return Some(Vec::new());
        }
        // A string, which ends at a zero byte.
        _ => {
            let string = rest.split_off(..=memchr::memchr(0, rest)?)?;
            let kept = string.iter().filter(|byte| !b"\0\r\n".contains(byte));
            return Some(kept.copied().collect());
        }
    };
    Some(number.into_bytes())
}

/// The tags up to `EOF`, without comments. Each is a line with its code and a line with its value.
pub(super) fn tags(text: &str) -> Result<Vec<Tag<'_>>, Diagnostic> {
    let is_padding = |c: char| c.is_whitespace() || c < ' ';
    let mut lines = text
        .split('\n')
        .map(|line| line.trim_matches(is_padding))
        .zip(1..);
    let mut tags = Vec::new();
    while let Some((code, line)) = lines.find(|(code, _)| !code.is_empty()) {
        let Ok(code) = code.parse() else {
            let message = format!("expected a DXF group code, found `{}`", excerpt(code));
            let mut fault = Diagnostic::new(Code::Syntax, message).on_line(line);
            if text.starts_with(DWG_MARK) {
                fault = fault.help("this is a DWG file; save it as DXF");
            }
            return Err(fault);
        };
        let Some((value, line)) = lines.next() else {
            break;
        };
        if code == KIND && value == "EOF" {
            break;
        }
        if code != COMMENT {
            tags.push(Tag { code, value, line });
        }
    }
    Ok(tags)
}

impl Tag<'_> {
    pub fn number(&self) -> Result<f64, Diagnostic> {
        let with_point = |_| self.value.replacen(',', ".", 1).parse();
        if let Ok(number) = self.value.parse::<f64>().or_else(with_point)
            && number.is_finite()
        {
            return Ok(number);
        }
        let message = format!(
            "group {} must be a finite number, but is `{}`",
            self.code,
            excerpt(self.value)
        );
        Err(Diagnostic::new(Code::Syntax, message).on_line(self.line))
    }

    /// Whether it is a real number that is written with a decimal comma.
    pub fn has_decimal_comma(&self) -> bool {
        matches!(self.code, 10..=59 | 210..=239) && self.value.contains(',')
    }
}

/// A name, with each `\U+00E4` replaced by the letter that it stands for.
pub(super) fn unescaped(name: &str) -> String {
    let mut pieces = name.split(UNICODE_MARK);
    let mut text = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let letter = piece
            .get(..4)
            .and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?));
        match letter {
            Some(letter) => text += &format!("{letter}{}", &piece[4..]),
            None => text += &format!("{UNICODE_MARK}{piece}"),
        }
    }
    text
}

impl<'a> Object<'a> {
    pub fn is(self, kind: &str) -> bool {
        self.kind().eq_ignore_ascii_case(kind)
    }

    pub fn kind(self) -> &'a str {
        self.0[0].value
    }

    /// The line of the file that names its kind.
    pub fn line(self) -> u32 {
        self.0[0].line
    }

    pub fn fault(self, code: Code, message: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(code, format!("{}: {message}", self.kind())).on_line(self.line())
    }

    /// What follows an embedded object or extended data is not the entity's own.
    pub fn own_tags(self) -> impl Iterator<Item = &'a Tag<'a>> {
        self.0[1..]
            .iter()
            .take_while(|tag| !matches!(tag.code, EMBEDDED_OBJECT | EXTENDED_DATA))
    }

    pub fn all(self, code: GroupCode) -> impl Iterator<Item = &'a Tag<'a>> {
        self.own_tags().filter(move |tag| tag.code == code)
    }

    /// Its runs of tags that each start with one of `code`, as objects of their own.
    pub fn parts(self, code: GroupCode) -> impl Iterator<Item = Self> {
        let own = &self.0[1..][..self.own_tags().count()];
        own.chunk_by(move |_, next| next.code != code)
            .filter(move |run| run[0].code == code)
            .map(Object)
    }

    pub fn text(self, code: GroupCode) -> &'a str {
        self.all(code).next().map_or("", |tag| tag.value)
    }

    pub fn number(self, code: GroupCode, default: f64) -> Result<f64, Diagnostic> {
        self.all(code).next().map_or(Ok(default), Tag::number)
    }

    pub fn numbers(self, code: GroupCode) -> Result<Vec<f64>, Diagnostic> {
        self.all(code).map(Tag::number).collect()
    }

    pub fn has_flag(self, bits: u32) -> Result<bool, Diagnostic> {
        Ok(self.number(FLAGS, 0.0)? as u32 & bits != 0)
    }

    pub fn point(self, code: GroupCode) -> Result<Xyz, Diagnostic> {
        let x = self.number(code, 0.0)?;
        let y = self.number(code + TO_Y, 0.0)?;
        let z = self.number(code + TO_Z, 0.0)?;
        Ok(Xyz::new(x, y, z))
    }

    /// The points of a repeated group, each with the number of code `extra` that follows it, or
    /// zero.
    pub fn points(
        self,
        code: GroupCode,
        extra: Option<GroupCode>,
    ) -> Result<Vec<(Xyz, f64)>, Diagnostic> {
        let mut points: Vec<(Xyz, f64)> = Vec::new();
        for tag in self.own_tags() {
            match (tag.code.wrapping_sub(code), points.last_mut()) {
                (0, _) => points.push((Xyz::new(tag.number()?, 0.0, 0.0), 0.0)),
                (TO_Y, Some((point, _))) => point.y = tag.number()?,
                (TO_Z, Some((point, _))) => point.z = tag.number()?,
                (_, Some((_, value))) if Some(tag.code) == extra => *value = tag.number()?,
                _ => {}
            }
        }
        Ok(points)
    }
}
