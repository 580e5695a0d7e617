//! Evaluation of one patch in double precision: the reference for every faster path.

use glam::{DVec2, DVec3};

use super::{Domain, Sample, Shape};

/// A patch with its control points at hand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Net {
    pub shape: Shape,
    /// The first control point.
    pub origin: DVec3,
    /// The control points less `origin`, so that derivatives keep their digits far from zero.
    /// A triangle's last six are zero.
    pub offsets: [DVec3; 16],
}

impl Net {
    /// `point` gives the control point at each place of the net.
    #[inline]
    pub fn new(shape: Shape, point: impl Fn(usize) -> DVec3) -> Self {
        let origin = point(0);
        let mut offsets = [DVec3::ZERO; 16];
        for (place, offset) in offsets.iter_mut().enumerate().take(shape.point_count()) {
            *offset = point(place) - origin;
        }
        Self { shape, origin, offsets }
    }

    #[inline]
    pub fn position(&self, at: DVec2) -> DVec3 {
        self.sample(at).position
    }

    #[inline(always)] // So that each caller pays only for the derivatives it reads.
    pub fn sample(&self, at: DVec2) -> Sample {
        match self.shape.domain() {
            Domain::Quad(along_u, along_v) => {
                let (u, v) = (along_u.evaluate(at.x), along_v.evaluate(at.y));
                let rows = |weights: [f64; 4]| -> [DVec3; 4] {
                    std::array::from_fn(|i| blend(weights, &self.offsets[4 * i..]))
                };
                let (value, d1, d2) = (rows(v.value), rows(v.d1), rows(v.d2));
                Sample {
                    position: self.origin + blend(u.value, &value),
                    du: blend(u.d1, &value),
                    dv: blend(u.value, &d1),
                    duu: blend(u.d2, &value),
                    duv: blend(u.d1, &d1),
                    dvv: blend(u.value, &d2),
                }
            }
            Domain::Triangle(basis) => {
                let weights = basis.evaluate(at.x, at.y);
                Sample {
                    position: self.origin + blend(weights.value, &self.offsets),
                    du: blend(weights.dx, &self.offsets),
                    dv: blend(weights.dy, &self.offsets),
                    duu: blend(weights.dxx, &self.offsets),
                    duv: blend(weights.dxy, &self.offsets),
                    dvv: blend(weights.dyy, &self.offsets),
                }
            }
        }
    }

    /// The unit normal. Where the tangents give none, it is the limit from inside the patch;
    /// a patch with no area anywhere gets +z.
    pub fn normal(&self, at: DVec2) -> DVec3 {
        // Well above the rounding that leaves the points of a computed pole slightly apart.
        const STRENGTH: f64 = 1e-7;
        let inward = self.shape.centre() - at;
        let inside = |step: f64| self.tangent_normal(at + step * inward, STRENGTH);
        let limit = |step| (2.0 * inside(step)? - inside(2.0 * step)?).try_normalize();
        self.tangent_normal(at, STRENGTH)
            .or_else(|| [1e-4, 1e-3, 1e-2, 1e-1].into_iter().find_map(limit))
            .or_else(|| self.tangent_normal(at, 0.0))
            .unwrap_or(DVec3::Z)
    }

    /// The unit cross product of the tangents, if it is stronger than the error that a change of
    /// `strength` times the patch's size in either tangent would make.
    pub fn tangent_normal(&self, at: DVec2, strength: f64) -> Option<DVec3> {
        let Sample { du, dv, .. } = self.sample(at);
        let size_squared = self.offsets.iter().map(|p| p.length_squared()).fold(0.0, f64::max);
        // A tangent shorter than the patch is no more exact for it.
        let scale = size_squared.max(du.length_squared()).max(dv.length_squared());
        let cross = du.cross(dv);
        (cross.length_squared() > strength * strength * size_squared * scale)
            .then(|| cross.normalize())
    }
}

/// The weighted sum of the first `N` points.
#[inline(always)]
pub(crate) fn blend<const N: usize>(weights: [f64; N], points: &[DVec3]) -> DVec3 {
    (1..N).fold(weights[0] * points[0], |sum, i| sum + weights[i] * points[i])
}
