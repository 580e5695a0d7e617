//! The samples of a tile, from coarse to fine.
//!
//! After the corners, each level halves the spacing. Its new samples are each expected to be the
//! mean of their nearest older ones, so only the differences from that need storing, and in smooth
//! data most are zero. A sample on a side depends only on that side.

use super::Value;
use crate::surface::Outline;

/// A sample that is not a corner.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    /// Its index among the tile's samples.
    pub place: usize,
    /// The samples that it lies between, each twice if there are only two.
    between: [usize; 4],
}

impl Node {
    /// The sample midway between those `stride` before it and after it.
    #[inline]
    pub(super) fn midway(place: usize, stride: usize) -> Self {
        Self { place, between: [place - stride, place + stride, place - stride, place + stride] }
    }

    #[inline]
    pub fn expected<T: Value>(self, samples: &[T]) -> T {
        T::mean(self.between.map(|place| samples[place]))
    }
}

/// The places of the corners of a tile with `n` segments a side.
pub(crate) fn corners(outline: Outline, n: usize) -> impl Iterator<Item = usize> {
    outline.corners().iter().map(move |at| (n + 1) * n * at.x as usize + n * at.y as usize)
}

/// The spacing of each level, from the coarsest down to 1.
pub(crate) fn steps(n: usize) -> impl Iterator<Item = usize> {
    (0..n.ilog2()).rev().map(|level| 1 << level)
}

/// Calls `visit` with each sample that is new at a spacing of `step`, which is under `n`, and with
/// its (i, j). Each comes after those that it lies between.
#[inline]
pub(crate) fn level(
    outline: Outline,
    n: usize,
    step: usize,
    mut visit: impl FnMut(Node, [usize; 2]),
) {
    let (narrowing, row) = (outline.narrowing() as usize, (n + 1) * step);
    for [first_i, first_j] in [[step, 0], [0, step], [step, step]] {
        for i in (first_i..=n).step_by(2 * step) {
            for j in (first_j..=n - narrowing * i).step_by(2 * step) {
                let place = (n + 1) * i + j;
                let node = match [first_i, first_j] {
                    [_, 0] => Node::midway(place, row),
                    [0, _] => Node::midway(place, step),
                    _ if narrowing * (i + j) == n => Node::midway(place, row - step),
                    _ => Node {
                        place,
                        between: [place - row, place + row, place - step, place + step],
                    },
                };
                visit(node, [i, j]);
            }
        }
    }
}
