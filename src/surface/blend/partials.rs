//! A function of two parameters with its first and second partial derivatives.

use std::ops::{Add, AddAssign, Mul, Sub};

use glam::DVec3;

use crate::basis::Jet;
use crate::surface::Sample;

/// `[f, fu, fv, fuu, fuv, fvv]`, in the order of a [`Sample`]'s fields.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Partials(pub [f64; 6]);

impl Partials {
    pub const ONE: Self = Self([1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);

    /// f(u) · g(v).
    #[inline(always)]
    pub fn outer([Jet(f), Jet(g)]: [Jet; 2]) -> Self {
        Self([f[0] * g[0], f[1] * g[0], f[0] * g[1], f[2] * g[0], f[1] * g[1], f[0] * g[2]])
    }

    /// A function of the parameter `axis` alone.
    #[inline(always)]
    pub fn along(axis: usize, Jet(f): Jet) -> Self {
        Self(match axis {
            0 => [f[0], f[1], 0.0, f[2], 0.0, 0.0],
            _ => [f[0], 0.0, f[1], 0.0, 0.0, f[2]],
        })
    }

    /// The same function, after each parameter whose sign is −1 has been reversed.
    #[inline(always)]
    pub fn signed(self, [u, v]: [f64; 2]) -> Self {
        let Self(f) = self;
        Self([f[0], u * f[1], v * f[2], f[3], u * v * f[4], f[5]])
    }

    /// Adds this function times `vector` to `sum`.
    #[inline(always)]
    pub fn add_times(self, vector: DVec3, sum: &mut Sample) {
        let Sample { position, du, dv, duu, duv, dvv } = sum;
        for (field, weight) in [position, du, dv, duu, duv, dvv].into_iter().zip(self.0) {
            *field += weight * vector;
        }
    }

    /// This function times a surface.
    #[inline(always)]
    pub fn times(self, Sample { position, du, dv, duu, duv, dvv }: Sample) -> Sample {
        let [position, du, dv, duu, duv, dvv] = self.product([position, du, dv, duu, duv, dvv]);
        Sample { position, du, dv, duu, duv, dvv }
    }

    #[inline(always)]
    fn product<T: Copy + Add<Output = T> + Mul<f64, Output = T>>(self, g: [T; 6]) -> [T; 6] {
        let Self(f) = self;
        [
            g[0] * f[0],
            g[1] * f[0] + g[0] * f[1],
            g[2] * f[0] + g[0] * f[2],
            g[3] * f[0] + g[1] * (2.0 * f[1]) + g[0] * f[3],
            g[4] * f[0] + g[2] * f[1] + g[1] * f[2] + g[0] * f[4],
            g[5] * f[0] + g[2] * (2.0 * f[2]) + g[0] * f[5],
        ]
    }
}

impl Add for Partials {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|n| self.0[n] + other.0[n]))
    }
}

impl AddAssign for Partials {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Partials {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|n| self.0[n] - other.0[n]))
    }
}

impl Mul for Partials {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(self.product(other.0))
    }
}

impl Mul<f64> for Partials {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|f| f * factor))
    }
}
