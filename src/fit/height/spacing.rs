//! How far apart a net's lines should be along one direction of the grid.

/// Finer than the samples, so that a spike can be met wherever the lines happen to fall.
const FINEST: f64 = 0.7;
/// What one refinement leaves of a gap.
const STEP: f64 = 0.8;
/// How much wider a gap may be than its neighbour. An abrupt change shows in the curvature.
const GRADING: f64 = 0.35;

/// The gap wanted at each cell between two samples, counted in cells.
#[derive(Clone, PartialEq)]
pub(super) struct Spacing(Vec<f64>);

impl Spacing {
    pub fn even(samples: usize, gap: f64) -> Self {
        Self(vec![gap.min((samples - 1) as f64); samples - 1])
    }

    pub fn at(&self, sample: usize) -> f64 {
        self.0[sample.min(self.0.len() - 1)]
    }

    /// Narrower within a gap of each sample that is picked.
    pub fn refined(&self, is_picked: &[bool]) -> Self {
        let mut gaps = self.0.clone();
        for sample in (0..is_picked.len()).filter(|&sample| is_picked[sample]) {
            let (reach, gap) =
                (self.at(sample).ceil() as usize, (STEP * self.at(sample)).max(FINEST));
            let near = gaps.iter_mut().take(sample + reach).skip(sample.saturating_sub(reach));
            near.for_each(|other| *other = other.min(gap));
        }
        for _each_way in 0..2 {
            (1..gaps.len()).for_each(|cell| gaps[cell] = gaps[cell].min(gaps[cell - 1] + GRADING));
            gaps.reverse();
        }
        Self(gaps)
    }

    /// A share of the way from this spacing to another.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(from, to)| from + share * (to - from)).collect())
    }

    /// Where the lines go, from the first sample to the last.
    pub fn lines(&self) -> Vec<f64> {
        let wanted: f64 = self.0.iter().map(|gap| 1.0 / gap).sum();
        let spans = wanted.round().max(1.0);
        let (mut lines, mut passed) = (vec![0.0], 0.0);
        for (cell, gap) in self.0.iter().enumerate() {
            let within = spans / wanted / gap;
            while (lines.len() as f64) < (passed + within).min(spans) {
                lines.push(cell as f64 + (lines.len() as f64 - passed) / within);
            }
            passed += within;
        }
        lines.push(self.0.len() as f64);
        lines
    }
}
