//! The nesting of a DICOM file (PS3.5 section 7, PS3.10 section 7), with no meaning given to it.
//!
//! Values are slices of the file and depth is bounded, so no stated length causes an allocation
//! and no nesting overflows the stack. General DICOM libraries promise neither.

use std::borrow::Cow;

use flate2::bufread::DeflateDecoder;

use super::binary::{ByteOrder, Cursor, Scalar};
use super::gzip;
use crate::{Error, Result};

/// A group in the high half, an element in the low half.
pub(super) type Tag = u32;

const TRANSFER_SYNTAX: Tag = 0x0002_0010;
const ITEM: Tag = 0xFFFE_E000;
const ITEM_END: Tag = 0xFFFE_E00D;
const SEQUENCE_END: Tag = 0xFFFE_E0DD;
const UNDEFINED_LENGTH: usize = u32::MAX as usize;
const DEEPEST: usize = 32;

/// The data set of a file, inflated if need be.
pub(super) struct File<'a> {
    body: Cow<'a, [u8]>,
    order: ByteOrder,
    explicit: bool,
}

impl<'a> File<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        // Old planning systems write a bare data set.
        let has_preamble = bytes.get(128..132) == Some(b"DICM");
        let rest = if has_preamble { &bytes[132..] } else { bytes };
        let mut meta =
            Elements { cursor: Cursor { rest, order: ByteOrder::Little }, explicit: true };
        let mut syntax: &[u8] = &[];
        while meta.cursor.rest.starts_with(&[2, 0]) {
            if let (TRANSFER_SYNTAX, value) = meta.next(0)? {
                syntax = value.bytes();
            }
        }
        let rest = meta.cursor.rest;
        let (body, order) = match syntax.strip_suffix(&[0]).unwrap_or(syntax) {
            b"1.2.840.10008.1.2.1.99" => {
                (gzip::read_limited(|| DeflateDecoder::new(rest))?.into(), ByteOrder::Little)
            }
            b"1.2.840.10008.1.2.2" => (Cow::from(rest), ByteOrder::Big),
            _ => (Cow::from(rest), ByteOrder::Little),
        };
        // The first element shows this more reliably than the declared syntax does.
        let explicit = body.get(4..6).is_some_and(|vr| vr.iter().all(u8::is_ascii_uppercase));
        Ok(Self { body, order, explicit })
    }

    pub fn data_set(&self) -> Result<DataSet<'_>> {
        let cursor = Cursor { rest: &self.body, order: self.order };
        Elements { cursor, explicit: self.explicit }.collect()
    }
}

/// Tags with their values.
pub(super) struct DataSet<'a>(Vec<(Tag, Elements<'a>)>);

impl<'a> DataSet<'a> {
    /// A value without its padding; empty if the tag is absent.
    pub fn bytes(&self, tag: Tag) -> &'a [u8] {
        let bytes = self.find(tag).map_or(&[][..], Elements::bytes);
        bytes.strip_suffix(&[0]).unwrap_or(bytes).trim_ascii()
    }

    /// The items of a sequence; none if the tag is absent.
    pub fn items(&self, tag: Tag) -> Result<Vec<Self>> {
        let Some(sequence) = self.find(tag) else { return Ok(Vec::new()) };
        let item = |(tag, item): (Tag, Elements<'a>)| match tag {
            ITEM => item.collect(),
            _ => Err(Error::invalid("a DICOM sequence holds something that is not an item")),
        };
        sequence.collect()?.0.into_iter().map(item).collect()
    }

    fn find(&self, tag: Tag) -> Option<Elements<'a>> {
        self.0.iter().find(|(found, _)| *found == tag).map(|&(_, value)| value)
    }
}

/// Bytes that may be a run of elements or items.
#[derive(Clone, Copy)]
struct Elements<'a> {
    cursor: Cursor<'a>,
    /// Whether elements name their value representation.
    explicit: bool,
}

impl<'a> Elements<'a> {
    fn bytes(self) -> &'a [u8] {
        self.cursor.rest
    }

    fn collect(mut self) -> Result<DataSet<'a>> {
        let mut elements = Vec::new();
        while !self.cursor.rest.is_empty() {
            elements.push(self.next(0)?);
        }
        Ok(DataSet(elements))
    }

    fn next(&mut self, depth: usize) -> Result<(Tag, Self)> {
        let (group, element) = (self.cursor.read(Scalar::U16)?, self.cursor.read(Scalar::U16)?);
        let tag = (group as Tag) << 16 | element as Tag;
        let representation = if self.explicit && tag < ITEM { self.cursor.take(2)? } else { &[] };
        let length = match representation {
            [] => self.cursor.read(Scalar::U32)?,
            [b'O', _] | b"SQ" | b"SV" | b"UC" | b"UN" | b"UR" | b"UT" | b"UV" => {
                self.cursor.take(2).and_then(|_reserved| self.cursor.read(Scalar::U32))?
            }
            _ => self.cursor.read(Scalar::U16)?,
        } as usize;
        // What is inside an unknown value is always implicit.
        let mut value = Self { explicit: self.explicit && representation != b"UN", ..*self };
        if length == UNDEFINED_LENGTH {
            let (length, end_mark) = value.length_to_end_mark(depth)?;
            value.cursor.rest = self.cursor.take(length)?;
            self.cursor.take(end_mark)?;
        } else {
            value.cursor.rest = self.cursor.take(length)?;
        }
        Ok((tag, value))
    }

    /// The bytes before the mark that ends an item or a sequence, and the bytes of that mark.
    fn length_to_end_mark(mut self, depth: usize) -> Result<(usize, usize)> {
        if depth > DEEPEST {
            return Err(Error::limit(format!("DICOM sequences nest more than {DEEPEST} deep")));
        }
        let all = self.cursor.rest.len();
        loop {
            let before = self.cursor.rest.len();
            if let (ITEM_END | SEQUENCE_END, _) = self.next(depth + 1)? {
                return Ok((all - before, before - self.cursor.rest.len()));
            }
        }
    }
}
