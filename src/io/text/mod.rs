//! Text as it is really saved: any encoding, line end, separator and decimal mark.
//!
//! Every text reader starts here, so that each kind of untidiness is dealt with once.

mod dialect;
pub(crate) mod names;
mod number;
mod table;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::message::Message;
use crate::util::memory;
use crate::{Error, Place, Result};
pub(crate) use number::{any_number, count, integer, number, point};
pub(crate) use table::{Row, Table};

/// The largest input file, and the most that compressed data may expand to.
pub(crate) const MAX_FILE_BYTES: u64 = 4 << 30;

/// A text file's contents, with `\n` for every line end. Errors name the file.
pub(crate) fn read(path: &Path) -> Result<String> {
    let bytes = read_bytes(path)?;
    super::foreign::refuse(path, &bytes)?;
    decode(bytes).map_err(|error| error.in_file(path))
}

/// The contents of a file that is neither empty nor above the limit. Errors name the file.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let unreadable = |error| Error::io("cannot read: ", error);
        let too_large = || Error::limit(format!("the file is above {} GiB", MAX_FILE_BYTES >> 30));
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        if size > MAX_FILE_BYTES {
            return Err(too_large());
        }
        let bytes = memory::read(file, size as usize, MAX_FILE_BYTES + 1, unreadable)?;
        // A pipe has no size to check beforehand.
        match bytes.len() as u64 {
            0 => Err(Error::invalid("the file is empty")),
            1..=MAX_FILE_BYTES => Ok(bytes),
            _ => Err(too_large()),
        }
    };
    read().map_err(|error| error.in_file(path))
}

/// The first bytes of a regular file. What is read from a pipe would be lost.
pub(crate) fn head(path: &Path) -> Option<Vec<u8>> {
    let mut head = Vec::new();
    let file = path.is_file().then(|| File::open(path))?.ok()?;
    file.take(1024).read_to_end(&mut head).ok().map(|_| head)
}

/// A trimmed line of a file, with its number from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl<'a> Line<'a> {
    /// Puts "line N" before an error.
    pub fn blame(self, error: Error) -> Error {
        error.within(Place::Line(self.number))
    }

    /// An error about this line.
    pub fn invalid(self, cause: impl Into<Message>) -> Error {
        self.blame(Error::invalid(cause))
    }

    /// The values on the line. Spaces, tabs and semicolons part them. So do commas, unless the
    /// line has other separators and every comma is alone between digits, as in `1,5 2,5`.
    pub fn words(self) -> impl Iterator<Item = &'a str> + Clone {
        let parts = |c: char| c.is_whitespace() || c == ';';
        let is_decimal = |word: &str| !word.contains(',') || any_number(word).is_some();
        let commas_part = self.text.contains(',')
            && !(self.text.contains(parts) && self.text.split(parts).all(is_decimal));
        self.text.split(move |c| parts(c) || (commas_part && c == ',')).filter(|w| !w.is_empty())
    }
}

/// The lines that hold something once `#` comments are removed.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    all_lines(text)
        .map(|line| Line { text: without_comment(line.text), ..line })
        .filter(|line| !line.text.is_empty())
}

/// Every line, blank ones and comments too.
pub(crate) fn all_lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    text.lines().zip(1..).map(|(text, number)| Line { number, text: text.trim() })
}

/// Cuts a comment off. What a spreadsheet or a C library prints for a failed number is kept, so
/// that it gets an error.
pub(crate) fn without_comment(text: &str) -> &str {
    const FAILED: [&str; 9] =
        ["#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#INF", "#IND", "#QNAN"];
    match text.find('#') {
        Some(at) if !FAILED.iter().any(|code| text[at..].starts_with(code)) => {
            text[..at].trim_end()
        }
        // The fence around text copied from Markdown.
        _ if text.starts_with("```") => "",
        _ => text,
    }
}

/// Text from a file in quotes, shortened for a message.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("\"{}…\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

/// The text in `bytes`, with no byte-order mark and with `\n` for every line end.
///
/// Without a mark, UTF-16 shows by its zero bytes. What is not UTF-8 is taken as Windows-1252. Every
/// common code page agrees with it on digits, so a wrong guess cannot change a number.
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
