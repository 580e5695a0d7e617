//! What was measured on a fit.

use super::Distances;
use crate::mesh::Repairs;

/// How close a fitted surface is to its scan, in the scan's units.
///
/// Distances are to and from the repaired scan, so a removed speck does not count.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The diagonal of the scan's bounding box.
    pub diagonal: f64,
    /// The largest distance that was allowed, if one was asked for.
    pub tolerance: Option<f64>,
    /// From the scan's vertices to the surface. The largest is also sought between vertices.
    pub to_surface: Distances,
    /// From points of the surface to the scan.
    pub to_scan: Distances,
    /// The patches whose normal turns by over 90° within an eighth of their width. A fit leaves
    /// none unless [`Options::patches`](super::Options::patches) leaves it no room to mend them.
    pub folded_patches: usize,
    /// Whether sheets of the repaired scan pass through each other, as the surface's then do.
    pub has_crossing_sheets: bool,
    /// What was mended first.
    pub repairs: Repairs,
    /// What was assumed of the scan or done to it, for a person to read.
    pub notes: Vec<String>,
    /// Whether the scan is a height grid, which says nothing of the ground between its samples.
    pub(crate) is_of_samples: bool,
}

impl Report {
    /// The largest distance either way.
    pub fn largest_distance(&self) -> f64 {
        self.to_surface.max.max(self.to_scan.max)
    }

    /// False only if a tolerance was asked for and missed. A net over a height grid answers only for
    /// the distances from the samples.
    pub fn meets_tolerance(&self) -> bool {
        self.tolerance.is_none_or(|tolerance| self.distance_reached() <= tolerance)
    }

    /// What the tolerance is compared with.
    pub(crate) fn distance_reached(&self) -> f64 {
        if self.is_of_samples { self.to_surface.max } else { self.largest_distance() }
    }
}
