//! What a caller asks of a mesh.

use crate::{Error, Result, Tolerance};

/// How finely to tessellate, and what counts as a crease.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub(super) detail: Detail,
    pub(super) angle: Option<f64>,
    pub(super) crease_angle: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Detail {
    Segments(u32),
    Tolerance(Tolerance),
}

impl Options {
    /// Fine enough to look smooth on a screen, for a model of any size and patch count.
    pub(crate) const TOLERANCE: Tolerance = Tolerance::Percent(0.02);

    /// Above the kinks that fitted triangles have, and below those that anyone designs.
    pub(crate) const CREASE_ANGLE: f64 = 5.0;

    /// `count` segments along every patch edge.
    ///
    /// An edge gets two where another has the same ends, and three if it is a loop: with fewer,
    /// triangles would collapse.
    pub fn segments(count: u32) -> Self {
        Self { detail: Detail::Segments(count), angle: None, crease_angle: Self::CREASE_ANGLE }
    }

    /// A rate for each edge, such that mesh and surface are nowhere further apart than
    /// `tolerance`. See [`Plan::error_bound`](super::Plan::error_bound) for the one exception.
    pub fn tolerance(tolerance: Tolerance) -> Self {
        Self { detail: Detail::Tolerance(tolerance), angle: None, crease_angle: Self::CREASE_ANGLE }
    }

    /// Adds segments wherever the normal would otherwise turn by more than this between
    /// neighbouring vertices. Unlike a distance, that keeps the shape of a small part beside a
    /// large one. It cannot hold across a crease or a fold, or at a cone's tip.
    #[must_use]
    pub fn angle(self, degrees: f64) -> Self {
        Self { angle: Some(degrees), ..self }
    }

    /// Where patches meet at more than this angle, each keeps its own normals, on copies of the
    /// shared vertices. The default is 5°; at 180° no vertex is copied.
    #[must_use]
    pub fn crease_angle(self, degrees: f64) -> Self {
        Self { crease_angle: degrees, ..self }
    }

    pub(super) fn check_angles(&self) -> Result<()> {
        let cause = match (self.crease_angle, self.angle) {
            (angle, _) if !(0.0..=180.0).contains(&angle) => {
                format!("crease angle {angle} is outside 0 to 180")
            }
            (_, Some(angle)) if !(angle > 0.0 && angle <= 180.0) => {
                format!("angle {angle} is not above 0 and at most 180")
            }
            _ => return Ok(()),
        };
        Err(Error::invalid(cause))
    }
}
