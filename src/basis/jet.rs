//! A function's value and first three derivatives at one point, carried through arithmetic.
//!
//! With these each basis is written once, as in its paper, and its derivatives follow exactly.

use std::f64::consts::FRAC_PI_2;
use std::ops::{Add, Div, Mul, Sub};

/// `[f, f′, f″, f‴]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Jet(pub [f64; 4]);

impl Jet {
    pub const ONE: Self = Self([1.0, 0.0, 0.0, 0.0]);

    #[inline]
    pub fn sqrt(self) -> Self {
        let (Self(f), root) = (self, self.0[0].sqrt());
        let half = 0.5 / root;
        let first = f[1] * half;
        let second = (f[2] - 2.0 * first * first) * half;
        Self([root, first, second, (f[3] - 6.0 * first * second) * half])
    }

    #[inline]
    pub fn variable(u: f64) -> Self {
        Self([u, 1.0, 0.0, 0.0])
    }

    /// sin(πu/2) and cos(πu/2), both exact at u = 0 and u = 1.
    #[inline]
    pub fn quarter_turn(u: f64) -> (Self, Self) {
        const K: f64 = FRAC_PI_2;
        let (s, c) = if u <= 0.5 {
            (K * u).sin_cos()
        } else {
            let (c, s) = (K * (1.0 - u)).sin_cos();
            (s, c)
        };
        (Self([s, K * c, -K * K * s, -K * K * K * c]), Self([c, -K * s, -K * K * c, K * K * K * s]))
    }
}

impl Add for Jet {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|n| self.0[n] + other.0[n]))
    }
}

impl Sub for Jet {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|n| self.0[n] - other.0[n]))
    }
}

impl Mul for Jet {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let (f, g) = (self.0, other.0);
        Self([
            f[0] * g[0],
            f[1] * g[0] + f[0] * g[1],
            f[2] * g[0] + 2.0 * f[1] * g[1] + f[0] * g[2],
            f[3] * g[0] + 3.0 * (f[2] * g[1] + f[1] * g[2]) + f[0] * g[3],
        ])
    }
}

impl Div for Jet {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        let (f, g) = (self.0, other.0);
        let q0 = f[0] / g[0];
        let q1 = (f[1] - q0 * g[1]) / g[0];
        let q2 = (f[2] - 2.0 * q1 * g[1] - q0 * g[2]) / g[0];
        let q3 = (f[3] - 3.0 * (q2 * g[1] + q1 * g[2]) - q0 * g[3]) / g[0];
        Self([q0, q1, q2, q3])
    }
}

impl Add<Jet> for f64 {
    type Output = Jet;

    #[inline]
    fn add(self, Jet(f): Jet) -> Jet {
        Jet([self + f[0], f[1], f[2], f[3]])
    }
}

impl Sub<Jet> for f64 {
    type Output = Jet;

    #[inline]
    fn sub(self, Jet(f): Jet) -> Jet {
        Jet([self - f[0], -f[1], -f[2], -f[3]])
    }
}

impl Mul<Jet> for f64 {
    type Output = Jet;

    #[inline]
    fn mul(self, jet: Jet) -> Jet {
        Jet(jet.0.map(|f| self * f))
    }
}
