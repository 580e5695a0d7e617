//! The coordinates that shaders work in.

use glam::{DVec3, Vec3};

use crate::surface::Bounds;

/// A shift and a scale that put a scene in the unit ball. Single precision then resolves it to
/// 1e-7 of its size, however large it is and however far from zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Space {
    pub centre: DVec3,
    pub radius: f64,
}

impl Space {
    pub fn around(bounds: Bounds) -> Self {
        let radius = 0.5 * bounds.diagonal();
        let centre = bounds.centre();
        Self {
            centre: if centre.is_finite() { centre } else { DVec3::ZERO },
            radius: if radius.is_normal() { radius } else { 1.0 },
        }
    }

    #[inline]
    pub fn enter(self, point: DVec3) -> Vec3 {
        ((point - self.centre) * self.radius.recip()).as_vec3()
    }

    #[inline]
    pub fn leave(self, point: Vec3) -> DVec3 {
        self.centre + self.radius * point.as_dvec3()
    }
}
