//! `trigsurf plot`.

use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3};
use serde_json::json;

use super::curve_output as output;
use super::input::ModelOptions;
use super::report::{Report, shown};
use crate::basis::Basis;
use crate::curve::{Curve, Scheme};
use crate::design::Design;
use crate::plot::curves::{self, Plane};
use crate::plot::{Axis, Chart, Figure, Series};
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A model file with curves, or example:NAME.
    #[arg(required_unless_present = "functions")]
    input: Option<PathBuf>,
    /// The plot: .svg or .png.
    #[arg(long, short)]
    output: PathBuf,
    /// Plot the functions of a basis instead of a model.
    #[arg(long, value_name = "BASIS", conflicts_with_all = ["input", "polygon", "comb", "overlay", "plane", "curve", "ModelOptions"])]
    functions: Option<Family>,
    /// Draw a panel for each of these values of the shape parameter.
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true)]
    values: Vec<f64>,
    /// Draw all the values in one panel.
    #[arg(long, requires = "values")]
    overlay: bool,
    /// Draw the control polygons.
    #[arg(long)]
    polygon: bool,
    /// Draw curvature combs, to one scale in all panels.
    #[arg(long)]
    comb: bool,
    /// Draw only this curve, by name or by number from 0.
    #[arg(long, value_name = "NAME")]
    curve: Option<String>,
    /// The plane to project onto [default: that in which the curves are widest].
    #[arg(long)]
    plane: Option<Plane>,
    /// The size of each panel, in SVG units; a PNG has 1.5 pixels to each.
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<[f64; 2]>,
    #[command(flatten)]
    model: ModelOptions,
}

/// A model's curves at one value of the shape parameter.
struct Variant {
    title: String,
    curves: Vec<Curve>,
}

pub(super) fn run(args: Args) -> Result<Report> {
    const MOST_VALUES: usize = 24;
    output::format_of(&args.output, &["svg", "png"])?;
    if args.values.len() > MOST_VALUES {
        return Err(Error::limit(format!("--values takes up to {MOST_VALUES} values")));
    }
    let mut json = json!({ "output": args.output.to_string_lossy() });
    let charts = if let Some(family) = args.functions {
        basis_charts(family, &args.values)?
    } else {
        let input = args.input.as_deref().unwrap_or(Path::new(""));
        let variants = variants(&args, input).map_err(|error| error.in_file(input))?;
        json["curves"] =
            variants.iter().flat_map(|variant| &variant.curves).map(describe).collect();
        charts(&args, &variants)
    };
    json["panels"] = json!(charts.len());
    let mut figure = Figure::row(charts);
    if let Some([width, height]) = args.size {
        figure = figure.panel(width, height);
    }
    output::write_figure(&args.output, &figure)?;
    Ok(Report::new(format!("wrote {}", shown(&args.output)), json))
}

fn parse_size(text: &str) -> Result<[f64; 2], &'static str> {
    let side = |side: &str| side.parse().ok().filter(|side| (240.0..=2000.0).contains(side));
    let size = text.split_once('x').and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or("expected a size such as 720x480, with each side from 240 to 2000")
}

fn describe(curve: &Curve) -> serde_json::Value {
    let (segments, closed) = (curve.segments().len(), curve.is_closed());
    json!({ "name": curve.name(), "segments": segments, "closed": closed, "length": curve.length() })
}

fn variants(args: &Args, input: &Path) -> Result<Vec<Variant>> {
    let design = args.model.design(input)?;
    let chosen = chosen(&design.curves, args.curve.as_deref())?;
    let variant = |title: String, design: &Design| {
        Ok(Variant { title, curves: design.build_curves()?[chosen.clone()].to_vec() })
    };
    if args.values.is_empty() {
        let file = || input.file_name().unwrap_or_default().to_string_lossy().into_owned();
        return Ok(vec![variant(design.name.clone().unwrap_or_else(file), &design)?]);
    }
    let name = design.curves[chosen.start].scheme().parameter_name();
    let reshaped = |&value: &f64| {
        let mut design = design.clone();
        for curve in &mut design.curves[chosen.clone()] {
            *curve = curve.with_shape(value)?;
            curve.check(design.range)?;
        }
        variant(format!("{name} = {value}"), &design)
    };
    args.values.iter().map(reshaped).collect()
}

fn chosen(curves: &[Curve], wanted: Option<&str>) -> Result<std::ops::Range<usize>> {
    if curves.is_empty() {
        return Err(Error::invalid("the model has no curves; `trigsurf render` draws surfaces"));
    }
    let Some(wanted) = wanted else { return Ok(0..curves.len()) };
    let by_name = curves.iter().position(|curve| curve.name() == Some(wanted));
    let index = by_name.or(wanted.parse().ok().filter(|&index| index < curves.len()));
    index.map(|index| index..index + 1).ok_or_else(|| {
        let name = |(i, curve): (usize, &Curve)| curve.name().map_or(i.to_string(), String::from);
        let names: Vec<_> = curves.iter().enumerate().take(20).map(name).collect();
        Error::invalid(format!("no curve is called \"{wanted}\"; there are {}", names.join(", ")))
    })
}

fn charts(args: &Args, variants: &[Variant]) -> Vec<Chart> {
    let all: Vec<Curve> = variants.iter().flat_map(|variant| variant.curves.clone()).collect();
    let (plane, scale) = (args.plane.unwrap_or(Plane::facing(&all)), curves::comb_scale(&all));
    let draw = |mut chart: Chart, variant: &Variant| {
        if args.comb {
            chart = chart.with(curves::comb(&variant.curves, plane, scale));
        }
        if args.polygon {
            chart = chart.with(curves::polygon(&variant.curves, plane));
        }
        let line = curves::line(&variant.curves, plane);
        chart.with(if args.overlay { line.label(&variant.title) } else { line })
    };
    let [x, y] = plane.names().map(Axis::linear);
    let empty = |title: &str| Chart::new(title).x(x.clone()).y(y.clone()).true_to_scale();
    let together = variants.iter().fold(empty(""), draw);
    if args.overlay {
        return vec![together];
    }
    variants
        .iter()
        .map(|variant| draw(empty(&variant.title), variant).covering(&together))
        .collect()
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Family {
    Cubic,
    Quadratic,
    Rational,
    Bezier,
    Han,
    MajeedQayyum,
    Usman,
    Spline,
    ThreeQuadratic,
    ThreeCubic,
    BSpline,
}

impl Family {
    fn scheme(self, value: f64) -> Scheme {
        let chain = |basis| Scheme::Chain(vec![basis]);
        match self {
            Self::Cubic => chain(Basis::Cubic(value)),
            Self::Quadratic => chain(Basis::Quadratic(value)),
            Self::Rational => chain(Basis::Rational(value, value)),
            Self::Bezier => chain(Basis::Bezier),
            Self::Han => chain(Basis::han(value)),
            Self::MajeedQayyum => chain(Basis::majeed_qayyum(value)),
            Self::Usman => chain(Basis::usman(value)),
            Self::Spline => Scheme::Spline(value),
            Self::ThreeQuadratic => Scheme::ThreeQuadratic(value),
            Self::ThreeCubic => Scheme::ThreeCubic(vec![[value; 2]]),
            Self::BSpline => Scheme::BSpline { v: value, knots: Vec::new() },
        }
    }

    /// The parameter's name, some values that show its range, and the number of functions.
    fn facts(self) -> (&'static str, &'static [f64], usize) {
        match self {
            Self::Cubic => ("m", &[-1.0, 0.0, 1.0], 4),
            Self::Quadratic => ("m", &[0.0, 0.5, 1.0], 4),
            Self::Rational => ("λ = μ", &[0.0, 0.5, 1.0], 4),
            Self::Bezier => ("", &[0.0], 4),
            Self::Han => ("λ", &[-1.0, 0.0, 1.0], 4),
            Self::MajeedQayyum => ("η", &[0.6, 1.0, 2.0], 4),
            Self::Usman => ("α", &[0.5, 1.0, 2.0], 4),
            Self::Spline => ("m", &[-0.25, 0.2, 1.0], 5),
            Self::ThreeQuadratic => ("β", &[0.5, 1.0, 5.0], 3),
            Self::ThreeCubic => ("β1 = β2", &[-2.0, 0.0, 1.0], 3),
            Self::BSpline => ("v", &[-0.5, 0.0, 1.0], 5),
        }
    }
}

/// A chart for each value, or for the family's usual ones. Each function is the curve of a polygon
/// with one point raised to 1.
fn basis_charts(family: Family, values: &[f64]) -> Result<Vec<Chart>> {
    let (name, usual, count) = family.facts();
    let chart = |&value: &f64| {
        let title = if name.is_empty() { "Bézier".into() } else { format!("{name} = {value}") };
        let y = Axis::default().including(0.0).including(1.0);
        (0..count).try_fold(Chart::new(title).x(Axis::linear("u")).y(y), |chart, raised| {
            let points = (0..count).map(|i| f64::from(i == raised) * DVec3::Y).collect();
            let curve = Curve::new(family.scheme(value), points, false)?;
            Ok(chart.with(graph(&curve).label(format!("b{raised}"))))
        })
    };
    if values.is_empty() { usual } else { values }.iter().map(chart).collect()
}

fn graph(curve: &Curve) -> Series {
    const STEPS: usize = 64;
    let places = (0..=STEPS * curve.segments().len()).map(|step| step as f64 / STEPS as f64);
    Series::line(places.map(|t| DVec2::new(t, curve.evaluate(t).position.y)))
}
