//! The grey levels of a volume, for choosing a threshold.

use std::ops::Range;

use super::{Census, Volume};

impl Volume {
    /// How many voxels have a value in each of `bins` equal parts of `range`, its end included.
    pub fn histogram(&self, bins: usize, range: Range<f64>) -> Vec<usize> {
        let (mut counts, scale) = (vec![0; bins], bins as f64 / (range.end - range.start));
        for value in self.values().filter(|value| (range.start..=range.end).contains(value)) {
            counts[(((value - range.start) * scale) as usize).min(bins - 1)] += 1;
        }
        counts
    }

    /// The level half-way between the means of the voxels on its two sides (Ridler and Calvard).
    pub fn dividing_level(&self, census: &Census) -> f64 {
        let stride = (self.size.iter().product::<usize>() / 100_000) | 1;
        let sample: Vec<f64> = self.values().step_by(stride).filter(|v| v.is_finite()).collect();
        let mean = |keep: &dyn Fn(f64) -> bool, default| {
            let kept = sample.iter().filter(|&&value| keep(value));
            let (sum, count) =
                kept.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
            if count > 0.0 { sum / count } else { default }
        };
        (0..20).fold(mean(&|_| true, 0.0), |level, _| {
            mean(&|v| v < level, census.least).midpoint(mean(&|v| v >= level, census.greatest))
        })
    }
}
