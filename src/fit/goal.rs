//! When a fit is done, and the weights that steer it there.

use super::options::{Kind, Options};
use crate::{Error, Result};

/// Refining a patch disturbs its neighbours, so those past this share of the tolerance go with it.
pub(super) const NEARLY_TOO_FAR: f64 = 0.9;

/// When a fit is done, with distances as shares of the scan's diagonal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    /// Stop as soon as every distance is within this. With none, spend the budget.
    pub tolerance: Option<f64>,
    /// The most patches.
    pub budget: usize,
    /// Whether the caller set the budget. If not, it gives way to the scan's topology.
    pub is_budget_firm: bool,
    /// Whether the caller set the tolerance. If not, a few outliers may miss it.
    pub is_tolerance_firm: bool,
}

impl Goal {
    const DEFAULT_TOLERANCE: f64 = 0.002;
    const DEFAULT_BUDGET: usize = 10_000;
    /// Keeps a tolerance below the scan's noise from taking hours.
    const TOLERANCE_BUDGET: usize = 50_000;
    /// A fit takes under 12 kB a patch.
    const LARGEST_BUDGET: usize = 500_000;

    pub fn new(options: &Options, diagonal: f64) -> Result<Self> {
        let distance = options.distance_allowed(diagonal)?;
        let (tolerance, budget) = match (distance.map(|d| d / diagonal), options.patches) {
            (tolerance, Some(budget)) => (tolerance, budget.min(Self::LARGEST_BUDGET)),
            (Some(tolerance), None) => (Some(tolerance), Self::TOLERANCE_BUDGET),
            (None, None) => (Some(Self::DEFAULT_TOLERANCE), Self::DEFAULT_BUDGET),
        };
        Ok(Self {
            tolerance,
            budget,
            is_budget_firm: options.patches.is_some(),
            is_tolerance_firm: options.tolerance.is_some(),
        })
    }

    /// What to say if fewer patches are allowed than were asked for.
    pub fn note_limit(options: &Options, budget: usize) -> Option<String> {
        let asked = options.patches.filter(|&asked| asked > budget)?;
        Some(format!(
            "lowered the budget from {asked} patches to {budget}, the most that a fit makes"
        ))
    }

    /// The goal for one piece of a model that is `ratio` times its size. The default tolerance is the
    /// whole model's, unless that would lose the piece's shape.
    pub fn in_larger(self, ratio: f64) -> Self {
        const LOOSEST: f64 = 5.0;
        let factor = if self.is_tolerance_firm { 1.0 } else { ratio.clamp(1.0, LOOSEST) };
        Self { tolerance: self.tolerance.map(|tolerance| factor * tolerance), ..self }
    }

    /// Whether all of the budget is to be used, for the least error.
    pub fn spends_budget(&self) -> bool {
        self.tolerance.is_none()
    }

    /// The largest distance to accept.
    pub fn allowed(&self) -> f64 {
        /// The rest covers rounding, and peaks between samples.
        const SHARE: f64 = 0.97;
        SHARE * self.tolerance.unwrap_or(f64::INFINITY)
    }

    /// The patches of a fit are refined where they are further off than this.
    pub fn worth_refining(&self) -> f64 {
        NEARLY_TOO_FAR * self.allowed()
    }

    /// The error for a scan whose topology takes `fewest` patches, more than a firm budget.
    pub fn too_few_patches(&self, fewest: usize) -> Error {
        Error::limit(format!(
            "{} patches are too few for this scan's pieces, holes and handles; \
             the smallest layout found has {fewest}",
            self.budget
        ))
    }
}

/// The weights of the terms that a fit minimises, against 1 for a patch's mean squared distance.
///
/// For quads, damping is multiplied by a patch's *roughness*, its rms distance over its width, and
/// bending by the square of that. For triangles they stand as they are.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    /// The resistance to sliding along the scan.
    pub damping: f64,
    /// Of the control net's second differences. A tolerance leaves room for more.
    pub bending: f64,
    /// Of the part of those that lies along the surface, where the scan is of a smooth one.
    pub evenness: f64,
    /// Of the variation of curvature within a patch of unit area, whatever the noise.
    pub fairness: f64,
    /// The rms distance that a tolerance leaves for fairness, and the most that this may cost.
    pub spare: f64,
    pub furthest_smoothing: f64,
    /// Of the squared angle at a seam of triangles, or from the scan at a crease of quads.
    pub angles: f64,
    /// Of the barrier against folds, for a patch of unit area.
    pub barrier: f64,
    /// The power of its area by which a patch counts: near 1 for the least rms over the whole
    /// surface, and less for a tolerance, which holds for every patch alike.
    pub area_power: f64,
    /// Distances count for more than their squares beyond `far`, and beyond `far_in_rms` times the
    /// median patch's rms.
    pub far: f64,
    pub far_in_rms: f64,
    /// Of conjugate gradients. The error of a spline's least squares falls by e in about ten; the
    /// seams of triangles are stiffer.
    pub iterations: usize,
}

impl Weights {
    /// For a scan of this area.
    pub fn new(kind: Kind, goal: Goal, area: f64) -> Self {
        let quads = Self {
            damping: 0.1,
            bending: 0.02,
            evenness: 0.003,
            fairness: 0.01,
            spare: 0.0,
            furthest_smoothing: f64::INFINITY,
            angles: 0.01,
            barrier: 3e-3,
            area_power: 0.8,
            far: 0.0,
            far_in_rms: 5.0,
            iterations: 24,
        };
        let triangles = Self {
            damping: 0.005,
            bending: 2e-5,
            fairness: 3e-4,
            angles: 0.02,
            barrier: 0.02,
            far: (area / goal.budget as f64).sqrt() / 10.0,
            far_in_rms: 0.0,
            iterations: 50,
            ..quads
        };
        match (kind, goal.tolerance) {
            (Kind::Quad, None) => quads,
            (Kind::Triangle, None) => triangles,
            (Kind::Quad, Some(most)) => Self {
                bending: 0.25,
                area_power: 0.5,
                far: 0.55 * most,
                far_in_rms: 0.0,
                spare: 0.1 * most,
                furthest_smoothing: 0.3 * most,
                ..quads
            },
            (Kind::Triangle, Some(most)) => Self { area_power: 0.3, far: 0.6 * most, ..triangles },
        }
    }

    /// The same, but with little else counting than the points that are furthest off.
    pub fn for_largest_distance(self) -> Self {
        Self { far: 0.7 * self.far, bending: self.bending / 10.0, ..self }
    }
}
