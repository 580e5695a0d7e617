//! Smooth curves through data y(x) that can be made to stay positive or monotone
//! (Munir 2026, section 4.3).
//!
//! Each gap in the data is a [`Span`](span::Span) of the cubic basis, fixed by the slopes at its
//! ends. C¹ and G¹ estimate the slopes from their neighbours; C² and G² solve for the slopes
//! that make y″ continuous. Under C¹ and C², x runs evenly, and a shape is kept by
//! [`limit`]ing the slopes. Under G¹ and G², x is a spline too, and [`tension`] can keep the
//! shape while y″ stays continuous.

mod interpolant;
mod limit;
mod plan;
mod span;
mod speeds;
mod tension;
mod tridiagonal;

use glam::DVec2;

use crate::basis::{Basis, ShapeRange};
use crate::{Error, Result};
pub use interpolant::{Interpolant, IntervalParameters};
use plan::Plan;

/// How smoothly an [`Interpolant`]'s segments meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Smoothness {
    /// Continuous slope; x runs evenly along each segment.
    C1,
    /// Continuous second derivative; x runs evenly along each segment.
    C2,
    /// Continuous tangent; x is a spline too.
    G1,
    /// Continuous curvature; x is a spline too, which helps most in keeping a shape.
    #[default]
    G2,
}

impl Smoothness {
    pub(crate) fn is_geometric(self) -> bool {
        matches!(self, Self::G1 | Self::G2)
    }

    fn is_second_order(self) -> bool {
        matches!(self, Self::C2 | Self::G2)
    }
}

/// A property of the data that the curve must share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Keep {
    /// Never below zero.
    Positive,
    /// Only rising where the data rise, only falling where they fall, and level where they are.
    Monotone,
}

/// What [`interpolate`] is asked for.
///
/// Each list is empty for the default, or has one value for all intervals, or one for each
/// interval in order of x.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct InterpolateOptions {
    /// The continuity at the knots.
    pub smoothness: Smoothness,
    /// A shape that is kept whatever else has to yield.
    pub keep: Option<Keep>,
    /// The shape parameter m, in (−2, 1]. Values given here are never changed.
    pub m: Vec<f64>,
    /// G¹ and G²: how many times faster an interval starts than the one before ends. Above 0.
    pub alpha: Vec<f64>,
    /// G²: the tension at an interval's start, β in Q″ = α²P″ + βP′.
    pub beta: Vec<f64>,
}

/// The smooth function through `points`, which may come in any order.
///
/// ```
/// use trigsurf::DVec2;
/// use trigsurf::curve::{InterpolateOptions, Keep, interpolate};
///
/// let data = [[0.0, 12.0], [1.0, 0.1], [2.0, 1.0], [3.0, 13.0]].map(DVec2::from);
/// let mut options = InterpolateOptions::default();
/// options.keep = Some(Keep::Positive);
/// let function = interpolate(&data, &options)?;
/// assert!(function.value(1.2) >= 0.0 && function.broken_knots().is_empty());
/// # Ok::<(), trigsurf::Error>(())
/// ```
pub fn interpolate(points: &[DVec2], options: &InterpolateOptions) -> Result<Interpolant> {
    let points = sorted(points, options.keep)?;
    let smoothness = options.smoothness;
    let [m, alpha, beta] = parameters(options, points.len() - 1)?;
    let mut plan = Plan::new(&points, &m, smoothness)?;
    if smoothness.is_geometric() {
        speeds::set_handles(&mut plan, &alpha, &beta);
    }
    match options.keep {
        None => plan.solve()?,
        Some(keep) => {
            limit::pin_forced_slopes(&mut plan, keep);
            if smoothness == Smoothness::G2 {
                tension::tighten(&mut plan, keep)?;
            }
            let may_raise_m = options.m.is_empty() && !smoothness.is_geometric();
            limit::enforce(&mut plan, keep, may_raise_m)?;
        }
    }
    Interpolant::new(&plan, options.keep)
}

fn sorted(points: &[DVec2], keep: Option<Keep>) -> Result<Vec<DVec2>> {
    if points.len() < 2 {
        let count = points.len();
        return Err(Error::invalid(format!("interpolation needs 2 points or more, not {count}")));
    }
    if let Some(point) = points.iter().find(|point| !point.is_finite()) {
        return Err(Error::invalid(format!("the point {point} is not finite")));
    }
    if let Some(DVec2 { x, y }) = points.iter().find(|p| keep == Some(Keep::Positive) && p.y < 0.0)
    {
        let cause = format!("the value {y} is negative, so the curve cannot be kept positive");
        return Err(Error::invalid(cause).at(format_args!("x = {x}")));
    }
    let mut points = points.to_vec();
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    match points.windows(2).find(|pair| pair[0].x == pair[1].x) {
        Some(pair) => Err(Error::invalid(format!("x = {} is repeated", pair[0].x))),
        None => Ok(points),
    }
}

/// m, α and β for each interval.
fn parameters(options: &InterpolateOptions, intervals: usize) -> Result<[Vec<f64>; 3]> {
    /// With x even, the m at which straight data get no curvature at the knots: (π−3)/(2−π/2).
    const STRAIGHTEST: f64 = 0.33;
    /// With x a spline, lines are exact, and this m ripples least on curved data.
    const QUIETEST: f64 = 0.2;
    let is_geometric = options.smoothness.is_geometric();
    if !options.alpha.is_empty() && !is_geometric {
        return Err(Error::invalid("α applies only to G¹ and G² continuity"));
    }
    if !options.beta.is_empty() && options.smoothness != Smoothness::G2 {
        return Err(Error::invalid("β applies only to G² continuity"));
    }
    let each = |name: &str, given: &[f64], default: f64| match given {
        [] => Ok(vec![default; intervals]),
        [value] => Ok(vec![*value; intervals]),
        _ if given.len() == intervals => Ok(given.to_vec()),
        _ => Err(Error::invalid(format!(
            "there are {} values of {name}; give 1, or {intervals}: one for each interval",
            given.len()
        ))),
    };
    let m = each("m", &options.m, if is_geometric { QUIETEST } else { STRAIGHTEST })?;
    let (alpha, beta) = (each("α", &options.alpha, 1.0)?, each("β", &options.beta, 0.0)?);
    for i in 0..intervals {
        let cause = if Basis::Cubic(m[i]).check(ShapeRange::Standard).is_err() {
            format!("m = {} is outside (-2, 1]", m[i])
        } else if !(1e-6..=1e6).contains(&alpha[i]) {
            format!("α = {} is outside [1e-6, 1e6]", alpha[i])
        } else if !(-1e6..=1e6).contains(&beta[i]) {
            format!("β = {} is outside [-1e6, 1e6]", beta[i])
        } else {
            continue;
        };
        return Err(Error::invalid(cause).at(format_args!("interval {}", i + 1)));
    }
    Ok([m, alpha, beta])
}
