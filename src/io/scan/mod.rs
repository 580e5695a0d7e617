//! Scan files: meshes, point clouds, volumes, slice contours and height grids.
//!
//! No reader trusts a header: each count is checked against the limits and against the bytes
//! that follow it before anything is allocated.

mod binary;
mod colours;
mod dicom;
mod e57;
mod format;
mod geo;
mod gltf;
mod grid;
mod guard;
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

pub(crate) use format::is_scan;
pub(crate) use guard::is_guarding;
pub use options::ReadOptions;
pub(crate) use polygons::Polygons;

use super::{model, tags, text};
use crate::scan::Scan;
use crate::{Error, Result};
use format::Format;
use source::Source;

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
        let (format, bytes) = Format::open(path, text::read_bytes(path)?)?;
        let frame = tags::read(&bytes);
        let mut polygons = match format {
            Format::Obj => obj::parse(&text::decode(bytes)?)?.polygons,
            Format::Off => off::parse(&text::decode(bytes)?)?,
            Format::Ply => ply::parse(bytes)?,
            _ => return Err(Error::invalid("only OBJ, OFF and PLY files hold polygons")),
        };
        polygons.frame = frame;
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
    let (format, bytes) = Format::open(path, source.read(path)?)?;
    source.options.check_for(format)?;
    let frame = tags::read(&bytes);
    let tagged = |scan: Scan| Scan { frame, ..scan };
    match format {
        Format::Obj => Ok(tagged(obj::parse(&text::decode(bytes)?)?.into_scan(source))),
        Format::Ply => Ok(tagged(ply::parse(bytes)?.into_scan())),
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
        Format::Tiff => grid::geotiff::parse(&bytes, source),
        Format::Nifti => volume::nifti::parse(bytes, source),
        Format::Nrrd => volume::nrrd::parse(bytes, source),
        Format::MetaImage => volume::metaimage::parse(bytes, source),
        Format::Dicom => dicom::parse(&bytes, source),
    }
}
