//! A point of a surface with its derivatives, and the curvatures that follow from them.

use glam::DVec3;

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
