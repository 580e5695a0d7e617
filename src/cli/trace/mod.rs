//! `trigsurf trace`.

mod results;
mod source;

use std::path::PathBuf;

use glam::DVec3;

use super::curve_output as output;
use super::report::Report;
use crate::basis::{Basis, ShapeRange};
use crate::outline::{TraceOptions, trace};
use crate::{Error, Result, Tolerance, io};
use results::Fit;
use source::{Source, SourceArgs};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// The outlines (.svg), a model (.json, .tsb), or a plot of the fit (.png).
    #[arg(long, short)]
    output: PathBuf,
    /// The largest distance from a point of the outline to the curve, or a share of the outline's
    /// size [default: 1 pixel; 0.1% for a list of points].
    #[arg(long, value_name = "PIXELS")]
    tolerance: Option<Tolerance>,
    /// The basis of the segments.
    #[arg(long, value_enum, default_value_t)]
    basis: BasisName,
    /// Its shape parameter [default: 0.2 for cubic, 0.1 for rational, 0 for quadratic].
    #[arg(long, short, allow_negative_numbers = true)]
    m: Option<f64>,
    /// The least turn that makes a corner.
    #[arg(long, value_name = "DEGREES", default_value_t = 35.0)]
    corner_angle: f64,
    /// Put knots only at corners and quarter turns, even if that misses the tolerance.
    #[arg(long)]
    no_split: bool,
    /// Count points farther than this from the curve as bad [default: the tolerance].
    #[arg(long, value_name = "PIXELS")]
    bad_above: Option<Tolerance>,
    /// Also fit with the four trigonometric bases that Munir (2026) compares, their parameter at
    /// 0.6, and with Bézier curves.
    #[arg(long)]
    compare: bool,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum BasisName {
    #[default]
    Cubic,
    Quadratic,
    Rational,
    Bezier,
}

pub(super) fn run(args: Args) -> Result<Report> {
    let format = output::format_of(&args.output, &["svg", "json", "tsb", "png"])?;
    let (name, basis) = basis(&args)?;
    let source = args.source.read()?;
    let tolerance = args.tolerance.unwrap_or(source.default_tolerance).distance(source.diagonal)?;
    let bad_above = args.bad_above.map_or(Ok(tolerance), |bad| bad.distance(source.diagonal))?;
    let corner_angle = args.corner_angle.to_radians();
    let fit = |(name, basis)| {
        let options = TraceOptions { tolerance, basis, corner_angle, split: !args.no_split };
        Ok(Fit { name, traced: trace(&source.contours, &options)?, bad_above })
    };
    let others = if args.compare { compared_bases() } else { Vec::new() };
    let fits = [(name, basis)].into_iter().chain(others).map(fit).collect::<Result<Vec<_>>>()?;
    match format {
        "svg" => write_svg(&args, &source, &fits[0], tolerance)?,
        "png" => output::write_figure(&args.output, &results::figure(&fits, &source))?,
        _ => write_model(&args, &source, &fits[0])?,
    }
    Ok(results::report(&fits, tolerance, &args.output))
}

fn basis(args: &Args) -> Result<(String, Basis)> {
    let (name, m, make): (_, _, fn(f64) -> Basis) = match args.basis {
        BasisName::Cubic => ("cubic, m", 0.2, Basis::Cubic),
        BasisName::Quadratic => ("quadratic, m", 0.0, Basis::Quadratic),
        BasisName::Rational => ("rational, λ = μ", 0.1, |m| Basis::Rational(m, m)),
        BasisName::Bezier if args.m.is_none() => return Ok(("Bézier".into(), Basis::Bezier)),
        BasisName::Bezier => return Err(Error::invalid("--m does not apply to the bezier basis")),
    };
    let m = args.m.unwrap_or(m);
    if make(m).check(ShapeRange::Standard).is_err() {
        let range = if let BasisName::Cubic = args.basis { "(-2, 1]" } else { "[0, 1]" };
        return Err(Error::invalid(format!("--m {m} is outside this basis's range, {range}")));
    }
    Ok((format!("{name} = {m}"), make(m)))
}

/// The thesis gives the same number to each basis's own parameter.
fn compared_bases() -> Vec<(String, Basis)> {
    vec![
        ("Munir, m = 0.6".into(), Basis::Cubic(0.6)),
        ("Majeed–Qayyum, η = 0.6".into(), Basis::majeed_qayyum(0.6)),
        ("Han, λ = 0.6".into(), Basis::han(0.6)),
        ("Usman, α = 0.6".into(), Basis::usman(0.6)),
        ("Bézier".into(), Basis::Bezier),
    ]
}

fn write_svg(args: &Args, source: &Source, fit: &Fit, tolerance: f64) -> Result<()> {
    let curves: Vec<_> = fit.traced.iter().map(|traced| &traced.curve).collect();
    let accuracy = 0.028 * tolerance.min(source.page.pixel).min(1.0);
    io::write_bytes(&args.output, io::svg::outlines(&curves, source.page, accuracy).as_bytes())
}

/// Models have y up, so a picture's outlines are turned over to stand as they did.
fn write_model(args: &Args, source: &Source, fit: &Fit) -> Result<()> {
    let upright = |p: &DVec3| source.baseline.map_or(*p, |baseline| p.with_y(baseline - p.y));
    let curves = fit.traced.iter().map(|traced| &traced.curve);
    let curves =
        curves.map(|curve| curve.with_points(curve.points().iter().map(upright).collect()));
    output::write_model(&args.output, curves.collect::<Result<_>>()?)
}
