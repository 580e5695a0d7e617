//! `trigsurf bench`.

use std::fmt::{self, Display};
use std::path::PathBuf;

use indicatif::ProgressBar;
use serde::Serialize;
use serde_json::json;

use super::curve_output::{format_of, write_figure};
use super::input::ModelOptions;
use super::report::{Report, warn};
use crate::Result;
use crate::bench::{Case, Device, Row, TorusKind, torus};
use crate::gpu::Gpu;
use crate::plot::{Axis, Chart, Figure, Series};
use crate::surface::Model;
use crate::tessellate::cpu::Instructions;
use crate::util::wording::counted;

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
    args.output.as_ref().map(|path| format_of(path, &["png", "svg"])).transpose()?;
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
        write_figure(path, &chart(&results))?;
    }
    let crossover = Crossover::of(&results);
    let mut text = table(&results, &baselines);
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

fn table(results: &[Row], baselines: &[Row]) -> String {
    let mut rows: Vec<_> = results.iter().chain(baselines).collect();
    rows.sort_by_key(|row| (row.patches, row.segments));
    let header = "patches  segments  code                     M vertices/s  spread        ms  upload ms  read-back ms\n";
    rows.into_iter().fold(header.to_owned(), |text, row| text + &line(row))
}

fn line(row: &Row) -> String {
    let Row { patches, segments, seconds, .. } = row;
    let spread = 50.0 * (seconds.upper_quartile - seconds.lower_quartile) / seconds.median;
    let transfers = row.gpu.as_ref().map_or(String::new(), |gpu| {
        format!(
            "{:11.3}{:14.3}",
            1e3 * gpu.upload_seconds.median,
            1e3 * gpu.read_back_seconds.median
        )
    });
    format!(
        "{patches:7}{segments:10}  {:25}{:12.1}{:>8}{:10.3}{transfers}\n",
        name(row),
        row.vertices_per_second / 1e6,
        format!("±{spread:.0}%"),
        1e3 * seconds.median,
    )
}

fn name(row: &Row) -> String {
    match &row.gpu {
        Some(gpu) => format!("gpu {}{}", row.code, if gpu.software { ", software" } else { "" }),
        None => format!("cpu {}, {}", row.code, counted(row.threads, "thread")),
    }
}

/// One panel for each rate, with a line for each way of doing the work.
fn chart(results: &[Row]) -> Figure {
    let mut rows: Vec<_> = results.iter().collect();
    rows.sort_by_cached_key(|row| (row.segments, name(row), row.patches));
    let panel = |rows: &[&Row]| {
        let mut chart = Chart::new(format!("{} segments", rows[0].segments))
            .x(Axis::log("patches"))
            .y(Axis::log("million vertices a second"));
        for rows in rows.chunk_by(|a, b| name(a) == name(b)) {
            let line = |rate: fn(&Row) -> f64| {
                Series::line(rows.iter().map(|row| [row.patches as f64, rate(row) / 1e6].into()))
                    .dotted()
            };
            chart = chart.with(line(|row| row.vertices_per_second).label(name(rows[0])));
            if rows[0].gpu.is_some() {
                chart = chart.with(line(Row::round_trip_rate).dashed().label("with transfers"));
            }
        }
        chart
    };
    let panels: Vec<_> = rows.chunk_by(|a, b| a.segments == b.segments).map(panel).collect();
    Figure::row(panels)
}

/// The number of vertices from which the GPU won every larger case too.
#[derive(Serialize)]
struct Crossover {
    kernel: Option<usize>,
    with_transfers: Option<usize>,
}

impl Crossover {
    pub fn of(results: &[Row]) -> Self {
        let same_work = |a: &Row, b: &Row| (a.patches, a.segments) == (b.patches, b.segments);
        let mut cases: Vec<_> = results.chunk_by(same_work).collect();
        cases.sort_by_key(|rows| rows[0].vertices);
        let from = |rate: fn(&Row) -> f64| {
            let gpu_wins = |rows: &&&[Row]| {
                rows.iter()
                    .max_by(|a, b| rate(a).total_cmp(&rate(b)))
                    .is_some_and(|best| best.gpu.is_some())
            };
            cases.iter().rev().take_while(gpu_wins).last().map(|rows| rows[0].vertices)
        };
        Self {
            kernel: from(|row| row.vertices_per_second),
            with_transfers: from(Row::round_trip_rate),
        }
    }
}

impl Display for Crossover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [kernel, with_transfers] = [self.kernel, self.with_transfers].map(|from| {
            from.map_or("not reached".to_owned(), |count| format!("from {count} vertices"))
        });
        write!(f, "Faster than the CPU: kernel alone, {kernel}; with transfers, {with_transfers}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::{Details, Spread};

    #[test]
    fn crossover_is_where_the_gpu_wins_for_good() {
        let seconds = |median| Spread { median, ..Spread::default() };
        let case = |vertices: usize, cpu: f64, kernel: f64, upload: f64| {
            let row = |time| Row {
                patches: vertices,
                vertices,
                vertices_per_second: vertices as f64 / time,
                seconds: seconds(time),
                ..Row::default()
            };
            let details = Details { upload_seconds: seconds(upload), ..Details::default() };
            [row(cpu), Row { gpu: Some(details), ..row(kernel) }]
        };
        let rows =
            [case(1, 2., 1., 5.), case(2, 2., 3., 5.), case(3, 4., 1., 5.), case(4, 9., 1., 5.)];
        let crossover = Crossover::of(rows.as_flattened());
        assert_eq!((crossover.kernel, crossover.with_transfers), (Some(3), Some(4)));
    }
}
