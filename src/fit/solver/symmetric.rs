//! How stiffly a point resists a move in each direction.

use std::ops::{Add, AddAssign, Mul};

use glam::{DVec2, DVec3, Mat3A};

/// A symmetric 3 × 3 matrix: xx and yy, zz and xy, yz and zx. Pairs fill a vector register.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct Symmetric(DVec2, DVec2, DVec2);

impl Symmetric {
    pub const ZERO: Self = Self(DVec2::ZERO, DVec2::ZERO, DVec2::ZERO);
    pub const IDENTITY: Self = Self(DVec2::ONE, DVec2::X, DVec2::ZERO);

    /// v vᵀ.
    #[inline]
    pub fn outer(DVec3 { x, y, z }: DVec3) -> Self {
        Self(DVec2::new(x * x, y * y), DVec2::new(z * z, x * y), DVec2::new(y * z, z * x))
    }

    #[inline]
    pub(super) fn to_block(self) -> Mat3A {
        let Self(DVec2 { x: xx, y: yy }, DVec2 { x: zz, y: xy }, DVec2 { x: yz, y: zx }) = self;
        Mat3A::from_cols_array(&[xx, xy, zx, xy, yy, yz, zx, yz, zz].map(|entry| entry as f32))
    }
}

impl Add for Symmetric {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1, self.2 + other.2)
    }
}

impl AddAssign for Symmetric {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<f64> for Symmetric {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor, self.2 * factor)
    }
}

impl Mul<DVec3> for Symmetric {
    type Output = DVec3;

    #[inline]
    fn mul(self, v: DVec3) -> DVec3 {
        let Self(DVec2 { x: xx, y: yy }, DVec2 { x: zz, y: xy }, DVec2 { x: yz, y: zx }) = self;
        DVec3::new(xx, xy, zx) * v.x + DVec3::new(xy, yy, yz) * v.y + DVec3::new(zx, yz, zz) * v.z
    }
}
