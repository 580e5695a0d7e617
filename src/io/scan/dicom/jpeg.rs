//! Grey JPEG pictures, lossy or lossless (ITU T.81).
//!
//! In a lossless picture, jpeg-decoder 0.3.2 keeps predicting across a restart marker, and
//! predicts from samples that the point transform has already shifted. Annex H has each restart
//! interval start as a picture does, so each is handed over as a picture of its own, unshifted.

use jpeg_decoder::{Decoder, PixelFormat};

use crate::io::scan::binary::cut_short;
use crate::io::scan::limits::guarded;
use crate::{Error, Result};

const LOSSLESS_FRAME: u8 = 0xC3;
const START_OF_SCAN: u8 = 0xDA;
const RESTART_INTERVAL: u8 = 0xDD;
const FIRST_RESTART: u8 = 0xD0;

/// The samples, row by row. `check_size` gets the columns and rows, and whether they are grey.
pub(super) fn decode(
    data: &[u8],
    check_size: impl Fn([u32; 2], bool) -> Result<()>,
) -> Result<Vec<u32>> {
    let mut decoder = Decoder::new(data);
    let info = guarded("JPEG", || decoder.read_info().map(|()| decoder.info()))?;
    let info = info.ok_or_else(cut_short)?;
    let is_grey = matches!(info.pixel_format, PixelFormat::L8 | PixelFormat::L16);
    check_size([info.width.into(), info.height.into()], is_grey)?;
    let [columns, rows] = [info.width, info.height].map(usize::from);
    match Lossless::of(data) {
        Some(lossless) => lossless.decode(columns, rows),
        None => samples(data, columns * rows),
    }
}

fn samples(picture: &[u8], count: usize) -> Result<Vec<u32>> {
    let bytes = guarded("JPEG", || Decoder::new(picture).decode())?;
    Ok(match bytes.len() == count {
        true => bytes.into_iter().map(u32::from).collect(),
        false => bytes.as_chunks().0.iter().map(|&word| u16::from_ne_bytes(word).into()).collect(),
    })
}

struct Lossless<'a> {
    /// Every segment up to the coded data, but for the restart interval.
    header: Vec<u8>,
    /// Where the frame's precision is in `header`. Its number of rows follows.
    precision: usize,
    /// The samples between restarts, or 0.
    interval: usize,
    coded: &'a [u8],
}

impl<'a> Lossless<'a> {
    fn of(mut data: &'a [u8]) -> Option<Self> {
        let (mut header, mut precision, mut interval) = (data.split_off(..2)?.to_vec(), None, 0);
        loop {
            // Any number of bytes 0xFF may come before a marker.
            data = &data[data.array_windows().position(|&[a, b]| a == 0xFF && b != 0xFF)?..];
            let &[_, marker, high, low] = data.first_chunk()?;
            let segment = data.split_off(..2 + usize::from(u16::from_be_bytes([high, low])))?;
            if marker == RESTART_INTERVAL {
                interval = u16::from_be_bytes(*segment.last_chunk()?).into();
                continue;
            }
            precision = precision.or((marker == LOSSLESS_FRAME).then_some(header.len() + 4));
            header.extend(segment);
            if marker == START_OF_SCAN {
                let precision = precision.filter(|at| at + 3 < header.len())?;
                return Some(Self { header, precision, interval, coded: data });
            }
        }
    }

    fn decode(mut self, columns: usize, rows: usize) -> Result<Vec<u32>> {
        if !self.interval.is_multiple_of(columns) {
            return Err(Error::invalid("the lossless JPEG data restarts in the middle of a row"));
        }
        let rows_each = if self.interval == 0 { rows } else { self.interval / columns };
        let shift = self.header.last_mut().map_or(0, std::mem::take) & 0x0F;
        self.header[self.precision] = self.header[self.precision].saturating_sub(shift);
        let mut all = Vec::with_capacity(columns * rows);
        for (nth, first) in (0..rows).step_by(rows_each).enumerate() {
            let (height, mut coded) = (rows_each.min(rows - first), self.coded);
            if first + height < rows {
                let is_marker = |&[a, b]: &[u8; 2]| a == 0xFF && b != 0 && b != 0xFF;
                let end = coded.array_windows().position(is_marker).ok_or_else(cut_short)?;
                if coded[end + 1] != FIRST_RESTART + (nth % 8) as u8 {
                    return Err(cut_short());
                }
                (coded, self.coded) = (&coded[..end], &coded[end + 2..]);
            }
            self.header[self.precision + 1..][..2].copy_from_slice(&(height as u16).to_be_bytes());
            let end: &[u8] = if first + height < rows { b"\xFF\xD9" } else { b"" };
            let picture = [&self.header, coded, end].concat();
            all.extend(samples(&picture, columns * height)?.into_iter().map(|n| n << shift));
        }
        Ok(all)
    }
}
