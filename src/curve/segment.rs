//! One piece of a curve: r(u) = Σ bᵢ(u) Pᵢ for u in [0, 1], with four control points.

use glam::DVec3;
use kurbo::common::{GAUSS_LEGENDRE_COEFFS_16, solve_itp};

use crate::basis::{Basis, Weights};

/// Four control points and the functions that blend them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    blend: Blend,
    points: [DVec3; 4],
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Blend {
    Plain(Basis),
    /// b0 and b1 of the first, b2 and b3 of the second. The pairs sum to c² and s² in any case.
    Spliced(Basis, Basis),
    /// x is linear in u, which no trigonometric basis can express.
    Graph(Basis),
}

/// A point of a curve, with its derivatives by the parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurveSample {
    /// The point.
    pub position: DVec3,
    /// The first derivative.
    pub d1: DVec3,
    /// The second derivative.
    pub d2: DVec3,
    /// The third derivative.
    pub d3: DVec3,
}

impl CurveSample {
    /// The curvature; not a number where the first derivative vanishes.
    pub fn curvature(&self) -> f64 {
        self.curvature_vector().length()
    }

    /// The curvature of a curve in the xy plane, positive where it turns anticlockwise.
    pub fn signed_curvature(&self) -> f64 {
        self.d1.normalize().cross(self.curvature_vector()).z
    }

    /// The vector towards the centre of curvature whose length is the curvature.
    pub fn curvature_vector(&self) -> DVec3 {
        self.d2.reject_from_normalized(self.d1.normalize()) / self.d1.length_squared()
    }
}

impl Segment {
    /// The segment that `basis` makes of `points`.
    pub fn new(basis: Basis, points: [DVec3; 4]) -> Self {
        Self { blend: Blend::Plain(basis), points }
    }

    /// A segment with its own trigonometric basis at each end.
    pub(super) fn spliced(start: Basis, end: Basis, points: [DVec3; 4]) -> Self {
        let blend = if start == end { Blend::Plain(start) } else { Blend::Spliced(start, end) };
        Self { blend, points }
    }

    /// A segment whose x runs evenly from the first point's to the last's.
    pub(super) fn graph(basis: Basis, points: [DVec3; 4]) -> Self {
        Self { blend: Blend::Graph(basis), points }
    }

    /// The control points. The segment runs from the first to the last.
    pub fn points(&self) -> [DVec3; 4] {
        self.points
    }

    /// The basis, if a single one blends every coordinate. Only such a segment can be the edge
    /// of a patch.
    pub fn basis(&self) -> Option<Basis> {
        match self.blend {
            Blend::Plain(basis) => Some(basis),
            Blend::Spliced(..) | Blend::Graph(_) => None,
        }
    }

    /// The point at `u`.
    pub fn point(&self, u: f64) -> DVec3 {
        self.evaluate(u).position
    }

    /// The point and its derivatives at `u`.
    pub fn evaluate(&self, u: f64) -> CurveSample {
        let weights = self.weights(u);
        // Measured from the nearer end, so that ends and constant coordinates come out exactly,
        // and a segment far from the origin keeps its derivatives' digits.
        let origin = self.points[if u < 0.5 { 0 } else { 3 }];
        let sum = |w: [f64; 4]| (0..4).map(|i| w[i] * (self.points[i] - origin)).sum::<DVec3>();
        let mut sample = CurveSample {
            position: origin + sum(weights.value),
            d1: sum(weights.d1),
            d2: sum(weights.d2),
            d3: sum(weights.d3),
        };
        if let Blend::Graph(_) = self.blend {
            let width = self.points[3].x - self.points[0].x;
            sample.position.x = origin.x + if u < 0.5 { u } else { u - 1.0 } * width;
            (sample.d1.x, sample.d2.x, sample.d3.x) = (width, 0.0, 0.0);
        }
        sample
    }

    fn weights(&self, u: f64) -> Weights {
        match self.blend {
            Blend::Plain(basis) | Blend::Graph(basis) => basis.evaluate(u),
            Blend::Spliced(start, end) => {
                let (start, end) = (start.evaluate(u), end.evaluate(u));
                let splice = |a: [f64; 4], b: [f64; 4]| [a[0], a[1], b[2], b[3]];
                Weights {
                    value: splice(start.value, end.value),
                    d1: splice(start.d1, end.d1),
                    d2: splice(start.d2, end.d2),
                    d3: splice(start.d3, end.d3),
                }
            }
        }
    }

    /// The arc length, to about twelve digits.
    pub fn length(&self) -> f64 {
        self.length_to(1.0)
    }

    /// The arc length from the start to `u`.
    pub fn length_to(&self, u: f64) -> f64 {
        /// Only the neighbourhood of a cusp goes this deep.
        const HALVINGS: u32 = 20;
        let estimate = self.quadrature(0.0, u);
        self.refine_length(0.0, u, estimate, 1e-13 * estimate, HALVINGS)
    }

    /// The parameter at arc length `length` from the start, clamped to [0, 1].
    pub fn parameter_at_length(&self, length: f64) -> f64 {
        root_of_increasing(|u| self.length_to(u) - length)
    }

    fn refine_length(&self, from: f64, to: f64, estimate: f64, allowed: f64, depth: u32) -> f64 {
        let middle = from.midpoint(to);
        let (left, right) = (self.quadrature(from, middle), self.quadrature(middle, to));
        if depth > 0 && (left + right - estimate).abs() > allowed {
            self.refine_length(from, middle, left, allowed, depth - 1)
                + self.refine_length(middle, to, right, allowed, depth - 1)
        } else {
            left + right
        }
    }

    fn quadrature(&self, from: f64, to: f64) -> f64 {
        let (middle, half) = (from.midpoint(to), (to - from) / 2.0);
        let speed = |x: f64| self.evaluate(middle + half * x).d1.length();
        half.abs() * GAUSS_LEGENDRE_COEFFS_16.iter().map(|&(w, x)| w * speed(x)).sum::<f64>()
    }
}

/// Where in [0, 1] an increasing function is zero, or else the end at which it comes nearest.
pub(super) fn root_of_increasing(f: impl Fn(f64) -> f64) -> f64 {
    match (f(0.0), f(1.0)) {
        (low, high) if low < 0.0 && high > 0.0 => solve_itp(f, 0.0, 1.0, 1e-15, 1, 0.2, low, high),
        (low, _) if low < 0.0 => 1.0,
        _ => 0.0,
    }
}
