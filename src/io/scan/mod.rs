//! Scan files: meshes, point clouds, volumes, slice contours and height grids.
//!
//! No reader trusts a header: each count is checked against the limits and against the bytes
//! that follow it before anything is allocated.

mod binary;
mod dicom;
mod esri;
mod glb;
mod gzip;
mod las;
mod limits;
mod nifti;
mod nrrd;
mod obj;
mod off;
mod ply;
mod points;
mod polygons;
mod rtstruct;
mod stl;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub(crate) use polygons::Polygons;

use super::{extension, tags, text};
use crate::scan::{Content, Region, Scan};
use crate::{Error, Frame, Result};

/// What to take from a file that holds several things.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// In a volume, the labels whose voxels together make the object.
    pub labels: Vec<i64>,
    /// In a volume, the value at the surface. The object is where values are at least this.
    pub iso: Option<f64>,
    /// In a DICOM RT structure set, the name of the structure.
    pub roi: Option<String>,
    /// What the coordinates mean. Each part that is given overrules the file.
    pub frame: Frame,
}

/// Reads a scan in any supported format, which its first bytes or its extension tell.
///
/// # Errors
///
/// If the file is unreadable, damaged, ambiguous or above a limit, or `options` do not suit it.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Scan> {
    let path = path.as_ref();
    let read = || {
        let (format, bytes) = open(path)?;
        let tagged =
            matches!(format, Format::Obj | Format::Ply | Format::Stl).then(|| tags::read(&bytes));
        let mut scan = format.parse(bytes, path)?;
        scan.frame = tagged.unwrap_or(scan.frame);
        scan.notes.extend(scan.frame.restate(options.frame));
        scan.files.push(path.to_owned());
        select(&mut scan.content, options)?;
        scan.check()?;
        Ok(scan)
    };
    read().map_err(|error: Error| error.in_file(path))
}

/// The faces of an OBJ, OFF or PLY file, not cut into triangles.
pub(crate) fn read_polygons(path: &Path) -> Result<Polygons> {
    let read = || match open(path)? {
        (Format::Obj, bytes) => Ok(obj::parse(&text::decode(bytes)?)?.polygons),
        (Format::Off, bytes) => off::parse(&text::decode(bytes)?),
        (Format::Ply, bytes) => ply::parse(bytes),
        _ => Err(Error::invalid("only OBJ, OFF and PLY files hold polygons")),
    };
    read().map_err(|error| error.in_file(path))
}

/// Whether the name of the file, or its start, is a scan's.
pub(crate) fn is_scan(path: &Path) -> bool {
    let mut start = Vec::new();
    // Looking into a pipe would use its bytes up. Reading reports any failure later.
    if path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(132).read_to_end(&mut start));
    }
    Format::of(path, &start).is_some()
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Obj,
    Ply,
    Stl,
    Off,
    Glb,
    /// Rows of numbers: a cloud, contours or a height grid.
    Text,
    Las,
    Nifti,
    Nrrd,
    Dicom,
}

impl Format {
    fn of(path: &Path, start: &[u8]) -> Option<Self> {
        Self::by_signature(start).or_else(|| Self::by_name(path))
    }

    fn by_signature(start: &[u8]) -> Option<Self> {
        Some(match start {
            [b'p', b'l', b'y', b'\r' | b'\n', ..] => Self::Ply,
            [b'g', b'l', b'T', b'F', _, 0, ..] => Self::Glb,
            [b'L', b'A', b'S', b'F', ..] => Self::Las,
            _ if start.starts_with(b"NRRD000") => Self::Nrrd,
            _ if start.get(128..132) == Some(b"DICM") => Self::Dicom,
            _ => return None,
        })
    }

    fn by_name(path: &Path) -> Option<Self> {
        Some(match extension(path).as_str() {
            "obj" => Self::Obj,
            "ply" => Self::Ply,
            "stl" => Self::Stl,
            "off" => Self::Off,
            "glb" => Self::Glb,
            "xyz" | "xyzn" | "xyzrgb" | "pts" | "csv" | "tsv" | "txt" | "dat" | "asc" => Self::Text,
            "las" | "laz" => Self::Las,
            "nii" | "hdr" => Self::Nifti,
            "nrrd" | "nhdr" => Self::Nrrd,
            "dcm" | "dicom" => Self::Dicom,
            "gz" => return Self::by_name(Path::new(path.file_stem()?)),
            _ => return None,
        })
    }

    fn parse(self, bytes: Vec<u8>, path: &Path) -> Result<Scan> {
        match self {
            Self::Obj => Ok(obj::parse(&text::decode(bytes)?)?.into_scan()),
            Self::Ply => Ok(ply::parse(bytes)?.into_scan()),
            Self::Stl => stl::parse(bytes),
            Self::Off => Ok(off::parse(&text::decode(bytes)?)?.into_scan()),
            Self::Glb => Ok(glb::parse(&bytes)?.into_scan()),
            Self::Text => match text::decode(bytes)? {
                text if esri::is_grid(&text) => esri::parse(&text),
                text => points::parse(&text),
            },
            Self::Las => las::parse(&bytes),
            Self::Nifti => nifti::parse(bytes, path),
            Self::Nrrd => nrrd::parse(bytes, path),
            Self::Dicom => rtstruct::parse(&bytes),
        }
    }
}

fn open(path: &Path) -> Result<(Format, Vec<u8>)> {
    let bytes = text::read_bytes(path)?;
    match Format::of(path, &bytes) {
        // NIfTI's header says how far it may expand, so its reader inflates it.
        Some(format) if format != Format::Nifti && gzip::is_gzip(&bytes) => {
            Ok((format, gzip::inflate_all(&bytes)?))
        }
        Some(format) => Ok((format, bytes)),
        None => Err(Error::invalid(
            "not a known kind of scan; expected OBJ, PLY, STL, OFF, GLB, XYZ, CSV, PTS, LAS, \
             NIfTI, NRRD, ESRI ASCII or a DICOM RT structure set",
        )),
    }
}

fn select(content: &mut Content, options: &ReadOptions) -> Result<()> {
    let kind = content.kind();
    let unsuited = |flag, wants| Error::invalid(format!("{flag} is for {wants}, not for {kind}"));
    let region = match (options.labels.as_slice(), options.iso) {
        ([], None) => None,
        ([], Some(level)) => Some(("`ReadOptions::iso`", Region::AtLeast(level))),
        (labels, None) => Some(("`ReadOptions::labels`", Region::Labels(labels.to_vec()))),
        (_, Some(_)) => {
            return Err(Error::invalid(
                "give `ReadOptions::labels` or `ReadOptions::iso`, not both",
            ));
        }
    };
    match (region, &mut *content) {
        (Some((_, region)), Content::Volume(volume)) => volume.select(region)?,
        (Some((flag, _)), _) => return Err(unsuited(flag, "volumes")),
        (None, _) => {}
    }
    match (&options.roi, content) {
        (Some(name), Content::Contours(contours)) if contours.is_named() => contours.select(name),
        (Some(_), _) => Err(unsuited("`ReadOptions::roi`", "DICOM RT structure sets")),
        (None, _) => Ok(()),
    }
}
