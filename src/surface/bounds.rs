//! Boxes and spheres around things.

use glam::{DVec3, Vec3, Vec4};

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

/// The least and greatest corners of a box around spheres, each a centre and a radius.
pub(crate) fn box_around(spheres: impl Iterator<Item = Vec4>) -> [Vec3; 2] {
    spheres.fold([Vec3::MAX, Vec3::MIN], |[min, max], sphere| {
        [min.min(sphere.truncate() - sphere.w), max.max(sphere.truncate() + sphere.w)]
    })
}

/// A sphere around spheres.
pub(crate) fn enclose(spheres: impl Iterator<Item = Vec4> + Clone) -> Vec4 {
    let [min, max] = box_around(spheres.clone());
    let centre = min.midpoint(max);
    centre.extend(spheres.map(|s| centre.distance(s.truncate()) + s.w).fold(0.0, f32::max))
}
