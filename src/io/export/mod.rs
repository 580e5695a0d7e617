//! Meshes to OBJ, PLY, STL and GLB files, streamed in little memory.

mod glb;
mod mapping;
mod obj;
mod ply;
mod stl;

use std::fs::File;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::tessellate::{Options, Plan, Stream, Tessellator};
use crate::{Error, Frame, Result};
pub(crate) use mapping::Mapping;
pub(crate) use obj::companions;
pub(super) use obj::object_lines;

// PLY and GLB take vertices and indices as they lie in memory.
const _: () = assert!(cfg!(target_endian = "little"));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Obj,
    Ply,
    Stl,
    Glb,
}

impl Format {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        match super::extension(path).as_str() {
            "obj" => Ok(Self::Obj),
            "ply" => Ok(Self::Ply),
            "stl" => Ok(Self::Stl),
            "glb" => Ok(Self::Glb),
            _ => {
                Err(Error::invalid("a mesh's name must end in .obj, .ply, .stl or .glb")
                    .in_file(path))
            }
        }
    }

    /// The angle in degrees above which neighbouring patches keep their own normals.
    pub(crate) fn crease_angle(self) -> f64 {
        match self {
            Self::Obj | Self::Glb => Options::CREASE_ANGLE,
            // PLY can hold a second normal only by parting the mesh, which only a real edge is worth.
            Self::Ply => 45.0,
            Self::Stl => 180.0,
        }
    }

    /// About the size of the file that `plan` makes.
    pub(crate) fn expected_bytes(self, plan: &Plan) -> u64 {
        let [vertices, triangles] = [plan.vertex_count(), plan.triangle_count()].map(|n| n as u64);
        let coloured = u64::from(plan.attributes.has_colour());
        match self {
            Self::Obj => {
                let digits = u64::from(vertices.max(1).ilog10()) + 1;
                (70 + 21 * coloured) * vertices + (11 + 6 * digits) * triangles
            }
            Self::Ply => (24 + 3 * coloured) * vertices + 13 * triangles,
            Self::Stl => 84 + 50 * triangles,
            Self::Glb => glb::expected_bytes(plan),
        }
    }
}

/// Fills `plan` and writes the mesh in the format that the extension of `path` names.
///
/// The model's parts become objects in OBJ and nodes in GLB. Its colours become those of the vertices
/// in OBJ and PLY, and materials and a texture in GLB.
///
/// The file appears only when it is whole; until then an old one stays as it was.
///
/// # Errors
///
/// If the extension is unknown, a GLB would pass 4 GiB, or the device or the write fails.
pub fn write(path: impl AsRef<Path>, plan: &Plan, tessellator: &Tessellator) -> Result<()> {
    write_in_frame(path, plan, tessellator, Frame::default())
}

/// As [`write`](fn@write), for coordinates whose meaning is known, as that of a design may be.
///
/// OBJ, PLY and STL keep the coordinates, and state `frame` in their headers. In a GLB, the mesh's
/// node scales known units to metres and turns a known up axis to +Y, as glTF requires.
///
/// # Errors
///
/// As for [`write`](fn@write).
pub fn write_in_frame(
    path: impl AsRef<Path>,
    plan: &Plan,
    tessellator: &Tessellator,
    frame: Frame,
) -> Result<()> {
    write_faces(path.as_ref(), Stream { plan, tessellator }, frame, Faces::Triangles, None)
}

/// As [`write_in_frame`], with a choice of faces. OBJ and GLB keep a `mapping` of the plan's patches.
pub(crate) fn write_faces(
    path: &Path,
    stream: Stream,
    frame: Frame,
    faces: Faces,
    mapping: Option<&Mapping>,
) -> Result<()> {
    let format = Format::of(path)?;
    super::write_atomically(path, |file| match (format, faces) {
        (Format::Obj, _) => obj::write(stream, frame, faces, mapping.map(|own| (own, path)), file),
        (Format::Ply, _) => ply::write(stream, frame, faces, file),
        (Format::Stl, Faces::Triangles) => stl::write(stream, frame, file),
        (Format::Glb, Faces::Triangles) => {
            glb::write(stream, frame, mapping.filter(|own| own.replaces_paint), file)
        }
        (Format::Stl | Format::Glb, Faces::Quads) => {
            Err(Error::invalid("this format holds only triangles; OBJ and PLY hold quads"))
        }
    })
}

/// Sets aside room for `bytes`, which the file is sure to reach. A disk that is too small then
/// fails at once, and the writes are about a tenth faster.
#[cfg(target_os = "linux")]
fn reserve(file: &File, bytes: u64) -> std::io::Result<()> {
    use rustix::fs::{FallocateFlags, fallocate};
    match fallocate(file, FallocateFlags::KEEP_SIZE, 0, bytes) {
        Err(full @ rustix::io::Errno::NOSPC) => Err(full.into()),
        // Pipes and some file systems cannot reserve.
        _ => Ok(()),
    }
}

#[cfg(not(target_os = "linux"))]
fn reserve(_: &File, _: u64) -> std::io::Result<()> {
    Ok(())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Faces {
    Triangles,
    Quads,
}

impl Faces {
    /// Calls `face` with the corners of each face of `triangles`.
    #[inline]
    fn each(self, mut triangles: &[[u32; 3]], mut face: impl FnMut(&[u32])) {
        while let Some(&[a, b, c]) = triangles.split_off_first() {
            // A strip gives a cell's two halves one after the other, either of them first.
            match (self, triangles.first()) {
                (Self::Quads, Some(&[d, e, f])) if [e, f] == [c, b] => face(&[a, b, d, c]),
                (Self::Quads, Some(&[d, e, f])) if [d, f] == [c, a] => face(&[a, b, c, e]),
                _ => {
                    face(&[a, b, c]);
                    continue;
                }
            }
            triangles = &triangles[1..];
        }
    }

    /// The number of faces in the whole mesh.
    pub(crate) fn count(self, stream: Stream) -> Result<usize> {
        if self == Self::Triangles {
            return Ok(stream.plan.triangle_count());
        }
        let total = AtomicUsize::new(0);
        stream.triangles(&mut std::io::sink(), |triangles, _| {
            let mut count = 0;
            self.each(triangles, |_| count += 1);
            total.fetch_add(count, Ordering::Relaxed);
        })?;
        Ok(total.into_inner())
    }
}
