//! Timing passes by the device's own clock.
//!
//! Metal gives zero for a pass with no work in it, and for a time that is resolved in the
//! submission that takes it. So only real passes are timed, and they are resolved once they are done.

use std::time::Duration;

use wgpu::BufferUsages as Usage;

use super::{Gpu, Promise};

const MOST_PASSES: u32 = 4;

/// The times of a few passes in a row.
pub(crate) struct Clock {
    queries: wgpu::QuerySet,
    ticks: wgpu::Buffer,
    passes: u32,
}

impl Clock {
    /// `None` if the device has no clock.
    pub fn new(gpu: &Gpu) -> Option<Self> {
        let (count, usage) = (2 * MOST_PASSES, Usage::QUERY_RESOLVE | Usage::COPY_SRC);
        let ty = wgpu::QueryType::Timestamp;
        gpu.device().features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: gpu.device().create_query_set(&wgpu::QuerySetDescriptor {
                label: Some("clock"),
                ty,
                count,
            }),
            ticks: gpu.buffer("ticks", 8 * u64::from(count), usage),
            passes: 0,
        })
    }

    /// Forgets the passes so far.
    pub fn restart(&mut self) {
        self.passes = 0;
    }

    /// What the next pass is begun with, if it is a compute pass.
    pub fn compute_pass(&mut self) -> wgpu::ComputePassTimestampWrites<'_> {
        let first = 2 * self.passes;
        self.passes += 1;
        wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(first),
            end_of_pass_write_index: Some(first + 1),
        }
    }

    /// The same for a render pass.
    pub fn render_pass(&mut self) -> wgpu::RenderPassTimestampWrites<'_> {
        let writes = self.compute_pass();
        wgpu::RenderPassTimestampWrites {
            query_set: writes.query_set,
            beginning_of_pass_write_index: writes.beginning_of_pass_write_index,
            end_of_pass_write_index: writes.end_of_pass_write_index,
        }
    }

    /// The time from the start of the first pass to the end of each, unless the device's ticks
    /// make no sense. The passes must have finished.
    pub fn read(&self, gpu: &Gpu) -> Promise<Option<Vec<Duration>>> {
        let (count, period) = (2 * self.passes, gpu.queue().get_timestamp_period());
        gpu.submit(|encoder| encoder.resolve_query_set(&self.queries, 0..count, &self.ticks, 0));
        gpu.promise(&self.ticks, count as usize, move |ticks| elapsed(&ticks, period))
    }
}

/// `ticks` are each pass's start and end, `period` nanoseconds apart.
fn elapsed(ticks: &[u64], period: f32) -> Option<Vec<Duration>> {
    let (&origin, mut last_end) = (ticks.first()?, 0);
    let of_pass = |&[start, end]: &[u64; 2]| {
        // Metal writes all ones for a sample that failed. A pass may start before the last ends.
        let is_sound = 0 < start && start < end && end < u64::MAX && last_end <= end;
        last_end = end;
        is_sound.then(|| Duration::from_nanos(((end - origin) as f64 * f64::from(period)) as u64))
    };
    ticks.as_chunks().0.iter().map(of_pass).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_that_make_no_sense_give_no_time() {
        let times = elapsed(&[100, 130, 120, 200], 2.0);
        assert_eq!(times, Some([60, 200].map(Duration::from_nanos).into()));
        let bad: [&[u64]; 7] =
            [&[], &[0, 0], &[0, 9], &[9, 9], &[9, 3], &[9, u64::MAX], &[100, 130, 20, 30]];
        for ticks in bad {
            assert_eq!(elapsed(ticks, 1.0), None, "{ticks:?}");
        }
    }
}
