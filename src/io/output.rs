//! Names that must not be written to: a file that is being read, or one of a foreign format.

use std::path::Path;

use crate::{Error, Result};

/// Extensions that promise a format in which no model is written, by kind.
const FOREIGN: [&str; 5] = [
    // CAD.
    "igs iges 3dm step stp stpz p21 sat sab x_t x_b brep brp jt dxf dwg dgn ifc skp sldprt sldasm \
     ipt iam catpart prt par f3d fcstd scad",
    // Meshes and scenes.
    "3mf amf fbx dae 3ds max blend ma mb c4d lwo abc usd usda usdc usdz x3d wrl vrml u3d drc vtk \
     vtp vtu vti vts vtr msh mesh inp gii mtl rib pov",
    // Scans.
    "nii hdr img nrrd nhdr mha mhd raw mgz mgh mnc dcm dicom las laz e57 pcd pts ptx xyz asc",
    // Pictures and documents.
    "tif tiff bmp gif webp exr pdf eps ps html xml yaml yml toml csv tsv txt xls xlsx",
    // Archives and arrays.
    "gz zip bz2 xz zst tar 7z npy npz mat h5 hdf5",
];

/// Whether `extension`, in lower case, is that of a format which holds no model of ours.
pub(super) fn is_foreign(extension: &str) -> bool {
    FOREIGN.iter().flat_map(|kind| kind.split(' ')).any(|known| known == extension)
}

/// Refuses an `output` that is one of `inputs`, under any name or through any link.
pub(crate) fn spare_inputs(
    output: &Path,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    // Only a regular file has contents to lose, and opening a pipe could block.
    if !output.is_file() {
        return Ok(());
    }
    let is_output =
        |input: &Path| input.is_file() && same_file::is_same_file(input, output).unwrap_or(false);
    match inputs.into_iter().find(|input| is_output(input.as_ref())) {
        Some(input) => {
            let input = input.as_ref().display();
            let cause = format!("the output would replace the input {input}; choose another name");
            Err(Error::invalid(cause).in_file(output))
        }
        None => Ok(()),
    }
}

/// How many bytes `write` makes. They are not kept.
pub(super) fn size_of(write: impl FnOnce(&mut Counter) -> std::io::Result<()>) -> Result<u64> {
    let mut counter = Counter(0);
    write(&mut counter)?;
    Ok(counter.0)
}

pub(super) struct Counter(u64);

impl std::io::Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
