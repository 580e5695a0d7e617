//! The surface of a set of labels, or of a level.
//!
//! A label says only that the surface passes between two voxel centres. So the surface is the
//! smoothest one that does, which has no terraces and keeps walls one voxel thick. Grey values
//! place the surface much more closely, and get only a light smoothing.

use std::ops::Range;

use glam::{DVec3, Vec3A};

use super::labels::{self, Object};
use super::{Region, Volume};
use crate::mesh::Mesh;
use crate::scan::handles::remove_small_handles;
use crate::scan::isosurface::{Isosurface, check_layers, place_by};
use crate::scan::note_handles;
use crate::scan::relax::relax;
use crate::{Error, Result};

/// The edges round a hole of two voxels by two.
const SMALLEST_HANDLE: usize = 8;
/// In voxels. The terraces of a slope of one in ten must fade.
const MASK_WAVELENGTH: f32 = 14.0;
const GREY_WAVELENGTH: f32 = 5.0;

pub(super) fn surface(volume: &Volume, region: &Region, notes: &mut Vec<String>) -> Result<Mesh> {
    let mut builder = Builder { volume, mesh: Mesh::default(), handles: 0 };
    let sign = |inside: bool| if inside { 1.0 } else { -1.0 };
    let whole = volume.size.map(|size| 0..size);
    match *region {
        Region::Labels(ref labels) => {
            let objects = labels::objects(volume, labels);
            for Object { labels, extent } in &objects {
                builder.add(
                    extent,
                    |value| sign(labels::find(volume, labels, value).is_some()),
                    smooth_mask,
                )?;
            }
            notes.extend(objects.iter().filter(|object| object.labels.len() > 1).map(|object| {
                let labels: Vec<String> = object.labels.iter().map(i64::to_string).collect();
                format!("labels {} adjoin widely, so they make one surface", labels.join(", "))
            }));
        }
        Region::AtLeast(level) if is_stepped(volume, level) => {
            builder.add(&whole, |value| sign(value >= level), smooth_mask)?;
        }
        Region::AtLeast(level) => {
            let smooth = |mesh: &mut Mesh| relax(mesh, GREY_WAVELENGTH, |_, _| 0.25);
            builder.add(&whole, |value| (value - level) as f32, smooth)?;
        }
    }
    if builder.mesh.triangles.is_empty() {
        return Err(Error::invalid("the volume is blank"));
    }
    note_handles(builder.handles, notes);
    Ok(builder.mesh)
}

/// Whether the values jump at the level, as in a mask or a label map, and so say nothing of
/// where between two voxels the surface lies.
fn is_stepped(volume: &Volume, level: f64) -> bool {
    let mut outside = volume.values().filter(|&value| value < level);
    let first = outside.next();
    outside.all(|value| Some(value) == first) && volume.census().labels.is_some()
}

/// A vertex starts in the middle of a grid edge, whose ends must stay on their own sides. The
/// lower bound forgives a ragged segmentation; the upper keeps the faces of a thin wall apart.
fn smooth_mask(mesh: &mut Mesh) {
    let leeway = |at: Vec3A, normal: Vec3A| normal.abs().dot(at - at.floor()).clamp(0.25, 0.42);
    relax(mesh, MASK_WAVELENGTH, leeway);
}

struct Builder<'a> {
    volume: &'a Volume,
    mesh: Mesh,
    handles: usize,
}

impl Builder<'_> {
    /// Adds the zero set of `field`, a function of a voxel's value, within a box of voxels.
    fn add(
        &mut self,
        extent: &[Range<usize>; 3],
        field: impl Fn(f64) -> f32,
        smooth: impl Fn(&mut Mesh),
    ) -> Result<()> {
        let [xs, ys, zs] = extent;
        let layer = |z: usize| {
            let rows = ys.clone().map(|y| self.volume.row(xs.clone(), y, zs.start + z));
            rows.flatten().map(&field).collect()
        };
        let size = [xs.len(), ys.len(), zs.len()];
        check_layers(size, layer)?;
        let mut part = Isosurface::of_layers(size, layer)?;
        self.handles += remove_small_handles(&mut part, SMALLEST_HANDLE);
        smooth(&mut part);
        let corner = DVec3::new(xs.start as f64, ys.start as f64, zs.start as f64);
        let part =
            place_by(part, self.volume.to_world.matrix3, |at| self.volume.position(at + corner));
        let first = self.mesh.vertices.len() as u32;
        self.mesh.vertices.extend(part.vertices);
        self.mesh.triangles.extend(part.triangles.iter().map(|corners| corners.map(|v| v + first)));
        Ok(())
    }
}
