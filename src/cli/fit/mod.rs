//! `trigsurf fit`.

mod summary;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::input::FrameOptions;
use super::report::{Report, warn};
use super::scan_input::ScanOptions;
use crate::fit::{self, Fit, Options};
use crate::io::model::{self, Format};
use crate::scan::Scan;
use crate::surface::Shape;
use crate::{Error, Result, Tolerance};
use summary::{report, stored_points};

const SURFACE: &str = "The kind of surface";
const OUTPUT: &str = "What is written";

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
    /// The rms error of the scan's points, which is left out of the surface; by default it is
    /// estimated. More gives a fairer surface, and 0 follows the scan as it is.
    #[arg(long, value_name = "D", allow_hyphen_values = true, value_parser = noise)]
    noise: Option<Tolerance>,
    /// Close holes, continuing the curvature round them: all, or those up to this width.
    #[arg(long, value_name = "SIZE", num_args = 0..=1, default_missing_value = "100%")]
    fill_holes: Option<Tolerance>,
    /// The kind of patch.
    #[arg(long, value_enum, default_value = "quad")]
    #[arg(help_heading = SURFACE)]
    kind: Kind,
    /// The basis of quads, with the shape parameter whose curvature ripples least.
    #[arg(long, value_enum, default_value = "cubic")]
    #[arg(help_heading = SURFACE)]
    basis: Basis,
    /// Keep edges sharp where the scan bends by more than this; 40 if no angle is given.
    #[arg(long, value_name = "DEGREES", num_args = 0..=1, default_missing_value = "40")]
    #[arg(value_parser = sharp_angle)]
    #[arg(help_heading = SURFACE)]
    sharp: Option<f64>,
    /// Take a coarse mesh's facets to stand for a smooth surface, and fit that surface.
    #[arg(long, conflicts_with = "sharp")]
    #[arg(help_heading = SURFACE)]
    smooth: bool,
    /// Keep specks, pinholes, tiny handles and flaps, which are otherwise repaired.
    #[arg(long)]
    #[arg(help_heading = SURFACE)]
    no_tidy: bool,
    /// Blend the patches, so that every seam of quads is G² and of triangles G¹. This is the default.
    #[arg(long, overrides_with = "no_blend")]
    #[arg(help_heading = SURFACE)]
    blend: bool,
    /// Give plain patches, whose seams may kink by a few degrees.
    #[arg(long, conflicts_with = "keep_cage")]
    #[arg(help_heading = SURFACE)]
    no_blend: bool,
    /// Write the editable cage to a .json file, in place of the patches.
    #[arg(long)]
    #[arg(help_heading = OUTPUT)]
    keep_cage: bool,
    /// Also measure a decimated triangle mesh with as many points as the compact model stores.
    #[arg(long)]
    #[arg(help_heading = OUTPUT)]
    compare: bool,
    /// What the model shows and whom to credit, to be stored with it.
    #[arg(long, value_name = "TEXT")]
    #[arg(help_heading = OUTPUT)]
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

fn noise(text: &str) -> Result<Tolerance> {
    if text.trim().trim_end_matches('%').trim().parse() == Ok(0.0) {
        return Ok(Tolerance::Absolute(0.0));
    }
    let expected = "expected 0, a distance such as 0.02, or a share such as 0.1%";
    text.parse().map_err(|_| Error::invalid(expected))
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
            noise: self.noise,
            fill_holes: self.fill_holes,
            tidy: !self.no_tidy,
            smooth: self.smooth,
            blend: !self.no_blend,
            ..Options::default()
        }
    }
}

pub(super) fn run(args: Args) -> Result<Report> {
    let start = Instant::now();
    let format = model::check_output(&args.output)?;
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
