//! Scan files: meshes, point clouds, volumes, slice contours and height grids.
//!
//! No reader trusts a header: each count is checked against the limits and against the bytes
//! that follow it before anything is allocated.

mod binary;
mod cage;
mod colours;
mod crs;
mod dicom;
mod e57;
mod geo;
mod gltf;
mod grid;
mod gzip;
mod las;
mod limits;
mod obj;
mod off;
mod options;
mod ply;
mod polygons;
mod source;
mod stl;
mod table;
mod volume;

use std::path::Path;

use super::{extension, foreign, model, tags, text};
use crate::scan::Scan;
use crate::{Error, Result};
pub(crate) use cage::Imported;
pub(crate) use limits::is_guarding;
pub use options::ReadOptions;
pub(crate) use polygons::Polygons;
use source::{Source, start_of};

/// Reads a scan in any supported format, which its first bytes or its extension tell. A DICOM
/// series is read from its folder, or from any one of its files.
///
/// # Errors
///
/// If the file is unreadable, damaged, ambiguous or above a limit, or `options` do not suit it.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Scan> {
    read_with_progress(path.as_ref(), options, &|_| {})
}

/// As [`read`]. Where a format allows, `progress` hears what share of the work is done.
pub(crate) fn read_with_progress(
    path: &Path,
    options: &ReadOptions,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Scan> {
    let read = || {
        if model::example_name(path).is_some() || model::is_model(path) && model::read(path).is_ok()
        {
            return Err(Error::invalid(
                "this is already a model, not a scan, so it needs no fitting",
            ));
        }
        let mut source = Source { path, options, progress, files: Vec::new() };
        let mut scan = parse(&mut source)?;
        scan.notes.extend(scan.frame.restate(options.frame));
        (scan.files, scan.path) = (source.files, path.to_owned());
        options.apply(&mut scan)?;
        scan.check()?;
        Ok(scan)
    };
    read().map_err(|error: Error| error.in_file(path))
}

/// The faces of an OBJ, OFF or PLY file, not cut into triangles.
pub(crate) fn read_polygons(path: &Path) -> Result<Polygons> {
    let read = || {
        let options = &ReadOptions::default();
        let mut source = Source { path, options, progress: &|_| {}, files: Vec::new() };
        let (format, bytes) = Format::open(path, &mut source)?;
        let frame = tags::read(&bytes);
        let mut polygons = match format {
            Format::Obj => obj::parse(&text::decode(bytes)?)?.into_polygons(&mut source),
            Format::Off => off::parse(&text::decode(bytes)?)?,
            Format::Ply => ply::parse(bytes, &mut source)?,
            _ => return Err(Error::invalid("only OBJ, OFF and PLY files hold polygons")),
        };
        (polygons.frame, polygons.files) = (frame, source.files);
        Ok(polygons)
    };
    read().map_err(|error| error.in_file(path))
}

fn parse(source: &mut Source) -> Result<Scan> {
    let path = source.path;
    if path.is_dir() {
        source.options.check_for(Format::Dicom)?;
        return dicom::read_folder(source);
    }
    let (format, bytes) = Format::open(path, source)?;
    source.options.check_for(format)?;
    let frame = tags::read(&bytes);
    let tagged = |scan: Scan| Scan { frame, ..scan };
    match format {
        Format::Obj => Ok(tagged(obj::parse(&text::decode(bytes)?)?.into_scan(source))),
        Format::Ply => Ok(tagged(ply::parse(bytes, source)?.into_scan())),
        Format::Stl => stl::parse(bytes).map(tagged),
        Format::Off => Ok(tagged(off::parse(&text::decode(bytes)?)?.into_scan())),
        Format::Gltf => Ok(gltf::parse(bytes, source)?.into_scan()),
        Format::Text => match text::decode(bytes)? {
            text if grid::ascii::is_grid(&text) => {
                source.options.check_for(Format::Tiff)?;
                grid::ascii::parse(&text, source)
            }
            text => table::parse(&text, source),
        },
        Format::Las => las::parse(&bytes, source),
        Format::E57 => e57::parse(&bytes, source),
        Format::Tiff => grid::geotiff::parse(bytes, source),
        Format::Nifti => volume::nifti::parse(bytes, source),
        Format::Nrrd => volume::nrrd::parse(bytes, source),
        Format::MetaImage => volume::metaimage::parse(bytes, source),
        Format::Dicom => dicom::parse(&bytes, source),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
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

/// Refuses a large file whose header counts too much, before the rest of it is read. Any other
/// fault is left to its reader.
fn check_header(path: &Path) -> Result<()> {
    const START: usize = 1 << 16;
    let size = path.metadata().map_or(0, |file| file.len() as usize);
    let start = if size > START { start_of(path, START).unwrap_or_default() } else { Vec::new() };
    match Format::of(path, &start) {
        Ok(Some(Format::Ply)) => ply::check_start(&start, size),
        Ok(Some(Format::Las)) => las::check_start(&start, size),
        Ok(Some(Format::Stl)) if !gzip::is_gzip(&start) => stl::check_start(&start, size),
        _ => Ok(()),
    }
}

impl Format {
    /// The format of a file, and its bytes with any gzip undone.
    fn open(path: &Path, source: &mut Source) -> Result<(Self, Vec<u8>)> {
        check_header(path)?;
        let bytes = source.read(path)?;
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
