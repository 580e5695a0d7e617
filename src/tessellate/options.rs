//! What a caller asks of a mesh.

use crate::Tolerance;

/// How finely to tessellate, and what counts as a crease.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub(super) detail: Detail,
    pub(super) crease_angle: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Detail {
    Segments(u32),
    Tolerance(Tolerance),
}

impl Options {
    /// Above the kinks that fitting leaves, and below those that anyone designs.
    pub(crate) const CREASE_ANGLE: f64 = 5.0;

    /// `count` segments along every patch edge.
    ///
    /// An edge gets two where another has the same ends, and three if it is a loop: with fewer,
    /// triangles would collapse.
    pub fn segments(count: u32) -> Self {
        Self { detail: Detail::Segments(count), crease_angle: Self::CREASE_ANGLE }
    }

    /// A rate for each edge, such that mesh and surface are nowhere further apart than
    /// `tolerance`. See [`Plan::error_bound`](super::Plan::error_bound) for the one exception.
    pub fn tolerance(tolerance: Tolerance) -> Self {
        Self { detail: Detail::Tolerance(tolerance), crease_angle: Self::CREASE_ANGLE }
    }

    /// Where patches meet at more than this angle, each keeps its own normals, on copies of the
    /// shared vertices. The default is 5°; at 180° no vertex is copied.
    #[must_use]
    pub fn crease_angle(self, degrees: f64) -> Self {
        Self { crease_angle: degrees, ..self }
    }
}
