//! What a frame drew, and how long the GPU took over it.

use std::time::Duration;

use wgpu::BufferUsages as Usage;

use crate::Result;
use crate::gpu::Gpu;

/// What the last frame drew of the model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The patches that were neither culled nor merged away.
    pub patches: u64,
    /// The triangles made of them.
    pub triangles: u64,
    /// The factor by which the pixel error was raised to fit the budget: 1 if it was not.
    pub coarsening: f32,
    /// The GPU's time in the compute passes, if the adapter can tell.
    pub tessellation_time: Option<Duration>,
    /// The GPU's time for the whole frame, if the adapter can tell.
    pub frame_time: Option<Duration>,
}

impl Default for Statistics {
    fn default() -> Self {
        Self {
            patches: 0,
            triangles: 0,
            coarsening: 1.0,
            tessellation_time: None,
            frame_time: None,
        }
    }
}

/// The moments of a frame that are timed.
#[derive(Clone, Copy)]
pub(super) enum Moment {
    Start,
    Tessellated,
    End,
}

const MOMENTS: u32 = 3;

pub(super) struct Stopwatch {
    queries: wgpu::QuerySet,
    ticks: wgpu::Buffer,
}

impl Stopwatch {
    pub fn new(gpu: &Gpu) -> Option<Self> {
        gpu.device().features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: gpu.device().create_query_set(&wgpu::QuerySetDescriptor {
                label: Some("frame"),
                ty: wgpu::QueryType::Timestamp,
                count: MOMENTS,
            }),
            ticks: gpu.buffer(
                "ticks",
                8 * u64::from(MOMENTS),
                Usage::QUERY_RESOLVE | Usage::COPY_SRC,
            ),
        })
    }

    /// Notes when the work recorded so far ends. Only a pass can do that on every adapter.
    pub fn mark(&self, encoder: &mut wgpu::CommandEncoder, moment: Moment) {
        let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: None,
            end_of_pass_write_index: Some(moment as u32),
        });
        encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
    }

    /// The time from the start to each later moment. All must have been marked.
    pub fn read(&self, gpu: &Gpu) -> Result<[Duration; 2]> {
        gpu.submit(|encoder| encoder.resolve_query_set(&self.queries, 0..MOMENTS, &self.ticks, 0));
        let ticks: Vec<u64> = gpu.read(&self.ticks, MOMENTS as usize)?;
        let nanoseconds = f64::from(gpu.queue().get_timestamp_period());
        Ok([Moment::Tessellated, Moment::End].map(|moment| {
            let elapsed = ticks[moment as usize].saturating_sub(ticks[Moment::Start as usize]);
            Duration::from_nanos((elapsed as f64 * nanoseconds) as u64)
        }))
    }
}
