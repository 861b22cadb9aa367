//! Turns the bytes of a file into text, however it was saved.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// Bytes that are not UTF-8 are taken for Windows-1252, which holds Latin-1.
pub fn utf8_or_legacy(bytes: &[u8]) -> Cow<'_, str> {
    in_page(bytes, WINDOWS_1252)
}

fn in_page<'a>(bytes: &'a [u8], page: &'static Encoding) -> Cow<'a, str> {
    std::str::from_utf8(bytes)
        .map_or_else(|_| page.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// As [`utf8_or_legacy`], for a file that names its Windows code page.
pub fn utf8_or_code_page(bytes: &[u8], page: u32) -> Cow<'_, str> {
    let label = match page {
        932 => "shift_jis".into(),
        936 => "gbk".into(),
        949 => "euc-kr".into(),
        950 => "big5".into(),
        _ => format!("windows-{page}"),
    };
    in_page(bytes, labelled(&label))
}

/// The encoding with this label, or else Windows-1252.
fn labelled(label: &str) -> &'static Encoding {
    Encoding::for_label(label.as_bytes()).unwrap_or(WINDOWS_1252)
}

/// A character of the upper half of a part of ISO 8859.
pub fn iso_8859(part: u8, byte: u8) -> char {
    let bytes = [byte];
    let (text, _) = labelled(&format!("iso-8859-{part}")).decode_without_bom_handling(&bytes);
    text.chars().next().unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// Drops a byte-order mark, and turns UTF-16 and UTF-32 into UTF-8. Other bytes stay as they are.
pub fn narrowed(bytes: &[u8]) -> Cow<'_, [u8]> {
    let utf16 =
        |encoding: &'static Encoding| encoding.decode_with_bom_removal(bytes).0.into_owned();
    let utf32 = |read: fn([u8; 4]) -> u32| {
        let (units, _) = bytes.as_chunks();
        let decode = |&unit| char::from_u32(read(unit)).unwrap_or(char::REPLACEMENT_CHARACTER);
        let codes = units.iter().map(decode);
        codes.filter(|&c| c != '\u{feff}').collect::<String>()
    };
    // Every format here starts in ASCII, so the zero bytes tell the width even without a mark.
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => return Cow::Borrowed(rest),
        [0xFF, 0xFE, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=255, 0, 0, ..] => utf32(u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0, ..] => utf16(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255, ..] => utf16(UTF_16BE),
        _ => return Cow::Borrowed(bytes),
    };
    Cow::Owned(text.into_bytes())
}

/// The text of a file, with `\n` for every line end.
pub fn text(bytes: &[u8]) -> String {
    plain_lines(&utf8_or_legacy(&narrowed(bytes)))
}

/// The text with `\n` for every line end.
pub fn plain_lines(text: &str) -> String {
    if text.contains('\r') {
        text.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    } else {
        text.into()
    }
}
