//! Fills a plan in compute shaders, in batches that fit the adapter's limits.

mod jobs;
mod kernels;

use bytemuck::Pod;
use wgpu::BufferUsages;

pub(crate) use jobs::{Jobs, LONGEST_RUN};
pub(crate) use kernels::{Dispatch, Kernels, evaluation_shader, lanes_for};

use super::Vertex;
use super::plan::{Band, Piece, Plan, Span, batches, total};
use crate::surface::{Blended, Texel};
use crate::{Error, Result};

/// The most vertices or triangles in one dispatch: short enough for any driver's watchdog, and
/// long enough to hide the cost of starting one.
const LARGEST_BATCH: usize = 1 << 20;

/// A list of jobs that the kernels can do.
pub(crate) trait Work: Span + Sized {
    type Output: Pod;

    /// The most bytes of any one input or output that a job needs for each element.
    const BYTES_EACH: u64;

    fn jobs(plan: &Plan, batch: &[Self]) -> Jobs;
}

impl Work for Piece {
    type Output = Vertex;
    const BYTES_EACH: u64 = size_of::<jobs::PlacedRun>() as u64;

    fn jobs(plan: &Plan, batch: &[Self]) -> Jobs {
        Jobs::for_vertices(plan, batch)
    }
}

impl Work for Band {
    type Output = [u32; 3];
    const BYTES_EACH: u64 = size_of::<jobs::PlacedStrip>() as u64;

    fn jobs(plan: &Plan, batch: &[Self]) -> Jobs {
        Jobs::for_triangles(plan, batch)
    }
}

impl Kernels {
    /// Divides `work` so that no binding and no dispatch passes a limit.
    pub fn batches<'a, W: Work>(&self, work: &'a [W]) -> impl Iterator<Item = &'a [W]> {
        let limits = self.gpu.device().limits();
        let room =
            self.gpu.largest_binding() - u64::from(limits.min_storage_buffer_offset_alignment);
        let elements = LARGEST_BATCH.min(self.most_jobs()).min((room / W::BYTES_EACH) as usize);
        // A blend's record can be longer than a net.
        let patches = room as usize / size_of::<[Texel; Blended::MOST_TEXELS]>();
        batches(work, elements).flat_map(move |batch| batch.chunks(patches))
    }

    /// Does `work` and reads the result back to `out`.
    pub fn read<W: Work>(&self, plan: &Plan, work: &[W], mut out: &mut [W::Output]) -> Result<()> {
        let gpu = &self.gpu;
        gpu.checked(|| {
            let [output, staging] = self.buffers_for(work);
            for batch in self.batches(work) {
                let (own, rest) = std::mem::take(&mut out).split_at_mut(total(batch));
                let bytes: &mut [u8] = bytemuck::cast_slice_mut(own);
                let dispatches = self.upload(&W::jobs(plan, batch), &output, 0..bytes.len() as u64);
                gpu.submit(|encoder| Dispatch::record(&dispatches, encoder, None));
                self.read_back(&output, &staging, bytes)?;
                out = rest;
            }
            Ok(())
        })
    }

    /// A buffer that holds any one batch of `work`, and one to read that back through.
    pub fn buffers_for<W: Work>(&self, work: &[W]) -> [wgpu::Buffer; 2] {
        let longest = self.batches(work).map(total).max().unwrap_or(0);
        let size = (longest * size_of::<W::Output>()) as u64;
        [
            self.gpu.buffer("batch", size, BufferUsages::STORAGE | BufferUsages::COPY_SRC),
            self.gpu.buffer("read-back", size, BufferUsages::MAP_READ | BufferUsages::COPY_DST),
        ]
    }

    /// Copies the start of `buffer` to `out`, by way of `staging`.
    pub fn read_back(
        &self,
        buffer: &wgpu::Buffer,
        staging: &wgpu::Buffer,
        out: &mut [u8],
    ) -> Result<()> {
        self.gpu.submit(|encoder| {
            encoder.copy_buffer_to_buffer(buffer, 0, staging, 0, out.len() as u64)
        });
        self.gpu.with_mapped(staging, |mapped| out.copy_from_slice(&mapped[..out.len()]))
    }

    /// Submits `work`, whose result stays in `buffer`.
    pub fn write<W: Work>(&self, plan: &Plan, work: &[W], buffer: &wgpu::Buffer) -> Result<()> {
        let each = size_of::<W::Output>() as u64;
        let needed = total(work) as u64 * each;
        if buffer.size() < needed || !buffer.usage().contains(BufferUsages::STORAGE) {
            return Err(Error::invalid(format!(
                "the plan needs a STORAGE buffer of {needed} bytes, not {:?} of {}",
                buffer.usage(),
                buffer.size()
            )));
        }
        self.gpu.checked(|| {
            for batch in self.batches(work) {
                let start = u64::from(batch[0].span().start) * each;
                let bytes = start..start + total(batch) as u64 * each;
                let dispatches = self.upload(&W::jobs(plan, batch), buffer, bytes);
                self.gpu.submit(|encoder| Dispatch::record(&dispatches, encoder, None));
            }
            Ok(())
        })
    }
}
