//! Which format a scan file is in, by its first bytes or by its name.

use std::path::Path;

use super::source::start_of;
use super::{dicom, gzip};
use crate::io::{extension, foreign};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Obj,
    Ply,
    Stl,
    Off,
    Gltf,
    /// Rows of numbers: a cloud, contours or a height grid.
    Text,
    Las,
    E57,
    Tiff,
    Nifti,
    Nrrd,
    MetaImage,
    Dicom,
}

/// Whether this is a folder, or the name of the file or its start is a scan's.
pub(crate) fn is_scan(path: &Path) -> bool {
    // Reading reports any failure later.
    let start = start_of(path, 132).unwrap_or_default();
    path.is_dir() || matches!(Format::of(path, &start), Ok(Some(_)))
}

impl Format {
    /// The format of a file's bytes, and those bytes with any gzip undone.
    pub fn open(path: &Path, bytes: Vec<u8>) -> Result<(Self, Vec<u8>)> {
        match Self::of(path, &bytes)? {
            // NIfTI's header says how far it may expand, so its reader inflates it.
            Some(format) if format != Self::Nifti && gzip::is_gzip(&bytes) => {
                Ok((format, gzip::inflate_all(&bytes)?))
            }
            Some(format) => Ok((format, bytes)),
            None => Err(Error::invalid(
                "not a known kind of scan; expected OBJ, PLY, STL, OFF, glTF, XYZ, CSV, PTS, LAS, \
                 LAZ, E57, DICOM, NIfTI, NRRD, MetaImage, GeoTIFF or an ASCII grid",
            )),
        }
    }

    fn of(path: &Path, start: &[u8]) -> Result<Option<Self>> {
        if let Some(format) = Self::by_signature(start) {
            return Ok(Some(format));
        }
        let name = if extension(path) == "gz" { path.with_extension("") } else { path.to_owned() };
        foreign::refuse(&name, start)?;
        Ok(Self::by_name(&name).or(dicom::is_dicom(start).then_some(Self::Dicom)))
    }

    fn by_signature(start: &[u8]) -> Option<Self> {
        Some(match start {
            // First, since the 128 bytes before it may imitate a TIFF.
            _ if start.get(128..132) == Some(b"DICM") => Self::Dicom,
            [b'p', b'l', b'y', b'\r' | b'\n', ..] => Self::Ply,
            [b'g', b'l', b'T', b'F', _, 0, ..] => Self::Gltf,
            [b'L', b'A', b'S', b'F', ..] => Self::Las,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            _ if start.starts_with(b"ASTM-E57") => Self::E57,
            _ if start.starts_with(b"NRRD000") => Self::Nrrd,
            _ => return None,
        })
    }

    fn by_name(path: &Path) -> Option<Self> {
        Some(match extension(path).as_str() {
            "obj" => Self::Obj,
            "ply" => Self::Ply,
            "stl" => Self::Stl,
            "off" => Self::Off,
            "glb" | "gltf" => Self::Gltf,
            "xyz" | "xyzn" | "xyzrgb" | "pts" | "csv" | "tsv" | "txt" | "dat" | "asc" => Self::Text,
            "las" | "laz" => Self::Las,
            "e57" => Self::E57,
            "tif" | "tiff" => Self::Tiff,
            "nii" | "hdr" | "img" => Self::Nifti,
            "nrrd" | "nhdr" => Self::Nrrd,
            "mha" | "mhd" => Self::MetaImage,
            "dcm" | "dicom" | "ima" => Self::Dicom,
            _ => return None,
        })
    }
}
