//! Bases, evaluation, tessellation and export.

mod animation;
mod basis;
mod blends;
mod commands;
mod evaluation;
mod even;
mod export;
mod gpu_limits;
mod measure;
mod models;
mod normals;
mod tolerance;
mod triangles;
mod watertight;

use std::sync::LazyLock;

use trigsurf::gpu::Gpu;
use trigsurf::surface::Model;
use trigsurf::tessellate::{Options, Plan, Tessellation, Tessellator};

/// With no adapter, every test that uses these fails.
static BACKENDS: LazyLock<[Tessellator; 2]> =
    LazyLock::new(|| [Tessellator::cpu(), Tessellator::gpu(&Gpu::new().unwrap()).unwrap()]);

/// The mesh from the CPU and from the GPU, which must have the same triangles.
#[track_caller]
fn meshes(model: &Model, options: Options) -> [Tessellation; 2] {
    let plan = Plan::new(model, &options).unwrap();
    let [cpu, gpu] = BACKENDS.each_ref().map(|backend| backend.tessellate(&plan).unwrap());
    assert!(cpu.triangles == gpu.triangles, "the back ends disagree on {options:?}");
    [cpu, gpu]
}
