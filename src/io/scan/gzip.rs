//! Compressed data, which is never let past a known size.

use std::io::{self, Read};

use flate2::bufread::{MultiGzDecoder, ZlibDecoder};

use crate::io::text::MAX_FILE_BYTES;
use crate::util::memory;
use crate::{Error, Result};

/// Deflate's best: 258 bytes from two bits.
pub(super) const BEST_RATIO: usize = 1032;

pub(super) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1F, 0x8B, 8])
}

fn decoder(compressed: &[u8]) -> Box<dyn Read + '_> {
    if is_gzip(compressed) {
        Box::new(MultiGzDecoder::new(compressed))
    } else {
        Box::new(ZlibDecoder::new(compressed))
    }
}

/// Up to `count` bytes from the start of a gzip or zlib stream.
pub(super) fn inflate_start(compressed: &[u8], count: usize) -> Result<Vec<u8>> {
    check_size(count.saturating_sub(1) as u64)?;
    memory::read(decoder(compressed), count, count as u64, damaged)
}

/// Everything, where no header gives the size.
pub(super) fn inflate_all(compressed: &[u8]) -> Result<Vec<u8>> {
    read_limited(|| decoder(compressed))
}

/// Measures a stream before keeping any of it, so that a bomb costs no memory.
pub(super) fn read_limited<R: Read>(open: impl Fn() -> R) -> Result<Vec<u8>> {
    let size = io::copy(&mut open().take(MAX_FILE_BYTES + 1), &mut io::sink()).map_err(damaged)?;
    check_size(size)?;
    memory::read(open(), size as usize, size, damaged)
}

fn check_size(size: u64) -> Result<()> {
    if size > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 30;
        return Err(Error::limit(format!("the data expands past the limit of {limit} GiB")));
    }
    Ok(())
}

fn damaged(error: io::Error) -> Error {
    Error::invalid(format!("the compressed data is cut short or damaged ({error})"))
}
