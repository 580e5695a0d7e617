//! A whole curve: its definition, and the segments that follow from it.

use glam::DVec3;

use super::{CurveSample, Scheme, Segment};
use crate::basis::{Basis, ShapeRange};
use crate::{Error, Result};

/// An open or closed curve. A plane curve has z = 0.
///
/// Its parameter t runs from 0 to the number of segments: segment i covers [i, i + 1].
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    name: Option<String>,
    scheme: Scheme,
    points: Vec<DVec3>,
    closed: bool,
    segments: Vec<Segment>,
}

impl Curve {
    /// The curve that `scheme` makes of `points`. A closed one does not repeat its first point.
    ///
    /// Shape parameters may be anywhere in [`ShapeRange::Extended`]; [`check`](Self::check) is
    /// the stricter test.
    pub fn new(scheme: Scheme, points: Vec<DVec3>, closed: bool) -> Result<Self> {
        /// Lengths and curvatures square the coordinates.
        const LARGEST: f64 = 1e150;
        let is_usable = |p: &DVec3| p.is_finite() && p.abs().max_element() <= LARGEST;
        if let Some(index) = points.iter().position(|point| !is_usable(point)) {
            let cause = format!("coordinates must be numbers between -{LARGEST:e} and {LARGEST:e}");
            return Err(Error::invalid(cause).at_item("point", index));
        }
        scheme.check(ShapeRange::Extended)?;
        let segments = scheme.segments(&points, closed)?;
        Ok(Self { name: None, scheme, points, closed, segments })
    }

    /// The exact ellipse `centre` + `a` cos θ + `b` sin θ, in four segments, with θ = πt/2.
    pub fn ellipse(centre: DVec3, a: DVec3, b: DVec3) -> Result<Self> {
        let quarters = [(a, b), (b, -a), (-a, -b), (-b, a)];
        let offsets = quarters.into_iter().flat_map(|(a, b)| [a, a + b / 2.0, a / 2.0 + b]);
        let points = offsets.map(|offset| centre + offset).collect();
        Self::new(Scheme::Chain(vec![Basis::Cubic(0.0)]), points, true)
    }

    /// The same curve with a name.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The curve with every shape parameter set to `value`.
    pub fn with_shape(&self, value: f64) -> Result<Self> {
        self.rebuilt(self.scheme.with_shape(value), self.points.clone())
    }

    /// The curve with other control points.
    pub fn with_points(&self, points: Vec<DVec3>) -> Result<Self> {
        self.rebuilt(self.scheme.clone(), points)
    }

    fn rebuilt(&self, scheme: Scheme, points: Vec<DVec3>) -> Result<Self> {
        Ok(Self { name: self.name.clone(), ..Self::new(scheme, points, self.closed)? })
    }

    /// Refuses shape parameters outside `range`.
    pub fn check(&self, range: ShapeRange) -> Result<()> {
        self.scheme.check(range)
    }

    /// The name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// How the control points are blended.
    pub fn scheme(&self) -> &Scheme {
        &self.scheme
    }

    /// The control polygon.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// Whether the control polygon wraps around.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// The segments, in order. There is at least one.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// The lowest and highest corner of the box around the control points.
    pub fn bounds(&self) -> [DVec3; 2] {
        let grow = |[low, high]: [DVec3; 2], p: &DVec3| [low.min(*p), high.max(*p)];
        self.points.iter().fold([self.points[0]; 2], grow)
    }

    /// The point and its derivatives at `t`, which wraps around if the curve is closed and is
    /// clamped if not. At a joint they are those of the segment that starts there.
    pub fn evaluate(&self, t: f64) -> CurveSample {
        let end = self.segments.len() as f64;
        let t = if self.closed { t.rem_euclid(end) } else { t.clamp(0.0, end) };
        let index = (t as usize).min(self.segments.len() - 1);
        self.segments[index].evaluate(t - index as f64)
    }

    /// The arc length, to about twelve digits.
    pub fn length(&self) -> f64 {
        self.segments.iter().map(Segment::length).sum()
    }

    /// The parameter at arc length `length` from the start, clamped to the curve.
    pub fn parameter_at_length(&self, length: f64) -> f64 {
        let mut left = length;
        for (index, segment) in self.segments.iter().enumerate() {
            let whole = segment.length();
            if left <= whole {
                return index as f64 + segment.parameter_at_length(left);
            }
            left -= whole;
        }
        self.segments.len() as f64
    }
}
