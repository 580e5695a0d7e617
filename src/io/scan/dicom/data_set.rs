//! The tags and values of a DICOM file (PS3.5 section 7, PS3.10 section 7).
//!
//! dicom-rs decodes each element's header. Its readers of whole objects are not used, because they
//! allocate any length that a file states and recurse to any depth. Here values are slices of the
//! file, and a sequence is opened only when it is asked for.

use std::borrow::Cow;

use dicom_core::{Tag, VR};
use dicom_dictionary_std::{tags, uids};
use dicom_parser::{DynStatefulDecoder, StatefulDecode};
use dicom_transfer_syntax_registry::{TransferSyntaxIndex, TransferSyntaxRegistry};
use flate2::bufread::DeflateDecoder;
use glam::DVec3;

use crate::io::scan::binary::{ByteOrder, Scalar, cut_short};
use crate::io::scan::gzip;
use crate::io::text;
use crate::{Error, Result};

const ITEM: Tag = Tag(0xFFFE, 0xE000);
const ITEM_END: Tag = Tag(0xFFFE, 0xE00D);
const SEQUENCE_END: Tag = Tag(0xFFFE, 0xE0DD);
const DEEPEST: usize = 32;

const IMPLICIT: &str = uids::IMPLICIT_VR_LITTLE_ENDIAN;
const EXPLICIT: &str = uids::EXPLICIT_VR_LITTLE_ENDIAN;
/// Retired, but still in archives.
const BIG_ENDIAN: &str = "1.2.840.10008.1.2.2";

/// The data set of a file, inflated if need be.
pub(super) struct File<'a> {
    body: Cow<'a, [u8]>,
    /// The UID of the transfer syntax, which says how pixels are compressed.
    pub syntax: String,
    /// The plain transfer syntax whose headers the elements have.
    headers: &'static str,
}

impl<'a> File<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        // Old systems write a bare data set.
        let has_preamble = bytes.get(128..132) == Some(b"DICM");
        let rest = if has_preamble { &bytes[132..] } else { bytes };
        let (mut meta, mut fields) = (Elements { rest, headers: EXPLICIT }, Vec::new());
        while meta.rest.starts_with(&[2, 0]) {
            fields.push(meta.next(0)?);
        }
        let syntax = DataSet(fields).text(tags::TRANSFER_SYNTAX_UID).into_owned();
        let body = match syntax.as_str() {
            uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN => {
                gzip::read_limited(|| DeflateDecoder::new(meta.rest))?.into()
            }
            _ => Cow::from(meta.rest),
        };
        // The first element shows this more reliably than the declared syntax does.
        let explicit = body.get(4..6).is_some_and(|vr| vr.iter().all(u8::is_ascii_uppercase));
        let headers = match explicit {
            true if syntax == BIG_ENDIAN => BIG_ENDIAN,
            true => EXPLICIT,
            false => IMPLICIT,
        };
        Ok(Self { body, syntax, headers })
    }

    /// Every element up to the pixels, and those. Whatever follows them is of no use.
    pub fn data_set(&self) -> Result<DataSet<'_>> {
        let (mut top, pixels) = self.split_at_pixels()?;
        top.0.extend(pixels.map(|mut pixels| pixels.next(0)).transpose()?);
        Ok(top)
    }

    /// The elements before the pixels, which need not be there; and whether pixels follow.
    pub fn before_pixels(&self) -> Result<(DataSet<'_>, bool)> {
        self.split_at_pixels().map(|(top, pixels)| (top, pixels.is_some()))
    }

    fn split_at_pixels(&self) -> Result<(DataSet<'_>, Option<Elements<'_>>)> {
        let (mut elements, mut found) =
            (Elements { rest: &self.body, headers: self.headers }, Vec::new());
        // Archives pad files with zeros to whole blocks.
        let end = self.body.iter().rev().take_while(|&&byte| byte == 0).count();
        while elements.rest.len() > end {
            if { elements }.header()?.0 == tags::PIXEL_DATA {
                return Ok((DataSet(found), Some(elements)));
            }
            found.push(elements.next(0)?);
        }
        Ok((DataSet(found), None))
    }

    pub fn order(&self) -> ByteOrder {
        order_of(self.headers)
    }
}

/// What the standard calls a transfer syntax.
pub(super) fn syntax_name(uid: &str) -> &str {
    TransferSyntaxRegistry.get(uid).map_or(uid, |syntax| syntax.name())
}

fn order_of(headers: &str) -> ByteOrder {
    if headers == BIG_ENDIAN { ByteOrder::Big } else { ByteOrder::Little }
}

/// Tags with their values. An absent tag has an empty value.
pub(super) struct DataSet<'a>(Vec<(Tag, Elements<'a>)>);

impl<'a> DataSet<'a> {
    /// A value as it is stored.
    pub fn raw(&self, tag: Tag) -> &'a [u8] {
        self.find(tag).map_or(&[], |value| value.rest)
    }

    /// Text without its padding.
    pub fn bytes(&self, tag: Tag) -> &'a [u8] {
        let bytes = self.raw(tag);
        bytes.strip_suffix(&[0]).unwrap_or(bytes).trim_ascii()
    }

    /// A code or a UID.
    pub fn text(&self, tag: Tag) -> Cow<'a, str> {
        String::from_utf8_lossy(self.bytes(tag))
    }

    /// Numbers that are stored as text.
    pub fn numbers(&self, tag: Tag) -> Result<Vec<f64>> {
        let text = self.text(tag);
        let numbers = text.split_terminator('\\').map(|word| text::number(word.trim()));
        numbers.collect::<Result<_>>().map_err(|error| error.at(format_args!("tag {tag}")))
    }

    pub fn points(&self, tag: Tag) -> Result<Vec<DVec3>> {
        match self.numbers(tag)?.as_chunks() {
            (points, []) => Ok(points.iter().copied().map(DVec3::from_array).collect()),
            _ => Err(Error::invalid(format!("tag {tag}: its coordinates are not in threes"))),
        }
    }

    pub fn integer(&self, tag: Tag) -> Result<i64> {
        text::integer(&self.text(tag)).map_err(|error| error.at(format_args!("tag {tag}")))
    }

    /// An unsigned short.
    pub fn short(&self, tag: Tag) -> Option<usize> {
        self.binary(tag, Scalar::U16).next().map(|value| value as usize)
    }

    /// Numbers that are not stored as text.
    pub fn binary(&self, tag: Tag, scalar: Scalar) -> impl Iterator<Item = f64> + use<'a> {
        let order = self.find(tag).map_or(ByteOrder::Little, |value| order_of(value.headers));
        self.raw(tag).chunks_exact(scalar.size()).map(scalar.encoding(order).decode)
    }

    /// The items of a sequence.
    pub fn items(&self, tag: Tag) -> Result<Vec<Self>> {
        self.parts(tag)?.into_iter().map(Elements::collect).collect()
    }

    /// The items of compressed pixel data: a table of offsets, and then the fragments.
    pub fn fragments(&self) -> Result<Vec<&'a [u8]>> {
        Ok(self.parts(tags::PIXEL_DATA)?.into_iter().map(|item| item.rest).collect())
    }

    fn parts(&self, tag: Tag) -> Result<Vec<Elements<'a>>> {
        let Some(sequence) = self.find(tag) else { return Ok(Vec::new()) };
        let item = |(found, item)| match found {
            ITEM => Ok(item),
            _ => Err(Error::invalid(format!("tag {tag}: it holds something that is not an item"))),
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
    rest: &'a [u8],
    headers: &'static str,
}

impl<'a> Elements<'a> {
    fn collect(mut self) -> Result<DataSet<'a>> {
        let mut elements = Vec::new();
        while !self.rest.is_empty() {
            elements.push(self.next(0)?);
        }
        Ok(DataSet(elements))
    }

    /// The next tag, the kind of its value, and the value's length unless a mark ends it.
    fn header(&mut self) -> Result<(Tag, VR, Option<u32>)> {
        let syntax =
            TransferSyntaxRegistry.get(self.headers).expect("the plain syntaxes are built in");
        let decoder = DynStatefulDecoder::new_with_ts(&mut self.rest, syntax, 0);
        let header =
            decoder.and_then(|mut decoder| decoder.decode_header()).map_err(|_| cut_short())?;
        Ok((header.tag, header.vr, header.len.get()))
    }

    fn next(&mut self, depth: usize) -> Result<(Tag, Self)> {
        let (tag, kind, length) = self.header()?;
        // What is inside a value of unknown kind is always implicit.
        let headers = if kind == VR::UN && tag < ITEM { IMPLICIT } else { self.headers };
        let (length, end_mark) = match length {
            Some(length) => (length as usize, 0),
            None => Self { rest: self.rest, headers }.length_to_end_mark(depth)?,
        };
        let value = self.rest.split_off(..length + end_mark).ok_or_else(cut_short)?;
        Ok((tag, Self { rest: &value[..length], headers }))
    }

    /// The bytes before the mark that ends an item or a sequence, and the bytes of that mark.
    fn length_to_end_mark(mut self, depth: usize) -> Result<(usize, usize)> {
        if depth > DEEPEST {
            return Err(Error::limit(format!("DICOM sequences nest more than {DEEPEST} deep")));
        }
        let all = self.rest.len();
        loop {
            let before = self.rest.len();
            if let (ITEM_END | SEQUENCE_END, _) = self.next(depth + 1)? {
                return Ok((all - before, before - self.rest.len()));
            }
        }
    }
}
