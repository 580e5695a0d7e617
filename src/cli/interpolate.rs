//! `trigsurf interpolate`.

use std::path::{Path, PathBuf};

use glam::DVec2;
use serde_json::{Value, json};

use super::curve_output::{self as output, MOST_SAMPLES, short};
use super::report::{Report, shown, warn};
use crate::curve::{Interpolant, InterpolateOptions, Keep, Smoothness, interpolate};
use crate::io::series::{self, read_series};
use crate::plot::curves::{self, Plane};
use crate::plot::{Axis, Chart, Figure, Series};
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A table of x and y, with columns m, alpha and beta if you want them for each interval.
    data: PathBuf,
    /// Samples (.csv), a plot (.svg, .png) or a model (.json, .tsb).
    #[arg(long, short)]
    output: PathBuf,
    /// How smoothly the segments meet.
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    continuity: Smoothness,
    /// A shape of the data that the curve is certain to have.
    #[arg(long)]
    keep: Option<Keep>,
    /// The number of rows of CSV, with the data among them [default: 100 an interval, plus 1].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..=MOST_SAMPLES))]
    samples: Option<u32>,
    /// The column of x, by name or number.
    #[arg(long, value_name = "COLUMN")]
    x: Option<String>,
    /// The column of y, by name or number.
    #[arg(long, value_name = "COLUMN")]
    y: Option<String>,
    /// The shape parameter, in (-2, 1]: one value, or one for each interval.
    #[arg(long, short, value_delimiter = ',', allow_hyphen_values = true, help_heading = EACH)]
    m: Vec<f64>,
    /// G¹ and G²: how many times faster an interval starts than the one before ends.
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, help_heading = EACH)]
    alpha: Vec<f64>,
    /// G²: the tension at the start of an interval.
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, help_heading = EACH)]
    beta: Vec<f64>,
}

const EACH: &str = "Parameters of each interval";
/// Longer lists are left to `--json`.
const MOST_LISTED: usize = 40;

pub(super) fn run(args: Args) -> Result<Report> {
    let format = output::format_of(&args.output, &["csv", "svg", "png", "json", "tsb"])?;
    let data = read_series(&args.data, [args.x.as_deref(), args.y.as_deref()])?;
    data.note.iter().for_each(|note| warn(format_args!("{}: {note}", args.data.display())));
    let options = options(&args, &data);
    let function = check_sign(&data, args.keep)
        .and_then(|()| interpolate(&data.points, &options))
        .map_err(|error| error.in_file(&args.data))?;
    match format {
        "csv" => write_samples(&args.output, &function, args.samples)?,
        "svg" | "png" => output::write_figure(&args.output, &figure(&args, &data, &function))?,
        _ => output::write_model(&args.output, vec![function.curve().clone()])?,
    }
    warn_of_changes(&options, &function);
    Ok(report(&args, &data, &function))
}

/// A flag comes before a column, and a column that the continuity has no use for is left out.
fn options(args: &Args, data: &series::Series) -> InterpolateOptions {
    let choose = |flag: &Vec<f64>, column: usize, name: &str, applies: bool| {
        let column = &data.parameters[column];
        if !applies && !column.is_empty() {
            warn(format_args!("{} continuity ignores the column {name}", label(args.continuity)));
        }
        if flag.is_empty() && applies { column.clone() } else { flag.clone() }
    };
    InterpolateOptions {
        smoothness: args.continuity,
        keep: args.keep,
        m: choose(&args.m, 0, "m", true),
        alpha: choose(&args.alpha, 1, "alpha", args.continuity.is_geometric()),
        beta: choose(&args.beta, 2, "beta", args.continuity == Smoothness::G2),
    }
}

/// The library refuses these too, but cannot name the line.
fn check_sign(data: &series::Series, keep: Option<Keep>) -> Result<()> {
    let mut rows = data.points.iter().zip(&data.lines);
    match rows.find(|(point, _)| keep == Some(Keep::Positive) && point.y < 0.0) {
        Some((point, line)) => Err(Error::invalid(format!(
            "line {line}: the value {} is negative, so --keep positive cannot hold",
            point.y
        ))),
        None => Ok(()),
    }
}

fn write_samples(path: &Path, function: &Interpolant, samples: Option<u32>) -> Result<()> {
    let intervals = function.parameters().len();
    let default = intervals * (1_000_000 / intervals).clamp(4, 100) + 1;
    let places = function.sample_places(samples.map_or(default, |count| count as usize));
    let row = |x: f64| {
        let [y, slope, second] = function.derivatives(x);
        [x, y, slope, second]
    };
    series::write_table(path, ["x", "y", "dy_dx", "d2y_dx2"], places.into_iter().map(row))
}

fn figure(args: &Args, data: &series::Series, function: &Interpolant) -> Figure {
    let name = |flag: &Option<String>, default: &str| flag.clone().unwrap_or(default.into());
    let y = Axis::linear(name(&args.y, "y"));
    let mut chart = Chart::new(description(args))
        .x(Axis::linear(name(&args.x, "x")))
        .y(if args.keep == Some(Keep::Positive) { y.including(0.0) } else { y })
        .with(curves::line(std::slice::from_ref(function.curve()), Plane::Xy).label("curve"));
    // More would hide the curve.
    if data.points.len() <= 500 {
        chart = chart.with(Series::dots(data.points.iter().copied()).colour("#000").label("data"));
    }
    if !function.broken_knots().is_empty() {
        let knots = function.broken_knots().iter().map(|&x| DVec2::new(x, function.value(x)));
        chart = chart.with(Series::dots(knots).width(3.0).label("curvature jumps"));
    }
    Figure::row([chart])
}

fn label(smoothness: Smoothness) -> &'static str {
    match smoothness {
        Smoothness::C1 => "C¹",
        Smoothness::C2 => "C²",
        Smoothness::G1 => "G¹",
        Smoothness::G2 => "G²",
    }
}

fn description(args: &Args) -> String {
    let kept = match args.keep {
        None => "",
        Some(Keep::Positive) => ", kept positive",
        Some(Keep::Monotone) => ", kept monotone",
    };
    format!("{} interpolation{kept}", label(args.continuity))
}

fn warn_of_changes(options: &InterpolateOptions, function: &Interpolant) {
    let broken = function.broken_knots();
    if !broken.is_empty() {
        let mut knots: Vec<_> = broken.iter().take(MOST_LISTED).map(f64::to_string).collect();
        if broken.len() > MOST_LISTED {
            knots.push(format!("and {} more (--json lists them)", broken.len() - MOST_LISTED));
        }
        let is_c2 = options.smoothness == Smoothness::C2;
        let hint = if is_c2 { "; --continuity g2 can often keep both" } else { "" };
        warn(format_args!(
            "to keep the shape, the curve is only {} at x = {}{hint}",
            if is_c2 { "C¹" } else { "G¹" },
            knots.join(", ")
        ));
    }
    let differs = |asked: &[f64], used: Vec<Option<f64>>| {
        let mut pairs = asked.iter().cycle().zip(used);
        pairs.any(|(a, used)| used.is_some_and(|u| (u - a).abs() > 1e-6 * (1.0 + a.abs())))
    };
    let used = function.parameters();
    if differs(&options.alpha, used.iter().map(|used| used.alpha).collect())
        || differs(&options.beta, used.iter().map(|used| used.beta).collect())
    {
        warn("α or β had to change, so that x advances and the shape is kept");
    }
}

fn report(args: &Args, data: &series::Series, function: &Interpolant) -> Report {
    let ([x, y], count) = (data.columns.map(|column| column + 1), data.points.len());
    let mut text = format!("{}: {count} points from columns {x} and {y}\n", description(args));
    let intervals = || data.points.array_windows().zip(function.parameters());
    if count <= MOST_LISTED {
        text += &format!("{:>11} {:>11} {:>9} {:>9} {:>9}\n", "from", "to", "m", "α", "β");
        for ([a, b], used) in intervals() {
            // Rounded first, so that a β of nothing but rounding error shows as 0.
            let cell = |v: Option<f64>| v.map_or("-".into(), |v| short((v * 1e9).round() / 1e9));
            let [m, alpha, beta] = [Some(used.m), used.alpha, used.beta].map(cell);
            text += &format!("{:>11} {:>11} {m:>9} {alpha:>9} {beta:>9}\n", a.x, b.x);
        }
    }
    let intervals = intervals().map(|([a, b], used)| {
        json!({ "from": a.x, "to": b.x, "m": used.m, "alpha": used.alpha, "beta": used.beta })
    });
    let json = json!({
        "output": args.output.to_string_lossy(),
        "points": count,
        "continuity": format!("{:?}", args.continuity).to_lowercase(),
        "keep": args.keep.map(|keep| format!("{keep:?}").to_lowercase()),
        "broken_knots": function.broken_knots(),
        "intervals": intervals.collect::<Value>(),
    });
    Report::new(format!("{text}wrote {}", shown(&args.output)), json)
}
