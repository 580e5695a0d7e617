//! The indices of one patch's vertices, and the strips of triangles that join them.

use std::ops::Range;

use glam::DVec2;

use super::strip::{Chain, Row, Strip, fill_cells};
use super::{Span, span};
use crate::surface::Outline;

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
        let mut add = |strips, count| {
            bands.push(Band { patch, strips, first, count });
            first += count;
        };
        let [columns, rows] = grid.inside.map(u32::from);
        match (grid.fill, (2 - grid.outline.narrowing()) * columns * rows) {
            (Fill::Regular, count @ ..span::JOB_SIZE) => add(0..grid.strip_count(), count),
            _ => span::divide(grid.strip_count(), |k| grid.strip(k).triangle_count(), add),
        }
    }
    bands
}

/// Where the vertices of one patch are.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    outline: Outline,
    fill: Fill,
    /// The segments of the inside along u and v.
    inside: [u16; 2],
    pub(super) first_inside: u32,
    pub(super) corners: [u32; 4],
    /// For each side, its edge's first inner vertex, its rate, and whether it runs backwards.
    sides: [(u32, u16, bool); 4],
}

impl Grid {
    pub(super) fn new(outline: Outline, fill: Fill, inside: [u16; 2]) -> Self {
        Self { outline, fill, inside, first_inside: 0, corners: [0; 4], sides: Default::default() }
    }

    pub(super) fn set_side(&mut self, side: usize, first: u32, rate: u16, reversed: bool) {
        self.sides[side] = (first, rate, reversed);
    }

    pub(super) fn side_count(&self) -> usize {
        self.outline.sides().len()
    }

    fn strip_count(&self) -> u16 {
        let [sides, rows] = [self.side_count() as u16, self.inside[1]];
        match self.fill {
            Fill::Regular => rows,
            Fill::Stitched => sides + rows - 2 - self.outline.narrowing() as u16,
            Fill::Strip { .. } => 1,
        }
    }

    /// Writes the triangles of `strips` to `out`, which has room for exactly that many.
    #[inline]
    pub fn write(&self, strips: Range<u16>, mut out: &mut [[u32; 3]]) {
        if (self.fill, self.outline) == (Fill::Regular, Outline::Quad) {
            return self.write_cells(strips, out);
        }
        for strip in strips.map(|k| self.strip(k)) {
            let (own, rest) = out.split_at_mut(strip.triangle_count() as usize);
            strip.fill(own);
            out = rest;
        }
    }

    /// The common case of [`Grid::write`]. At low rates, making its strips would take longer than
    /// filling them.
    #[inline]
    fn write_cells(&self, rows: Range<u16>, out: &mut [[u32; 3]]) {
        let [columns, last_row] = self.inside.map(u32::from);
        // A side's first inner vertex and the step to the next, as u or v grows.
        let side = |side: usize| {
            let (first, rate, reversed) = self.sides[side];
            let last = (first + u32::from(rate)).wrapping_sub(2);
            if reversed == (side < 2) { (last, u32::MAX) } else { (first, 1) }
        };
        let [bottom, right, top, left] = [side(0), side(1), side(2), side(3)];
        let on = |(first, step): (u32, u32), j: u32| first.wrapping_add(step.wrapping_mul(j - 1));
        let [a, b, c, d] = self.corners;
        let row = |j: u32| match j {
            0 => Row { first: a, last: b, inner: bottom },
            _ if j == last_row => Row { first: d, last: c, inner: top },
            _ => {
                let inner = (self.first_inside + (j - 1) * (columns - 1), 1);
                Row { first: on(left, j), last: on(right, j), inner }
            }
        };
        let (mut lower, mut cells) = (row(rows.start.into()), out.as_chunks_mut().0);
        for j in rows {
            let (upper, (own, rest)) =
                (row(u32::from(j) + 1), cells.split_at_mut(columns as usize));
            fill_cells([lower, upper], own);
            (lower, cells) = (upper, rest);
        }
    }

    #[inline]
    pub fn strip(&self, strip: u16) -> Strip {
        let (sides, k) = (self.side_count() as i32, i32::from(strip));
        let narrowing = self.outline.narrowing();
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
        let narrowing = self.outline.narrowing() as i32 * (j * (j - 1) / 2);
        self.first_inside as i32 + (j - 1) * (i32::from(self.inside[0]) - 1) - narrowing + i - 1
    }

    /// The segments of row j from side to side.
    #[inline]
    fn row_length(&self, j: i32) -> i32 {
        i32::from(self.inside[0]) - self.outline.narrowing() as i32 * j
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
        } else if j == rows && self.row_length(j) > 0 {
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
        let corners = match self.outline {
            Outline::Triangle => [[1, 1], [u - 2, 1], [1, v - 2], [1, 1], [1, 1]],
            Outline::Quad => [[1, 1], [u - 1, 1], [u - 1, v - 1], [1, v - 1], [1, 1]],
        };
        let ([i, j], [to_i, to_j]) = (corners[side as usize], corners[side as usize + 1]);
        let segments = i.abs_diff(to_i).max(j.abs_diff(to_j));
        Chain::following(segments, |k| {
            self.vertex(i + k * (to_i - i).signum(), j + k * (to_j - j).signum())
        })
    }
}

impl Grid {
    /// The indices of the vertices that are on no side.
    pub fn inside(&self) -> Range<u32> {
        let [u, v] = self.inside.map(u32::from);
        let count = (u - 1) * (v - 1) - self.outline.narrowing() * v * (v - 1) / 2;
        self.first_inside..self.first_inside + count
    }

    pub fn rim_count(&self) -> u32 {
        self.rim().map(|(_, count)| count).sum()
    }

    pub fn vertex_count(&self) -> u32 {
        self.rim_count() + self.inside().len() as u32
    }

    /// Each side, and how many vertices it has before the next corner.
    fn rim(&self) -> impl Iterator<Item = (usize, u32)> {
        (0..self.side_count()).map(|side| (side, u32::from(self.sides[side].1).max(1)))
    }

    /// The index and the parameters of the vertex that has `number`.
    pub fn numbered(&self, mut number: u32) -> (u32, DVec2) {
        for (side, count) in self.rim() {
            if number < count {
                let [from, to] =
                    [side, side + 1].map(|k| self.outline.corners()[k % self.side_count()]);
                return (
                    self.side(side).at(number),
                    from.lerp(to, f64::from(number) / f64::from(count)),
                );
            }
            number -= count;
        }
        let (index, [u, v]) = (self.first_inside + number, self.inside.map(u32::from));
        let j = match self.outline {
            Outline::Quad => 1 + number / (u - 1),
            // Counted from the last, the rows have 1, 2, 3, … vertices.
            Outline::Triangle => {
                v - 2 - ((8 * (self.inside().end - 1 - index) + 1).isqrt() - 1) / 2
            }
        };
        let i = index as i32 - self.vertex(0, j as i32);
        (index, DVec2::new(f64::from(i) / f64::from(u), f64::from(j) / f64::from(v)))
    }

    /// The number of a vertex that the patch uses.
    #[inline]
    pub fn number(&self, index: u32) -> u32 {
        let mut before = 0;
        for (side, count) in self.rim() {
            let (first, _, reversed) = self.sides[side];
            match index.wrapping_sub(first) {
                _ if index == self.corners[side] => return before,
                k if k < count - 1 => return before + if reversed { count - 1 - k } else { k + 1 },
                _ => before += count,
            }
        }
        before + index - self.first_inside
    }
}
