//! Finding out which back end fills a plan sooner.

use std::time::{Duration, Instant};

use super::cpu::{Instructions, Worker};
use super::plan::{batches, total};
use super::tessellator::Backend;
use super::{Plan, Tessellator, Vertex};
use crate::Result;
use crate::gpu::Gpu;

/// About what it takes to open an adapter and compile the kernels.
const ADAPTER_START: Duration = Duration::from_millis(250);

/// What even the portable code fills in that time on one thread, so that it needs no trial.
const SURELY_QUICK: usize = 6_000_000;

/// How many vertices each back end is timed on.
const TRIAL: usize = 1 << 18;

impl Tessellator {
    /// The back end that brings this plan's vertices to memory sooner, by a short trial. No
    /// adapter is opened for work that the CPU finishes in the time that would take.
    pub(crate) fn fastest(plan: &Plan) -> Self {
        let is_long = plan.vertex_count() > SURELY_QUICK * rayon::current_num_threads();
        let Some(trial) = batches(&plan.pieces, TRIAL).next().filter(|_| is_long) else {
            return Self::cpu();
        };
        let mut vertices = vec![Vertex::default(); total(trial)];
        let trials = plan.vertex_count() as f64 / vertices.len() as f64;
        let mut worker = Worker::new(Instructions::fastest());
        let on_one_thread = warm_time(|| {
            worker.vertices(plan, trial, &mut vertices);
            Ok(())
        });
        let on_cpu = on_one_thread.mul_f64(trials / rayon::current_num_threads() as f64);
        if on_cpu < ADAPTER_START {
            return Self::cpu();
        }
        // A software adapter is the same processor, less well used.
        let gpu = Gpu::new().ok().filter(|gpu| !gpu.is_software());
        match gpu.and_then(|gpu| Self::gpu(&gpu).ok()) {
            Some(Self(Backend::Gpu(kernels)))
                if warm_time(|| kernels.read(plan, trial, &mut vertices)).mul_f64(trials)
                    < on_cpu =>
            {
                Self(Backend::Gpu(kernels))
            }
            _ => Self::cpu(),
        }
    }
}

/// How long `work` takes the second time. Work that fails takes an hour.
fn warm_time(mut work: impl FnMut() -> Result<()>) -> Duration {
    let timed = work().and_then(|()| {
        let start = Instant::now();
        work().map(|()| start.elapsed())
    });
    timed.unwrap_or(Duration::from_hours(1))
}
