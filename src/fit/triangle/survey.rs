//! What is wrong with each patch, and so which to split or untangle.

use std::cmp::Reverse;

use super::energy::extent;
use super::fitter::{Fitter, PLEATED};
use crate::fit::distance::PatchError;
use crate::fit::goal::{Goal, NEARLY_TOO_FAR};
use crate::surface::Model;

pub(super) struct Survey {
    pub model: Model,
    goal: Goal,
    /// See [`Fitter::kinked`].
    kinked: f64,
    patches: Vec<Condition>,
}

struct Condition {
    error: PatchError,
    area: f64,
    is_folded: bool,
    /// The largest angle at a smooth seam, in degrees.
    kink: f64,
}

/// How a surface falls short of its goal. The better of two is the lesser.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Faults {
    pub folded: usize,
    /// The largest distance if it misses a firm tolerance, or else 0.
    miss: f64,
    too_far: usize,
    kinked: usize,
}

impl Faults {
    pub fn count(self) -> usize {
        self.folded + self.too_far + self.kinked
    }
}

impl Survey {
    pub fn of(fitter: &mut Fitter, goal: Goal) -> Self {
        let (errors, folds) = (fitter.measure().patches, fitter.folds());
        let condition = |(patch, error): (usize, PatchError)| Condition {
            error,
            area: extent(&fitter.model.net(patch)),
            is_folded: folds[patch],
            kink: fitter.kinks[3 * patch..][..3].iter().copied().fold(0.0, f64::max),
        };
        let patches = errors.into_iter().enumerate().map(condition).collect();
        Self { model: fitter.model.clone(), goal, kinked: fitter.kinked(), patches }
    }

    /// A few patches may be a little kinked, and may miss a tolerance that is not firm.
    pub fn faults(&self) -> Faults {
        let too_far = self.count(|patch| patch.error.max > self.goal.allowed());
        let largest = self.patches.iter().map(|patch| patch.error.max).fold(0.0, f64::max);
        let (is_firm, few) = (self.goal.is_tolerance_firm, self.patches.len() / 100);
        Faults {
            miss: if is_firm && too_far > 0 { largest } else { 0.0 },
            folded: self.count(|patch| patch.is_folded),
            too_far: too_far.saturating_sub(if is_firm { 0 } else { few / 2 }),
            kinked: self.count(|patch| patch.kink > self.kinked).saturating_sub(few)
                + self.count(|patch| patch.kink > PLEATED / 2.0),
        }
    }

    fn count(&self, test: impl Fn(&Condition) -> bool) -> usize {
        self.patches.iter().filter(|patch| test(patch)).count()
    }

    pub fn folded(&self) -> impl Iterator<Item = usize> {
        (0..self.patches.len()).filter(|&patch| self.patches[patch].is_folded)
    }

    /// The patches that small steps will not undo.
    pub fn tangled(&self) -> impl Iterator<Item = usize> {
        let is_tangled = |patch: &Condition| patch.is_folded || patch.kink > PLEATED;
        (0..self.patches.len()).filter(move |&patch| is_tangled(&self.patches[patch]))
    }

    /// The neediest first.
    pub fn worth_splitting(&self) -> Vec<usize> {
        let need = |patch: usize| match self.goal.tolerance {
            Some(tolerance) => self.patches[patch].shortfall(tolerance, self.kinked),
            None => self.patches[patch].squared_error(),
        };
        let mut patches: Vec<_> = (0..self.patches.len()).filter(|&p| need(p) > 0.0).collect();
        patches.sort_by_cached_key(|&patch| Reverse(need(patch).to_bits()));
        patches
    }
}

impl Condition {
    /// The rms distance is least when every patch has the same share of this. Never zero.
    fn squared_error(&self) -> f64 {
        let distance = self.error.typical().max(1e-9);
        distance * distance * self.area * (1.0 + (self.kink / 10.0).powi(2))
    }

    /// Zero for a patch that is good enough, or too small for a split to help.
    fn shortfall(&self, tolerance: f64, kinked: f64) -> f64 {
        let (share, width) = (self.error.max / tolerance, self.area.sqrt() / tolerance);
        if share > NEARLY_TOO_FAR && width > 0.7 {
            share
        } else if (1.5 * kinked..PLEATED).contains(&self.kink) && width > 2.0 {
            0.5
        } else {
            0.0
        }
    }
}
