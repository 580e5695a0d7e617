//! Which samples a patch evaluates, apart from what it is evaluated to.

use std::ops::Range;

use super::Span;
use crate::surface::{BasisKind, Evaluator, Model, Outline};

/// The parts of a pattern that come before its rows: four corners and four sides.
const RIM_PARTS: u16 = 8;

/// One patch's share of the vertices, or part of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub patch: u32,
    /// An index into the plan's patterns.
    pub pattern: u32,
    pub first: u32,
    pub count: u32,
}

impl Span for Piece {
    #[inline]
    fn span(&self) -> Range<u32> {
        self.first..self.first + self.count
    }
}

/// The samples of a piece, in order: corners, sides, then the inside row by row. Many pieces
/// share one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pattern {
    pub kind: BasisKind,
    pub evaluator: Evaluator,
    /// The corners that the patch owns.
    pub corners: [bool; 4],
    /// The segments of each side that the patch owns; 0 for the others.
    pub sides: [u16; 4],
    /// The segments of the inside along u and v.
    pub inside: [u16; 2],
    /// The corners, sides and rows that belong to this piece.
    pub parts: Range<u16>,
}

/// Evenly spaced samples on a line: sample k has the parameters (start + k·step) / rates.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Run {
    pub start: [i32; 2],
    pub step: [i32; 2],
    pub rates: [i32; 2],
    pub count: u32,
}

impl Run {
    /// The numerators of sample `k`.
    #[inline]
    pub fn at(&self, k: u32) -> [i32; 2] {
        [0, 1].map(|axis| self.start[axis] + k as i32 * self.step[axis])
    }
}

impl Pattern {
    /// No samples of `patch`.
    #[inline]
    pub fn empty(model: &Model, patch: usize) -> Self {
        let (kind, evaluator) = (model.patches()[patch].shape().kind(), model.evaluator(patch));
        Self { kind, evaluator, corners: [false; 4], sides: [0; 4], inside: [1; 2], parts: 0..0 }
    }

    /// The number of parts in the whole patch.
    pub fn part_count(&self) -> u16 {
        RIM_PARTS + self.inside[1] - 1
    }

    /// The same samples in two patterns, the second with the rows if `rows_apart` and else empty.
    pub fn split(&self, rows_apart: bool) -> (Self, Self) {
        let Range { start, end } = self.parts;
        let middle = if rows_apart { RIM_PARTS.clamp(start, end) } else { end };
        (Self { parts: start..middle, ..*self }, Self { parts: middle..end, ..*self })
    }

    #[inline]
    pub fn runs(&self) -> impl Iterator<Item = Run> {
        self.parts.clone().map(|part| self.run(part)).filter(|run| run.count > 0)
    }

    #[inline]
    pub fn run(&self, part: u16) -> Run {
        let outline = self.kind.outline();
        let corner = |k: usize| match outline {
            Outline::Triangle => [[0, 0], [1, 0], [0, 1]][k % 3],
            Outline::Quad => [[0, 0], [1, 0], [1, 1], [0, 1]][k % 4],
        };
        match usize::from(part) {
            k @ 0..4 => {
                Run { start: corner(k), step: [1, 0], rates: [1; 2], count: self.corners[k].into() }
            }
            k @ 4..8 => {
                let (from, to, rate) = (corner(k - 4), corner(k - 3), i32::from(self.sides[k - 4]));
                let step = [to[0] - from[0], to[1] - from[1]];
                let start = [from[0] * rate + step[0], from[1] * rate + step[1]];
                Run { start, step, rates: [rate; 2], count: (rate - 1).max(0) as u32 }
            }
            _ => {
                let (row, rates) = (i32::from(part - RIM_PARTS) + 1, self.inside.map(i32::from));
                let count = rates[0] - 1 - outline.narrowing() as i32 * row;
                Run { start: [1, row], step: [1, 0], rates, count: count as u32 }
            }
        }
    }
}
