//! The header of a PLY file.

use crate::io::scan::binary::{ByteOrder, Scalar};
use crate::io::text::{self, Line, quoted};
use crate::{Error, Result};

pub(super) struct Header {
    /// None if the body is text.
    pub order: Option<ByteOrder>,
    pub elements: Vec<Element>,
    pub line_count: usize,
    pub byte_count: usize,
}

pub(super) struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

pub(super) struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
}

impl Element {
    /// The first property that has one of these names.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        self.properties.iter().position(|property| names.contains(&property.name.as_str()))
    }
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let byte_count = length(bytes)?;
        let text = text::decode(bytes[..byte_count].to_vec())?;
        let line_count = text.lines().count();
        let mut header = Self { order: None, elements: Vec::new(), line_count, byte_count };
        let mut lines = text::lines(&text);
        if !lines.next().is_some_and(|line| line.text.eq_ignore_ascii_case("ply")) {
            return Err(Error::invalid("not a PLY file: it does not start with \"ply\""));
        }
        for line in lines {
            header.add(line).map_err(|error| line.blame(error))?;
        }
        Ok(header)
    }

    fn add(&mut self, line: Line) -> Result<()> {
        let lower = line.text.to_lowercase();
        match lower.split_whitespace().collect::<Vec<_>>()[..] {
            ["format", "ascii", ..] => self.order = None,
            ["format", "binary_little_endian", ..] => self.order = Some(ByteOrder::Little),
            ["format", "binary_big_endian", ..] => self.order = Some(ByteOrder::Big),
            ["element", name, count] => {
                let (name, count) = (name.to_owned(), text::count(count)?);
                self.elements.push(Element { name, count, properties: Vec::new() });
            }
            ["property", "list", length, scalar, name, ..] => {
                self.add_property(name, scalar, Some(Scalar::named(length)?))?;
            }
            ["property", scalar, name, ..] => self.add_property(name, scalar, None)?,
            ["format" | "element" | "property", ..] => {
                return Err(Error::invalid(format!("cannot understand {}", quoted(line.text))));
            }
            // Comments, which some exporters write with no keyword.
            _ => {}
        }
        Ok(())
    }

    fn add_property(&mut self, name: &str, scalar: &str, length: Option<Scalar>) -> Result<()> {
        let orphan = || Error::invalid("a property comes before any element");
        let property = Property { name: name.to_owned(), scalar: Scalar::named(scalar)?, length };
        self.elements.last_mut().ok_or_else(orphan)?.properties.push(property);
        Ok(())
    }
}

/// Where the body starts. Its first byte may itself look like a line end.
fn length(bytes: &[u8]) -> Result<usize> {
    const END: &[u8] = b"end_header";
    let is_break = |byte: &u8| matches!(byte, b'\r' | b'\n');
    let starts_line = |at: usize| {
        bytes[..at].iter().rfind(|byte| !matches!(byte, b' ' | b'\t')).is_some_and(is_break)
    };
    let keyword = (0..bytes.len())
        .find(|&at| bytes[at..].starts_with(END) && starts_line(at))
        .ok_or_else(|| Error::invalid("there is no \"end_header\": not PLY, or cut short"))?;
    let Some(end) = (keyword..bytes.len()).find(|&at| is_break(&bytes[at])) else {
        return Ok(bytes.len());
    };
    let is_crlf = bytes[end..].starts_with(b"\r\n") && bytes[..keyword].contains(&b'\n');
    Ok(end + 1 + usize::from(is_crlf))
}
