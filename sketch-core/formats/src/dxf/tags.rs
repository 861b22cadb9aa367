//! Splits a DXF file into its objects, each a kind and the tags after it.

use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::encoding;
use sketch_geometry::space::Xyz;

const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

pub(super) struct Tag<'a> {
    pub code: i32,
    pub value: &'a str,
    pub line: u32,
}

/// The tags from one with code 0 to the next.
#[derive(Clone, Copy)]
pub(super) struct Object<'a>(pub &'a [Tag<'a>]);

/// The file as text, in the code page that it names if it is not UTF-8.
pub(super) fn text(bytes: &[u8]) -> Result<String, Diagnostic> {
    let unpacked = bytes
        .strip_prefix(BINARY_MARK)
        .map(|rest| {
            unpack(rest).ok_or_else(|| Diagnostic::new(Code::Syntax, "the binary DXF ends in the middle of a value"))
        })
        .transpose()?;
    let bytes = unpacked.as_deref().unwrap_or(bytes);
    let digits = memchr::memmem::find(bytes, b"ANSI_")
        .map(|at| bytes[at + 5..].iter().take(4).take_while(|byte| byte.is_ascii_digit()));
    let page = digits.map_or(1252, |digits| digits.fold(0, |page, digit| 10 * page + u32::from(digit - b'0')));
    Ok(encoding::plain_lines(&encoding::utf8_or_code_page(bytes, page)))
}

/// The text form of a binary file.
fn unpack(mut rest: &[u8]) -> Option<Vec<u8>> {
    fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
        rest.split_off(..N)?.try_into().ok()
    }
    // Until R13 a code was one byte, so the first one, a zero, is followed at once by its text.
    let (is_wide, mut text) = (rest.get(1) == Some(&0), Vec::new());
    while !rest.is_empty() {
        let code = if is_wide { None } else { Some(take::<1>(&mut rest)?[0]).filter(|&code| code != 255) };
        let code = code.map_or_else(|| take(&mut rest).map(u16::from_le_bytes), |code| Some(code.into()))?;
        let value = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                f64::from_le_bytes(take(&mut rest)?).to_string().into_bytes()
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                i16::from_le_bytes(take(&mut rest)?).to_string().into_bytes()
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => i32::from_le_bytes(take(&mut rest)?).to_string().into_bytes(),
            160..=169 => i64::from_le_bytes(take(&mut rest)?).to_string().into_bytes(),
            290..=299 => take::<1>(&mut rest)?[0].to_string().into_bytes(),
            310..=319 | 1004 => {
                take::<1>(&mut rest).and_then(|[length]| rest.split_off(..usize::from(length))).map(|_| Vec::new())?
            }
            _ => rest
                .split_off(..=memchr::memchr(0, rest)?)?
                .iter()
                .copied()
                .filter(|byte| !b"\0\r\n".contains(byte))
                .collect(),
        };
        let is_end = (code, &value[..]) == (0, b"EOF");
        text.extend(format!("{code}\n").bytes().chain(value).chain([b'\n']));
        if is_end {
            break;
        }
    }
    Some(text)
}

pub(super) fn tags(text: &str) -> Result<Vec<Tag<'_>>, Diagnostic> {
    let (mut lines, mut tags) =
        (text.split('\n').map(|line| line.trim_matches(|c: char| c.is_whitespace() || c < ' ')).zip(1..), Vec::new());
    while let Some((code, line)) = lines.find(|(code, _)| !code.is_empty()) {
        let shown = || code.chars().take(24).flat_map(char::escape_debug).collect::<String>();
        let fault =
            || Diagnostic::new(Code::Syntax, format!("expected a DXF group code, found `{}`", shown())).on_line(line);
        let code = code.parse().map_err(|_| {
            if text.starts_with("AC10") { fault().help("this is a DWG file; save it as DXF") } else { fault() }
        })?;
        let Some((value, line)) = lines.next() else { break };
        if (code, value) == (0, "EOF") {
            break;
        }
        tags.extend((code != 999).then_some(Tag { code, value, line }));
    }
    Ok(tags)
}

impl Tag<'_> {
    pub fn number(&self) -> Result<f64, Diagnostic> {
        self.value.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| {
            let fault = Diagnostic::new(
                Code::Syntax,
                format!(
                    "group {} must be a finite number, but is `{}`",
                    self.code,
                    self.value.chars().take(24).flat_map(char::escape_debug).collect::<String>()
                ),
            );
            if self.value.contains(',') {
                fault.help("DXF has decimal points, not commas; export the file again with that setting")
            } else {
                fault
            }
            .on_line(self.line)
        })
    }
}

impl<'a> Object<'a> {
    pub fn is(self, kind: &str) -> bool {
        self.kind().eq_ignore_ascii_case(kind)
    }

    pub fn kind(self) -> &'a str {
        self.0[0].value
    }

    pub fn fault(self, code: Code, message: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(code, format!("{}: {message}", self.kind())).on_line(self.0[0].line)
    }

    pub fn all(self, code: i32) -> impl Iterator<Item = &'a Tag<'a>> {
        // What follows an embedded object or extended data is not the entity's own.
        self.0[1..].iter().take_while(|tag| tag.code != 101 && tag.code != 1001).filter(move |tag| tag.code == code)
    }

    pub fn text(self, code: i32) -> &'a str {
        self.all(code).next().map_or("", |tag| tag.value)
    }

    pub fn number(self, code: i32, default: f64) -> Result<f64, Diagnostic> {
        self.all(code).next().map_or(Ok(default), Tag::number)
    }

    pub fn numbers(self, code: i32) -> Result<Vec<f64>, Diagnostic> {
        self.all(code).map(Tag::number).collect()
    }

    pub fn has_flag(self, bits: u32) -> Result<bool, Diagnostic> {
        Ok(self.number(70, 0.0)? as u32 & bits != 0)
    }

    pub fn point(self, code: i32) -> Result<Xyz, Diagnostic> {
        Ok(Xyz::new(self.number(code, 0.0)?, self.number(code + 10, 0.0)?, self.number(code + 20, 0.0)?))
    }

    /// The points of a repeated group, each with the number of code `extra` that follows it.
    pub fn points(self, code: i32, extra: i32) -> Result<Vec<(Xyz, f64)>, Diagnostic> {
        let mut points: Vec<(Xyz, f64)> = Vec::new();
        for tag in self.0.iter().take_while(|tag| tag.code != 101 && tag.code != 1001) {
            match (tag.code.wrapping_sub(code), points.last_mut()) {
                (0, _) => points.push((Xyz::new(tag.number()?, 0.0, 0.0), 0.0)),
                (axis @ (10 | 20), Some((point, _))) => point[axis as usize / 10] = tag.number()?,
                (_, Some((_, value))) if tag.code == extra => *value = tag.number()?,
                _ => {}
            }
        }
        Ok(points)
    }
}
