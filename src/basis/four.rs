//! The four-function bases of curves and tensor-product patches.
//!
//! With s = sin(πu/2) and c = cos(πu/2), each trigonometric basis is fixed by its first function
//! b0(s). The last, b3, is the same with c for s; then b1 = c² − b0 and b2 = s² − b3.
//!
//! These spaces hold circles exactly (every parameter 0) but not u², and are not closed under
//! subdivision: a segment cannot be split without refitting it.

use super::{Jet, ShapeRange};
use crate::message::{Setting, message};
use crate::{Error, Result};

/// Four blending functions on [0, 1], with their shape parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Basis {
    /// b0 = (1−s)²(1−ms), with m in (−2, 1]. Munir 2026.
    Cubic(f64),
    /// b0 = (1−s)(1−s+ms), with m in [0, 1]. Majeed et al. 2021.
    Quadratic(f64),
    /// b0 = (1−s)²(1−λs)/(1+λs), and b3 likewise with μ; λ and μ in [0, 1]. Halim et al.
    Rational(f64, f64),
    /// The cubic Bernstein polynomials.
    Bezier,
}

/// The four functions of a [`Basis`] and their derivatives at one parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Weights {
    /// The functions.
    pub value: [f64; 4],
    /// Their first derivatives.
    pub d1: [f64; 4],
    /// Their second derivatives.
    pub d2: [f64; 4],
    /// Their third derivatives.
    pub d3: [f64; 4],
}

impl Basis {
    /// The functions and their derivatives at `u`.
    #[inline(always)] // So that each caller pays only for the derivatives it reads.
    pub fn evaluate(self, u: f64) -> Weights {
        let functions = match self {
            Self::Cubic(m) => from_ends(u, m, m, |s, m| (1.0 - s) * (1.0 - s) * (1.0 - m * s)),
            Self::Quadratic(m) => from_ends(u, m, m, |s, m| (1.0 - s) * (1.0 - s + m * s)),
            Self::Rational(lambda, mu) => from_ends(u, lambda, mu, rational_end),
            Self::Bezier => {
                let (u, v) = (Jet::variable(u), 1.0 - Jet::variable(u));
                [v * v * v, 3.0 * u * v * v, 3.0 * u * u * v, u * u * u]
            }
        };
        let order = |n: usize| functions.map(|f| f.0[n]);
        Weights { value: order(0), d1: order(1), d2: order(2), d3: order(3) }
    }

    /// The basis that draws the same curve from the control points in reverse order.
    pub(crate) fn reversed(self) -> Self {
        match self {
            Self::Rational(lambda, mu) => Self::Rational(mu, lambda),
            symmetric => symmetric,
        }
    }

    /// Whether both are the same functions, as the trigonometric bases are with parameters 0.
    pub(crate) fn same_functions(self, other: Self) -> bool {
        let circular = [Self::Cubic(0.0), Self::Quadratic(0.0), Self::Rational(0.0, 0.0)];
        self == other || (circular.contains(&self) && circular.contains(&other))
    }

    /// Refuses shape parameters outside `range`.
    pub(crate) fn check(self, range: ShapeRange) -> Result<()> {
        match self {
            Self::Cubic(m) => check_parameter("m", m, -2.0 < m && m <= 1.0, "(-2, 1]", range),
            Self::Quadratic(m) => {
                check_parameter("m", m, (0.0..=1.0).contains(&m), "[0, 1]", range)
            }
            Self::Rational(lambda, mu) => {
                check_rational("λ", lambda, range).and(check_rational("μ", mu, range))
            }
            Self::Bezier => Ok(()),
        }
    }
}

#[inline(always)]
fn from_ends(u: f64, first: f64, last: f64, end: impl Fn(Jet, f64) -> Jet) -> [Jet; 4] {
    let (s, c) = Jet::quarter_turn(u);
    let (b0, b3) = (end(s, first), end(c, last));
    [b0, c * c - b0, s * s - b3, b3]
}

#[inline]
pub(super) fn rational_end(s: Jet, lambda: f64) -> Jet {
    (1.0 - s) * (1.0 - s) * (1.0 - lambda * s) / (1.0 + lambda * s)
}

pub(super) fn check_rational(name: &str, value: f64, range: ShapeRange) -> Result<()> {
    if value <= -1.0 {
        return Err(Error::invalid(format!(
            "shape parameter {name} = {value} divides by zero; it must be above -1"
        )));
    }
    check_parameter(name, value, (0.0..=1.0).contains(&value), "[0, 1]", range)
}

fn check_parameter(
    name: &str,
    value: f64,
    is_standard: bool,
    standard: &str,
    range: ShapeRange,
) -> Result<()> {
    /// Beyond this the weights cancel so strongly that single precision is left with nothing.
    const LARGEST: f64 = 1000.0;
    let cause = if !value.is_finite() || value.abs() > LARGEST {
        message![format!("is not a number between -{LARGEST} and {LARGEST}")]
    } else if !is_standard && range == ShapeRange::Standard {
        message![format!("is outside {standard}; "), Setting::EXTENDED, " accepts it"]
    } else {
        return Ok(());
    };
    Err(Error::invalid(message![format!("shape parameter {name} = {value} "), cause]))
}
