//! The indices of one patch's vertices, and the strips of triangles that join them.

use std::ops::Range;

use super::strip::{Chain, Strip};
use super::{Span, span};

/// How a patch is covered with triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fill {
    /// The sides have the rates of the inside: one even grid, row by row.
    Regular,
    /// An even grid inside, and a strip from each side to it.
    Stitched,
    /// A quad that is one segment across: a single strip from side `base` to the one opposite.
    Strip { base: u8 },
}

/// One patch's share of the triangles, or part of it.
#[derive(Clone, Debug)]
pub(crate) struct Band {
    pub patch: u32,
    pub strips: Range<u16>,
    pub first: u32,
    pub count: u32,
}

impl Span for Band {
    fn span(&self) -> Range<u32> {
        self.first..self.first + self.count
    }
}

/// The triangles of all patches, in order.
pub(super) fn bands(grids: &[Grid]) -> Vec<Band> {
    let mut bands = Vec::with_capacity(grids.len());
    let mut first = 0;
    for (patch, grid) in (0..).zip(grids) {
        let size = |strip| grid.strip(strip).triangle_count();
        span::divide(grid.strip_count(), size, |strips, count| {
            bands.push(Band { patch, strips, first, count });
            first += count;
        });
    }
    bands
}

/// Where the vertices of one patch are.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    is_triangle: bool,
    fill: Fill,
    /// The segments of the inside along u and v.
    inside: [u16; 2],
    pub(super) first_inside: u32,
    pub(super) corners: [u32; 4],
    /// For each side, its edge's first inner vertex, its rate, and whether it runs backwards.
    sides: [(u32, u16, bool); 4],
}

impl Grid {
    pub(super) fn new(is_triangle: bool, fill: Fill, inside: [u16; 2]) -> Self {
        Self {
            is_triangle,
            fill,
            inside,
            first_inside: 0,
            corners: [0; 4],
            sides: Default::default(),
        }
    }

    pub(super) fn set_side(&mut self, side: usize, first: u32, rate: u16, reversed: bool) {
        self.sides[side] = (first, rate, reversed);
    }

    pub(super) fn side_count(&self) -> usize {
        if self.is_triangle { 3 } else { 4 }
    }

    fn strip_count(&self) -> u16 {
        let [sides, rows] = [self.side_count() as u16, self.inside[1]];
        match self.fill {
            Fill::Regular => rows,
            Fill::Stitched => sides + rows - if self.is_triangle { 3 } else { 2 },
            Fill::Strip { .. } => 1,
        }
    }

    #[inline]
    pub fn strip(&self, strip: u16) -> Strip {
        let (sides, k) = (self.side_count() as i32, i32::from(strip));
        let narrowing = u32::from(self.is_triangle);
        let (lower, upper, inset) = match self.fill {
            Fill::Regular => (self.whole_row(k), self.whole_row(k + 1), narrowing),
            Fill::Stitched if k < sides => (self.side(k as usize), self.border(k), 2 + narrowing),
            Fill::Stitched => {
                (self.inner_row(k - sides + 1), self.inner_row(k - sides + 2), narrowing)
            }
            Fill::Strip { base } => {
                (self.side(base.into()), self.side(usize::from(base) + 2).reversed(), 0)
            }
        };
        Strip { lower, upper, inset }
    }

    /// The index of the inner vertex (i, j).
    #[inline]
    fn vertex(&self, i: i32, j: i32) -> i32 {
        let narrowing = if self.is_triangle { j * (j - 1) / 2 } else { 0 };
        self.first_inside as i32 + (j - 1) * (i32::from(self.inside[0]) - 1) - narrowing + i - 1
    }

    /// The segments of row j from side to side.
    #[inline]
    fn row_length(&self, j: i32) -> i32 {
        i32::from(self.inside[0]) - if self.is_triangle { j } else { 0 }
    }

    #[inline]
    fn side(&self, side: usize) -> Chain {
        let (first, rate, reversed) = self.sides[side];
        let along = |k| if reversed { i32::from(rate) - k } else { k };
        Chain::following(rate.into(), |k| first as i32 + along(k) - 1)
            .between(self.corners[side], self.corners[(side + 1) % self.side_count()])
    }

    /// Row j of a regular grid.
    #[inline]
    fn whole_row(&self, j: i32) -> Chain {
        let rows = i32::from(self.inside[1]);
        if j == 0 {
            self.side(0)
        } else if j == rows && !self.is_triangle {
            self.side(2).reversed()
        } else {
            let (left, right) = (self.side(self.side_count() - 1), self.side(1));
            Chain::following(self.row_length(j) as u32, |i| self.vertex(i, j))
                .between(left.at((rows - j) as u32), right.at(j as u32))
        }
    }

    /// Row j without its vertices on the sides.
    #[inline]
    fn inner_row(&self, j: i32) -> Chain {
        Chain::following(self.row_length(j) as u32 - 2, |k| self.vertex(k + 1, j))
    }

    /// The inner vertices next to a side, in its direction.
    fn border(&self, side: i32) -> Chain {
        let [u, v] = self.inside.map(i32::from);
        let corners = match self.is_triangle {
            true => [[1, 1], [u - 2, 1], [1, v - 2], [1, 1], [1, 1]],
            false => [[1, 1], [u - 1, 1], [u - 1, v - 1], [1, v - 1], [1, 1]],
        };
        let ([i, j], [to_i, to_j]) = (corners[side as usize], corners[side as usize + 1]);
        let segments = i.abs_diff(to_i).max(j.abs_diff(to_j));
        Chain::following(segments, |k| {
            self.vertex(i + k * (to_i - i).signum(), j + k * (to_j - j).signum())
        })
    }
}
