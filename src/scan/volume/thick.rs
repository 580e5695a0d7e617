//! A mask whose slices are far apart for the size of its pixels, with layers added between them.
//!
//! Each slice becomes a signed distance image and the images are blended, as for contours, so that
//! an outline changes steadily from one slice to the next and leaves no ledge. A part with nothing
//! above it goes on narrowing for up to half a gap, which is the thickness that its voxels stand for.

use rayon::prelude::*;

use crate::scan::contours::blend;
use crate::scan::distance::Grid;

/// In gaps: where distances are cut off. It is that of contours, for the same reasons.
const REACH: f32 = 6.0;

/// The slices of a mask. All lengths are in pixels.
pub(super) struct Slices {
    /// Columns and rows. The outermost are empty.
    size: [usize; 2],
    /// The layers from one slice to the next.
    gap: usize,
    /// With three empty slices before them, and three after.
    masks: Vec<Vec<bool>>,
}

impl Slices {
    /// `is_inside` takes a column, a row and a slice.
    pub fn new(
        [columns, rows, count]: [usize; 3],
        gap: usize,
        is_inside: impl Fn([usize; 3]) -> bool + Sync,
    ) -> Self {
        let size = [columns + 2, rows + 2];
        let mask = |z: usize| {
            let pixel = |at: usize| {
                let [x, y, z] = [
                    (at % size[0]).wrapping_sub(1),
                    (at / size[0]).wrapping_sub(1),
                    z.wrapping_sub(3),
                ];
                x < columns && y < rows && z < count && is_inside([x, y, z])
            };
            (0..size[0] * size[1]).map(pixel).collect()
        };
        Self { size, gap, masks: (0..count + 6).into_par_iter().map(mask).collect() }
    }

    /// The columns, rows and layers of the field. It starts a pixel and a slice before the mask.
    pub fn size(&self) -> [usize; 3] {
        [self.size[0], self.size[1], (self.masks.len() - 5) * self.gap]
    }

    /// A function that gives each layer of the field. It is quickest when they are taken in order.
    pub fn layers(&self) -> impl FnMut(usize) -> Vec<f32> {
        let mut current: Option<(usize, Gap)> = None;
        move |z| {
            let below = z / self.gap + 2;
            current.take_if(|(slice, _)| *slice != below);
            current
                .get_or_insert_with(|| (below, Gap::new(self, below)))
                .1
                .layer((z % self.gap) as f32)
        }
    }

    /// The signed distance to a mask's outline, which runs half-way between pixels.
    fn distances(&self, mask: &[bool]) -> Vec<f32> {
        let to_nearest = |side: bool| {
            let values =
                mask.iter().map(|&is| if is == side { 0.0 } else { f32::INFINITY }).collect();
            let mut grid = Grid { size: [self.size[0], self.size[1], 1], values };
            grid.spread();
            grid.values.into_iter().map(|squared| (squared.sqrt() - 0.5).clamp(0.0, self.reach()))
        };
        to_nearest(false).zip(to_nearest(true)).map(|(depth, height)| depth - height).collect()
    }

    fn reach(&self) -> f32 {
        REACH * self.gap as f32
    }

    /// The parts of the mask `own` that touch nothing in `other`.
    fn ending(&self, own: &[bool], other: &[bool]) -> Vec<bool> {
        let around = |at: usize| {
            [at - self.size[0], at, at + self.size[0]].into_iter().flat_map(|row| row - 1..=row + 1)
        };
        let mut left = own.to_vec();
        let mut pending: Vec<usize> = (0..own.len()).filter(|&at| own[at] && other[at]).collect();
        while let Some(at) = pending.pop() {
            if std::mem::take(&mut left[at]) {
                pending.extend(around(at).filter(|&next| left[next]));
            }
        }
        left
    }
}

/// What the field between two slices is made from.
struct Gap {
    height: f32,
    reach: f32,
    /// The distances on the two slices, between those on the two before and the two after.
    images: Vec<Vec<f32>>,
    /// For each of the two, the distances of its parts that end in this gap, if any do.
    ends: [Option<Vec<f32>>; 2],
}

impl Gap {
    fn new(slices: &Slices, below: usize) -> Self {
        let masks = &slices.masks[below - 2..below + 4];
        let end = |own: usize| {
            let ending = slices.ending(&masks[own], &masks[5 - own]);
            ending.contains(&true).then(|| slices.distances(&ending))
        };
        let images = masks.par_iter().map(|mask| slices.distances(mask)).collect();
        Self { height: slices.gap as f32, reach: slices.reach(), images, ends: [end(2), end(3)] }
    }

    /// The field at the height `z` above the lower slice.
    fn layer(&self, z: f32) -> Vec<f32> {
        let height = self.height;
        let is_empty = |value: f32| value <= -self.reach;
        // How an outline changes over `gaps` more, after these three. Only narrowing goes on.
        let trend = |[first, second, last]: [f32; 3], gaps: f32| {
            let growth = (last - second).min(0.0);
            let bend =
                if is_empty(first) { 0.0 } else { (growth - (second - first)).clamp(growth, 0.0) };
            gaps * (growth + bend * (gaps + 1.0) / 2.0)
        };
        let pixel = |at: usize| {
            let [a, b, c, d, e, f] = std::array::from_fn(|slice| self.images[slice][at]);
            // A slice with nothing in reach says nothing of the slope.
            let before = if is_empty(b) { c + trend([e, d, c], 1.0) } else { b };
            let after = if is_empty(e) { d + trend([b, c, d], 1.0) } else { e };
            let between = blend([-height, 0.0, height, 2.0 * height], [before, c, d, after], z);
            let caps = self.ends.iter().zip([(z, [a, b, c]), (height - z, [f, e, d])]);
            caps.fold(between, |field, (end, (rise, slices))| match end {
                Some(end) => {
                    field.max((end[at] + trend(slices, rise / height)).min(height / 2.0 - rise))
                }
                None => field,
            })
        };
        (0..self.images[0].len()).into_par_iter().with_min_len(4096).map(pixel).collect()
    }
}
