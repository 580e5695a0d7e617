//! The JSON form of a design. With only `points` and `patches`, it is the plain patch list.

mod records;
mod relations;
mod values;
mod write;

use std::fmt::Write;

use serde::Deserialize;
use serde_json::error::Category;

use super::check_version;
use crate::design::Design;
use crate::{Error, Place, Result};
use records::FileRecord;
pub(super) use write::{Bulk, write, write_with};

/// The fields that say what a file is, which every version must keep.
#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<f64>,
}

impl Header {
    fn check(&self) -> Result<()> {
        if self.format.as_deref() != Some("trigsurf") {
            return Err(Error::invalid("not a model: it lacks \"format\": \"trigsurf\""));
        }
        check_version(self.version.ok_or_else(|| Error::invalid("it lacks \"version\": 1"))?)
    }
}

/// The design, and a line for each field that was ignored.
pub(super) fn read(text: &str) -> Result<(Design, Vec<String>)> {
    let mut file: FileRecord = serde_json::from_str(text).map_err(|error| {
        // A newer or foreign file need not fit the records, and that is then not the cause.
        let header = serde_json::from_str::<Header>(text).ok();
        header.and_then(|header| header.check().err()).unwrap_or_else(|| explain(text, &error))
    })?;
    Header { format: file.format.take(), version: file.version }.check()?;
    let (mut ignored, blended) = (file.unknown_fields(), file.blended.take());
    let mut design = file.into_design()?;
    ignored.extend(records::drop_outdated(&mut design));
    if let Some(blended) = blended {
        ignored.extend(blended.restore(&mut design)?);
    }
    Ok((design, ignored))
}

/// Says where a parser's error is. Programs write models on one line, so the path of keys and
/// indices is given as well as the line and the column.
fn explain(text: &str, error: &serde_json::Error) -> Error {
    let (line, column) = (error.line(), error.column());
    let line_start: usize =
        text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let (before, rest) =
        text.split_at(text.floor_char_boundary(line_start + column.saturating_sub(1)));

    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    let not_finite = ["NaN", "nan", "Infinity", "inf"].into_iter().find(|&word| {
        // The parser takes a leading n for the start of null, and stops one letter later.
        rest.starts_with(word) || (word == "nan" && before.ends_with('n') && rest.starts_with("an"))
    });
    let cause = match (error.classify(), not_finite) {
        (Category::Syntax, Some(word)) => format!("{word} is not a finite number"),
        (Category::Eof, _) => "broken JSON: the file ends too soon".to_owned(),
        (Category::Syntax, None) => format!("broken JSON: {message}"),
        _ => in_plain_words(message),
    };
    let error = Error::invalid(cause);
    let path = path_at_end(before);
    let error = if path.is_empty() { error } else { error.at(path) };
    error.within(Place::LineAndColumn(line, column))
}

fn in_plain_words(message: &str) -> String {
    let index = "expected a whole number from 0";
    let words = [
        ("expected f64", "expected a number"),
        ("expected usize", index),
        ("expected u32", index),
        ("expected u8", index),
        ("a sequence", "a list"),
        ("variant", "name"),
    ];
    words.into_iter().fold(message.to_owned(), |message, (from, to)| message.replace(from, to))
}

enum Level<'a> {
    List(usize),
    /// With the key whose value is being read, once its colon has passed.
    Object(Option<&'a str>),
}

/// The place, such as `patches[3].points`, at which the start of a JSON text breaks off.
fn path_at_end(text: &str) -> String {
    let (mut levels, mut last_string) = (Vec::new(), "");
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match (byte, levels.last_mut()) {
            (b'[', _) => levels.push(Level::List(0)),
            (b'{', _) => levels.push(Level::Object(None)),
            (b']' | b'}', _) => drop(levels.pop()),
            (b',', Some(Level::List(index))) => *index += 1,
            (b',', Some(Level::Object(key))) => *key = None,
            (b':', Some(Level::Object(key))) => *key = Some(last_string),
            (b'"', _) => last_string = &text[at + 1..string_end(&mut bytes).unwrap_or(text.len())],
            _ => {}
        }
    }
    let mut path = String::new();
    for level in levels.iter().take(8) {
        let _ = match level {
            Level::List(index) => write!(path, "[{index}]"),
            Level::Object(Some(key)) => write!(path, ".{key:.40}"),
            Level::Object(None) => Ok(()),
        };
    }
    path.trim_start_matches('.').to_owned()
}

fn string_end(bytes: &mut impl Iterator<Item = (usize, u8)>) -> Option<usize> {
    loop {
        match bytes.next()? {
            (at, b'"') => return Some(at),
            (_, b'\\') => drop(bytes.next()),
            _ => {}
        }
    }
}
