//! The colours that a scan has given to a model's patches.
//!
//! Each patch has a *tile*: a square grid of samples over its own (u, v), so the colours follow
//! any edit and need no atlas. Neighbours have the same samples along their seam. Where one has
//! more, its extra samples lie on the line between the other's.

use glam::{DVec2, Vec2, Vec3};

use super::colour::{from_vector, to_vector};
use super::{Outline, Turn};

/// A tile for each of a model's first patches.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Paint {
    tiles: Vec<Tile>,
    samples: Vec<[u8; 3]>,
}

#[derive(Clone, Copy, PartialEq)]
struct Tile {
    first: usize,
    segments: u32,
    outline: Outline,
}

impl Paint {
    /// The most segments along a tile's side.
    pub const MOST_SEGMENTS: u32 = 1024;
    /// The most samples in all: as many as a texture of 8,192 by 8,192 has.
    pub const MOST_SAMPLES: usize = 1 << 26;

    /// Adds the next patch's tile, whose side must be one more than a power of two; or no samples.
    /// Only the half where u + v ≤ 1 counts for a triangle.
    pub fn push(&mut self, outline: Outline, samples: &[[u8; 3]]) {
        let (first, segments) = (self.samples.len(), samples.len().isqrt().saturating_sub(1));
        debug_assert!(samples.is_empty() || segments.is_power_of_two());
        let outline = if samples.is_empty() { Outline::Quad } else { outline };
        self.tiles.push(Tile { first, segments: segments as u32, outline });
        self.samples.extend_from_slice(samples);
        if outline == Outline::Triangle {
            complete_square(&mut self.samples[first..], segments);
        }
    }

    /// The number of patches that it speaks of.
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
    pub fn samples(&self, patch: usize) -> &[[u8; 3]] {
        match self.segments(patch) as usize {
            0 => &[],
            n => &self.samples[self.tiles[patch].first..][..(n + 1) * (n + 1)],
        }
    }

    /// The bilinear blend of the samples round `at`, with channels from 0 to 255.
    #[inline]
    pub fn colour(&self, patch: usize, at: DVec2) -> Option<Vec3> {
        let last = self.segments(patch).checked_sub(1)? as usize;
        let place = at.clamp(DVec2::ZERO, DVec2::ONE).as_vec2() * (last + 1) as f32;
        let [i, j] = place.to_array().map(|x| (x as usize).min(last));
        let cell = &self.samples(patch)[(last + 2) * i + j..];
        let sample = |du: usize, dv: usize| to_vector(cell[(last + 2) * du + dv]);
        let share = place - Vec2::new(i as f32, j as f32);
        // The sample beyond a triangle's long side may have been clipped, so it is not used.
        let is_on_rim = self.outline(patch) == Outline::Triangle && i + j == last;
        Some(match [sample(0, 0), sample(1, 0), sample(0, 1)] {
            [own, along_u, along_v] if is_on_rim && share.element_sum() < 1.001 => {
                own + share.x * (along_u - own) + share.y * (along_v - own)
            }
            [own, along_u, along_v] => {
                own.lerp(along_v, share.y).lerp(along_u.lerp(sample(1, 1), share.y), share.x)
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
/// Those next to the long side make the blend linear, and so equal to the neighbour's, along it.
fn complete_square(samples: &mut [[u8; 3]], n: usize) {
    for (i, j) in (1..=n).flat_map(|i| (n + 1 - i..=n).map(move |j| (i, j))) {
        let at = |i: usize, j: usize| to_vector(samples[(n + 1) * i + j]);
        samples[(n + 1) * i + j] = from_vector(match i + j == n + 1 {
            true => at(i - 1, j) + at(i, j - 1) - at(i - 1, j - 1),
            false => at(n - j, n - i),
        });
    }
}

impl std::fmt::Debug for Paint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Paint({} samples on {} patches)", self.samples.len(), self.tiles.len())
    }
}
