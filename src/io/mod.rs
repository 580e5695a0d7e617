//! Files: one module a format.

#[cfg(feature = "images")]
pub(crate) mod bitmap;
pub(crate) mod cage_obj;
pub mod export;
pub(crate) mod foreign;
#[cfg(feature = "images")]
pub(crate) mod glyph;
pub mod model;
mod output;
mod paint;
#[cfg(feature = "scans")]
pub mod scan;
pub(crate) mod series;
pub(crate) mod step;
#[cfg(feature = "images")]
pub(crate) mod svg;
mod tags;
pub(crate) mod text;

pub(crate) use output::{
    check_writable, discard_unfinished_files, spare_inputs, write_atomically, write_bytes,
};

/// The extension of `path` in lower case, or nothing.
pub(crate) fn extension(path: &std::path::Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
