//! Repeating work until its time is known.

use std::time::{Duration, Instant};

use serde::Serialize;

use crate::Result;

const FEWEST_RUNS: usize = 5;
const MOST_RUNS: usize = 200;
const ENOUGH_TIME: Duration = Duration::from_millis(150);

/// The median and the quartiles of several times, in seconds.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Spread {
    pub median: f64,
    pub lower_quartile: f64,
    pub upper_quartile: f64,
}

/// Runs `work` once to warm up and then repeatedly. It returns the times of its `N` stages.
pub(super) fn repeat<const N: usize>(
    mut work: impl FnMut() -> Result<[f64; N]>,
) -> Result<[Spread; N]> {
    work()?;
    let (start, mut runs) = (Instant::now(), Vec::new());
    while runs.len() < FEWEST_RUNS || (runs.len() < MOST_RUNS && start.elapsed() < ENOUGH_TIME) {
        runs.push(work()?);
    }
    Ok(std::array::from_fn(|stage| {
        runs.sort_by(|a, b| a[stage].total_cmp(&b[stage]));
        let quartile = |k: usize| runs[(runs.len() - 1) * k / 4][stage];
        Spread { median: quartile(2), lower_quartile: quartile(1), upper_quartile: quartile(3) }
    }))
}

/// The seconds that `work` takes.
pub(super) fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64())
}
