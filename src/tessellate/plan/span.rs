//! Jobs that each fill a range of an array, and grouping them by size.

use std::ops::Range;

/// A job is closed once it holds this many vertices or triangles. Smaller would part the patches
/// of ordinary rates; larger would push a job's samples out of the processor's cache.
pub(super) const JOB_SIZE: u32 = 8192;

/// A job that fills a range of the mesh's vertices or triangles.
pub(crate) trait Span {
    fn span(&self) -> Range<u32>;
}

/// How many elements `jobs` fill.
pub(crate) fn total(jobs: &[impl Span]) -> usize {
    jobs.iter().map(|job| job.span().len()).sum()
}

/// Groups of consecutive jobs that fill at most `capacity` elements, or are a single job.
pub(crate) fn batches<T: Span>(mut jobs: &[T], capacity: usize) -> impl Iterator<Item = &[T]> {
    std::iter::from_fn(move || {
        let mut filled = 0;
        let fitting = jobs.iter().take_while(|job| {
            filled += job.span().len();
            filled <= capacity
        });
        let count = fitting.count().max(1);
        jobs.split_off(..count)
    })
}

/// Divides `count` parts of a patch into jobs, and calls `job` with each one's parts and size.
pub(super) fn divide(count: u16, size: impl Fn(u16) -> u32, mut job: impl FnMut(Range<u16>, u32)) {
    let (mut start, mut filled) = (0, 0);
    for part in 0..count {
        filled += size(part);
        if filled >= JOB_SIZE || (part + 1 == count && filled > 0) {
            job(start..part + 1, filled);
            (start, filled) = (part + 1, 0);
        }
    }
}
