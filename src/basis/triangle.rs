//! The ten-function triangular basis of Halim et al., their equation (14).
//!
//! With angles (u, v, w) = (π/2)(1−x−y, x, y) and one parameter a corner (λ for u):
//!
//! ```text
//! T300 = (1 − cos u)² (1 − λ cos u) / (1 + λ cos u)
//! T210 = sin v · cos w · (1 − cos u) · 2(1+λ) / (1 + λ cos u)
//! T111 = 2 sin u sin v sin w
//! ```
//!
//! and the others by symmetry. Every function is a product of one factor an angle.

use super::four::{check_rational, rational_end};
use super::{Basis, Jet, ShapeRange};
use crate::Result;

/// The ten functions, given by the parameters [λ, μ, γ] of the corners 300, 030 and 003.
///
/// Each edge is a [`Basis::Rational`] curve with the parameters of its two corners.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TriangleBasis(pub [f64; 3]);

/// The functions of a [`TriangleBasis`] and their derivatives at one point, in the order
/// 300, 210, 120, 030, 021, 012, 003, 102, 201, 111.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TriangleWeights {
    /// The functions.
    pub value: [f64; 10],
    /// ∂/∂x.
    pub dx: [f64; 10],
    /// ∂/∂y.
    pub dy: [f64; 10],
    /// ∂²/∂x².
    pub dxx: [f64; 10],
    /// ∂²/∂x∂y.
    pub dxy: [f64; 10],
    /// ∂²/∂y².
    pub dyy: [f64; 10],
}

impl TriangleBasis {
    /// The functions and their derivatives at (x, y); the corners 300, 030 and 003 are at
    /// (0, 0), (1, 0) and (0, 1).
    #[inline]
    pub fn evaluate(self, x: f64, y: f64) -> TriangleWeights {
        let [lambda, mu, gamma] = self.0;
        let u = Factors::new(1.0 - x - y, lambda);
        let (v, w) = (Factors::new(x, mu), Factors::new(y, gamma));
        let products = [
            [u.corner, Jet::ONE, Jet::ONE],
            [u.near, v.sin, w.cos],
            [u.sin, v.near, w.cos],
            [Jet::ONE, v.corner, Jet::ONE],
            [u.cos, v.near, w.sin],
            [u.cos, v.sin, w.near],
            [Jet::ONE, Jet::ONE, w.corner],
            [u.sin, v.cos, w.near],
            [u.near, v.cos, w.sin],
            [2.0 * u.sin, v.sin, w.sin],
        ];
        let derivatives = products.map(differentiate);
        let [value, dx, dy, dxx, dxy, dyy] = std::array::from_fn(|n| derivatives.map(|d| d[n]));
        TriangleWeights { value, dx, dy, dxx, dxy, dyy }
    }

    /// The basis of the edge from corner `side` to the next.
    pub(crate) fn edge(self, side: usize) -> Basis {
        Basis::Rational(self.0[side], self.0[(side + 1) % 3])
    }

    /// Refuses shape parameters outside `range`.
    pub(crate) fn check(self, range: ShapeRange) -> Result<()> {
        let mut named = ["λ", "μ", "γ"].into_iter().zip(self.0);
        named.try_for_each(|(name, value)| check_rational(name, value, range))
    }
}

/// The factors that depend on one barycentric coordinate.
struct Factors {
    sin: Jet,
    cos: Jet,
    corner: Jet,
    near: Jet,
}

impl Factors {
    #[inline]
    fn new(coordinate: f64, shape: f64) -> Self {
        let (sin, cos) = Jet::quarter_turn(coordinate);
        let near = 2.0 * (1.0 + shape) * (1.0 - cos) / (1.0 + shape * cos);
        Self { sin, cos, corner: rational_end(cos, shape), near }
    }
}

/// The value and the x, y, xx, xy and yy derivatives of a(1−x−y)·b(x)·c(y).
#[inline]
fn differentiate([a, b, c]: [Jet; 3]) -> [f64; 6] {
    let d = |i: usize, j: usize, k: usize| a.0[i] * b.0[j] * c.0[k];
    [
        d(0, 0, 0),
        d(0, 1, 0) - d(1, 0, 0),
        d(0, 0, 1) - d(1, 0, 0),
        d(2, 0, 0) - 2.0 * d(1, 1, 0) + d(0, 2, 0),
        d(2, 0, 0) - d(1, 1, 0) - d(1, 0, 1) + d(0, 1, 1),
        d(2, 0, 0) - 2.0 * d(1, 0, 1) + d(0, 0, 2),
    ]
}
