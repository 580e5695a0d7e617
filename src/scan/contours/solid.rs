//! The field between the slices, and its surface.

use std::collections::VecDeque;

use glam::{DAffine3, DVec2, DVec3, Vec3A, Vec3Swizzles};
use rayon::prelude::*;

use super::stack::Stack;
use crate::mesh::Mesh;
use crate::mesh::remove_small_handles;
use crate::message::Notes;
use crate::scan::isosurface::{Isosurface, place};
use crate::scan::relax::relax;
use crate::scan::{median, note_handles};
use crate::{Error, Result};

/// Cells along the diagonal: enough for the contours' own detail, and few enough to fit quickly.
const CELLS: (f64, f64) = (120.0, 400.0);
/// Distances are cut off at this many slice gaps. Less leaves terraces on gentle slopes; more
/// makes a part with nothing above it end at its last slice rather than half-way to the next.
const REACH: f32 = 6.0;
/// A gap this many times the usual one, and its neighbours, lies between separate objects.
const BREAK: f64 = 6.0;
/// The edges round a hole about three cells wide, which is less than two slices.
const SMALLEST_HANDLE: usize = 12;

pub(super) fn surface(stack: &Stack, notes: &mut Notes) -> Result<Mesh> {
    let gaps: Vec<f64> = stack.slices.array_windows().map(|[a, b]| b.z - a.z).collect();
    let usual = median(gaps.iter().copied());
    let diagonal = stack.bounds.diagonal();
    let extent = stack.bounds.max - stack.bounds.min;
    // A thin plate still needs a few layers.
    let cell = (usual / 2.0).min(extent.z / 4.0).clamp(diagonal / CELLS.1, diagonal / CELLS.0);
    let margin = DVec3::new(2.5 * cell, 2.5 * cell, gaps[0].max(gaps[gaps.len() - 1]) + 2.0 * cell);
    let origin = stack.bounds.min - margin;
    let size = ((extent + 2.0 * margin) / cell).to_array().map(|cells| cells as usize + 2);

    let levels: Vec<f32> =
        stack.slices.iter().map(|slice| ((slice.z - origin.z) / cell) as f32).collect();
    let is_break = |at: usize| {
        let beside = [at.wrapping_sub(1), at + 1].map(|at| gaps.get(at).copied().unwrap_or(usual));
        gaps[at] > BREAK * usual.max(beside[0]).max(beside[1])
    };
    let breaks: Vec<bool> = (0..gaps.len()).map(is_break).collect();
    if let count @ 1.. = breaks.iter().filter(|&&is_break| is_break).count() {
        notes.push(format!("did not bridge {count} gaps of over {BREAK} times the slice spacing"));
    }
    let image = |slice: usize| {
        let in_pixels = |side: &[_; 2]| side.map(|point| (point - origin.xy()) / cell);
        let sides: Vec<_> = stack.slices[slice].sides.iter().map(in_pixels).collect();
        signed_distances(&sides, [size[0], size[1]])
    };
    let spacing = (usual / cell) as f32;
    let mut field =
        Field { levels: &levels, breaks, spacing, image: &image, recent: VecDeque::new() };
    let mut mesh = Isosurface::of_layers(size, |z| field.layer(z as f32))?;
    if mesh.triangles.is_empty() {
        return Err(Error::invalid("the contours are too thin to enclose a solid"));
    }

    note_handles(remove_small_handles(&mut mesh, SMALLEST_HANDLE), notes);
    // The contours are known; between them, the flatter the surface the less is.
    let leeway = |at: Vec3A, normal: Vec3A| {
        let above = levels.partition_point(|&level| level < at.z);
        let near = levels[above.saturating_sub(1)..].iter().take(2);
        let to_slice = near.map(|level| (level - at.z).abs()).fold(f32::MAX, f32::min);
        0.4 + 0.5 * to_slice.min(2.0) * normal.z.abs()
    };
    relax(&mut mesh, 4.0 * spacing.clamp(1.5, 4.0), leeway);
    let to_frame = DAffine3::from_translation(origin) * DAffine3::from_scale(DVec3::splat(cell));
    Ok(place(mesh, stack.to_world * to_frame))
}

/// The blend of the slices' distance images. All lengths are in cells.
struct Field<'a> {
    levels: &'a [f32],
    /// Whether the gap above each slice is left empty.
    breaks: Vec<bool>,
    /// The usual gap.
    spacing: f32,
    image: &'a (dyn Fn(usize) -> Vec<f32> + Sync),
    /// The last few images, since layers are asked for in order.
    recent: VecDeque<(usize, Vec<f32>)>,
}

impl Field<'_> {
    fn layer(&mut self, z: f32) -> Vec<f32> {
        let above = self.levels.partition_point(|&level| level < z);
        let (below, last) = (above.saturating_sub(1), self.levels.len() - 1);
        let above = above.min(last);
        if below == above || self.breaks[below] {
            let is_nearer_below = z - self.levels[below] < self.levels[above] - z;
            return self.cap(if is_nearer_below { below } else { above }, z);
        }
        let before = if below > 0 && !self.breaks[below - 1] { below - 1 } else { below };
        let after = if above < last && !self.breaks[above] { above + 1 } else { above };
        let slices = [before, below, above, after];
        self.load(&slices);
        let levels = slices.map(|slice| self.levels[slice]);
        let images = slices.map(|slice| self.loaded(slice));
        let reach = REACH * (levels[2] - levels[1]).max(1.0);
        let pixel =
            |at: usize| blend(levels, images.map(|image| image[at].clamp(-reach, reach)), z);
        (0..images[0].len()).into_par_iter().with_min_len(4096).map(pixel).collect()
    }

    /// Beyond an end slice: a low dome, which rises to half a gap as a slice's own thickness does.
    fn cap(&mut self, slice: usize, z: f32) -> Vec<f32> {
        let gap = |at: usize| {
            let bridged = self.breaks.get(at).is_some_and(|is_break| !is_break);
            bridged.then(|| self.levels[at + 1] - self.levels[at])
        };
        let gap = gap(slice).or(gap(slice.wrapping_sub(1))).unwrap_or(self.spacing).max(1.0);
        self.load(&[slice]);
        let image = self.loaded(slice);
        let deepest = image.iter().fold(0.5_f32, |deepest, &distance| deepest.max(distance));
        // Slices far apart for their size, as at the ends of a prism, say nothing of a thickness.
        let height = (gap / 2.0).min(deepest / 4.0).max(0.5);
        let (rise, depth) = ((z - self.levels[slice]).abs() / height, deepest.min(REACH * gap));
        image.iter().map(|distance| distance.min(depth) - depth * rise).collect()
    }

    fn load(&mut self, slices: &[usize]) {
        self.recent.retain(|(slice, _)| *slice >= slices[0]);
        let mut missing = slices.to_vec();
        missing.dedup();
        missing.retain(|slice| self.recent.iter().all(|(loaded, _)| loaded != slice));
        let image = self.image;
        self.recent.par_extend(missing.into_par_iter().map(|slice| (slice, image(slice))));
    }

    fn loaded(&self, slice: usize) -> &[f32] {
        self.recent.iter().find(|(loaded, _)| *loaded == slice).map_or(&[], |(_, image)| image)
    }
}

/// The monotone cubic between the middle two of four samples, which makes no surface of its own.
/// At the end of the stack the outer sample repeats the inner.
pub(in crate::scan) fn blend(levels: [f32; 4], values: [f32; 4], z: f32) -> f32 {
    let gap = levels[2] - levels[1];
    let rise = values[2] - values[1];
    let tangent = |from: usize| {
        let other_gap = levels[from + 1] - levels[from];
        let other = (values[from + 1] - values[from]) * gap / other_gap;
        if other_gap == 0.0 {
            rise
        } else if other * rise > 0.0 {
            let parabola = (other * gap + rise * other_gap) / (gap + other_gap);
            parabola.abs().min(3.0 * rise.abs().min(other.abs())).copysign(rise)
        } else {
            0.0
        }
    };
    let t = (z - levels[1]) / gap;
    values[1]
        + t * rise
        + t * (1.0 - t) * ((1.0 - t) * (tangent(0) - rise) - t * (tangent(2) - rise))
}

type Side = [DVec2; 2];

/// Distances in pixels, positive inside, in rows of `size[0]`. The sides are in pixels too, and
/// keep at least one clear of the image's edge.
///
/// Pixels beside a contour find their nearest side directly. Two sweeps then hand sides on from
/// neighbour to neighbour, which is exact near the contours and very close elsewhere.
pub(super) fn signed_distances(sides: &[Side], size: [usize; 2]) -> Vec<f32> {
    let [columns, rows] = size;
    let mut image = Nearest { sides, columns, pixels: vec![(f64::INFINITY, None); columns * rows] };
    for (index, &[a, b]) in sides.iter().enumerate() {
        let steps = a.distance(b).ceil().max(1.0);
        for step in 0..=steps as usize {
            let on_side = a.lerp(b, step as f64 / steps);
            let pixel = on_side.y as usize * columns + on_side.x as usize;
            [0, 1, columns, columns + 1].into_iter().for_each(|to| image.offer(pixel + to, index));
        }
    }
    let reach = [1, columns - 1, columns, columns + 1];
    for pixel in 0..columns * rows {
        reach
            .iter()
            .filter_map(|&by| pixel.checked_sub(by))
            .for_each(|from| image.inherit(pixel, from));
    }
    for pixel in (0..columns * rows).rev() {
        reach.iter().for_each(|&by| image.inherit(pixel, pixel + by));
    }
    let signed = |(&(squared, _), inside): (&(f64, _), bool)| {
        (squared.sqrt() * if inside { 1.0 } else { -1.0 }) as f32
    };
    image.pixels.iter().zip(fill(sides, size)).map(signed).collect()
}

struct Nearest<'a> {
    sides: &'a [Side],
    columns: usize,
    /// The squared distance to the nearest side so far, and its index.
    pixels: Vec<(f64, Option<usize>)>,
}

impl Nearest<'_> {
    fn offer(&mut self, pixel: usize, side: usize) {
        let [a, b] = self.sides[side];
        let point = DVec2::new((pixel % self.columns) as f64, (pixel / self.columns) as f64);
        let t = ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
        let squared = point.distance_squared(a.lerp(b, t));
        if squared < self.pixels[pixel].0 {
            self.pixels[pixel] = (squared, Some(side));
        }
    }

    fn inherit(&mut self, pixel: usize, from: usize) {
        let theirs = self.pixels.get(from).and_then(|&(_, side)| side);
        if let Some(side) = theirs.filter(|_| theirs != self.pixels[pixel].1) {
            self.offer(pixel, side);
        }
    }
}

/// The even-odd rule: each side flips the pixels to its right.
fn fill(sides: &[Side], [columns, rows]: [usize; 2]) -> Vec<bool> {
    let mut inside = vec![false; columns * rows];
    for &[a, b] in sides {
        for row in a.y.min(b.y).ceil() as usize..a.y.max(b.y).ceil() as usize {
            let x = a.x + (b.x - a.x) * (row as f64 - a.y) / (b.y - a.y);
            inside[row * columns + x.ceil() as usize] ^= true;
        }
    }
    for pixel in 1..inside.len() {
        inside[pixel] ^= inside[pixel - 1];
    }
    inside
}
