//! The least squares plane through some weighted points.

use std::f64::consts::TAU;

use glam::{DMat3, DVec3};

pub(super) struct Plane {
    pub centre: DVec3,
    /// A unit vector, to either side.
    pub normal: DVec3,
    /// The variance across the plane, then along its shorter and longer axes.
    variances: [f64; 3],
}

impl Plane {
    pub fn fit(points: impl Iterator<Item = (DVec3, f64)> + Clone) -> Self {
        let total: f64 = points.clone().map(|(_, weight)| weight).sum();
        let centre = points.clone().map(|(point, weight)| point * weight).sum::<DVec3>() / total;
        let outer = |d: DVec3| DMat3::from_cols(d * d.x, d * d.y, d * d.z);
        let covariance: DMat3 =
            points.map(|(p, weight)| outer(p - centre) * (weight / total)).sum();
        // Scaled, so that cubes and cross products stay in range in any unit.
        let scale = covariance.diagonal().element_sum().max(f64::MIN_POSITIVE);
        let values = eigenvalues(covariance / scale);
        // The columns of C − λI span the plane; the two most independent give its normal.
        let DMat3 { x_axis: a, y_axis: b, z_axis: c } =
            covariance / scale - DMat3::IDENTITY * values[0];
        let longer =
            |p: DVec3, q: DVec3| if p.length_squared() > q.length_squared() { p } else { q };
        let normal = longer(longer(a.cross(b), b.cross(c)), c.cross(a)).normalize_or(DVec3::Z);
        Self { centre, normal, variances: values.map(|value| value.max(0.0) * scale) }
    }

    /// The root mean square distance of the points from the plane.
    pub fn scatter(&self) -> f64 {
        self.variances[0].sqrt()
    }

    /// 0 for a flat patch, rising to 1 for a ball or a line, which have no plane.
    pub fn roughness(&self) -> f64 {
        if self.is_line() { 1.0 } else { self.variances[0] / self.variances[1] }
    }

    pub fn is_line(&self) -> bool {
        self.variances[1] <= 0.1 * self.variances[2]
    }
}

/// Of a symmetric matrix, in rising order, by the trigonometric solution of the cubic.
fn eigenvalues(matrix: DMat3) -> [f64; 3] {
    let mean = matrix.diagonal().element_sum() / 3.0;
    let centred = matrix - DMat3::IDENTITY * mean;
    let spread = (centred.to_cols_array().iter().map(|x| x * x).sum::<f64>() / 6.0).sqrt();
    if spread < 1e-12 {
        return [mean; 3];
    }
    let angle = ((centred / spread).determinant() / 2.0).clamp(-1.0, 1.0).acos();
    [1.0, 2.0, 0.0].map(|turns| mean + 2.0 * spread * ((angle + turns * TAU) / 3.0).cos())
}
