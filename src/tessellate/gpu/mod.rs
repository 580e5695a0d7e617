//! Fills a plan in compute shaders, in batches that fit the adapter's limits.

mod kernels;

use bytemuck::{Pod, Zeroable};
use wgpu::BufferUsages;

use super::Vertex;
use super::plan::{Band, Piece, Pin, Plan, Run, Span, Strip, batches, total};
use crate::surface::{Correction, Evaluator, PackedNet, Texel};
use crate::{Error, Result};

pub(crate) use kernels::{Dispatch, Kernels, evaluation_shader, lanes_for};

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
    const BYTES_EACH: u64 = size_of::<PlacedRun>() as u64;

    fn jobs(plan: &Plan, batch: &[Self]) -> Jobs {
        Jobs::for_vertices(plan, batch)
    }
}

impl Work for Band {
    type Output = [u32; 3];
    const BYTES_EACH: u64 = size_of::<PlacedStrip>() as u64;

    fn jobs(plan: &Plan, batch: &[Self]) -> Jobs {
        Jobs::for_triangles(plan, batch)
    }
}

impl Kernels {
    /// Divides `work` so that no binding and no dispatch passes a limit.
    pub fn batches<'a, W: Work>(
        &self,
        plan: &Plan,
        work: &'a [W],
    ) -> impl Iterator<Item = &'a [W]> + use<'a, W> {
        let limits = self.gpu.device().limits();
        let room =
            self.gpu.largest_binding() - u64::from(limits.min_storage_buffer_offset_alignment);
        let elements = LARGEST_BATCH.min(self.most_jobs()).min((room / W::BYTES_EACH) as usize);
        let patches = (room as usize / plan.packed.largest_entry()).max(1);
        batches(work, elements).flat_map(move |batch| batch.chunks(patches))
    }

    /// Does `work` and reads the result back to `out`.
    pub fn read<W: Work>(&self, plan: &Plan, work: &[W], mut out: &mut [W::Output]) -> Result<()> {
        let gpu = &self.gpu;
        gpu.checked(|| {
            let [output, staging] = self.buffers_for(plan, work);
            for batch in self.batches(plan, work) {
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
    pub fn buffers_for<W: Work>(&self, plan: &Plan, work: &[W]) -> [wgpu::Buffer; 2] {
        let longest = self.batches(plan, work).map(total).max().unwrap_or(0);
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
            for batch in self.batches(plan, work) {
                let start = u64::from(batch[0].span().start) * each;
                let bytes = start..start + total(batch) as u64 * each;
                let dispatches = self.upload(&W::jobs(plan, batch), buffer, bytes);
                self.gpu.submit(|encoder| Dispatch::record(&dispatches, encoder, None));
            }
            Ok(())
        })
    }
}

/// Longer runs are cut, so that one large patch still occupies the whole device. Shorter ones
/// would load their nets too often.
pub(crate) const LONGEST_RUN: u32 = 64;

/// The twin of `Run` in `net.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PlacedRun {
    net: u32,
    first: u32,
    count: u32,
    start: [i16; 2],
    step: [i16; 2],
    rates: [i16; 2],
    record: u32,
}

/// The twin of `Strip` in `strip.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PlacedStrip {
    strip: Strip,
    first: u32,
}

/// What each kernel has to do. Outputs are numbered from the start of the batch.
#[derive(Default)]
pub(crate) struct Jobs {
    nets: Vec<PackedNet>,
    texels: Vec<Texel>,
    /// For each [`Evaluator`].
    runs: [Vec<PlacedRun>; Evaluator::ALL.len()],
    pins: Vec<Pin>,
    strips: Vec<PlacedStrip>,
}

impl Jobs {
    fn for_vertices(plan: &Plan, pieces: &[Piece]) -> Self {
        let mut jobs = Self { pins: plan.pins.among(pieces).collect(), ..Self::default() };
        let mut first = 0;
        for (net, piece) in (0..).zip(pieces) {
            jobs.nets.push(plan.packed.nets[piece.patch as usize]);
            let pattern = &plan.patterns[piece.pattern as usize];
            let record = jobs.texels.len() as u32;
            let texels = plan.packed.record(piece.patch as usize);
            jobs.texels.extend_from_slice(texels);
            let list = &mut jobs.runs[match pattern.evaluator {
                Evaluator::Corrected if texels.len() > Correction::TEXELS => {
                    Evaluator::CorrectedWithTails
                }
                evaluator => evaluator,
            } as usize];
            for run @ Run { step, rates, count, .. } in pattern.runs() {
                list.extend((0..count).step_by(LONGEST_RUN as usize).map(|k| {
                    let [start, step, rates] =
                        [run.at(k), step, rates].map(|pair| pair.map(|n| n as i16));
                    let count = LONGEST_RUN.min(count - k);
                    PlacedRun { net, first: first + k, count, start, step, rates, record }
                }));
                first += count;
            }
        }
        jobs
    }

    fn for_triangles(plan: &Plan, bands: &[Band]) -> Self {
        let mut jobs = Self::default();
        let mut first = 0;
        for band in bands {
            let strips = band.strips.clone().map(|k| plan.grids[band.patch as usize].strip(k));
            for strip in strips.filter(|strip| strip.triangle_count() > 0) {
                jobs.strips.push(PlacedStrip { strip, first });
                first += strip.triangle_count();
            }
        }
        jobs
    }
}
