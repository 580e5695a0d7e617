//! Axis-aligned boxes.

use glam::DVec3;

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The least coordinate along each axis.
    pub min: DVec3,
    /// The greatest coordinate along each axis.
    pub max: DVec3,
}

impl Bounds {
    /// Holds nothing, and changes no box it is united with.
    pub(crate) const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub(crate) fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, p| all.union(Self { min: p, max: p }))
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.min.cmple(other.min).all() && self.max.cmpge(other.max).all()
    }

    /// The middle of the box.
    pub fn centre(self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    /// The distance between opposite corners.
    pub fn diagonal(self) -> f64 {
        (self.max - self.min).max(DVec3::ZERO).length()
    }
}
