//! `trigsurf bench`.

mod summary;

use std::path::PathBuf;

use indicatif::ProgressBar;
use serde_json::json;

use super::input::ModelOptions;
use super::report::{Report, warn};
use crate::bench::{Case, Device, Row, TorusKind, torus};
use crate::gpu::Gpu;
use crate::surface::Model;
use crate::tessellate::cpu::Instructions;
use crate::{Error, Result, io};

const PATCH_COUNTS: [u32; 4] = [16, 256, 2048, 16_384];
const RATES: [u32; 3] = [4, 16, 64];

/// The sweep leaves out rates that would make more vertices than this.
const LARGEST_IN_SWEEP: usize = 10_000_000;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A model file or example:NAME [default: tori of several sizes].
    input: Option<PathBuf>,
    /// The segments along every edge [default: 4, 16 and 64].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    segments: Option<u32>,
    /// The size of the torus [default: 16 to 16,384].
    #[arg(long, value_name = "N", conflicts_with = "input")]
    patches: Option<u32>,
    /// What the torus is made of.
    #[arg(long, default_value = "quad", conflicts_with = "input")]
    kind: TorusKind,
    /// Time the CPU alone.
    #[arg(long)]
    cpu_only: bool,
    /// Also time a plain kernel, and the limits: filling the memory, and a kernel that only stores.
    #[arg(long)]
    baselines: bool,
    /// A chart to write: .png or .svg.
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: ModelOptions,
}

pub(super) fn run(args: Args) -> Result<Report> {
    if let Some(path) = &args.output
        && !["png", "svg"].contains(&io::extension(path).as_str())
    {
        return Err(Error::invalid("a chart's name must end in .png or .svg").in_file(path));
    }
    let models = args.models()?;
    let device = (!args.cpu_only).then(|| Device::new(&Gpu::new()?)).and_then(|device| {
        device.inspect_err(|error| warn(format_args!("timing the CPU alone: {error}"))).ok()
    });

    let work: Vec<_> =
        models.iter().flat_map(|model| args.rates(model).map(move |n| (model, n))).collect();
    let progress = ProgressBar::new(work.len() as u64);
    let (mut results, mut baselines) = (Vec::new(), Vec::new());
    for (model, segments) in progress.wrap_iter(work.into_iter()) {
        let mut case = Case::new(model, segments).map_err(|error| match &args.input {
            Some(path) => error.in_file(path),
            None => error,
        })?;
        results.extend(time_product(&mut case, device.as_ref())?);
        if args.baselines {
            baselines.extend(time_baselines(&mut case, device.as_ref())?);
        }
    }
    progress.finish_and_clear();

    if let Some(path) = &args.output {
        io::write_bytes(path, &summary::chart(&results).encode(&io::extension(path))?)?;
    }
    let crossover = summary::Crossover::of(&results);
    let mut text = summary::table(&results, &baselines);
    if let Some(device) = &device {
        text += &format!("\nGPU: {}\n{crossover}", device.gpu().description());
    }
    Ok(Report::new(
        text,
        json!({ "results": results, "baselines": baselines, "crossover": crossover }),
    ))
}

impl Args {
    fn models(&self) -> Result<Vec<Model>> {
        match (&self.input, self.patches) {
            (Some(path), _) => Ok(vec![self.options.load(path)?]),
            (None, Some(count)) => Ok(vec![torus(self.kind, count)?]),
            (None, None) => PATCH_COUNTS.into_iter().map(|count| torus(self.kind, count)).collect(),
        }
    }

    fn rates(&self, model: &Model) -> impl Iterator<Item = u32> {
        let fits = |&rate: &u32| {
            rate == RATES[0] || model.patches().len() * (rate * rate) as usize <= LARGEST_IN_SWEEP
        };
        let sweep = RATES.into_iter().filter(fits).filter(|_| self.segments.is_none());
        self.segments.into_iter().chain(sweep)
    }
}

/// One thread, and all of them.
fn thread_counts() -> impl Iterator<Item = usize> {
    std::iter::once(1).chain(Some(rayon::current_num_threads()).filter(|&all| all > 1))
}

fn time_product(case: &mut Case, device: Option<&Device>) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for instructions in Instructions::available() {
        rows.push(case.on_cpu(instructions, 1)?);
    }
    for threads in thread_counts().skip(1) {
        rows.push(case.on_cpu(Instructions::fastest(), threads)?);
    }
    rows.extend(device.map(|device| case.on_gpu(device)).transpose()?);
    Ok(rows)
}

fn time_baselines(case: &mut Case, device: Option<&Device>) -> Result<Vec<Row>> {
    let mut rows =
        thread_counts().map(|threads| case.fill_only(threads)).collect::<Result<Vec<_>>>()?;
    if let Some(device) = device {
        rows.extend(case.gpu_baselines(device)?);
    }
    Ok(rows)
}
