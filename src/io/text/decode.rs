//! Bytes to text.
//!
//! A byte-order mark decides the encoding; without one, UTF-16 shows by its zero bytes. What is
//! not UTF-8 is taken as Windows-1252. Every common code page agrees with it on digits and
//! keywords, so a wrong guess can misspell a name but cannot change a number.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Place, Result};

/// The text in `bytes`, with no byte-order mark and with `\n` for every line end.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<String> {
    let mut text = match (&bytes[..], utf16(&bytes)) {
        ([0xFF, 0xFE, 0, 0, ..], _) => utf32(&bytes, u32::from_le_bytes)?,
        ([0, 0, 0xFE, 0xFF, ..], _) => utf32(&bytes, u32::from_be_bytes)?,
        (_, Some(encoding)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or_else(|| Error::invalid("the UTF-16 text is damaged or cut short"))?
            .into_owned(),
        _ => String::from_utf8(bytes).unwrap_or_else(|legacy| {
            let bytes = legacy.as_bytes();
            let unmarked = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
            WINDOWS_1252.decode_without_bom_handling(unmarked).0.into_owned()
        }),
    };
    // Files joined with `cat` have marks in the middle too. DOS ends a file with Ctrl-Z.
    for (untidy, tidy) in [("\u{FEFF}", ""), ("\r\n", "\n"), ("\r", "\n"), ("\u{1A}", "")] {
        if text.contains(untidy) {
            text = text.replace(untidy, tidy);
        }
    }
    // A C program may write its string's terminator.
    if text.ends_with("\n\0") {
        text.pop();
    }
    match text.find('\0') {
        Some(at) => Err(Error::invalid("a zero byte: the file is damaged, or is not text")
            .within(Place::Line(text[..at].matches('\n').count() + 1))),
        None => Ok(text),
    }
}

/// Whether `bytes` start as UTF-16 or UTF-32 text does.
pub(crate) fn is_wide(bytes: &[u8]) -> bool {
    utf16(bytes).is_some() || bytes.starts_with(&[0, 0, 0xFE, 0xFF])
}

fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xFF, 0xFE, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn utf32(bytes: &[u8], code: fn([u8; 4]) -> u32) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&unit| char::from_u32(code(unit))).collect();
    text.filter(|_| rest.is_empty())
        .ok_or_else(|| Error::invalid("the UTF-32 text is damaged or cut short"))
}
