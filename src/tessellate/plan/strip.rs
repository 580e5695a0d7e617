//! Triangles between two chains of vertices. Every triangle of a mesh is in one such strip.
//!
//! The segments of both chains are taken in the order of their midpoints, and each makes a
//! triangle with the nearest vertex opposite. `shaders/tessellate/strip.wgsl` is this file's twin.

use bytemuck::{Pod, Zeroable};

/// The indices of a line of vertices. The ends can be any; between them vertex k is
/// `origin + k·stride + bend·k(k−1)/2`, which covers the rows and columns of a triangular grid.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Chain {
    pub first: u32,
    pub last: u32,
    pub segments: u32,
    pub origin: i32,
    pub stride: i32,
    pub bend: i32,
}

impl Chain {
    /// The chain whose vertex k is `index(k)`, a polynomial of degree two at most.
    #[inline]
    pub fn following(segments: u32, index: impl Fn(i32) -> i32) -> Self {
        let [origin, second, third] = [index(0), index(1), index(2)];
        let (first, last) = (origin as u32, index(segments as i32) as u32);
        let stride = second - origin;
        Self { first, last, segments, origin, stride, bend: third - second - stride }
    }

    #[inline]
    pub fn between(self, first: u32, last: u32) -> Self {
        Self { first, last, ..self }
    }

    #[inline]
    pub fn reversed(self) -> Self {
        let segments = self.segments as i32;
        Self::following(self.segments, |k| self.inner(segments - k)).between(self.last, self.first)
    }

    #[inline]
    pub fn at(&self, k: u32) -> u32 {
        match k {
            0 => self.first,
            _ if k == self.segments => self.last,
            _ => self.inner(k as i32) as u32,
        }
    }

    #[inline]
    fn inner(&self, k: i32) -> i32 {
        self.origin + k * self.stride + self.bend * (k * (k - 1) / 2)
    }
}

/// The triangles between two chains that run the same way, with `upper` to the left of `lower`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Strip {
    pub lower: Chain,
    pub upper: Chain,
    /// By how many of its own segments `upper` is the shorter, half of them at each end.
    pub inset: u32,
}

impl Strip {
    #[inline]
    pub fn triangle_count(&self) -> u32 {
        self.lower.segments + self.upper.segments
    }

    /// Writes the triangles to `out`, which has room for exactly that many.
    #[inline]
    pub fn fill(&self, out: &mut [[u32; 3]]) {
        let Self { lower, upper, inset } = self;
        let is_even = *inset <= 1 && lower.segments == upper.segments + inset;
        if !is_even || lower.bend != 0 || upper.bend != 0 || upper.segments == 0 {
            return self.merge(out);
        }
        let row = |chain: &Chain| Row {
            first: chain.first,
            last: chain.at(upper.segments),
            inner: ((chain.origin + chain.stride) as u32, chain.stride as u32),
        };
        let (cells, odd) = out.as_chunks_mut();
        fill_cells([row(lower), row(upper)], cells);
        if let [tip] = odd {
            *tip = [lower.at(upper.segments), lower.last, upper.last];
        }
    }

    fn merge(&self, out: &mut [[u32; 3]]) {
        let Self { lower, upper, inset } = self;
        let span = upper.segments + inset;
        let (mut k, mut j) = (0, 0);
        let (mut below, mut above) = (lower.first, upper.first);
        for triangle in out {
            let lower_is_next = j == upper.segments
                || (k < lower.segments
                    && (2 * k + 1) * span <= (2 * j + 1 + inset) * lower.segments);
            *triangle = if lower_is_next {
                k += 1;
                [std::mem::replace(&mut below, lower.at(k)), below, above]
            } else {
                j += 1;
                let passed = std::mem::replace(&mut above, upper.at(j));
                [above, passed, below]
            };
        }
    }
}

/// A chain with no bend.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub first: u32,
    pub last: u32,
    /// The second vertex, unless that is the last, and the wrapping step to each next.
    pub inner: (u32, u32),
}

/// The common case of [`Strip::merge`], where the chains take turns: a row of a regular grid.
#[inline(always)]
pub(super) fn fill_cells([lower, upper]: [Row; 2], cells: &mut [[[u32; 3]; 2]]) {
    let Some((last, cells)) = cells.split_last_mut() else { return };
    let cell = |[a, c]: [u32; 2], [b, d]: [u32; 2]| [[a, b, c], [d, c, b]];
    let (mut left, mut right) = ([lower.first, upper.first], [lower.inner.0, upper.inner.0]);
    for triangles in cells {
        *triangles = cell(left, right);
        left = right;
        right = [right[0].wrapping_add(lower.inner.1), right[1].wrapping_add(upper.inner.1)];
    }
    *last = cell(left, [lower.last, upper.last]);
}
