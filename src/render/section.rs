//! A plane that cuts a scene open.

use glam::{DVec3, DVec4};

use super::space::Space;

/// A plane, beyond which nothing is drawn. The cut is outlined, and the backs of surfaces, which
/// are a solid's inner walls, are darkened.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    /// A point of the plane, in the model's coordinates.
    pub point: DVec3,
    /// Points to the side that is cut away. It may have any length but 0.
    pub normal: DVec3,
}

impl Section {
    pub(super) fn is_plane(&self) -> bool {
        self.point.is_finite() && self.normal.try_normalize().is_some()
    }

    /// The plane in scene space, whose product with a point is how far that is on the kept side.
    pub(super) fn plane(&self, space: Space) -> DVec4 {
        /// Far outside any scene, yet within single precision.
        const FAR: f64 = 1e15;
        let normal = self.normal.normalize();
        (-normal).extend((normal.dot(self.point - space.centre) / space.radius).clamp(-FAR, FAR))
    }
}
