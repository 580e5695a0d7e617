//! A point of a surface with its derivatives: sums and products that make one, and its curvatures.

use std::ops::{Add, AddAssign, Mul, Sub};

use glam::DVec3;

use crate::basis::{Jet, Weights};

/// A position with its first and second partial derivatives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The point of the surface.
    pub position: DVec3,
    /// ∂/∂u.
    pub du: DVec3,
    /// ∂/∂v.
    pub dv: DVec3,
    /// ∂²/∂u².
    pub duu: DVec3,
    /// ∂²/∂u∂v.
    pub duv: DVec3,
    /// ∂²/∂v².
    pub dvv: DVec3,
}

impl Sample {
    /// The mean curvature: negative where the surface bends away from its front, as a sphere
    /// does from its outside. Not finite at a pole.
    pub fn mean_curvature(&self) -> f64 {
        let ([l, m, n], area_squared) = self.second_form();
        let (e, f, g) = (self.du.dot(self.du), self.du.dot(self.dv), self.dv.dot(self.dv));
        (g * l - 2.0 * f * m + e * n) / (2.0 * area_squared)
    }

    /// The Gaussian curvature. Not finite at a pole.
    pub fn gaussian_curvature(&self) -> f64 {
        let ([l, m, n], area_squared) = self.second_form();
        (l * n - m * m) / area_squared
    }

    /// The second fundamental form, and the determinant of the first.
    fn second_form(&self) -> ([f64; 3], f64) {
        let cross = self.du.cross(self.dv);
        let normal = cross / cross.length();
        ([self.duu, self.duv, self.dvv].map(|d| d.dot(normal)), cross.length_squared())
    }
}

/// The plain quad of `points`, where its bases along u and v have these weights.
#[inline(always)]
pub(super) fn tensor_product(points: &[DVec3; 16], [u, v]: &[Weights; 2]) -> Sample {
    let rows = |weights: [f64; 4]| -> [DVec3; 4] {
        std::array::from_fn(|i| weighted_sum(weights, &points[4 * i..]))
    };
    let (value, d1, d2) = (rows(v.value), rows(v.d1), rows(v.d2));
    Sample {
        position: weighted_sum(u.value, &value),
        du: weighted_sum(u.d1, &value),
        dv: weighted_sum(u.value, &d1),
        duu: weighted_sum(u.d2, &value),
        duv: weighted_sum(u.d1, &d1),
        dvv: weighted_sum(u.value, &d2),
    }
}

/// The weighted sum of the first `N` points.
#[inline(always)]
pub(crate) fn weighted_sum<const N: usize>(weights: [f64; N], points: &[DVec3]) -> DVec3 {
    (1..N).fold(weights[0] * points[0], |sum, i| sum + weights[i] * points[i])
}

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

    /// g of this function, given g's derivatives at its value.
    #[inline(always)]
    pub fn within(self, Jet(g): Jet) -> Self {
        let Self([_, u, v, uu, uv, vv]) = self;
        let second = |a: f64, b: f64, own: f64| g[2] * a * b + g[1] * own;
        Self([g[0], g[1] * u, g[1] * v, second(u, u, uu), second(u, v, uv), second(v, v, vv)])
    }

    #[inline(always)]
    pub fn reciprocal(self) -> Self {
        let r = self.0[0].recip();
        self.within(Jet([r, -r * r, 2.0 * r * r * r, 0.0]))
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
