//! A quantity that is sampled over a model's patches, such as the colours of a scan.
//!
//! Each patch has a *tile*: a square grid of samples over its own (u, v), so the samples follow
//! any edit and need no atlas. Neighbours have the same samples along their seam. Where one has
//! more, its extra samples lie on the line between the other's.

pub(crate) mod levels;
mod sampling;

use std::ops::{Add, Div, Mul, Sub};

use glam::{DVec2, Vec2};

use super::{Outline, Turn};

/// What tiles can hold, as it is stored.
pub(crate) trait Value: Copy + Default + PartialEq + Send + Sync {
    /// The same, not rounded.
    type Real: Copy
        + Default
        + Add<Output = Self::Real>
        + Sub<Output = Self::Real>
        + Mul<f32, Output = Self::Real>
        + Div<f32, Output = Self::Real>;

    /// On the scale that is interpolated between samples.
    fn to_real(self) -> Self::Real;
    fn from_real(real: Self::Real) -> Self;

    /// On the scale that is averaged over an area.
    fn to_linear(self) -> Self::Real;
    fn from_linear(linear: Self::Real) -> Self;

    /// Exact, since files depend on it. Halves round to even, or values would rise with each level.
    fn mean(four: [Self; 4]) -> Self;

    #[inline]
    fn lerp(from: Self::Real, to: Self::Real, share: f32) -> Self::Real {
        from * (1.0 - share) + to * share
    }
}

/// A tile for each of a model's first patches.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Tiles<T> {
    tiles: Vec<Tile>,
    samples: Vec<T>,
}

/// Colours, in sRGB.
pub(crate) type Paint = Tiles<[u8; 3]>;

#[derive(Clone, Copy, PartialEq)]
struct Tile {
    first: usize,
    segments: u32,
    outline: Outline,
}

impl<T: Value> Tiles<T> {
    /// The most segments along a tile's side.
    pub const MOST_SEGMENTS: u32 = 1024;
    /// The most samples in all: as many as a texture of 8,192 by 8,192 has.
    pub const MOST_SAMPLES: usize = 1 << 26;

    /// Adds the next patch's tile, whose side must be one more than a power of two; or no samples.
    /// Only the half where u + v ≤ 1 counts for a triangle.
    pub fn push(&mut self, outline: Outline, samples: &[T]) {
        let (first, segments) = (self.samples.len(), samples.len().isqrt().saturating_sub(1));
        debug_assert!(samples.is_empty() || segments.is_power_of_two());
        let outline = if samples.is_empty() { Outline::Quad } else { outline };
        self.tiles.push(Tile { first, segments: segments as u32, outline });
        self.samples.extend_from_slice(samples);
        if outline == Outline::Triangle {
            complete_square(&mut self.samples[first..], segments);
        }
    }

    /// The number of patches that have a tile, empty or not.
    pub fn patch_count(&self) -> usize {
        self.tiles.len()
    }

    pub fn sample_count(&self) -> usize {
        self.samples.len()
    }

    /// The segments along each side of a patch's tile: a power of two, or 0 if it has none.
    #[inline]
    pub fn segments(&self, patch: usize) -> u32 {
        self.tiles.get(patch).map_or(0, |tile| tile.segments)
    }

    pub fn outline(&self, patch: usize) -> Outline {
        self.tiles.get(patch).map_or(Outline::Quad, |tile| tile.outline)
    }

    /// With n segments, entry (n + 1) i + j is at (u, v) = (i, j) / n.
    #[inline]
    pub fn samples(&self, patch: usize) -> &[T] {
        match self.segments(patch) as usize {
            0 => &[],
            n => &self.samples[self.tiles[patch].first..][..(n + 1) * (n + 1)],
        }
    }

    /// The bilinear blend of the samples round `at`.
    #[inline]
    pub fn at(&self, patch: usize, at: DVec2) -> Option<T::Real> {
        let last = self.segments(patch).checked_sub(1)? as usize;
        let place = at.clamp(DVec2::ZERO, DVec2::ONE).as_vec2() * (last + 1) as f32;
        let [i, j] = place.to_array().map(|x| (x as usize).min(last));
        let cell = &self.samples(patch)[(last + 2) * i + j..];
        let sample = |du: usize, dv: usize| cell[(last + 2) * du + dv].to_real();
        let share = place - Vec2::new(i as f32, j as f32);
        // The sample beyond a triangle's long side may have been clipped, so it is not used.
        let is_on_rim = self.outline(patch) == Outline::Triangle && i + j == last;
        Some(match [sample(0, 0), sample(1, 0), sample(0, 1)] {
            [own, along_u, along_v] if is_on_rim && share.element_sum() < 1.001 => {
                own + (along_u - own) * share.x + (along_v - own) * share.y
            }
            [own, along_u, along_v] => {
                let far = T::lerp(along_u, sample(1, 1), share.y);
                T::lerp(T::lerp(own, along_v, share.y), far, share.x)
            }
        })
    }

    /// Adds the tile that `patch` has in `other`, for a patch whose parameters have changed.
    pub fn push_from(&mut self, other: &Self, patch: usize, turn: Turn) {
        let (samples, n) = (other.samples(patch), other.segments(patch) as usize);
        let source = |place: usize| match (turn, place / (n + 1), place % (n + 1)) {
            (Turn::None, ..) => samples[place],
            (Turn::Exchanged, i, j) => samples[(n + 1) * j + i],
            (Turn::VReversed, i, j) => samples[(n + 1) * i + n - j],
        };
        self.push(other.outline(patch), &Vec::from_iter((0..samples.len()).map(source)));
    }
}

/// Mirrors a triangle's samples into the other half of its square, so that filters may read there.
fn complete_square<T: Value>(samples: &mut [T], n: usize) {
    for (i, j) in (1..=n).flat_map(|i| (n + 1 - i..=n).map(move |j| (i, j))) {
        let at = |[i, j]: [usize; 2]| samples[(n + 1) * i + j];
        samples[(n + 1) * i + j] =
            if i + j == n + 1 { past_diagonal([i, j], at) } else { at([n - j, n - i]) };
    }
}

/// The sample just beyond a triangle's long side with which bilinear filtering is linear in the
/// cell before it. Values on that side then depend on its own samples alone, as the neighbour's do.
pub(crate) fn past_diagonal<T: Value>([i, j]: [usize; 2], at: impl Fn([usize; 2]) -> T) -> T {
    T::from_real(at([i - 1, j]).to_real() + at([i, j - 1]).to_real() - at([i - 1, j - 1]).to_real())
}

impl<T> std::fmt::Debug for Tiles<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Tiles({} samples on {} patches)", self.samples.len(), self.tiles.len())
    }
}
