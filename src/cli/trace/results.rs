//! How well outlines were fitted: in words, as JSON and as a plot.

use std::path::Path;

use serde_json::{Value, json};

use super::source::Source;
use crate::cli::curve_output::short;
use crate::cli::report::Report;
use crate::outline::{ErrorSummary, Traced};
use crate::plot::curves::{self, Plane};
use crate::plot::{Axis, Chart, Figure, Series};

/// A longer table is left to `--json`.
const MOST_LISTED: usize = 60;

/// All the contours, fitted with one basis.
pub(super) struct Fit {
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

pub(super) fn figure(fits: &[Fit], source: &Source) -> Figure {
    Figure::row(fits.iter().map(|fit| fit.chart(source))).columns(3).panel(440.0, 500.0)
}

/// The first fit is the one that was written; any others are for comparison.
pub(super) fn report(fits: &[Fit], tolerance: f64, output: &Path) -> Report {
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
    Report::new(format!("{text}wrote {}", output.display()), json).missed(missed)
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
