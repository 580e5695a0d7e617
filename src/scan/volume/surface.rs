//! The surface of a set of labels, or of a level.
//!
//! A label says only that the surface passes between two voxel centres. So the surface is the
//! smoothest one that does, which has no terraces and keeps walls one voxel thick. Grey values
//! place the surface much more closely, and get only a light smoothing.

use std::ops::Range;

use glam::{DAffine3, DVec3, Vec3A};
use rayon::prelude::*;

use super::blocks::Blocks;
use super::labels::{self, Object};
use super::thick::Slices;
use super::{Region, Volume, small};
use crate::mesh::Mesh;
use crate::mesh::remove_small_handles;
use crate::message::Notes;
use crate::scan::isosurface::{Isosurface, check_layers, place_by};
use crate::scan::relax::relax;
use crate::scan::{median, note_handles};
use crate::{Error, Result};

/// The edges round a hole of two voxels by two.
const SMALLEST_HANDLE: usize = 8;
/// In voxels. The terraces of a slope of one in twenty must fade.
const MASK_WAVELENGTH: f32 = 22.0;
const SLICED_WAVELENGTH: f32 = 14.0;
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
    let mut builder = Builder { volume, mesh: Mesh::default(), handles: 0, is_upsampled: false };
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
    if builder.is_upsampled {
        notes.push("the mask is in blocks of several voxels, so each block was taken as one");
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

/// The two axes of a slice and then the one across the slices; and the layers to make of each gap.
fn slicing(spacing: DVec3) -> ([usize; 3], f64) {
    let axes = [1, 2, 0].map(|turn| (spacing.max_position() + turn) % 3);
    let ratio = spacing[axes[2]] / spacing[axes[0]].max(spacing[axes[1]]);
    (axes, if ratio < THICK.0 { 1.0 } else { ratio.round().min(THICK.1) })
}

/// Whether slices are thin and far apart, so that grey values say no more of what is between them
/// than a mask does. An edge then makes all of its step in one gap, and none in those beside it.
fn jumps_between_slices(volume: &Volume, depth: impl Fn(f64) -> f64) -> bool {
    /// Slices that are as thick as their gaps give about 0.7.
    const SUDDEN: f64 = 0.85;
    /// About how many lines through the slices are looked at, each way.
    const LINES: usize = 100;
    let ([a, b, across], gap) = slicing(volume.spacing());
    let some = |axis: usize| (0..volume.size[axis]).step_by(volume.size[axis].div_ceil(LINES));
    let shares = some(a).flat_map(|i| some(b).map(move |j| (i, j))).flat_map(|(i, j)| {
        let value = |k: usize| {
            let mut at = [0; 3];
            (at[a], at[b], at[across]) = (i, j, k);
            volume.row(at[0]..at[0] + 1, at[1], at[2]).map(&depth).sum::<f64>()
        };
        let line = Vec::from_iter((0..volume.size[across]).map(value));
        let crossings = line.array_windows().filter(|[_, b, c, _]| b * c < 0.0);
        let share = |[a, b, c, d]: &[f64; 4]| {
            (c - b).abs() / ((b - a).abs() + (c - b).abs() + (d - c).abs())
        };
        Vec::from_iter(crossings.map(share))
    });
    gap > 1.0 && median(shares) > SUDDEN
}

/// A vertex starts in the middle of a grid edge, whose ends must stay on their own sides. The
/// lower bound forgives a ragged segmentation; the upper keeps the faces of a thin wall apart.
fn smooth_mask(mesh: &mut Mesh) {
    let leeway = |at: Vec3A, normal: Vec3A| normal.abs().dot(at - at.floor()).clamp(0.1, 0.46);
    relax(mesh, MASK_WAVELENGTH, leeway);
}

/// On a slice the outline is known to a pixel. The flat end of a part gets less room, since its rim
/// would make it bulge.
fn smooth_between_slices(mesh: &mut Mesh, gap: f32) {
    let leeway = |at: Vec3A, normal: Vec3A| {
        let to_slice = (at.z - gap * (at.z / gap).round()).abs();
        0.4 - 0.1 * to_slice.min(2.0) * normal.z.abs()
    };
    relax(mesh, SLICED_WAVELENGTH.max(3.0 * gap), leeway);
}

struct Builder<'a> {
    volume: &'a Volume,
    mesh: Mesh,
    handles: usize,
    is_upsampled: bool,
}

impl Builder<'_> {
    /// Adds the zero set of `depth`, a function of a voxel's value.
    fn add_level(&mut self, depth: impl Fn(f64) -> f64 + Sync) -> Result<()> {
        let whole = self.volume.size.map(|size| 0..size);
        if is_stepped(self.volume, &depth) || jumps_between_slices(self.volume, &depth) {
            return self.add_mask(&whole, |value| depth(value) >= 0.0);
        }
        let (volume, depth) = (self.volume, &depth);
        let layer = |z: usize| {
            let rows = (0..volume.size[1]).flat_map(|y| volume.row(0..volume.size[0], y, z));
            rows.map(|value| depth(value) as f32).collect()
        };
        let mut part = self.extract(volume.size, || layer)?;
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
        let row = |y, z| Vec::from_iter(volume.row(extent[0].clone(), y, z).map(&is_inside));
        let blocks = Blocks::of(extent, row);
        let (counts, sizes) = (blocks.map(|b| b.count), DVec3::from(blocks.map(|b| b.size)));
        self.is_upsampled |= sizes != DVec3::ONE;
        let corner = DAffine3::from_translation(blocks.map(|b| b.first).into())
            * DAffine3::from_scale(sizes);
        let has = |block: [usize; 3]| {
            let [x, y, z] = [0, 1, 2].map(|axis| blocks[axis].voxel(block[axis], &extent[axis]));
            volume.row(x..x + 1, y, z).any(&is_inside)
        };
        let (axes, gap) = slicing(volume.spacing() * sizes);

        let (mut part, to_box) = if gap == 1.0 {
            let layer = |z: usize| {
                let side =
                    |at: usize| if has([at % counts[0], at / counts[0], z]) { 1.0 } else { -1.0 };
                (0..counts[0] * counts[1]).into_par_iter().with_min_len(4096).map(side).collect()
            };
            let mut part = self.extract(counts, || layer)?;
            smooth_mask(&mut part);
            (part, DAffine3::IDENTITY)
        } else {
            let slices = Slices::new(axes.map(|axis| counts[axis]), gap as usize, |place| {
                let mut block = [0; 3];
                axes.into_iter().zip(place).for_each(|(axis, step)| block[axis] = step);
                has(block)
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
            let voxels = rows.filter(|&value| is_inside(value)).count() as f64;
            small::round(&mut part, gap * voxels / sizes.element_product());
        }
        self.add(part, corner * to_box);
        Ok(())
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
