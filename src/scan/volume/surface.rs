//! The surface of a set of labels, or of a level.
//!
//! A label says only that the surface passes between two voxel centres. So the surface is the
//! smoothest one that does, which has no terraces and keeps walls one voxel thick. Grey values
//! place the surface much more closely, and get only a light smoothing.

use std::ops::Range;

use glam::{DAffine3, DVec3, Vec3A};

use super::labels::{self, Object};
use super::thick::Slices;
use super::{Region, Volume, small};
use crate::mesh::Mesh;
use crate::mesh::remove_small_handles;
use crate::message::Notes;
use crate::scan::isosurface::{Isosurface, check_layers, place_by};
use crate::scan::note_handles;
use crate::scan::relax::relax;
use crate::{Error, Result};

/// The edges round a hole of two voxels by two.
const SMALLEST_HANDLE: usize = 8;
/// In voxels. The terraces of a slope of one in ten must fade.
const MASK_WAVELENGTH: f32 = 14.0;
const GREY_WAVELENGTH: f32 = 5.0;
/// Slices are thick from this many pixels apart; at two, smoothing alone comes closer. No more than
/// the second number of layers is used.
const THICK: (f64, f64) = (2.5, 12.0);

/// The mesh and, for labels, the label of each triangle.
pub(super) fn surface(
    volume: &Volume,
    region: &Region,
    is_separate: bool,
    notes: &mut Notes,
) -> Result<(Mesh, Vec<i64>)> {
    let mut label_of = Vec::new();
    let mut builder = Builder { volume, mesh: Mesh::default(), handles: 0 };
    match *region {
        Region::Labels(ref labels) => {
            let objects = labels::objects(volume, labels, is_separate);
            for Object { labels, extent } in &objects {
                builder.add_mask(extent, |value| labels::find(volume, labels, value).is_some())?;
                labels::label_the_rest(volume, labels, &builder.mesh, &mut label_of);
            }
            notes.extend(objects.iter().filter(|object| object.labels.len() > 1).map(|object| {
                let labels: Vec<String> = object.labels.iter().map(i64::to_string).collect();
                format!("labels {} adjoin widely, so they make one surface", labels.join(", "))
            }));
        }
        Region::AtLeast(level) => builder.add_level(|value| value - level)?,
        Region::AtMost(level) => builder.add_level(|value| level - value)?,
    }
    if builder.mesh.triangles.is_empty() {
        return Err(Error::invalid("the volume is blank"));
    }
    note_handles(builder.handles, notes);
    Ok((builder.mesh, label_of))
}

/// Whether the values jump at the level, as in a mask or a label map, and so say nothing of
/// where between two voxels the surface lies.
fn is_stepped(volume: &Volume, depth: impl Fn(f64) -> f64) -> bool {
    let mut outside = volume.values().filter(|&value| depth(value) < 0.0);
    let first = outside.next();
    outside.all(|value| Some(value) == first) && volume.census().labels.is_some()
}

/// A vertex starts in the middle of a grid edge, whose ends must stay on their own sides. The
/// lower bound forgives a ragged segmentation; the upper keeps the faces of a thin wall apart.
fn smooth_mask(mesh: &mut Mesh) {
    let leeway = |at: Vec3A, normal: Vec3A| normal.abs().dot(at - at.floor()).clamp(0.25, 0.42);
    relax(mesh, MASK_WAVELENGTH, leeway);
}

/// On a slice the outline is known to a pixel. The flat end of a part gets less room, since its rim
/// would make it bulge.
fn smooth_between_slices(mesh: &mut Mesh, gap: f32) {
    let leeway = |at: Vec3A, normal: Vec3A| {
        let to_slice = (at.z - gap * (at.z / gap).round()).abs();
        0.4 - 0.1 * to_slice.min(2.0) * normal.z.abs()
    };
    relax(mesh, MASK_WAVELENGTH.max(3.0 * gap), leeway);
}

struct Builder<'a> {
    volume: &'a Volume,
    mesh: Mesh,
    handles: usize,
}

impl Builder<'_> {
    /// Adds the zero set of `depth`, a function of a voxel's value.
    fn add_level(&mut self, depth: impl Fn(f64) -> f64 + Sync) -> Result<()> {
        let whole = self.volume.size.map(|size| 0..size);
        if is_stepped(self.volume, &depth) {
            return self.add_mask(&whole, |value| depth(value) >= 0.0);
        }
        let mut part = self.extract_box(&whole, |value| depth(value) as f32)?;
        relax(&mut part, GREY_WAVELENGTH, |_, _| 0.25);
        self.add(part, DAffine3::IDENTITY);
        Ok(())
    }

    /// Adds the surface of some of the voxels in a box.
    fn add_mask(
        &mut self,
        extent: &[Range<usize>; 3],
        is_inside: impl Fn(f64) -> bool + Sync,
    ) -> Result<()> {
        let volume = self.volume;
        let first = extent.clone().map(|range| range.start);
        let corner = DAffine3::from_translation(DVec3::from_array(first.map(|at| at as f64)));
        let spacing =
            DVec3::from_array([0, 1, 2].map(|axis| volume.to_world.matrix3.col(axis).length()));
        // The two axes of a slice, and then the one across the slices.
        let axes = [1, 2, 0].map(|turn| (spacing.max_position() + turn) % 3);
        let ratio = spacing[axes[2]] / spacing[axes[0]].max(spacing[axes[1]]);
        let gap = if ratio < THICK.0 { 1.0 } else { ratio.round().min(THICK.1) };

        let (mut part, to_box) = if gap == 1.0 {
            let mut part =
                self.extract_box(extent, |value| if is_inside(value) { 1.0 } else { -1.0 })?;
            smooth_mask(&mut part);
            (part, DAffine3::IDENTITY)
        } else {
            let slices = Slices::new(axes.map(|axis| extent[axis].len()), gap as usize, |place| {
                let mut index = first;
                axes.into_iter().zip(place).for_each(|(axis, step)| index[axis] += step);
                volume.row(index[0]..index[0] + 1, index[1], index[2]).any(&is_inside)
            });
            let mut part = self.extract(slices.size(), || slices.layers())?;
            smooth_between_slices(&mut part, gap as f32);
            let [x, y, z] = axes.map(|axis| DVec3::AXES[axis]);
            (part, DAffine3::from_cols(x, y, z / gap, DVec3::NEG_ONE))
        };
        if part.triangles.len() <= small::MOST_TRIANGLES {
            let [xs, ys, zs] = extent;
            let rows =
                zs.clone().flat_map(|z| ys.clone().flat_map(move |y| volume.row(xs.clone(), y, z)));
            small::round(&mut part, gap * rows.filter(|&value| is_inside(value)).count() as f64);
        }
        self.add(part, corner * to_box);
        Ok(())
    }

    /// The zero set of `field`, a function of a voxel's value, within a box of voxels.
    fn extract_box(
        &mut self,
        [xs, ys, zs]: &[Range<usize>; 3],
        field: impl Fn(f64) -> f32,
    ) -> Result<Mesh> {
        let volume = self.volume;
        let layer = |z: usize| {
            ys.clone().flat_map(|y| volume.row(xs.clone(), y, zs.start + z)).map(&field).collect()
        };
        self.extract([xs.len(), ys.len(), zs.len()], || layer)
    }

    /// The zero set of the layers that a function from `layers` gives.
    fn extract<F: FnMut(usize) -> Vec<f32>>(
        &mut self,
        size: [usize; 3],
        layers: impl Fn() -> F,
    ) -> Result<Mesh> {
        check_layers(size, layers())?;
        let mut part = Isosurface::of_layers(size, layers())?;
        self.handles += remove_small_handles(&mut part, SMALLEST_HANDLE);
        Ok(part)
    }

    fn add(&mut self, part: Mesh, to_indices: DAffine3) {
        let to_world = |at| self.volume.position(to_indices.transform_point3(at));
        let part = place_by(part, self.volume.to_world.matrix3, to_world);
        let first = self.mesh.vertices.len() as u32;
        self.mesh.vertices.extend(part.vertices);
        self.mesh.triangles.extend(part.triangles.iter().map(|corners| corners.map(|v| v + first)));
    }
}
