//! A fitted cage, what is wrong with it, and where the next one should be finer or coarser.

use glam::DVec3;

use super::creases::leaning;
use super::layout::Guide;
use super::network::Network;
use crate::fit::distance::{Deviation, Projector};
use crate::fit::goal::Goal;
use crate::fit::target::{Probe, Target};
use crate::surface::Model;

/// The angle in radians by which a patch may lean from the scan at a crease.
const MOST_LEAN: f64 = 0.1;

/// The most by which one layout's errors widen the patches of the next.
const MOST_GROWTH: f64 = 1.5;

/// A cage, with what is needed to lay out a part of it again.
#[derive(Clone)]
pub(super) struct Draft {
    pub guide: Guide,
    pub network: Network,
    /// Where the layout put each vertex, which is how the next one's are recognised.
    pub origins: Vec<DVec3>,
}

impl Draft {
    pub fn folded(&self) -> usize {
        self.network.below(0.0).count()
    }
}

pub(super) struct Trial {
    pub draft: Draft,
    pub deviation: Deviation,
    goal: Goal,
    /// The patches that pass through a wall which the scan keeps clear of, or that give a crease
    /// another angle than the scan's.
    pub misshapen: Vec<usize>,
}

impl Trial {
    /// With about `density` of the scan's vertices for each patch. No patch counts as misshapen.
    pub fn estimate(target: &Target, draft: Draft, goal: Goal, density: usize) -> Self {
        let deviation = Deviation::estimate(target, &draft.network.model(), density);
        Self { deviation, draft, goal, misshapen: Vec::new() }
    }

    pub fn measure(target: &Target, draft: Draft, goal: Goal) -> Self {
        let (network, model) = (&draft.network, draft.network.model());
        let mut misshapen = crossed(target, network, &model);
        misshapen.extend(leaning(target, network, MOST_LEAN));
        Self { deviation: Deviation::measure(target, &model), draft, goal, misshapen }
    }

    pub fn count(&self) -> usize {
        self.deviation.patches.len()
    }

    /// The patches that are further off than `limit`.
    pub fn beyond(&self, limit: f64) -> Vec<usize> {
        (0..self.count()).filter(|&patch| self.deviation.patches[patch].max > limit).collect()
    }

    /// The largest distance, in tolerances.
    pub fn excess(&self) -> f64 {
        self.deviation.max() / self.goal.allowed()
    }

    /// Whether the tolerance is met, or one that is not firm is met by all but a few patches.
    pub fn is_close_enough(&self) -> bool {
        self.beyond(self.goal.allowed()).len()
            <= if self.goal.is_tolerance_firm { 0 } else { self.count() / 1000 }
    }

    /// Ranks finished surfaces, the best first.
    pub fn faults(&self) -> (usize, f64, usize) {
        let miss = if self.is_close_enough() { 0.0 } else { self.excess() };
        (self.draft.folded(), miss, self.misshapen.len())
    }

    /// Whether unfolding, with no room for more patches, may have cost the scan's shape.
    pub fn is_suspect(&self) -> bool {
        /// As a share of the diagonal. A flap is smoothed over by up to this, and a tube that is
        /// relaxed to a thread is ten times as far off.
        const LOST: f64 = 0.02;
        self.goal.is_budget_firm && self.deviation.max() > LOST
    }

    /// The better of two layouts. One with no fold is, unless it has lost the scan's shape for that.
    pub fn or(self, other: Self) -> Self {
        let has_lost = |own: &Self, other: &Self| {
            own.is_suspect() && own.deviation.to_surface.rms > 2.0 * other.deviation.to_surface.rms
        };
        let is_worse =
            has_lost(&self, &other) || !has_lost(&other, &self) && other.cost() < self.cost();
        if is_worse { other } else { self }
    }

    /// Ranks layouts: by their error if the budget is spent, or else by the patches they will take.
    fn cost(&self) -> (usize, f64) {
        /// About how many patches refinement adds for each that is too far off.
        const REFINEMENT: usize = 20;
        let budget = self.goal.budget as f64;
        let needed = (self.count() + REFINEMENT * self.beyond(self.goal.allowed()).len()) as f64;
        let error = self.deviation.to_surface.rms + self.deviation.max() / 20.0;
        let cost = match self.goal.tolerance {
            None => error,
            Some(tolerance) if needed > budget => budget * (1.0 + error / tolerance),
            Some(_) => needed,
        };
        (self.draft.folded(), cost)
    }

    /// The guide, asking for smaller patches where the error is large, and larger where it is small.
    pub fn resized_guide(&self) -> Guide {
        let factors = match self.goal.tolerance {
            Some(tolerance) => self.factors_within(tolerance),
            None => self.factors_for_least_error(),
        };
        let mut guide = self.draft.guide.clone();
        guide.resize(&self.draft.network.layout, &factors);
        guide
    }

    fn factors_within(&self, tolerance: f64) -> Vec<f64> {
        /// The share of the tolerance to aim at.
        const AIM: f64 = 0.55;
        /// The error grows as about the size to the power 2.5.
        const POWER: f64 = 0.4;
        /// A patch with less soundness turns so sharply that it may not grow, however close it lies.
        const GENTLE: f64 = 0.9;
        // The next patches will lie differently, so each answers for its neighbours' errors too.
        let Network { layout, soundness, .. } = &self.draft.network;
        let mut at_vertex = vec![0f64; layout.vertices.len()];
        for (quad, error) in layout.quads.iter().zip(&self.deviation.patches) {
            quad.iter().for_each(|&v| at_vertex[v as usize] = at_vertex[v as usize].max(error.max));
        }
        let factor = |(quad, &soundness): (&[u32; 4], &f64)| {
            let error = quad.iter().map(|&vertex| at_vertex[vertex as usize]).fold(0.0, f64::max);
            let most = if soundness > GENTLE { MOST_GROWTH } else { 1.0 };
            (AIM * tolerance / error).powf(POWER).clamp(0.4, most)
        };
        layout.quads.iter().zip(soundness).map(factor).collect()
    }

    /// The rms is least when every patch has the same share of the squared error.
    fn factors_for_least_error(&self) -> Vec<f64> {
        /// A share is an area times a squared error, so it grows as about the size to the power 7.
        const POWER: f64 = 0.15;
        let errors = self.deviation.patches.iter().enumerate();
        let shares: Vec<f64> = errors
            .map(|(n, error)| error.typical().powi(2) * self.draft.network.extent(n))
            .collect();
        let mean = shares.iter().sum::<f64>() / shares.len() as f64;
        let factor =
            |share: &f64| ((mean + 1e-40) / (share + 1e-40)).powf(POWER).clamp(0.5, MOST_GROWTH);
        shares.iter().map(factor).collect()
    }
}

fn crossed(target: &Target, network: &Network, model: &Model) -> Vec<usize> {
    /// Walls that are nearer than this share of the diagonal count as touching.
    const TOUCHING: f64 = 2e-4;
    let is_new = |sides: &[(usize, Probe); 2]| {
        let reach = sides.iter().map(|side| network.extent(side.0).sqrt()).fold(0.0, f64::max);
        let walls = sides.map(|(_, probe)| target.closest_facing(probe, reach));
        let [Some(a), Some(b)] = walls else { return false };
        let is_in_scan =
            target.closest_crossing(a.position).is_some_and(|hit| hit.distance < reach);
        a.position.distance(b.position) > TOUCHING && !is_in_scan
    };
    let crossings = Projector::new(model, 3).crossings().into_iter().filter(is_new);
    let mut patches: Vec<_> = crossings.flatten().map(|side| side.0).collect();
    patches.sort_unstable();
    patches.dedup();
    patches
}
