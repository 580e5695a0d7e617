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
        if is_even && lower.bend == 0 && upper.bend == 0 && upper.segments > 0 {
            self.fill_cells(out);
        } else {
            self.merge(out);
        }
    }

    /// The common case of [`Strip::merge`], where the chains take turns: a row of a regular grid.
    #[inline]
    fn fill_cells(&self, out: &mut [[u32; 3]]) {
        let Self { lower, upper, .. } = self;
        let cell = |[a, b]: [u32; 2], [c, d]: [u32; 2]| [[a, b, c], [d, c, b]];
        let (cells, odd) = out.as_chunks_mut();
        for (k, triangles) in (0..).zip(cells.iter_mut()) {
            let inner =
                |chain: &Chain| [k, k + 1].map(|k| (chain.origin + k * chain.stride) as u32);
            *triangles = cell(inner(lower), inner(upper));
        }
        let exact = |k| cell([lower.at(k), lower.at(k + 1)], [upper.at(k), upper.at(k + 1)]);
        for k in [0, upper.segments - 1] {
            cells[k as usize] = exact(k);
        }
        if let [tip] = odd {
            *tip = exact(upper.segments)[0];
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
