//! The stored numbers of a DICOM image: plain, deflated, RLE, JPEG or JPEG 2000 (PS3.5 section 8, annex G).
//!
//! Each codec's own idea of the size is checked against the header's before it decodes.

use std::borrow::Cow;

use dicom_dictionary_std::{tags, uids};
use flate2::bufread::DeflateDecoder;

use super::data_set::{DataSet, File, syntax_name};
use super::jpeg;
use crate::io::scan::binary::{ByteOrder, cut_short};
use crate::io::scan::limits::guarded;
use crate::util::memory;
use crate::{Error, Result};

/// How one slice's pixels are stored.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct PixelFormat {
    /// Columns and rows.
    pub size: [usize; 2],
    /// The bits that a pixel takes: 1, 8, 16 or 32.
    pub allocated: usize,
    pub is_signed: bool,
    /// The least and the greatest of the numbers that stand for no data.
    pub padding: Option<[i64; 2]>,
    /// How many of a pixel's bits hold its number, and how many lie below those.
    bits: usize,
    shift: usize,
}

/// The pixels of every slice in a file, not yet decoded.
pub(super) struct Pixels<'a> {
    format: PixelFormat,
    codec: Codec,
    /// The data of each frame. Plain frames share one, since they need not start on a byte.
    frames: Vec<Cow<'a, [u8]>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Codec {
    Plain(ByteOrder),
    Deflated,
    RunLength,
    Jpeg,
    Jpeg2000,
}

const DEFLATED_FRAMES: &str = "1.2.840.10008.1.2.8.1";
const CODESTREAM_START: &[u8] = b"\xFF\x4F\xFF\x51";

impl PixelFormat {
    pub fn of(top: &DataSet) -> Result<Self> {
        let short = |tag| top.short(tag).unwrap_or(0);
        let (size, allocated) =
            ([short(tags::COLUMNS), short(tags::ROWS)], short(tags::BITS_ALLOCATED));
        let bits = top.short(tags::BITS_STORED).unwrap_or(allocated);
        // A segmentation's palette only colours its labels.
        let is_palette = top.bytes(tags::PHOTOMETRIC_INTERPRETATION).starts_with(b"PALETTE")
            && top.bytes(tags::SEGMENTATION_TYPE).is_empty();
        let cause = match allocated {
            _ if short(tags::SAMPLES_PER_PIXEL) > 1 || is_palette => {
                "the image is in colour, so it is no slice of a volume"
            }
            1 | 8 | 16 | 32 if !size.contains(&0) && (1..=allocated).contains(&bits) => {
                let shift = (short(tags::HIGH_BIT) + 1).saturating_sub(bits).min(allocated - bits);
                let is_signed = short(tags::PIXEL_REPRESENTATION) == 1;
                let padding = padding(top, is_signed);
                return Ok(Self { size, allocated, is_signed, padding, bits, shift });
            }
            _ => "the image's size or bit depth is impossible",
        };
        Err(Error::invalid(cause))
    }

    pub fn is_padding(self, number: i64) -> bool {
        self.padding.is_some_and(|[least, greatest]| (least..=greatest).contains(&number))
    }

    /// The bytes that so many frames take.
    fn length(self, frames: usize) -> usize {
        (self.count() * self.allocated).saturating_mul(frames).div_ceil(8)
    }

    fn count(self) -> usize {
        self.size[0] * self.size[1]
    }

    fn check_size(self, [columns, rows]: [u32; 2], is_grey: bool) -> Result<()> {
        if is_grey && [columns as usize, rows as usize] == self.size {
            return Ok(());
        }
        Err(Error::invalid("the compressed image differs from its header in size or in colour"))
    }

    /// The number in the low bits of a word.
    fn number(self, word: u32) -> i64 {
        let top = i64::from(word) << (64 - self.bits);
        if self.is_signed {
            top >> (64 - self.bits)
        } else {
            (top as u64 >> (64 - self.bits)) as i64
        }
    }
}

/// A value, or a range that runs either way from it (PS3.3 C.7.5.1.1.2).
fn padding(top: &DataSet, is_signed: bool) -> Option<[i64; 2]> {
    let number =
        |tag| top.short(tag).map(|word| if is_signed { (word as i16).into() } else { word as i64 });
    let value = number(tags::PIXEL_PADDING_VALUE)?;
    let limit = number(tags::PIXEL_PADDING_RANGE_LIMIT).unwrap_or(value);
    Some([value.min(limit), value.max(limit)])
}

impl<'a> Pixels<'a> {
    pub fn new(file: &File, top: &DataSet<'a>, format: PixelFormat, count: usize) -> Result<Self> {
        let codec = match file.syntax.as_str() {
            DEFLATED_FRAMES => Codec::Deflated,
            uids::RLE_LOSSLESS => Codec::RunLength,
            uids::JPEG_BASELINE8_BIT
            | uids::JPEG_EXTENDED12_BIT
            | uids::JPEG_LOSSLESS
            | uids::JPEG_LOSSLESS_SV1 => Codec::Jpeg,
            uids::JPEG2000_LOSSLESS | uids::JPEG2000 => Codec::Jpeg2000,
            ""
            | "1.2.840.10008.1.2.2"
            | uids::IMPLICIT_VR_LITTLE_ENDIAN
            | uids::EXPLICIT_VR_LITTLE_ENDIAN
            | uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN => Codec::Plain(file.order()),
            other => {
                return Err(Error::invalid(format!(
                    "the transfer syntax \"{}\" is not read; `gdcmconv --raw` undoes it",
                    syntax_name(other)
                )));
            }
        };
        let frames: Vec<_> = match codec {
            Codec::Plain(_) => {
                let all = top.raw(tags::PIXEL_DATA);
                vec![all.into(); if all.len() < format.length(count) { 0 } else { count }]
            }
            _ => join_fragments(top.fragments()?.get(1..).unwrap_or_default(), count),
        };
        if frames.len() != count {
            return Err(Error::invalid(
                "there are fewer pixels than the header claims: the file is cut short or damaged",
            ));
        }
        Ok(Self { format, codec, frames })
    }

    /// The stored numbers of one slice, row by row.
    pub fn numbers(&self, frame: usize) -> Result<impl Iterator<Item = i64>> {
        let (format, data) = (self.format, &self.frames[frame]);
        memory::check(format.count(), 16)?;
        let (words, shift) = match self.codec {
            Codec::Plain(order) => (unpack(data, frame, format, order), format.shift),
            Codec::Deflated => {
                let length = format.length(1);
                let inflated = DeflateDecoder::new(&data[..]);
                let plain = memory::read(inflated, length, length as u64, |_| cut_short())?;
                (unpack(&plain, 0, format, ByteOrder::Little), format.shift)
            }
            Codec::RunLength => (run_length(data, format).ok_or_else(cut_short)?, format.shift),
            Codec::Jpeg => (jpeg::decode(data, |size, grey| format.check_size(size, grey))?, 0),
            Codec::Jpeg2000 => (jpeg_2000(data, format)?, 0),
        };
        if words.len() != format.count() {
            return Err(cut_short());
        }
        Ok(words.into_iter().map(move |word| format.number(word >> shift)))
    }
}

/// A frame may be in several fragments, of which only the first starts with a signature.
fn join_fragments<'a>(fragments: &[&'a [u8]], frames: usize) -> Vec<Cow<'a, [u8]>> {
    if fragments.len() == frames {
        return fragments.iter().copied().map(Cow::from).collect();
    }
    let signatures = [b"\xFF\xD8\xFF", CODESTREAM_START, b"\0\0\0\x0CjP  "];
    let continues =
        |next: &[u8]| frames == 1 || !signatures.iter().any(|start| next.starts_with(start));
    fragments.chunk_by(|_, next| continues(next)).map(|parts| parts.concat().into()).collect()
}

/// The pixels of one frame in plain data. Single bits fill each byte from its lowest.
fn unpack(data: &[u8], frame: usize, format: PixelFormat, order: ByteOrder) -> Vec<u32> {
    let (first, end) = (frame * format.count(), (frame + 1) * format.count());
    match format.allocated / 8 {
        0 => (first..end)
            .map_while(|at| Some(u32::from(data.get(at / 8)? >> (at % 8) & 1)))
            .collect(),
        size => words(data.get(first * size..end * size).unwrap_or_default(), size, order),
    }
}

fn words(data: &[u8], size: usize, order: ByteOrder) -> Vec<u32> {
    let append = |word: u32, &byte: &u8| word << 8 | u32::from(byte);
    let word = |bytes: &[u8]| match order {
        ByteOrder::Big => bytes.iter().fold(0, append),
        ByteOrder::Little => bytes.iter().rfold(0, append),
    };
    data.chunks_exact(size).map(word).collect()
}

/// One PackBits segment for each byte of a pixel, the highest first. dicom-rs has this codec too,
/// but allocates as many offsets as the data claims.
fn run_length(data: &[u8], format: PixelFormat) -> Option<Vec<u32>> {
    let header = words(data.get(..64)?, 4, ByteOrder::Little);
    let segments = format.allocated.div_ceil(8);
    let length = format.length(1) / segments;
    // A run of 128 takes two bytes.
    if header[0] as usize != segments || length > 64 * data.len() {
        return None;
    }
    let mut pixels = vec![0; length];
    for &offset in &header[1..=segments] {
        let (mut rest, mut plane) =
            (data.get(offset as usize..)?, Vec::with_capacity(pixels.len()));
        while plane.len() < pixels.len() {
            match usize::from(*rest.split_off_first()?) {
                code @ ..128 => plane.extend(rest.split_off(..=code)?),
                128 => {}
                code => plane.resize(plane.len() + 257 - code, *rest.split_off_first()?),
            }
        }
        pixels
            .iter_mut()
            .zip(plane)
            .for_each(|(pixel, byte)| *pixel = *pixel << 8 | u32::from(byte));
    }
    let packed = || Vec::from_iter(pixels.iter().map(|&byte| byte as u8));
    Some(if format.allocated == 1 {
        unpack(&packed(), 0, format, ByteOrder::Little)
    } else {
        pixels
    })
}

fn jpeg_2000(data: &[u8], format: PixelFormat) -> Result<Vec<u32>> {
    use hayro_jpeg2000::{DecodeError, DecodeSettings, DecoderContext, Image};
    // Some writers put the boxes of a JP2 file around it, which add nothing.
    let start = data.windows(4).position(|bytes| bytes == CODESTREAM_START);
    let data = &data[start.ok_or_else(cut_short)?..];
    // A lenient decoder would give a blurred slice for a damaged one.
    let settings = DecodeSettings { strict: true, ..DecodeSettings::default() };
    let image = guarded("JPEG 2000", || Image::new(data, &settings))?;
    let is_grey = image.color_space().num_channels() == 1 && image.original_bit_depth() <= 24;
    format.check_size([image.width(), image.height()], is_grey)?;
    // The crate shifts signed samples up as if they were not. The SIZ segment says which they are.
    let is_signed = data.get(42).is_some_and(|&kind| kind >= 0x80);
    let half = 1_i32 << image.original_bit_depth().saturating_sub(1);
    let word = |sample: &f32| {
        ((sample.round() as i32).clamp(0, 2 * half - 1) - if is_signed { half } else { 0 }) as u32
    };
    guarded("JPEG 2000", || {
        let mut context = DecoderContext::default();
        let decoded = image.decode(&mut context)?;
        Ok::<_, DecodeError>(decoded.components()[0].samples().iter().map(word).collect())
    })
}
