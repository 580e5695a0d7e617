//! The ways to blend a control polygon, each lowered exactly to four-point segments.
//!
//! A three-function curve f0·A + (1 − f0 − f2)·B + f2·C is the segment A, B, B, C of the basis
//! whose outer functions are f0 and f2. A factor on f0 or f2 slides that end point towards B.

use std::ops::RangeInclusive;

use glam::DVec3;

use super::Segment;
use crate::basis::{Basis, ShapeRange};
use crate::message::{Setting, message};
use crate::{Error, Result};

/// How a curve's control points are blended. Below, s = sin(πu/2) and c = cos(πu/2).
///
/// A list of bases or parameters holds one entry for all segments, or one for each.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scheme {
    /// Four-point segments that share their ends: 3n + 1 points, or 3n if closed.
    Chain(Vec<Basis>),
    /// A function y(x): a chain in which x runs evenly along each segment, whatever the inner
    /// points' x. Munir 2026, section 4.3.
    Graph(Vec<Basis>),
    /// The C² spline of [`Basis::Cubic`] with this m, in (−½, 1]: a segment for each edge of
    /// the polygon. An open one reaches its first and last point.
    Spline(f64),
    /// β/(β+1)·(1−s)², the same with c, and the rest, with this β ≥ 0, on every three
    /// consecutive points. The segments meet only at β = 1. Munir 2026, (3.1).
    ThreeQuadratic(f64),
    /// (1−s)²(1−β1·s), (1−c)²(1−β2·c) and the rest, with [β1, β2] in [−2, 1], on three-point
    /// segments that share their ends: 2n + 1 points, or 2n if closed. Munir et al. 2019.
    ThreeCubic(Vec<[f64; 2]>),
    /// The C¹ quadratic B-spline of Sittar et al. 2019: clamped if open, periodic if closed.
    BSpline {
        /// The shape parameter, in [−1, 1].
        v: f64,
        /// The ends of the spans, in order: n − 1 for n points, or n + 1 if closed. Leave it
        /// empty for even spans. A knot given twice makes a corner at a control point.
        knots: Vec<f64>,
    },
}

impl Scheme {
    /// The same scheme with every shape parameter set to `value`.
    pub(crate) fn with_shape(&self, value: f64) -> Self {
        let reshape = |basis: &Basis| match basis {
            Basis::Cubic(_) => Basis::Cubic(value),
            Basis::Quadratic(_) => Basis::Quadratic(value),
            Basis::Rational(..) => Basis::Rational(value, value),
            Basis::Bezier => Basis::Bezier,
        };
        match self {
            Self::Chain(bases) => Self::Chain(bases.iter().map(reshape).collect()),
            Self::Graph(bases) => Self::Graph(bases.iter().map(reshape).collect()),
            Self::Spline(_) => Self::Spline(value),
            Self::ThreeQuadratic(_) => Self::ThreeQuadratic(value),
            Self::ThreeCubic(_) => Self::ThreeCubic(vec![[value; 2]]),
            Self::BSpline { knots, .. } => Self::BSpline { v: value, knots: knots.clone() },
        }
    }

    /// What the papers call the parameter that [`with_shape`](Self::with_shape) sets.
    pub(crate) fn parameter_name(&self) -> &'static str {
        match self {
            Self::Chain(bases) if matches!(bases[..], [Basis::Rational(..), ..]) => "λ = μ",
            Self::Chain(_) | Self::Graph(_) | Self::Spline(_) => "m",
            Self::ThreeQuadratic(_) => "β",
            Self::ThreeCubic(_) => "β1 = β2",
            Self::BSpline { .. } => "v",
        }
    }

    /// Refuses shape parameters outside `range`.
    pub(super) fn check(&self, range: ShapeRange) -> Result<()> {
        match self {
            Self::Chain(bases) | Self::Graph(bases) => {
                bases.iter().try_for_each(|basis| basis.check(range))
            }
            Self::Spline(m) if *m <= -0.5 => {
                Err(Error::invalid(format!("a C² spline needs m above -0.5, not {m}")))
            }
            Self::Spline(m) => Basis::Cubic(*m).check(range),
            Self::ThreeQuadratic(beta) if *beta >= 0.0 && beta.is_finite() => Ok(()),
            Self::ThreeQuadratic(beta) => {
                Err(Error::invalid(format!("shape parameter β = {beta} must be 0 or more")))
            }
            Self::ThreeCubic(betas) => {
                betas.iter().flatten().try_for_each(|&b| check_within("β", b, -2.0..=1.0, range))
            }
            Self::BSpline { v, .. } => check_within("v", *v, -1.0..=1.0, range),
        }
    }

    pub(super) fn segments(&self, points: &[DVec3], closed: bool) -> Result<Vec<Segment>> {
        let polygon = Polygon { points, closed };
        match self {
            Self::Chain(bases) => polygon.linked(bases, Segment::new),
            Self::Graph(_) if closed => Err(Error::invalid("a graph y(x) cannot be closed")),
            Self::Graph(bases) => polygon.linked(bases, Segment::graph),
            Self::Spline(m) => polygon.spline(*m),
            Self::ThreeQuadratic(beta) => {
                let reach = beta / (beta + 1.0);
                let windows = polygon.windows()?;
                Ok(windows.map(|w| across_corner(Basis::Cubic(0.0), w, reach, reach)).collect())
            }
            Self::ThreeCubic(betas) => polygon.linked(betas, |[start, end], [a, b, c]| {
                Segment::spliced(Basis::Cubic(start), Basis::Cubic(end), [a, b, b, c])
            }),
            Self::BSpline { v, knots } => polygon.b_spline(*v, knots),
        }
    }
}

fn check_within(
    name: &str,
    value: f64,
    standard: RangeInclusive<f64>,
    range: ShapeRange,
) -> Result<()> {
    let cause = if !(-1000.0..=1000.0).contains(&value) {
        message!["is not a number between -1000 and 1000"]
    } else if range == ShapeRange::Standard && !standard.contains(&value) {
        let (low, high) = standard.into_inner();
        message![format!("is outside [{low}, {high}]; "), Setting::EXTENDED, " accepts it"]
    } else {
        return Ok(());
    };
    Err(Error::invalid(message![format!("shape parameter {name} = {value} "), cause]))
}

/// The segment around corner `b` that starts a share `back` of the way to `a`, and ends a share
/// `on` of the way to `c`.
fn across_corner(basis: Basis, [a, b, c]: [DVec3; 3], back: f64, on: f64) -> Segment {
    Segment::new(basis, [b.lerp(a, back), b, b, b.lerp(c, on)])
}

#[derive(Clone, Copy)]
struct Polygon<'a> {
    points: &'a [DVec3],
    closed: bool,
}

impl Polygon<'_> {
    fn run<const N: usize>(self, first: usize) -> [DVec3; N] {
        std::array::from_fn(|i| self.points[(first + i) % self.points.len()])
    }

    fn edge_count(self) -> usize {
        self.points.len().saturating_sub(usize::from(!self.closed))
    }

    fn require(self, least: usize) -> Result<()> {
        match self.points.len() {
            count if count >= least => Ok(()),
            count => Err(Error::invalid(format!("needs at least {least} points, not {count}"))),
        }
    }

    /// Segments of `N` points, each starting at the last point of the one before.
    fn linked<T: Copy, const N: usize>(
        self,
        shapes: &[T],
        make: impl Fn(T, [DVec3; N]) -> Segment,
    ) -> Result<Vec<Segment>> {
        let (step, given) = (N - 1, self.points.len());
        let count = self.edge_count() / step;
        if count == 0 || count * step != self.edge_count() {
            let (kind, more) = if self.closed { ("a closed", "") } else { ("an open", " + 1") };
            return Err(Error::invalid(format!(
                "{kind} curve of n segments takes {step}n{more} points, not {given}"
            )));
        }
        if shapes.len() != 1 && shapes.len() != count {
            return Err(Error::invalid(format!(
                "has {count} segments but shapes for {}; give one for all, or one for each",
                shapes.len()
            )));
        }
        Ok((0..count).map(|i| make(shapes[i % shapes.len()], self.run(i * step))).collect())
    }

    fn windows(self) -> Result<impl ExactSizeIterator<Item = [DVec3; 3]>> {
        self.require(3)?;
        let count = self.points.len() - if self.closed { 0 } else { 2 };
        Ok((0..count).map(move |first| self.run(first)))
    }

    fn spline(self, m: f64) -> Result<Vec<Segment>> {
        self.require(if self.closed { 3 } else { 2 })?;
        let (share, count) = (1.0 / (2.0 * m + 3.0), self.points.len());
        let joint = |i: usize| {
            let [before, at, after] = self.run(i + count - 1);
            let is_end = !self.closed && (i == 0 || i == count - 1);
            if is_end { at } else { at.lerp(before, share).midpoint(at.lerp(after, share)) }
        };
        let segment = |i: usize| {
            let [a, b] = self.run(i);
            let points = [joint(i), a.lerp(b, share), b.lerp(a, share), joint(i + 1)];
            Segment::new(Basis::Cubic(m), points)
        };
        Ok((0..self.edge_count()).map(segment).collect())
    }

    fn b_spline(self, v: f64, knots: &[f64]) -> Result<Vec<Segment>> {
        let windows = self.windows()?;
        let count = windows.len();
        let widths = span_widths(knots, count)?;
        // The clamped ends' triple knots are spans of no width.
        let padding = if self.closed { [widths[count - 1], widths[0]] } else { [0.0; 2] };
        let padded = [&padding[..1], &widths, &padding[1..]].concat();
        if padded.windows(2).any(|pair| pair == [0.0; 2]) {
            return Err(Error::invalid("a knot may be given twice at most, and an open end once"));
        }
        // (1−s)(1−vs) is the first function of this basis.
        let basis = Basis::Quadratic(1.0 - v);
        let spans = windows.zip(padded.windows(3)).filter(|(_, w)| w[1] > 0.0);
        let segment = |(window, w): (_, &[f64])| {
            across_corner(basis, window, w[1] / (w[0] + w[1]), w[1] / (w[1] + w[2]))
        };
        Ok(spans.map(segment).collect())
    }
}

fn span_widths(knots: &[f64], spans: usize) -> Result<Vec<f64>> {
    if knots.is_empty() {
        return Ok(vec![1.0; spans]);
    }
    if knots.len() != spans + 1 {
        let (needed, given) = (spans + 1, knots.len());
        return Err(Error::invalid(format!("its points take {needed} knots, not {given}")));
    }
    let widths: Vec<f64> = knots.windows(2).map(|pair| pair[1] - pair[0]).collect();
    if let Some(i) = widths.iter().position(|width| !(0.0..f64::MAX / 2.0).contains(width)) {
        let (before, after) = (knots[i], knots[i + 1]);
        return Err(Error::invalid(format!("knots must rise, but {after} follows {before}")));
    }
    Ok(widths)
}

impl Basis {
    /// The basis of Han et al. 2010, with λ in [−2, 1].
    pub fn han(lambda: f64) -> Self {
        Self::Cubic(lambda)
    }

    /// The basis of Majeed and Qayyum 2020, with η in (½, 2].
    pub fn majeed_qayyum(eta: f64) -> Self {
        Self::Cubic(eta - 1.0)
    }

    /// The basis of Usman et al. 2020, with α in (0, 2]. Below α = 1 it is in
    /// [`ShapeRange::Extended`](crate::basis::ShapeRange::Extended).
    pub fn usman(alpha: f64) -> Self {
        Self::Quadratic(2.0 - alpha)
    }
}
