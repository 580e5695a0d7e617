//! The compute passes of a frame, and the buffers of fixed size that they fill.
//!
//! `cull` lists clusters, `plan` chooses rates and allocates, and `judge` has both repeated with a
//! larger tolerance until the result fits. Then `line_up` orders the clusters' triangles,
//! `write_flats`, `evaluate` and `stitch` write the mesh, and `list_nets` the patches whose control
//! nets are drawn.

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;
use wgpu::{BufferUsages as Usage, ComputePipeline, ShaderStages};

use super::{CLUSTER, LONGEST, MOST_CLUSTERS, NET_VERTICES, with_tables};
use crate::gpu::{Gpu, Shader};
use crate::render::bindings::{self, Layouts};
use crate::render::view::style::MOST_SEGMENTS;
use crate::render::view::uniforms::shader;
use crate::render::{Shading, Style};
use crate::surface::Evaluator;

const WORKGROUP: u32 = 64;

/// By the last, the tolerance has grown 500,000,000 times.
const ATTEMPTS: u32 = 7;

pub(crate) const VERTEX_SIZE: u64 = 32;
const JOB_SIZE: u64 = 64;
/// A mesh and an index for each cluster, and a bit for each patch.
const CLUSTERS_SIZE: u64 = (MOST_CLUSTERS * (24 + 4 + CLUSTER / 8)).next_multiple_of(8) as u64;

/// Bytes in each buffer for one vertex of the budget: a job has at least four vertices and a row
/// at least two, and a vertex adds at most two triangles.
const SHARES: [u64; 5] = [JOB_SIZE / 4, 4 / 2, VERTEX_SIZE, 6 * 4, 1];

/// Where each indirect call's arguments are, in bytes.
#[derive(Clone, Copy)]
pub(crate) enum Launch {
    Plan = 0,
    Flats = 12,
    Evaluate = 24,
    Stitch = 36,
    Surface = 48,
    Wireframe = 68,
    Nets = 84,
}

/// What `evaluate` and `stitch` are compiled for. Code that a model does not need still costs time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    /// Which of [`Evaluator::ALL`] are needed.
    pub evaluators: [bool; Evaluator::ALL.len()],
    /// Whether paint is shown, for which corners need their tints.
    pub has_tints: bool,
    /// The shading, if it shows a value.
    pub value: Option<Shading>,
}

/// What the draw calls read.
#[derive(Clone)]
pub(crate) struct Output {
    pub launches: wgpu::Buffer,
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    pub nets: wgpu::Buffer,
}

pub(crate) struct Passes {
    pub tally: wgpu::Buffer,
    pub output: Output,
    lanes: u32,
    work_group: wgpu::BindGroup,
    launch_group: wgpu::BindGroup,
    /// The layout of a pass that is launched indirectly, and so cannot bind the launches.
    launched: wgpu::PipelineLayout,
    cull: ComputePipeline,
    plan: ComputePipeline,
    judge: ComputePipeline,
    line_up: ComputePipeline,
    write_flats: ComputePipeline,
    list_nets: ComputePipeline,
    /// `evaluate` and `stitch`.
    writers: FxHashMap<Variant, [ComputePipeline; 2]>,
}

impl Passes {
    /// The mesh of a frame takes at most `budget` bytes, or what the adapter can bind. `lanes`
    /// invocations share each row of a grid.
    pub fn new(gpu: &Gpu, layouts: &Layouts, budget: u64, lanes: u32) -> Self {
        let dispatchable = u64::from(MOST_CLUSTERS * WORKGROUP);
        let vertex_count = (budget / SHARES.iter().sum::<u64>())
            .min(gpu.largest_binding() / VERTEX_SIZE)
            .min(dispatchable);
        let [jobs, rows, vertices, indices, nets] =
            SHARES.map(|share| vertex_count / 4 * 4 * share);
        let buffer = |label, size, usage| gpu.buffer(label, size, Usage::STORAGE | usage);
        let tally = buffer("tally", 0, Usage::COPY_SRC | Usage::COPY_DST);
        let launches = buffer("launches", 0, Usage::INDIRECT | Usage::COPY_DST);
        let clusters = buffer("clusters", CLUSTERS_SIZE, Usage::empty());
        let jobs = buffer("jobs", jobs, Usage::empty());
        let rows = buffer("rows", rows, Usage::empty());
        let vertices = buffer("vertices", vertices, Usage::VERTEX);
        let indices = buffer("indices", indices, Usage::INDEX);
        let nets = buffer("nets", nets, Usage::VERTEX);

        let storage =
            |count| bindings::layout(gpu, ShaderStages::COMPUTE, bindings::storage(false), count);
        let (work, launch) = (storage(7), storage(1));
        let buffers = [&tally, &clusters, &jobs, &rows, &vertices, &indices, &nets];
        let launched = bindings::pipeline_layout(gpu, &[&layouts.view, &layouts.tables, &work]);
        let launching =
            bindings::pipeline_layout(gpu, &[&layouts.view, &layouts.tables, &work, &launch]);
        let module = planning_shader(lanes).compile(gpu);
        Self {
            work_group: gpu.bind(&work, &(0..).zip(buffers).collect::<Vec<_>>()),
            launch_group: gpu.bind(&launch, &[(0, &launches)]),
            cull: gpu.compute_pipeline(&module, "cull", Some(&launching)),
            plan: gpu.compute_pipeline(&module, "plan", Some(&launched)),
            judge: gpu.compute_pipeline(&module, "judge", Some(&launching)),
            line_up: gpu.compute_pipeline(&module, "line_up", Some(&launched)),
            write_flats: gpu.compute_pipeline(&module, "write_flats", Some(&launched)),
            list_nets: gpu.compute_pipeline(&module, "list_nets", Some(&launching)),
            writers: FxHashMap::default(),
            launched,
            tally,
            output: Output { launches, vertices, indices, nets },
            lanes,
        }
    }

    /// How many patches fit the buffers with `segments` along every side.
    pub fn patches_a_batch(&self, segments: u32) -> u32 {
        (self.output.vertices.size() / VERTEX_SIZE / u64::from(segments + 1).pow(2)) as u32
    }

    /// Records the tessellation of a batch of `patch_count` patches. The view and the tables must
    /// be bound, and the commands submitted before the next batch is recorded.
    pub fn record(
        &mut self,
        gpu: &Gpu,
        pass: &mut wgpu::ComputePass,
        variant: Variant,
        switches: Switches,
        patch_count: u32,
    ) {
        gpu.write(&self.tally, 0, &[Tally::new(switches)]);
        let mut nothing = [0u32; Launch::Nets as usize / 4 + 4];
        nothing[1..3].fill(1);
        gpu.write(&self.output.launches, 0, &nothing);

        pass.set_bind_group(2, &self.work_group, &[]);
        pass.set_bind_group(3, &self.launch_group, &[]);
        // A batch may start in the middle of one cluster.
        let cluster_count = patch_count.div_ceil(CLUSTER) + 1;
        for _ in 0..ATTEMPTS {
            pass.set_pipeline(&self.cull);
            pass.dispatch_workgroups(cluster_count.div_ceil(WORKGROUP), 1, 1);
            pass.set_pipeline(&self.plan);
            pass.dispatch_workgroups_indirect(&self.output.launches, Launch::Plan as u64);
            pass.set_pipeline(&self.judge);
            pass.dispatch_workgroups(1, 1, 1);
        }
        pass.set_pipeline(&self.line_up);
        pass.dispatch_workgroups(1, 1, 1);
        let [evaluate, stitch] = self.writers.entry(variant).or_insert_with(|| {
            let module = evaluating_shader(variant, self.lanes).compile(gpu);
            ["evaluate", "stitch"]
                .map(|entry| gpu.compute_pipeline(&module, entry, Some(&self.launched)))
        });
        let launches = [Launch::Flats, Launch::Evaluate, Launch::Stitch];
        for (writer, launch) in [&self.write_flats, evaluate, stitch].into_iter().zip(launches) {
            pass.set_pipeline(writer);
            pass.dispatch_workgroups_indirect(&self.output.launches, launch as u64);
        }
    }

    /// Records the listing of the control nets, after [`Passes::record`].
    pub fn list_nets(&self, pass: &mut wgpu::ComputePass) {
        pass.set_pipeline(&self.list_nets);
        pass.dispatch_workgroups(1, 1, 1);
    }
}

fn pass_shader(label: &'static str, lanes: u32) -> Shader {
    with_tables(shader(label))
        .constant("WORKGROUP", WORKGROUP)
        .constant("LANES", lanes)
        .constant("CLUSTER", CLUSTER)
        .constant("MOST_CLUSTERS", MOST_CLUSTERS)
        .constant("MOST_SEGMENTS", MOST_SEGMENTS)
        .piece(include_str!("../../../shaders/detail/work.wgsl"))
}

fn planning_shader(lanes: u32) -> Shader {
    pass_shader("planning", lanes)
        .constant("LONGEST", LONGEST)
        .constant("NET_VERTICES", NET_VERTICES)
        .piece(include_str!("../../../shaders/detail/cull.wgsl"))
        .piece(include_str!("../../../shaders/detail/plan.wgsl"))
        .piece(include_str!("../../../shaders/detail/place.wgsl"))
        .piece(include_str!("../../../shaders/detail/flats.wgsl"))
        .piece(include_str!("../../../shaders/detail/sums.wgsl"))
        .piece(include_str!("../../../shaders/detail/facing.wgsl"))
        .piece(include_str!("../../../shaders/detail/nets.wgsl"))
        .piece(include_str!("../../../shaders/detail/judge.wgsl"))
}

fn evaluating_shader(variant: Variant, lanes: u32) -> Shader {
    let [quads, blends, edges, triangles, corrected, _] = variant.evaluators;
    pass_shader("evaluating", lanes)
        .constant("HAS_QUADS", quads || blends || edges)
        .constant("HAS_TRIANGLES", triangles || corrected)
        .constant("HAS_CORRECTIONS", corrected)
        .constant("MEAN_CURVATURE", variant.value == Some(Shading::MeanCurvature))
        .constant("GAUSSIAN_CURVATURE", variant.value == Some(Shading::GaussianCurvature))
        .constant("DISTANCE", variant.value == Some(Shading::Distance))
        .constant("HAS_TINTS", variant.has_tints)
        .constant("HAS_BLENDS", blends || edges)
        .with_blends(edges)
        .with_corrections(false)
        .piece(include_str!("../../../shaders/detail/patch.wgsl"))
        .piece(include_str!("../../../shaders/detail/evaluate.wgsl"))
        .piece(include_str!("../../../shaders/detail/stitch.wgsl"))
}

/// What the passes branch on. These are not uniforms: Mesa's software adapter compiles a shader
/// anew for each frame if it branches on those.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Switches {
    /// A fixed rate for every edge, or 0 to follow the view.
    segments: u32,
    /// Whether a flat patch can be drawn from its corners alone.
    corners_suffice: u32,
    /// Whether the far sides of solids are left out.
    skips_backs: u32,
    shows_nets: u32,
}

impl Switches {
    /// `is_outside` says whether the eye is outside every solid.
    pub fn new(style: &Style, is_outside: bool) -> Self {
        let shows_backs = style.back_faces || style.section.is_some();
        Self {
            segments: style.segments.unwrap_or(0),
            corners_suffice: (!style.shading.has_scale()).into(),
            skips_backs: (is_outside && !shows_backs && style.segments.is_none()).into(),
            shows_nets: style.control_net.into(),
        }
    }

    pub fn skips_backs(self) -> bool {
        self.skips_backs != 0
    }
}

/// What planning counted.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tally {
    switches: Switches,
    /// By how much the tolerance was raised to fit the budget.
    pub coarsening: f32,
    attempt: u32,
    is_accepted: u32,
    overflowed: u32,
    pub patches: u32,
    vertices: u32,
    pub indices: u32,
    jobs: u32,
    rows: u32,
    job_count: u32,
    row_count: u32,
}

impl Tally {
    /// As a frame starts.
    pub(super) fn new(switches: Switches) -> Self {
        Self { switches, coarsening: 1.0, ..Self::zeroed() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::detail::corners::Corner;
    use crate::render::view::uniforms::Uniforms;

    #[test]
    fn every_compute_shader_is_valid() {
        planning_shader(8).assert_valid();
        let alone = Evaluator::ALL.map(|one| Evaluator::ALL.map(|other| one == other));
        for evaluators in alone.into_iter().chain([[true; _]]) {
            for value in Shading::ALL.map(Some) {
                let variant = Variant { evaluators, has_tints: evaluators[0], value };
                evaluating_shader(variant, 8).assert_valid();
            }
        }
    }

    #[test]
    fn structs_have_the_same_size_in_both_languages() {
        let module = planning_shader(8).assert_valid();
        let size = |name: &str| {
            let (_, found) =
                module.types.iter().find(|(_, t)| t.name.as_deref() == Some(name)).unwrap();
            found.inner.size(module.to_ctx()) as usize
        };
        assert_eq!(size("View"), size_of::<Uniforms>());
        assert_eq!(size("Tally"), size_of::<Tally>());
        assert_eq!(size("Corner"), size_of::<Corner>());
        assert_eq!(size("Vertex"), VERTEX_SIZE as usize);
        assert_eq!(size("Job"), JOB_SIZE as usize);
        assert_eq!(size("Clusters"), CLUSTERS_SIZE as usize);
        assert_eq!(size("Launches"), Launch::Nets as usize + 16);
    }
}
