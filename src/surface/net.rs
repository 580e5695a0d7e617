//! Evaluation of one patch in double precision: the reference for every faster path.

use glam::{DVec2, DVec3};

use super::sample::{tensor_product, weighted_sum};
use super::{Blended, Bounds, Correction, Domain, Sample, Shape};

/// A patch with its control points at hand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Net<'a> {
    pub shape: Shape,
    /// The first control point.
    pub origin: DVec3,
    /// The control points less `origin`, so that derivatives keep their digits far from zero.
    /// A triangle's last six are zero.
    pub offsets: [DVec3; 16],
    /// What is blended into the patch, if it lies at an irregular vertex of a blended cage.
    pub blended: Option<Blended<'a>>,
    /// What makes it G¹ with its neighbours, if it is a triangle of a design that asks for that.
    pub correction: Option<&'a Correction>,
}

impl Net<'_> {
    /// Below this [strength](Net::tangent_normal), single precision errs by more than about 0.01°.
    pub const WEAK: f64 = 1e-3;

    /// A plain patch. `point` gives the control point at each place of the net.
    #[inline]
    pub fn new(shape: Shape, point: impl Fn(usize) -> DVec3) -> Self {
        let origin = point(0);
        let mut offsets = [DVec3::ZERO; 16];
        for (place, offset) in offsets.iter_mut().enumerate().take(shape.point_count()) {
            *offset = point(place) - origin;
        }
        Self { shape, origin, offsets, blended: None, correction: None }
    }

    /// Whether the surface is just what the control points and the basis make.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.blended.is_none() && self.correction.is_none()
    }

    /// The patch of the control points alone.
    #[inline]
    pub fn plain(&self) -> Net<'static> {
        Net {
            shape: self.shape,
            origin: self.origin,
            offsets: self.offsets,
            blended: None,
            correction: None,
        }
    }

    /// A box that holds the patch, if its shape parameters are standard. Unless the patch is plain, it
    /// can be several times as wide.
    pub fn bounds(&self) -> Bounds {
        let Bounds { min, max } = match self.blended {
            Some(blended) => blended.bounds(&self.offsets),
            None => Bounds::of(self.offsets),
        };
        let reach = self.correction.map_or(0.0, |_| Correction::reach(&self.offsets));
        Bounds { min: self.origin + min - reach, max: self.origin + max + reach }
    }

    #[inline]
    pub fn position(&self, at: DVec2) -> DVec3 {
        self.sample(at).position
    }

    #[inline(always)] // So that each caller pays only for the derivatives it reads.
    pub fn sample(&self, at: DVec2) -> Sample {
        let sample = match (self.shape.domain(), &self.blended) {
            (Domain::Quad(u, v), None) => {
                tensor_product(&self.offsets, &[u.evaluate(at.x), v.evaluate(at.y)])
            }
            (Domain::Quad(u, v), Some(blended)) => blended.sample(&self.offsets, [u, v], at),
            (Domain::Triangle(basis), _) => {
                let weights = basis.evaluate(at.x, at.y);
                let plain = Sample {
                    position: weighted_sum(weights.value, &self.offsets),
                    du: weighted_sum(weights.dx, &self.offsets),
                    dv: weighted_sum(weights.dy, &self.offsets),
                    duu: weighted_sum(weights.dxx, &self.offsets),
                    duv: weighted_sum(weights.dxy, &self.offsets),
                    dvv: weighted_sum(weights.dyy, &self.offsets),
                };
                self.correction.map_or(plain, |by| by.apply(&self.offsets, basis, at, plain))
            }
        };
        Sample { position: self.origin + sample.position, ..sample }
    }

    /// The distance from `point` to the surface, which it is close to near `at`. Past a side, the
    /// tangent plane there stands for the neighbour.
    pub fn distance_near(&self, mut at: DVec2, point: DVec3) -> f64 {
        for _ in 0..3 {
            let Sample { position, du, dv, .. } = self.sample(at);
            let (gap, normal) = (point - position, du.cross(dv));
            let step = DVec2::new(gap.cross(dv).dot(normal), du.cross(gap).dot(normal));
            let step = step / normal.length_squared();
            if step.length_squared() < 1e-6 {
                return gap.dot(normal).abs() / normal.length();
            } else if step.is_finite() {
                at = (at + step.clamp_length_max(0.25)).clamp(DVec2::ZERO, DVec2::ONE);
            }
        }
        (point - self.position(at)).dot(self.normal(at)).abs()
    }

    /// Whether single-precision kernels find the normal at a corner, given strong tangents. They leave
    /// out what decides it at some irregular vertices.
    pub fn has_tangent_plane(&self, corner: usize) -> bool {
        self.blended.is_none_or(|blended| blended.blend.0[corner].has_tangent_plane())
    }

    /// The distance from the first control point to the furthest.
    pub fn size(&self) -> f64 {
        self.offsets.iter().map(|p| p.length_squared()).fold(0.0, f64::max).sqrt()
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

    /// The normal at a corner, unless the tangents there are too short or parallel to give it.
    pub fn corner_normal(&self, corner: usize) -> Option<DVec3> {
        const STRENGTH: f64 = 1e-4;
        if self.blended.is_some() {
            return self.tangent_normal(self.shape.corners()[corner], STRENGTH);
        }
        // A plain patch leaves along the legs of its net, if it moves at all.
        let sides = self.shape.sides();
        let (next, last) = (sides[corner], sides[(corner + sides.len() - 1) % sides.len()]);
        let [ahead, behind] =
            [next[1], last[2]].map(|place| self.offsets[place] - self.offsets[next[0]]);
        let normal = ahead.cross(behind);
        let is_clear =
            normal.length() > STRENGTH * (ahead.length_squared() + behind.length_squared());
        (is_clear && self.shape.end_speeds().all(|speed| speed > 1e-3)).then(|| normal.normalize())
    }

    /// The unit cross product of the tangents, if it is stronger than the error that a change of
    /// `strength` times the patch's size in either tangent would make.
    pub fn tangent_normal(&self, at: DVec2, strength: f64) -> Option<DVec3> {
        let Sample { du, dv, .. } = self.sample(at);
        spans_plane([du, dv], self.size().powi(2), strength).then(|| du.cross(dv).normalize())
    }
}

/// See [`Net::tangent_normal`].
#[inline]
pub(super) fn spans_plane([du, dv]: [DVec3; 2], size_squared: f64, strength: f64) -> bool {
    // A tangent shorter than the patch is no more exact for it.
    let scale = size_squared.max(du.length_squared()).max(dv.length_squared());
    du.cross(dv).length_squared() > strength * strength * size_squared * scale
}
