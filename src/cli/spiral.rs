//! `trigsurf spiral`.

use std::path::PathBuf;

use glam::DVec2;
use serde_json::json;

use super::curve_output::{self as output, MOST_SAMPLES, short};
use super::report::{Report, shown};
use crate::curve::{CurveSample, Spiral};
use crate::plot::curves::{self, GREY, Plane};
use crate::plot::{Axis, Chart, Figure, Series};
use crate::{Result, io};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The radius of the circle.
    #[arg(long, allow_negative_numbers = true)]
    radius: f64,
    /// How far the transition turns, below 90: to the left, or to the right if negative.
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    angle: f64,
    /// Samples (.csv), a plot with the curvature (.svg, .png) or a model (.json, .tsb).
    #[arg(long, short)]
    output: PathBuf,
    /// The number of rows of CSV.
    #[arg(long, value_name = "N", default_value_t = 501, value_parser = clap::value_parser!(u32).range(2..=MOST_SAMPLES))]
    samples: u32,
}

pub(super) fn run(args: Args) -> Result<Report> {
    let format = output::format_of(&args.output, &["csv", "svg", "png", "json", "tsb"])?;
    let spiral = Spiral::new(args.radius, args.angle.to_radians())?;
    match format {
        "csv" => write_samples(&args, &spiral)?,
        "svg" | "png" => output::write_figure(&args.output, &figure(&args, &spiral))?,
        _ => output::write_model(&args.output, vec![spiral.curve().clone().named("spiral")])?,
    }
    let (curve, centre) = (spiral.curve(), spiral.centre());
    let (length, end) = (curve.length(), curve.evaluate(1.0).position.truncate());
    let pair = |point: DVec2| format!("({}, {})", short(point.x), short(point.y));
    let text = format!(
        "a spiral {} long, from (0, 0) to {}, onto the circle about {}\n\
         its curvature is verified to grow all the way from 0 to {}\nwrote {}",
        short(length),
        pair(end),
        pair(centre),
        short(1.0 / args.radius),
        shown(&args.output)
    );
    let polygon: Vec<_> = curve.points().iter().map(|point| [point.x, point.y]).collect();
    let json = json!({
        "output": args.output.to_string_lossy(),
        "radius": args.radius,
        "angle": args.angle,
        "length": length,
        "end": end.to_array(),
        "centre": centre.to_array(),
        "control_points": polygon,
    });
    Ok(Report::new(text, json))
}

/// Even in the parameter, which puts more rows where the curve bends most.
fn write_samples(args: &Args, spiral: &Spiral) -> Result<()> {
    let segment = &spiral.curve().segments()[0];
    let row = |index: u32| {
        let u = f64::from(index) / f64::from(args.samples - 1);
        let sample = segment.evaluate(u);
        let (position, heading) = (sample.position, sample.d1.truncate().to_angle().to_degrees());
        [position.x, position.y, segment.length_to(u), heading, sample.signed_curvature()]
    };
    let header = ["x", "y", "distance", "heading", "curvature"];
    io::series::write_table(&args.output, header, (0..args.samples).map(row))
}

/// The transition between a stretch of the line and of the circle, and their curvature.
fn figure(args: &Args, spiral: &Spiral) -> Figure {
    let curve = std::slice::from_ref(spiral.curve());
    let (length, centre) = (curve[0].length(), spiral.centre());
    let (lead, bend) = (length / 4.0, args.angle.signum() / args.radius);
    let spoke = curve[0].evaluate(1.0).position.truncate() - centre;
    let sweep = (lead * bend).clamp(-std::f64::consts::TAU, std::f64::consts::TAU);
    let arc =
        (0..=96).map(|i| centre + DVec2::from_angle(sweep * f64::from(i) / 96.0).rotate(spoke));
    let beside = |points: Vec<DVec2>| Series::line(points).colour(GREY).dashed();
    let path = Chart::new(format!("{}° onto a radius of {}", args.angle, short(args.radius)))
        .x(Axis::linear("x"))
        .y(Axis::linear("y"))
        .true_to_scale()
        .with(curves::comb(curve, Plane::Xy, curves::comb_scale(curve)))
        .with(beside(vec![-lead * DVec2::X, DVec2::ZERO]))
        .with(beside(arc.collect()).label("line and circle"))
        .with(curves::line(curve, Plane::Xy).label("spiral"));
    let curvature = Chart::new("Curvature")
        .x(Axis::linear("distance along the spiral"))
        .with(beside(vec![-lead * DVec2::X, DVec2::ZERO]))
        .with(beside(vec![DVec2::new(length, bend), DVec2::new(length + lead, bend)]))
        .with(Series::line(curves::along(&curve[0], CurveSample::signed_curvature)));
    Figure::row([path, curvature])
}
