//! Writing files safely: never over an input, never under a foreign format's name, and so that a
//! failure leaves the old file as it was and nothing beside it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::{NamedTempFile, TempPath};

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

/// Refuses a `path` that [`write_atomically`] could not write to, so that no work is lost on it.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let checked = match fs::metadata(&target) {
        Ok(existing) if existing.is_dir() => Err(Error::new(ErrorKind::Io, "this is a folder")),
        Ok(existing) if !existing.is_file() => Ok(()),
        _ => Temporary::beside(&target).map(drop),
    };
    checked.map_err(|error| error.in_file(path))
}

fn replace<T>(
    target: &Path,
    permissions: Option<fs::Permissions>,
    write: impl FnOnce(&mut File) -> Result<T>,
) -> Result<T> {
    let mut temporary = Temporary::beside(target)?;
    let value = write(&mut temporary.file)?;
    permissions.map_or(Ok(()), |permissions| temporary.file.set_permissions(permissions))?;
    temporary.rename(target).map(|()| value)
}

/// A file that goes unless it is renamed. On Linux it has no name until then, so that even a process
/// that is killed leaves nothing behind.
struct Temporary {
    file: File,
    name: Option<TempPath>,
}

impl Temporary {
    fn beside(target: &Path) -> Result<Self> {
        let folder = folder_of(target);
        if let Some(file) = unnamed::create(folder) {
            return Ok(Self { file, name: None });
        }
        let mut paths = unfinished();
        // Created as any file is, so that it gets the usual permissions rather than private ones.
        let (file, name) = hidden_in(folder, |path| File::create_new(path))?;
        paths.push(name.to_path_buf());
        Ok(Self { file, name: Some(name) })
    }

    fn rename(mut self, target: &Path) -> Result<()> {
        let mut paths = unfinished();
        let name = match self.name.take() {
            Some(name) => name,
            // A link cannot replace a file, but a rename can.
            None => hidden_in(folder_of(target), |path| unnamed::link(&self.file, path))?.1,
        };
        paths.retain(|path| *path != *name);
        Ok(name.persist(target).map_err(|failure| failure.error)?)
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        self.name.iter().for_each(|name| unfinished().retain(|path| *path != **name));
    }
}

fn folder_of(target: &Path) -> &Path {
    target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn hidden_in<T>(folder: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> Result<(T, TempPath)> {
    let made = tempfile::Builder::new().prefix(".trigsurf-").make_in(folder, make);
    made.map(NamedTempFile::into_parts).map_err(|error| match (error.kind(), folder.display()) {
        (io::ErrorKind::NotFound, name) if !folder.exists() => {
            Error::new(ErrorKind::Io, format!("cannot write: there is no folder {name}"))
        }
        (why, name) => Error::new(ErrorKind::Io, format!("cannot write in {name}: {why}")),
    })
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    use super::{File, Path, io};

    /// None where the file system cannot, or where there is no `/proc` to link it by.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        Path::new(&handle(&file)).exists().then_some(file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
