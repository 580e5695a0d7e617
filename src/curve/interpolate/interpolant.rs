//! The finished function: evaluating it at an x, and what was chosen for it.

use super::plan::Plan;
use super::{Keep, Smoothness, speeds};
use crate::Result;
use crate::basis::Basis;
use crate::curve::segment::root_of_increasing;
use crate::curve::{Curve, CurveSample, Scheme, Segment};

/// A function y(x) through data, from [`interpolate`](super::interpolate).
#[derive(Clone, Debug, PartialEq)]
pub struct Interpolant {
    curve: Curve,
    keep: Option<Keep>,
    parameters: Vec<IntervalParameters>,
    broken_knots: Vec<f64>,
}

/// The parameters that one interval ended up with.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct IntervalParameters {
    /// The shape parameter.
    pub m: f64,
    /// Under G¹ and G², the α of the join at its start.
    pub alpha: Option<f64>,
    /// Under G², the β of the join at its start. The first interval has none.
    pub beta: Option<f64>,
}

impl Interpolant {
    pub(super) fn new(plan: &Plan, keep: Option<Keep>) -> Result<Self> {
        let is_geometric = plan.smoothness.is_geometric();
        let mut points = vec![plan.spans[0].ends[0].extend(0.0)];
        let mut parameters = Vec::with_capacity(plan.spans.len());
        for (index, span) in plan.spans.iter().enumerate() {
            points.extend(span.polygon(plan.slopes_of(index))[1..].iter().map(|p| p.extend(0.0)));
            let (alpha, beta) = speeds::join_parameters(plan, index);
            let beta = (plan.smoothness == Smoothness::G2 && index > 0).then_some(beta);
            let alpha = is_geometric.then_some(alpha);
            parameters.push(IntervalParameters { m: span.m, alpha, beta });
        }
        let bases = plan.spans.iter().map(|span| Basis::Cubic(span.m)).collect();
        let scheme = if is_geometric { Scheme::Chain(bases) } else { Scheme::Graph(bases) };
        let broken = plan.inner_knots().filter(|&knot| plan.is_broken(knot));
        let broken_knots = broken.map(|knot| plan.spans[knot].ends[0].x).collect();
        Ok(Self { curve: Curve::new(scheme, points, false)?, keep, parameters, broken_knots })
    }

    /// The graph, with one segment for each interval.
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// The parameters of each interval, in order of x.
    pub fn parameters(&self) -> &[IntervalParameters] {
        &self.parameters
    }

    /// The x of each knot where the second derivative jumps so that the shape is kept. The slope
    /// is continuous everywhere.
    pub fn broken_knots(&self) -> &[f64] {
        &self.broken_knots
    }

    /// y at `x`, which is clamped to the range of the data.
    pub fn value(&self, x: f64) -> f64 {
        self.derivatives(x)[0]
    }

    /// y, y′ and y″ at `x`, which is clamped to the range of the data. At a knot, y″ is that
    /// of the interval to its right.
    pub fn derivatives(&self, x: f64) -> [f64; 3] {
        let segment = self.segment_at(x);
        let [start, .., end] = segment.points();
        let u = root_of_increasing(|u| segment.point(u).x - x);
        let CurveSample { position, d1, d2, .. } = segment.evaluate(u);
        // Only rounding can take the curve over these bounds.
        let y = match self.keep {
            None => position.y,
            Some(Keep::Positive) => position.y.max(0.0),
            Some(Keep::Monotone) => position.y.clamp(start.y.min(end.y), start.y.max(end.y)),
        };
        let slope = d1.y / d1.x;
        [y, slope, (d2.y - slope * d2.x) / (d1.x * d1.x)]
    }

    fn segment_at(&self, x: f64) -> &Segment {
        let segments = self.curve.segments();
        &segments[segments[1..].partition_point(|segment| segment.points()[0].x <= x)]
    }

    /// `count` rising values of x over the data's range, 2 or more. They are as even as they can
    /// be while including every knot; with fewer values than knots they are even.
    pub(crate) fn sample_places(&self, count: usize) -> Vec<f64> {
        let mut knots: Vec<f64> = self.curve.points().iter().step_by(3).map(|p| p.x).collect();
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        if count < knots.len() {
            knots = vec![first, last];
        }
        let mut places = vec![first];
        for (index, pair) in knots.windows(2).enumerate() {
            let even_row = ((pair[1] - first) / (last - first) * (count - 1) as f64).round();
            let latest_row = count + index + 1 - knots.len();
            let steps = (even_row as usize).clamp(places.len(), latest_row) + 1 - places.len();
            let inner = (1..steps).map(|i| pair[0] + (pair[1] - pair[0]) * i as f64 / steps as f64);
            places.extend(inner.chain([pair[1]]));
        }
        places
    }
}
