//! Formats that are known but not read, so that a refusal can name them.

use std::path::Path;

use super::extension;
use crate::{Error, Result};

/// Each format's name, its extensions, and a format to save it as.
const FORMATS: [(&str, &str, &str); 24] = [
    ("VTK", "vtk vtp vtu vti vts vtr vtm vtkhdf", "PLY, or a volume as MetaImage"),
    ("PCD", "pcd", "PLY"),
    ("PTX", "ptx", "E57 or PTS"),
    ("3MF", "3mf", MESH),
    ("AMF", "amf", MESH),
    ("FBX", "fbx", MESH),
    ("COLLADA", "dae", MESH),
    ("3DS", "3ds", MESH),
    ("Blender", "blend", MESH),
    ("USD", "usd usda usdc usdz", MESH),
    ("Alembic", "abc", MESH),
    ("VRML or X3D", "wrl vrml x3d", MESH),
    ("Draco", "drc", MESH),
    ("Gmsh", "msh", MESH),
    ("GIFTI", "gii", MESH),
    ("STEP", "step stp", MESH),
    ("IGES", "iges igs", MESH),
    ("Rhino 3DM", "3dm", MESH),
    ("DXF or DWG", "dxf dwg", MESH),
    ("MGH or MINC", "mgh mgz mnc", "NIfTI"),
    ("Surfer or netCDF grid", "grd nc", "GeoTIFF"),
    ("Shapefile or GeoPackage", "shp gpkg", "CSV"),
    ("spreadsheet", "xls xlsx ods", "CSV"),
    ("ZIP", "zip", "the unpacked files"),
];
const MESH: &str = "OBJ, PLY or STL";

/// The starts of files whose numbers could pass for a table, and an extension of each.
const SIGNATURES: [(&[u8], &str); 6] = [
    (b"# vtk DataFile", "vtk"),
    (b"<VTKFile", "vtk"),
    (b"# .PCD", "pcd"),
    (b"ISO-10303-21", "step"),
    (b"$MeshFormat", "msh"),
    (b"DSAA", "grd"),
];

/// Refuses a file that is in one of these formats, by its `start` or by its name.
pub(crate) fn refuse(path: &Path, start: &[u8]) -> Result<()> {
    let signed = SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature));
    let extension = signed.map_or_else(|| extension(path), |found| found.1.to_owned());
    match FORMATS.iter().find(|format| format.1.split(' ').any(|known| known == extension)) {
        Some((name, _, instead)) => {
            let cause = format!("{name} files are not read; save this one as {instead}");
            Err(Error::invalid(cause).in_file(path))
        }
        None => Ok(()),
    }
}
