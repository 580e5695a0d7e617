//! The segment between two data points, as a function of the slopes at its ends.
//!
//! Its inner control points lie on the end tangents, a share of its width (the handle) away from
//! the ends. Pairs are indexed by side: 0 for the start, 1 for the end.

use std::f64::consts::FRAC_PI_2;

use glam::DVec2;

use super::Keep;
use crate::curve::half_angle::HalfAngle;

#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub ends: [DVec2; 2],
    pub m: f64,
    pub handles: [f64; 2],
}

/// The second derivative at one end of a span, with its sign changed at the far end:
/// gain · (secant − own · the slope there − other · the slope at the other end).
#[derive(Clone, Copy, Debug)]
pub(super) struct Bend {
    pub gain: f64,
    pub own: f64,
    pub other: f64,
}

impl Span {
    pub fn new(ends: [DVec2; 2], m: f64) -> Self {
        let span = Self { ends, m, handles: [0.0; 2] };
        Self { handles: [span.even_handle(); 2], ..span }
    }

    pub fn width(&self) -> f64 {
        self.ends[1].x - self.ends[0].x
    }

    pub fn secant(&self) -> f64 {
        (self.ends[1].y - self.ends[0].y) / self.width()
    }

    /// The handle at which x leaves an end at its mean speed.
    pub fn even_handle(&self) -> f64 {
        1.0 / (FRAC_PI_2 * (self.m + 2.0))
    }

    /// Sets the handles, cut short if they would turn x back.
    pub fn set_handles(&mut self, handles: [f64; 2]) {
        /// Keeps the graph clear of a vertical tangent.
        const MARGIN: f64 = 1.1;
        let advances = is_rising(self.m, handles.map(|handle| MARGIN * handle));
        let longest = if advances { f64::MAX } else { 0.5 / MARGIN };
        // Any shorter, and rounding its control point would lose the slope.
        let size = self.ends[0].x.abs().max(self.ends[1].x.abs());
        let shortest = (1e-12 * size / self.width()).min(0.1);
        self.handles = handles.map(|handle| handle.clamp(shortest, longest));
    }

    pub fn polygon(&self, slopes: [f64; 2]) -> [DVec2; 4] {
        let [a, b] = [0, 1].map(|i| self.handles[i] * self.width() * DVec2::new(1.0, slopes[i]));
        [self.ends[0], self.ends[0] + a, self.ends[1] - b, self.ends[1]]
    }

    /// y″ at either end when x runs evenly.
    pub fn even_bend(&self) -> Bend {
        let (gain, other) = (2.0 * FRAC_PI_2 * FRAC_PI_2 / self.width(), self.even_handle());
        Bend { gain, own: (2.0 * self.m + 2.0) * other, other }
    }

    /// y″ at one end when x is a spline.
    pub fn spline_bend(&self, side: usize) -> Bend {
        let (near, far) = (self.handles[side], self.handles[1 - side]);
        let gain = 2.0 / (((self.m + 2.0) * near).powi(2) * self.width());
        Bend { gain, own: 1.0 - far, other: far }
    }

    /// Whether the span has the shape at every point.
    pub fn keeps(&self, keep: Keep, slopes: [f64; 2]) -> bool {
        match keep {
            Keep::Positive => is_non_negative(self.m, self.polygon(slopes).map(|point| point.y)),
            Keep::Monotone if self.secant() == 0.0 => slopes == [0.0; 2],
            Keep::Monotone => {
                is_rising(self.m, [0, 1].map(|i| self.handles[i] * slopes[i] / self.secant()))
            }
        }
    }

    /// Slopes at one end that give the control polygon the shape, and hence the span, provided
    /// that the other end's slope is safe too.
    pub fn safe_slopes(&self, keep: Keep, side: usize) -> [f64; 2] {
        const ROUNDING: f64 = 1.0 - 1e-12;
        match keep {
            Keep::Positive => {
                let steepest = ROUNDING * self.ends[side].y / (self.handles[side] * self.width());
                if side == 0 { [-steepest, f64::INFINITY] } else { [f64::NEG_INFINITY, steepest] }
            }
            Keep::Monotone => {
                let steepest = ROUNDING * self.secant() / (self.handles[0] + self.handles[1]);
                [steepest.min(0.0), steepest.max(0.0)]
            }
        }
    }
}

/// Whether the cubic with these ordinates is nowhere negative.
fn is_non_negative(m: f64, y: [f64; 4]) -> bool {
    y.iter().all(|&ordinate| ordinate >= 0.0) || {
        let (s, c, one) = (HalfAngle::sin(), HalfAngle::cos(), HalfAngle::one());
        let [b0, b3] = [s, c].map(|s| (one - s) * (one - s) * (one - m * s));
        let (b1, b2) = (c * c * one - b0, s * s * one - b3);
        (y[0] * b0 + y[1] * b1 + y[2] * b2 + y[3] * b3).is_non_negative()
    }
}

/// Whether the cubic with the ordinates 0, `first`, 1 − `last` and 1 nowhere falls.
fn is_rising(m: f64, [first, last]: [f64; 2]) -> bool {
    let middle = 1.0 - first - last;
    (first >= 0.0 && middle >= 0.0 && last >= 0.0) || {
        let (s, c, one) = (HalfAngle::sin(), HalfAngle::cos(), HalfAngle::one());
        let end_rate = |s, c| c * (one - s) * ((2.0 + m) * one - 3.0 * m * s);
        (first * end_rate(s, c) + 2.0 * middle * (s * c * one) + last * end_rate(c, s))
            .is_non_negative()
    }
}
