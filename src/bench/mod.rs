//! Times every way to fill a plan's vertices, and checks each result against the exact surface.

mod cpu;
mod gpu;
mod models;

use std::time::{Duration, Instant};

use serde::Serialize;

use crate::surface::Model;
use crate::tessellate::{Options, Plan, Vertex, zeros};
use crate::{Error, Result};

pub(crate) use gpu::{Details, Device};
pub(crate) use models::{TorusKind, torus};

/// One timed way of doing one piece of work.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Row {
    /// `cpu` or `gpu`.
    pub backend: &'static str,
    /// The vector instructions, or the kernel.
    pub code: &'static str,
    /// For a GPU, the processor's threads if it is software, and otherwise 0.
    pub threads: usize,
    pub patches: usize,
    pub segments: u32,
    pub vertices: usize,
    pub vertices_per_second: f64,
    /// For a GPU, the kernel alone.
    pub seconds: Spread,
    /// The largest distance from the exact surface, as a share of the diagonal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<f64>,
    #[serde(flatten)]
    pub gpu: Option<Details>,
}

impl Row {
    /// The rate from memory to memory: for a GPU, with upload and read-back.
    pub fn round_trip_rate(&self) -> f64 {
        let transfers =
            self.gpu.as_ref().map(|gpu| gpu.upload_seconds.median + gpu.read_back_seconds.median);
        self.vertices as f64 / (self.seconds.median + transfers.unwrap_or(0.0))
    }
}

/// A model at one rate, with room for its vertices.
pub(crate) struct Case<'a> {
    model: &'a Model,
    segments: u32,
    plan: Plan,
    vertices: Vec<Vertex>,
}

impl<'a> Case<'a> {
    pub fn new(model: &'a Model, segments: u32) -> Result<Self> {
        let plan = Plan::new(model, &Options::segments(segments).crease_angle(180.0))?;
        Ok(Self { model, segments, vertices: zeros(plan.vertex_count())?, plan })
    }

    /// A row for work that took `seconds`, apart from who did it.
    fn row(&self, seconds: Spread) -> Row {
        Row {
            patches: self.model.patches().len(),
            segments: self.segments,
            vertices: self.vertices.len(),
            vertices_per_second: self.vertices.len() as f64 / seconds.median,
            seconds,
            ..Row::default()
        }
    }

    /// Fails unless the vertices are right, and wipes them so that the next work must redo them.
    fn check(&mut self, code: &str) -> Result<Option<f64>> {
        // Odd, so that it falls on every lane of a vector and every place of a row in turn.
        let stride = (self.vertices.len() / 100_000) as u32 | 1;
        let deviation = self.plan.deviation(self.model, &self.vertices, stride)?;
        self.vertices.fill(Vertex { position: [f32::NAN; 3], normal: [f32::NAN; 3] });
        if deviation.position > 2e-6 || deviation.normal > 1e-2 {
            return Err(Error::invalid(format!(
                "the {code} code is wrong: positions by {:.1e} of the diagonal, normals by {:.1e}",
                deviation.position, deviation.normal
            )));
        }
        Ok(Some(deviation.position))
    }
}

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
