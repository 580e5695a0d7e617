//! `trigsurf trace`.

use std::path::{Path, PathBuf};

use glam::DVec3;
use kurbo::Rect;
use serde_json::{Value, json};

use super::curve_output as output;
use super::curve_output::short;
use super::input::BasisName;
use super::report::{Report, shown};
use crate::basis::{Basis, ShapeRange};
use crate::io::svg::Page;
use crate::io::{bitmap, glyph, series, text};
use crate::outline::{Contour, ErrorSummary, TraceOptions, Traced, trace};
use crate::plot::curves::{self, Plane};
use crate::plot::{Axis, Chart, Figure, Series};
use crate::{Error, Result, Tolerance, io};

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
    #[arg(long, default_value = "cubic")]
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
        "png" => output::write_figure(&args.output, &figure(&fits, &source))?,
        _ => write_model(&args, &source, &fits[0])?,
    }
    Ok(report(&fits, tolerance, &args.output))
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

/// A longer table is left to `--json`.
const MOST_LISTED: usize = 60;

/// All the contours, fitted with one basis.
struct Fit {
    pub name: String,
    pub traced: Vec<Traced>,
    pub bad_above: f64,
}

impl Fit {
    fn segment_count(&self) -> usize {
        self.traced.iter().map(|traced| traced.ranges.len()).sum()
    }

    fn summary(&self) -> ErrorSummary {
        ErrorSummary::of(self.traced.iter().flat_map(|traced| &traced.errors), self.bad_above)
    }

    /// Each segment's contour, place in it and errors.
    fn by_segment(&self) -> impl Iterator<Item = (usize, usize, ErrorSummary)> {
        self.traced.iter().enumerate().flat_map(move |(contour, traced)| {
            let errors = traced.ranges.iter().map(|range| &traced.errors[range.clone()]);
            errors.enumerate().map(move |(i, e)| (contour, i, ErrorSummary::of(e, self.bad_above)))
        })
    }

    fn json(&self) -> Value {
        with_errors(json!({ "basis": self.name, "segments": self.segment_count() }), self.summary())
    }

    fn chart(&self, source: &Source) -> Chart {
        let curves: Vec<_> = self.traced.iter().map(|traced| traced.curve.clone()).collect();
        let start = |traced: &Traced, i: usize| traced.curve.points()[3 * i].truncate();
        let all = || self.traced.iter();
        let knots = all().flat_map(|t| (0..t.ranges.len()).map(move |i| start(t, i)));
        let corners = all().flat_map(|t| t.corners.iter().map(move |&i| start(t, i)));
        let points = all().flat_map(|traced| traced.points.iter().zip(&traced.errors));
        let bad = points.filter(|(_, error)| **error > self.bad_above).map(|(point, _)| *point);
        let y =
            if source.baseline.is_some() { Axis::default().reversed() } else { Axis::default() };
        Chart::new(format!("{}: {} segments", self.name, self.segment_count()))
            .y(y)
            .true_to_scale()
            .with(Series::dots(bad).palette(1).width(1.0).label("bad point"))
            .with(curves::line(&curves, Plane::Xy).width(1.5))
            .with(Series::dots(knots).palette(2).width(1.5).label("G¹ knot"))
            .with(Series::dots(corners).colour("#000").width(1.5).label("corner"))
    }
}

fn figure(fits: &[Fit], source: &Source) -> Figure {
    Figure::row(fits.iter().map(|fit| fit.chart(source))).columns(3).panel(440.0, 500.0)
}

/// The first fit is the one that was written; any others are for comparison.
fn report(fits: &[Fit], tolerance: f64, output: &Path) -> Report {
    let (fit, summary) = (&fits[0], fits[0].summary());
    let corners: usize = fit.traced.iter().map(|traced| traced.corners.len()).sum();
    let mut json = fit.json();
    json["output"] = json!(output.to_string_lossy());
    json["tolerance"] = json!(tolerance);
    json["contours"] = json!(fit.traced.len());
    json["corners"] = json!(corners);
    let describe = |(contour, segment, errors)| {
        with_errors(json!({ "contour": contour, "segment": segment }), errors)
    };
    json["per_segment"] = fit.by_segment().map(describe).collect();
    let mut text = heading("contour/segment");
    if fit.segment_count() <= MOST_LISTED {
        text.extend(fit.by_segment().map(|(c, s, errors)| row(&format!("{c}/{s}"), errors)));
    }
    text += &row("all", summary);
    if fits.len() > 1 {
        json["comparison"] = fits.iter().map(Fit::json).collect();
        text += &format!("\n{}", heading("basis (segments)"));
        let name = |fit: &Fit| format!("{} ({})", fit.name, fit.segment_count());
        text.extend(fits.iter().map(|fit| row(&name(fit), fit.summary())));
    }
    let (segments, contours) = (fit.segment_count(), fit.traced.len());
    text += &format!("segments: {segments}, corners: {corners}, contours: {contours}\n");
    let missed = (summary.max_error > tolerance).then(|| {
        let (largest, tolerance) = (short(summary.max_error), short(tolerance));
        format!("the largest error, {largest}, is above the tolerance, {tolerance}")
    });
    Report::new(format!("{text}wrote {}", shown(output)), json).missed(missed)
}

fn with_errors(mut object: Value, errors: ErrorSummary) -> Value {
    if let (Value::Object(object), Value::Object(errors)) = (&mut object, json!(errors)) {
        object.extend(errors);
    }
    object
}

fn heading(name: &str) -> String {
    line(name, ["points", "total", "mean", "largest", "bad"].map(String::from))
}

fn row(name: &str, errors: ErrorSummary) -> String {
    let [total, mean, max] = [errors.total_error, errors.mean_error, errors.max_error].map(short);
    line(name, [errors.points.to_string(), total, mean, max, errors.bad_points.to_string()])
}

fn line(name: &str, cells: [String; 5]) -> String {
    format!("{name:<28}{}\n", cells.map(|cell| format!(" {cell:>9}")).concat())
}

#[derive(clap::Args)]
struct SourceArgs {
    /// A picture (PNG, JPEG, BMP), a font (TTF, OTF) or a table of x and y.
    pub input: PathBuf,
    /// Take what is darker than this grey, of 255, as ink [default: found from the picture].
    #[arg(long, value_name = "GREY", help_heading = PICTURES)]
    threshold: Option<u8>,
    /// Swap ink and background.
    #[arg(long, help_heading = PICTURES)]
    invert: bool,
    /// Place the outline by the grey levels of antialiased edges.
    #[arg(long, help_heading = PICTURES)]
    subpixel: bool,
    /// Leave out specks and holes of up to this many pixels.
    #[arg(long, value_name = "AREA", help_heading = PICTURES)]
    despeckle: Option<u32>,
    /// The character to trace.
    #[arg(long, value_name = "CHARACTER", help_heading = FONTS)]
    glyph: Option<char>,
    /// The size of the em, in pixels.
    #[arg(long, default_value_t = 1000, requires = "glyph", value_parser = clap::value_parser!(u16).range(8..=16_000), help_heading = FONTS)]
    size: u16,
    /// Join each outline's last point to its first [default: if they are near each other].
    #[arg(long, help_heading = LISTS)]
    closed: bool,
    /// Leave each outline open.
    #[arg(long, conflicts_with = "closed", help_heading = LISTS)]
    open: bool,
}

const PICTURES: &str = "Pictures";
const FONTS: &str = "Fonts";
const LISTS: &str = "Lists of points";

struct Source {
    pub contours: Vec<Contour>,
    pub page: Page,
    /// Of the box around the contours.
    pub diagonal: f64,
    pub default_tolerance: Tolerance,
    /// Where y runs down, the y that is 0 in a model.
    pub baseline: Option<f64>,
}

impl SourceArgs {
    pub fn read(&self) -> Result<Source> {
        let bytes = text::read_bytes(&self.input)?;
        crate::io::foreign::refuse(&self.input, &bytes)?;
        let extension = crate::io::extension(&self.input);
        let is_named = |extensions: &[&str]| extensions.contains(&extension.as_str());
        // A table may start as a picture does: with "BMI", say.
        let source = if is_named(&["csv", "tsv", "txt"]) {
            self.only(LISTS).and_then(|()| self.read_points(bytes))
        } else if glyph::is_font(&bytes) || is_named(&["ttf", "otf", "ttc"]) {
            self.only(FONTS).and_then(|()| self.read_glyph(&bytes))
        } else if bitmap::is_bitmap(&bytes) || is_named(&["png", "jpg", "jpeg", "bmp"]) {
            self.only(PICTURES).and_then(|()| self.read_picture(&bytes))
        } else {
            self.only(LISTS).and_then(|()| self.read_points(bytes))
        };
        source.map_err(|error| error.in_file(&self.input))
    }

    /// Refuses flags that are for another kind of input.
    fn only(&self, kind: &str) -> Result<()> {
        let flags = [
            (PICTURES, "threshold", self.threshold.is_some()),
            (PICTURES, "invert", self.invert),
            (PICTURES, "subpixel", self.subpixel),
            (PICTURES, "despeckle", self.despeckle.is_some()),
            (FONTS, "glyph", self.glyph.is_some()),
            (LISTS, "closed", self.closed),
            (LISTS, "open", self.open),
        ];
        match flags.into_iter().find(|&(owner, _, is_given)| is_given && owner != kind) {
            Some((owner, flag, _)) => {
                Err(Error::invalid(format!("--{flag} is only for {}", owner.to_lowercase())))
            }
            None => Ok(()),
        }
    }

    fn read_picture(&self, bytes: &[u8]) -> Result<Source> {
        let Self { threshold, invert, subpixel, .. } = *self;
        let (mut contours, size) =
            bitmap::outlines(bytes, bitmap::InkOptions { threshold, invert, subpixel })?;
        if let Some(area) = self.despeckle {
            contours.retain(|contour| contour.area() > f64::from(area));
        }
        let bounds = bounds(&contours)?;
        let [width, height] = size.map(f64::from);
        let view = Rect::new(0.0, 0.0, width, height);
        let page = Page { view, pixel: 1.0, fill_rule: "evenodd" };
        Ok(Source::new(contours, bounds, page, Some(height)))
    }

    fn read_glyph(&self, bytes: &[u8]) -> Result<Source> {
        let missing = || Error::invalid("this is a font: choose a character with --glyph");
        let contours = glyph::outlines(bytes, self.glyph.ok_or_else(missing)?, self.size.into())?;
        let (bounds, margin) = (bounds(&contours)?, f64::from(self.size) / 20.0);
        let view = bounds.inflate(margin, margin).expand();
        // A glyph's strokes may overlap.
        let page = Page { view, pixel: 1.0, fill_rule: "nonzero" };
        Ok(Source::new(contours, bounds, page, Some(0.0)))
    }

    fn read_points(&self, bytes: Vec<u8>) -> Result<Source> {
        let closed = (self.closed || self.open).then_some(self.closed);
        let contours = series::parse_outlines(&text::decode(bytes)?, closed)?;
        let bounds = bounds(&contours)?;
        let pixel = bounds.size().max_side() / 720.0;
        let view = bounds.inflate(40.0 * pixel, 40.0 * pixel);
        Ok(Source::new(contours, bounds, Page { view, pixel, fill_rule: "evenodd" }, None))
    }
}

impl Source {
    fn new(contours: Vec<Contour>, bounds: Rect, page: Page, baseline: Option<f64>) -> Self {
        let is_in_pixels = baseline.is_some();
        let default_tolerance =
            if is_in_pixels { Tolerance::Absolute(1.0) } else { Tolerance::Percent(0.1) };
        let diagonal = bounds.width().hypot(bounds.height());
        Self { contours, page, diagonal, default_tolerance, baseline }
    }
}

fn bounds(contours: &[Contour]) -> Result<Rect> {
    let points = contours.iter().flat_map(Contour::points);
    let all = points.map(|p| Rect::new(p.x, p.y, p.x, p.y)).reduce(|a, b| a.union(b));
    all.ok_or_else(|| Error::invalid("there is no outline to trace"))
}
