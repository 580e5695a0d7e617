//! `trigsurf fit`.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use super::frame::FrameOptions;
use super::report::{Report, warn};
use super::scan_input::ScanOptions;
use crate::design::{Design, SeamClass, SeamSummary, Topology, measure_seams};
use crate::error::Printable;
use crate::fit::{self, Distances, Fit, Options};
use crate::io::model::{self, Format};
use crate::scan::Scan;
use crate::surface::{Seams, Shape};
use crate::wording::with_flags;
use crate::wording::{counted, significant};
use crate::{Error, Result, Tolerance};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A mesh, point cloud, volume, stack of contours or height grid. Several make one model, in
    /// which each is a part.
    #[arg(value_name = "SCAN", required = true)]
    scans: Vec<PathBuf>,
    /// The model to write: .json is a plain patch list; .tsb is compact, and keeps the cage.
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    /// The largest distance allowed either way: in the scan's units, or as in 0.1% of its diagonal.
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    tolerance: Option<Tolerance>,
    /// The most patches allowed. With no tolerance, nearly all are used.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    patches: Option<u32>,
    /// The kind of patch.
    #[arg(long, value_enum, default_value = "quad")]
    kind: Kind,
    /// The basis of quads, with the shape parameter whose curvature ripples least.
    #[arg(long, value_enum, default_value = "cubic")]
    basis: Basis,
    /// Keep edges sharp where the scan bends by more than this; 40 if no angle is given.
    #[arg(long, value_name = "DEGREES", num_args = 0..=1, default_missing_value = "40")]
    #[arg(value_parser = sharp_angle)]
    sharp: Option<f64>,
    /// Take a coarse mesh's facets to stand for a smooth surface, and fit that surface.
    #[arg(long, conflicts_with = "sharp")]
    smooth: bool,
    /// Keep specks, pinholes and flaps, which are otherwise mended.
    #[arg(long)]
    no_tidy: bool,
    /// Blend the quads at irregular vertices, so that every seam is G². This is the default.
    #[arg(long, overrides_with = "no_blend")]
    blend: bool,
    /// Give the plain patches nearest to the blended fit, whose seams may kink by a few degrees.
    #[arg(long, conflicts_with = "keep_cage")]
    no_blend: bool,
    /// Write the editable cage to a .json file, in place of the patches.
    #[arg(long)]
    keep_cage: bool,
    /// Also measure a decimated triangle mesh with as many points as the compact model stores.
    #[arg(long)]
    compare: bool,
    /// What the model shows and whom to credit, to be stored with it.
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,
    #[command(flatten)]
    part: ScanOptions,
    #[command(flatten)]
    frame: FrameOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Quad,
    Triangle,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Basis {
    Cubic,
    Quadratic,
    Rational,
    Bezier,
}

fn sharp_angle(text: &str) -> Result<f64> {
    let options =
        Options { sharp_angle: Some(crate::io::text::number(text)?), ..Options::default() };
    options.check().map(|()| options.sharp_angle.unwrap_or_default())
}

impl Args {
    fn options(&self) -> Options {
        Options {
            tolerance: self.tolerance,
            patches: self.patches.map(|count| count as usize),
            kind: match self.kind {
                Kind::Quad => fit::Kind::Quad,
                Kind::Triangle => fit::Kind::Triangle,
            },
            shape: match self.basis {
                Basis::Cubic => Options::default().shape,
                Basis::Quadratic => Shape::Quadratic([0.0; 2]),
                Basis::Rational => Shape::Rational([0.1; 4]),
                Basis::Bezier => Shape::Bezier,
            },
            sharp_angle: self.sharp,
            tidy: !self.no_tidy,
            smooth: self.smooth,
            blend: !self.no_blend,
        }
    }
}

pub(super) fn run(args: Args) -> Result<Report> {
    let start = Instant::now();
    let format = model::check_output(&args.output)?;
    check_folder(&args.output)?;
    if args.compare && args.scans.len() > 1 {
        return Err(Error::invalid("--compare takes one scan"));
    }
    let read = |path: &PathBuf| args.part.read(path, args.frame.stated());
    let scans = args.scans.iter().map(read).collect::<Result<Vec<_>>>()?;
    crate::io::spare_inputs(&args.output, scans.iter().flat_map(|scan| &scan.files))?;
    let mut fit = fit_with_bar(&Vec::from_iter(&scans), &args.options())?;
    fit.design.description.clone_from(&args.description);
    let points = stored_points(&fit.design);
    let flat = || fit::flat_distances(&scans[0].surface()?.mesh, &args.options(), points);
    let flat = args.compare.then(flat).transpose()?;
    let distance = if format == Format::Json && !args.keep_cage {
        model::write_patch_list(&args.output, &fit.design)?
    } else {
        model::write(&args.output, &fit.design).map(|()| None)?
    };
    model::output_warning(&args.output, &fit.design).into_iter().for_each(warn);
    Ok(report(&args, &scans, &fit, flat, start.elapsed())
        .in_frame(fit.design.frame)
        .with_plain_distance(distance))
}

/// A fit takes long enough that a mistyped folder should be found before it, not after.
fn check_folder(output: &Path) -> Result<()> {
    match output.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => {
            Err(Error::invalid(format!("there is no folder {}", folder.display())).in_file(output))
        }
        None => Ok(()),
    }
}

fn fit_with_bar(scans: &[&Scan], options: &Options) -> Result<Fit> {
    const LENGTH: u64 = 1000;
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {elapsed:>4} {msg}");
    let bar = ProgressBar::new(LENGTH).with_style(style.expect("the template is well formed"));
    bar.enable_steady_tick(Duration::from_millis(250));
    let fit = fit::fit_scans(scans, options, |progress| {
        bar.set_position((progress.done * LENGTH as f64) as u64);
        bar.set_message(progress.stage);
        ControlFlow::Continue(())
    });
    bar.finish_and_clear();
    fit
}

fn report(
    args: &Args,
    scans: &[Scan],
    fit: &Fit,
    flat: Option<[Distances; 2]>,
    time: Duration,
) -> Report {
    let Fit { design, model, report } = fit;
    let edges = Seams::find(model);
    let (seams, topology) =
        (SeamSummary::of(&measure_seams(model, &edges)), Topology::of(model, &edges));
    let (patches, points, folded) =
        (model.patches().len(), stored_points(design), report.folded_patches);
    if report.has_crossing_sheets && topology.closed {
        warn("the scan's shells overlap, so its volume is not a solid's; --solid 0 unites them");
    }
    let inputs = BTreeSet::from_iter(scans.iter().flat_map(|scan| &scan.files));
    let input_bytes = inputs.into_iter().map(|path| size_of(path)).sum();
    let output_bytes = size_of(&args.output);
    let length = |d: f64| {
        format!("{} ({}%)", significant(d, 3), significant(100.0 * d / report.diagonal, 3))
    };
    let distances = |Distances { rms, p99, max }| {
        format!("rms {}, p99 {}, max {}", length(rms), length(p99), length(max))
    };

    let mut rows: Vec<_> = report
        .notes
        .iter()
        .map(|note| ("scan", Printable(&with_flags(note)).to_string()))
        .collect();
    rows.extend([
        ("repairs", report.repairs.to_string()),
        ("patches", format!("{patches}, stored as {points} points; {folded} folded")),
    ]);
    rows.extend(super::inspect::dress_rows(model));
    rows.extend([
        ("topology", describe_topology(&topology)),
        ("scan to surface", distances(report.to_surface)),
        ("surface to scan", distances(report.to_scan)),
        ("seams", describe_seams(&seams)),
        ("wrote", describe_file(&args.output, output_bytes, input_bytes, time)),
    ]);
    let flat_rows = ["scan to flat", "flat to scan"].into_iter().zip(flat.into_iter().flatten());
    rows.extend(flat_rows.map(|(name, measured)| (name, distances(measured))));
    let text: String = rows.iter().map(|(name, value)| format!("{name:<17}{value}\n")).collect();
    let json = json!({
        "output": args.output.to_string_lossy(),
        "patches": patches,
        "stored_points": points,
        "folded_patches": folded,
        "parts": super::inspect::parts_json(model),
        "diagonal": report.diagonal,
        "tolerance": report.tolerance,
        "within_tolerance": report.meets_tolerance(),
        "scan_to_surface": report.to_surface,
        "surface_to_scan": report.to_scan,
        "scan_to_flat": flat.map(|flat| flat[0]),
        "flat_to_scan": flat.map(|flat| flat[1]),
        "seams": seams,
        "topology": topology,
        "repairs": report.repairs,
        "notes": report.notes,
        "input_bytes": input_bytes,
        "output_bytes": output_bytes,
        "seconds": time.as_secs_f64(),
    });
    let missed = report.tolerance.filter(|_| !report.meets_tolerance()).map(|tolerance| {
        let (reached, allowed) = (length(report.distance_reached()), length(tolerance));
        format!(
            "the largest distance is {reached} with {patches} patches; the tolerance is {allowed}"
        )
    });
    let faults = missed.into_iter().chain((folded > 0).then(|| describe_folds(args, report)));
    Report::new(text, json).missed(faults.reduce(|first, second| format!("{first}; {second}")))
}

fn describe_folds(args: &Args, report: &fit::Report) -> String {
    let count = report.folded_patches;
    let folded = format!("{count} of the patches {} folded", if count == 1 { "is" } else { "are" });
    match args.patches {
        _ if report.is_of_samples => format!(
            "{folded}: the grid has a spike or a cliff too sharp for one regular net; \
             --smooth fits it as a mesh"
        ),
        _ if args.no_blend => {
            format!(
                "{folded}: plain patches cannot follow the blended fit there; leave out --no-blend"
            )
        }
        Some(budget) => format!(
            "{folded}: {budget} patches leave no room for the scan's thin parts; \
             raise --patches, or leave it out"
        ),
        None => format!(
            "{folded}: the scan has a spike, a slit or a crumple that no layout could follow; \
             --solid or --smooth may remove it"
        ),
    }
}

fn stored_points(design: &Design) -> usize {
    let in_cages = design.cages.iter().map(|cage| cage.vertices.len() + cage.offsets.len());
    design.points.len() + in_cages.sum::<usize>()
}

fn size_of(path: &Path) -> u64 {
    path.metadata().map_or(0, |file| file.len())
}

fn describe_topology(topology: &Topology) -> String {
    let genus = topology.genus.map_or(String::new(), |genus| format!(", genus {genus}"));
    let rim = if topology.closed {
        "closed".into()
    } else {
        counted(topology.boundary_loops, "boundary loop")
    };
    format!("{}{genus}, {rim}", counted(topology.components, "component"))
}

fn describe_seams(seams: &SeamSummary) -> String {
    let classes = SeamClass::ALL.into_iter().zip(seams.classes).rev().filter(|class| class.1 > 0);
    let share = |count: usize| 100.0 * count as f64 / seams.count as f64;
    let classes: String =
        classes.map(|(class, n)| format!("{:.1}% {}, ", share(n), class.name())).collect();
    format!("{classes}angle p99 {:.2}°, max {:.2}°", seams.angle.p99, seams.angle.max)
}

fn describe_file(path: &Path, bytes: u64, input_bytes: u64, time: Duration) -> String {
    let share = match input_bytes {
        0 => String::new(),
        _ => format!(
            " ({}% of the scan's)",
            significant(100.0 * bytes as f64 / input_bytes as f64, 3)
        ),
    };
    format!("{}: {bytes} bytes{share} in {:.1} s", path.display(), time.as_secs_f64())
}
