//! Writing files safely: never over an input, never under a foreign format's name, and so that a
//! failure leaves the old file as it was and nothing beside it.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::{Error, ErrorKind, Result};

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

/// The temporary files being written. A signal runs no destructors, so its handler needs a list.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lets `write` fill a temporary file, then renames it to `path`. Errors name `path`.
pub(crate) fn write_atomically<T>(
    path: &Path,
    write: impl FnOnce(&mut File) -> Result<T>,
) -> Result<T> {
    // Resolved, so that a symbolic link stays one.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&target).ok();
    let result = if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A pipe or a device cannot be replaced, and has no contents to protect.
        File::create(&target).map_err(Error::from).and_then(|mut file| write(&mut file))
    } else {
        replace(&target, existing.map(|existing| existing.permissions()), write)
    };
    result.map_err(|error| error.in_file(path))
}

/// [`write_atomically`] for contents that are already in memory.
pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, |file| Ok(file.write_all(bytes)?))
}

/// Removes every temporary file, and blocks any later write. For a process about to exit.
pub(crate) fn discard_unfinished_files() {
    let paths = unfinished();
    for path in paths.iter() {
        // Nothing more can be done about a file that will not go.
        let _ = fs::remove_file(path);
    }
    std::mem::forget(paths);
}

fn replace<T>(
    target: &Path,
    permissions: Option<fs::Permissions>,
    write: impl FnOnce(&mut File) -> Result<T>,
) -> Result<T> {
    let mut temporary = create_beside(target)?;
    let listed = temporary.path().to_owned();
    let result = write(temporary.as_file_mut()).and_then(|value| {
        if let Some(permissions) = permissions {
            temporary.as_file().set_permissions(permissions)?;
        }
        let _not_interrupted = unfinished();
        temporary.persist(target).map_err(|failure| failure.error)?;
        Ok(value)
    });
    unfinished().retain(|path| *path != listed);
    result
}

fn create_beside(target: &Path) -> Result<NamedTempFile> {
    let folder = target.parent().filter(|parent| !parent.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    let mut paths = unfinished();
    let temporary = tempfile::Builder::new()
        .prefix(".trigsurf-")
        // Created as any file is, so that it gets the usual permissions rather than private ones.
        .make_in(folder, |path| File::create_new(path))
        .map_err(|error| {
            let cause = format!("cannot write in {}: {}", folder.display(), error.kind());
            Error::new(ErrorKind::Io, cause)
        })?;
    paths.push(temporary.path().to_owned());
    Ok(temporary)
}
