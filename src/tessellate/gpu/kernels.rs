//! The compute pipelines, and binding a batch's jobs to them.

use std::num::NonZeroU64;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bytemuck::Pod;
use wgpu::{BufferUsages, ComputePipeline};

use super::Jobs;
use crate::Result;
use crate::gpu::{Gpu, Shader};
use crate::surface::Evaluator;

const WORKGROUP_SIZE: u32 = 64;

/// The invocations that share a job. Eight write 192 bytes in a row, and leave few idle on the
/// 15 samples of a row at 16 segments. `job.wgsl` says why a software adapter gets one.
pub(crate) fn lanes_for(gpu: &Gpu) -> u32 {
    if gpu.is_software() { 1 } else { 8 }
}

fn job_shader(label: &'static str, lanes: u32) -> Shader {
    Shader::new(label)
        .constant("WORKGROUP_SIZE", WORKGROUP_SIZE)
        .constant("LANES", lanes)
        .piece(include_str!("../../../shaders/tessellate/job.wgsl"))
}

/// Its entry point is `evaluate`.
pub(crate) fn evaluation_shader(lanes: u32, evaluator: Evaluator) -> Shader {
    let shader = job_shader("evaluate", lanes)
        .with_bases()
        .piece(include_str!("../../../shaders/tessellate/net.wgsl"));
    match evaluator {
        Evaluator::Quad => shader.piece(include_str!("../../../shaders/tessellate/quad.wgsl")),
        Evaluator::Blended | Evaluator::BlendedWithEdges => shader
            .with_blends(evaluator == Evaluator::BlendedWithEdges)
            .piece(include_str!("../../../shaders/tessellate/blended.wgsl")),
        Evaluator::Corrected | Evaluator::CorrectedWithTails => shader
            .with_corrections(evaluator == Evaluator::CorrectedWithTails)
            .piece(include_str!("../../../shaders/tessellate/corrected.wgsl")),
        Evaluator::Triangle => {
            shader.piece(include_str!("../../../shaders/tessellate/triangle.wgsl"))
        }
    }
}

fn pin_shader(lanes: u32) -> Shader {
    job_shader("pin", lanes).piece(include_str!("../../../shaders/tessellate/pin.wgsl"))
}

fn strip_shader(lanes: u32) -> Shader {
    job_shader("strip", lanes).piece(include_str!("../../../shaders/tessellate/strip.wgsl"))
}

/// The kernels, compiled for one device.
#[derive(Clone, Debug)]
pub(crate) struct Kernels {
    pub gpu: Gpu,
    lanes: u32,
    /// One for each [`Evaluator`]. Some are slow to compile, so each waits until it is needed.
    pub evaluators: Arc<[OnceLock<ComputePipeline>; Evaluator::ALL.len()]>,
    pins: ComputePipeline,
    strips: ComputePipeline,
}

/// One kernel with its inputs on the device.
pub(crate) struct Dispatch {
    pipeline: ComputePipeline,
    bindings: wgpu::BindGroup,
    workgroups: [u32; 2],
}

impl Kernels {
    pub fn new(gpu: &Gpu, lanes: u32) -> Result<Self> {
        gpu.checked(|| {
            Ok(Self {
                gpu: gpu.clone(),
                lanes,
                evaluators: Arc::default(),
                pins: gpu.compute_pipeline(&pin_shader(lanes).compile(gpu), "pins", None),
                strips: gpu.compute_pipeline(&strip_shader(lanes).compile(gpu), "strips", None),
            })
        })
    }

    /// The most jobs that one dispatch can do.
    pub(super) fn most_jobs(&self) -> usize {
        let workgroups = self.gpu.device().limits().max_compute_workgroups_per_dimension;
        workgroups as usize * WORKGROUP_SIZE as usize
    }

    /// Sends `jobs` to the device, to be written to the given bytes of `output`.
    pub fn upload(&self, jobs: &Jobs, output: &wgpu::Buffer, bytes: Range<u64>) -> Vec<Dispatch> {
        let alignment = self.gpu.device().limits().min_storage_buffer_offset_alignment;
        let slack = bytes.start % u64::from(alignment);
        let offset = bytes.start - slack;
        let window = Window {
            binding: wgpu::BufferBinding {
                buffer: output,
                offset,
                size: NonZeroU64::new(bytes.end - offset),
            },
            first_word: slack as u32 / 4,
        };
        let nets = self.gpu.upload("nets", &jobs.nets, BufferUsages::STORAGE);
        let texels = self.gpu.upload("records", &jobs.texels, BufferUsages::STORAGE);
        let evaluate = |evaluator: Evaluator| {
            let runs = Some(&jobs.runs[evaluator as usize]).filter(|runs| !runs.is_empty())?;
            let pipeline = self.evaluators[evaluator as usize].get_or_init(|| {
                let module = evaluation_shader(self.lanes, evaluator).compile(&self.gpu);
                self.gpu.compute_pipeline(&module, "evaluate", None)
            });
            let tables = [&nets, &texels];
            self.bind(pipeline, &window, runs, &tables[..1 + usize::from(evaluator.has_record())])
        };
        let others = [
            self.bind(&self.pins, &window, &jobs.pins, &[]),
            self.bind(&self.strips, &window, &jobs.strips, &[]),
        ];
        Evaluator::ALL.map(evaluate).into_iter().chain(others).flatten().collect()
    }

    fn bind<T: Pod>(
        &self,
        pipeline: &ComputePipeline,
        output: &Window,
        jobs: &[T],
        tables: &[&wgpu::Buffer],
    ) -> Option<Dispatch> {
        let count = u32::try_from(jobs.len()).ok().filter(|&count| count > 0)?;
        let batch = self.gpu.upload("batch", &[count, output.first_word], BufferUsages::UNIFORM);
        let jobs = self.gpu.upload("jobs", jobs, BufferUsages::STORAGE);
        let output = wgpu::BindingResource::Buffer(output.binding.clone());
        let resources = [batch.as_entire_binding(), output, jobs.as_entire_binding()];
        let entries: Vec<_> = (0..)
            .zip(resources.into_iter().chain(tables.iter().map(|table| table.as_entire_binding())))
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        let layout = &pipeline.get_bind_group_layout(0);
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries: &entries };
        Some(Dispatch {
            pipeline: pipeline.clone(),
            bindings: self.gpu.device().create_bind_group(&descriptor),
            workgroups: [count.div_ceil(WORKGROUP_SIZE), self.lanes],
        })
    }
}

/// The part of an output buffer that a batch fills. A binding must start on an aligned byte, so
/// the batch itself may start a few words in.
struct Window<'a> {
    binding: wgpu::BufferBinding<'a>,
    first_word: u32,
}

impl Dispatch {
    /// Records `dispatches` as one pass.
    pub fn record(
        dispatches: &[Self],
        encoder: &mut wgpu::CommandEncoder,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) {
        let descriptor =
            wgpu::ComputePassDescriptor { label: Some("tessellate"), timestamp_writes };
        let mut pass = encoder.begin_compute_pass(&descriptor);
        for dispatch in dispatches {
            pass.set_pipeline(&dispatch.pipeline);
            pass.set_bind_group(0, &dispatch.bindings, &[]);
            pass.dispatch_workgroups(dispatch.workgroups[0], dispatch.workgroups[1], 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shaders_are_valid_in_both_shapes() {
        for lanes in [1, 8] {
            for evaluator in Evaluator::ALL {
                evaluation_shader(lanes, evaluator).assert_valid();
            }
            pin_shader(lanes).assert_valid();
            strip_shader(lanes).assert_valid();
        }
    }
}
