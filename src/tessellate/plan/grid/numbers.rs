//! A patch's own numbers for the vertices that it uses: round its rim, and then the inside.

use std::ops::Range;

use glam::DVec2;

use super::Grid;
use crate::surface::Outline;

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
