//! Plots of basis functions. Each is the curve of a polygon with one point raised to 1.

use glam::{DVec2, DVec3};

use crate::Result;
use crate::basis::Basis;
use crate::curve::{Curve, Scheme};
use crate::plot::{Axis, Chart, Series};

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Family {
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

/// A chart for each value, or for the family's usual ones.
pub(super) fn charts(family: Family, values: &[f64]) -> Result<Vec<Chart>> {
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
