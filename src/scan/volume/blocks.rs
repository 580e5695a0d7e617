//! Finds the voxels that a mask was made in, if it was then copied to finer ones.
//!
//! Networks segment at a coarse resolution, and write each label into all the voxels that it
//! covers. The mask then changes only at the planes between the coarse voxels, which are evenly
//! spaced to within the rounding of a voxel. Any other mask changes at nearly every plane.

use std::ops::Range;

/// The voxels of a mask's own along one axis, in those of the volume.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Blocks {
    /// The middle of the first.
    pub first: f64,
    pub size: f64,
    pub count: usize,
}

impl Blocks {
    /// The blocks along each axis of a box. `row` says which voxels of a row of it are inside.
    pub fn of(extent: &[Range<usize>; 3], row: impl Fn(usize, usize) -> Vec<bool>) -> [Self; 3] {
        // Whether the mask changes just before each voxel.
        let mut changes = extent.clone().map(|range| vec![false; range.len()]);
        let mut below: Vec<Vec<bool>> = Vec::new();
        for (k, z) in extent[2].clone().enumerate() {
            let slice = Vec::from_iter(extent[1].clone().map(|y| row(y, z)));
            for (j, own) in slice.iter().enumerate() {
                (1..own.len()).for_each(|i| changes[0][i] |= own[i] != own[i - 1]);
                changes[1][j] |= j > 0 && *own != slice[j - 1];
            }
            changes[2][k] = k > 0 && slice != below;
            below = slice;
        }
        [0, 1, 2].map(|axis| Self::along(&extent[axis], &changes[axis]))
    }

    fn along(extent: &Range<usize>, changes: &[bool]) -> Self {
        /// In voxels: how far rounding can have moved a plane, with room for the error of the fit.
        const NEAR: f64 = 0.55;
        const SMALLEST: f64 = 1.3;
        /// The most likely that it may be for so many planes to be that near by chance.
        const CHANCE: f64 = 0.02;
        let planes = extent.clone().zip(changes).filter(|(_, changes)| **changes);
        let planes = Vec::from_iter(planes.map(|(voxel, _)| voxel as f64 - 0.5));
        let span = planes.last().zip(planes.first()).map_or(0.0, |(last, first)| last - first);
        // A round shape's widest part can be the same over a few blocks, but not over a third of them.
        let counts = planes.len().saturating_sub(1)..3 * planes.len() / 2;
        let sizes = counts.map(|count| span / count as f64);
        let even = sizes
            .take_while(|&size| {
                (2.0 * NEAR / size).powi(planes.len() as i32 - 2) < CHANCE && size > SMALLEST
            })
            .find_map(|size| {
                let numbers =
                    Vec::from_iter(planes.iter().map(|at| ((at - planes[0]) / size).round()));
                let (start, size) = line_through(&numbers, &planes);
                let is_near = |(n, at): (&f64, &f64)| (start + n * size - at).abs() < NEAR;
                // Every plane is near some multiple of a small size, but two cannot be near the same.
                let are_apart = numbers.is_sorted_by(|a, b| a < b);
                (are_apart && numbers.iter().zip(&planes).all(is_near)).then_some((start, size))
            });
        let Some((start, size)) = even else {
            return Self { first: extent.start as f64, size: 1.0, count: extent.len() };
        };
        let [first, last] =
            [extent.start, extent.end - 1].map(|at| ((at as f64 - start) / size).floor());
        Self { first: start + (first + 0.5) * size, size, count: (last - first) as usize + 1 }
    }

    /// The voxel in the middle of a block, or the nearest in the box.
    pub fn voxel(self, block: usize, extent: &Range<usize>) -> usize {
        ((self.first + self.size * block as f64).round() as usize)
            .clamp(extent.start, extent.end - 1)
    }
}

/// The intercept and slope of the least squares line.
fn line_through(xs: &[f64], ys: &[f64]) -> (f64, f64) {
    let [x, y] = [xs, ys].map(|values| values.iter().sum::<f64>() / values.len() as f64);
    let with_xs = |values: &[f64], mean: f64| -> f64 {
        xs.iter().zip(values).map(|(a, b)| (a - x) * (b - mean)).sum()
    };
    let slope = with_xs(ys, y) / with_xs(xs, x);
    (y - slope * x, slope)
}
