//! Compressed data, which is never let past a known size.

use std::io::{self, Read};

use flate2::bufread::MultiGzDecoder;

use super::limits::VOXELS;
use crate::io::text::MAX_FILE_BYTES;
use crate::{Error, Result};

/// Deflate's best: 258 bytes from two bits.
const BEST_RATIO: usize = 1032;

pub(super) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1F, 0x8B, 8])
}

/// Up to `count` bytes from the start.
pub(super) fn inflate_start(compressed: &[u8], count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    MultiGzDecoder::new(compressed).take(count).read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

/// Everything, where no header gives the size.
pub(super) fn inflate_all(compressed: &[u8]) -> Result<Vec<u8>> {
    read_limited(|| MultiGzDecoder::new(compressed))
}

/// Measures a stream before keeping any of it, so that a bomb costs no memory.
pub(super) fn read_limited<R: Read>(open: impl Fn() -> R) -> Result<Vec<u8>> {
    let size = io::copy(&mut open().take(MAX_FILE_BYTES + 1), &mut io::sink()).map_err(damaged)?;
    check_size(size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    open().read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

/// The voxels of a volume, which start `skip` bytes into `data` once any gzip is undone.
pub(super) fn voxels(
    mut data: Vec<u8>,
    compressed: bool,
    skip: usize,
    (count, bytes_each): (u64, usize),
) -> Result<Vec<u8>> {
    let most = if compressed { data.len().saturating_mul(BEST_RATIO) } else { data.len() };
    let size = VOXELS.check_claim(count, bytes_each, most.saturating_sub(skip))? * bytes_each;
    if compressed {
        check_size((skip + size) as u64)?;
        // Asking for one byte more runs the checksum, and shows any excess.
        data = inflate_start(&data, (skip + size + 1) as u64)?;
        VOXELS.check_claim(count, bytes_each, data.len().saturating_sub(skip))?;
    }
    // Some writers end raw data with a line break.
    let excess = &data[skip + size..];
    if !excess.is_empty() && (compressed || !excess.trim_ascii().is_empty()) {
        let verb = if compressed { "expands past" } else { "is longer than" };
        return Err(Error::invalid(format!("the data {verb} the {count} voxels in the header")));
    }
    data.truncate(skip + size);
    data.drain(..skip);
    Ok(data)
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
