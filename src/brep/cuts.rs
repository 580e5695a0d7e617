//! Where a patch is cut into cubic pieces along one direction.

use std::ops::BitOr;

/// Bit k is a cut at k/64; there is always one at 0, and one at 1. Pieces are only ever halved, so
/// the union of two sets can draw whatever either can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cuts(u64);

impl Cuts {
    pub const WHOLE: Self = Self(1);

    /// The same cuts, seen from the other end if `is_reversed`.
    pub fn seen(self, is_reversed: bool) -> Self {
        if is_reversed { Self((self.0 >> 1).reverse_bits() | 1) } else { self }
    }

    /// The cuts from 0 to 1, both included.
    pub fn values(self) -> Vec<f64> {
        let cuts = (0..64).filter(|k| self.0 >> k & 1 == 1).chain([64]);
        cuts.map(|k| f64::from(k) / 64.0).collect()
    }

    /// The length of the first piece.
    pub fn first(self) -> f64 {
        f64::from((self.0 & !1).trailing_zeros()) / 64.0
    }

    /// Halves the first piece until it is no longer than `length`.
    pub fn start_with(mut self, length: f64) -> Self {
        while self.first() > length {
            self.halve([0.0, self.first()]);
        }
        self
    }

    /// The piece that `t` is in.
    pub fn around(self, t: f64) -> [f64; 2] {
        let k = ((64.0 * t) as u32).min(63);
        let start = k - (self.0 << (63 - k)).leading_zeros();
        let end = (k + 1 + (self.0 >> k >> 1).trailing_zeros()).min(64);
        [start, end].map(|k| f64::from(k) / 64.0)
    }

    /// Halves the piece between two cuts, unless it is as short as can be.
    pub fn halve(&mut self, [start, end]: [f64; 2]) {
        self.0 |= 1 << (32.0 * (start + end)) as u32;
    }
}

impl BitOr for Cuts {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
