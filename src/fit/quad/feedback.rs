//! Judges a fitted cage, and says where the next one should be finer or coarser.

use super::fitter::{Fitter, extent};
use super::layout::{Advice, Guide, Layout, Scale};
use super::soundness::FOLDED;
use crate::fit::deviation::Deviation;
use crate::fit::options::Goal;
use crate::fit::project::Projector;

/// The share of the tolerance that is used: distances between the measured points can be larger.
const MARGIN: f64 = 0.97;

/// Angles across a seam, in degrees: one that shows in a highlight, one that fitting alone will
/// hardly smooth, and one that is as bad as a fold.
pub(super) const NOTICEABLE: f64 = 1.3;
const STUBBORN: f64 = 14.0;
const PLEATED: f64 = 75.0;

/// A fitted cage, with its measurements.
pub(super) struct Trial<'a> {
    pub fitter: Fitter<'a>,
    deviation: Deviation,
    goal: Goal,
    /// The folded patches and the pleated seams.
    folded: usize,
    /// The share of all seams whose kink can be seen.
    pub kinked_share: f64,
    /// The patches that are folded, nearly folded or stubbornly kinked.
    troubled: Vec<usize>,
}

impl<'a> Trial<'a> {
    pub fn measure(mut fitter: Fitter<'a>, goal: Goal) -> Self {
        let deviation = fitter.measure();
        let (network, soundness) = (&fitter.network, &fitter.soundness.of_patch);
        let angles: Vec<_> =
            (0..network.kinks.len()).map(|n| network.kink_angle(n).to_degrees()).collect();
        let beyond =
            |limit: f64| network.kinks.iter().zip(&angles).filter(move |kink| *kink.1 > limit);
        let kinked = beyond(STUBBORN).map(|kink| kink.0.sides[0].patch as usize);
        let troubled = kinked.chain((0..soundness.len()).filter(|&p| soundness[p] < 0.2)).collect();
        let folded = soundness.iter().filter(|&&q| q < FOLDED).count() + beyond(PLEATED).count();
        let kinked_share = beyond(NOTICEABLE).count() as f64 / (2 * soundness.len()) as f64;
        Self { fitter, deviation, goal, folded, kinked_share, troubled }
    }

    pub fn count(&self) -> usize {
        self.deviation.patches.len()
    }

    /// The patches that are further off than this share of the tolerance, the worst first.
    fn beyond(&self, share: f64) -> Vec<usize> {
        let limit = share * MARGIN * self.goal.tolerance.unwrap_or(f64::INFINITY);
        let error = |patch: usize| self.deviation.patches[patch].max;
        let mut patches: Vec<_> = (0..self.count()).filter(|&patch| error(patch) > limit).collect();
        patches.sort_by(|&a, &b| error(b).total_cmp(&error(a)));
        patches
    }

    /// The largest distance, in tolerances.
    pub fn excess(&self) -> f64 {
        self.goal.tolerance.map_or(0.0, |tolerance| self.deviation.max() / (MARGIN * tolerance))
    }

    /// Ranks finished surfaces: by how far they miss the tolerance, and by their folds.
    pub fn shortcoming(&self) -> f64 {
        self.excess().max(1.0) + f64::from(self.excess() > 1.0) * 0.1 + 0.05 * self.folded as f64
    }

    /// Ranks layouts: by their error if the budget is spent, or else by the patches they will take.
    pub fn cost(&self) -> f64 {
        /// About how many patches it takes to split one.
        const SPLIT: usize = 20;
        let budget = self.goal.budget as f64;
        let needed = (self.count() + SPLIT * self.beyond(1.0).len()) as f64;
        let error = self.deviation.to_surface.rms + self.deviation.max() / 10.0;
        let base = match self.goal.tolerance {
            None => error,
            Some(tolerance) if needed > budget => budget * (1.0 + error / tolerance),
            Some(_) => needed,
        };
        base * self.excess().max(1.0)
            * (1.0 + 0.5 * self.folded as f64 + 0.03 * self.troubled.len() as f64)
    }

    /// Whether another layout is likely to be better, after `rounds` of them.
    pub fn is_worth_redoing(&self, rounds: usize) -> bool {
        let has_room = (self.count() as f64) < 0.9 * self.goal.budget as f64;
        let is_far_off =
            has_room && (self.excess() > 1.5 || self.beyond(1.0).len() * 100 > self.count());
        let is_troubled = !self.troubled.is_empty();
        match rounds {
            _ if self.folded > 0 || is_far_off && self.goal.is_tolerance_firm => true,
            1 => {
                self.goal.tolerance.is_none() || is_troubled || !(0.6..1.0).contains(&self.excess())
            }
            2 => self.troubled.len() * 1000 > self.count(),
            _ => false,
        }
    }

    /// Asks for smaller patches where the error is large, and larger ones where it is small.
    pub fn resize(&self, guide: &mut Guide, scale: Scale) {
        let factors = match self.goal.tolerance {
            Some(tolerance) => self.factors_within(tolerance),
            None => self.factors_for_least_error(),
        };
        let mut advice: Vec<_> =
            factors.into_iter().map(|factor| Advice { factor, is_tangled: false }).collect();
        for &patch in &self.troubled {
            advice[patch] = Advice { factor: advice[patch].factor.min(0.65), is_tangled: true };
        }
        let projector = Projector::new(&self.fitter.model, 2);
        guide.revise(|probe| {
            let foot = projector.closest_facing(probe, scale.moderate / 2.0);
            advice[foot.map_or(0, |foot| foot.patch)]
        });
    }

    fn factors_within(&self, tolerance: f64) -> Vec<f64> {
        // The next patches will lie differently, so each answers for its neighbours' errors too.
        let layout = &self.fitter.network.layout;
        let mut at_vertex = vec![0f64; layout.vertices.len()];
        for (quad, error) in layout.quads.iter().zip(&self.deviation.patches) {
            quad.iter().for_each(|&v| at_vertex[v as usize] = at_vertex[v as usize].max(error.max));
        }
        let factor = |(quad, &soundness): (&[u32; 4], &f64)| {
            let error = quad.iter().map(|&vertex| at_vertex[vertex as usize]).fold(0.0, f64::max);
            // A patch that turns sharply is as large as it can be, however close it lies.
            let most = if soundness > 0.9 { 1.5 } else { 1.0 };
            // Aim well inside the tolerance; the error grows as about the size to the power 2.5.
            (0.55 * tolerance / error).powf(0.4).clamp(0.4, most)
        };
        layout.quads.iter().zip(&self.fitter.soundness.of_patch).map(factor).collect()
    }

    /// The rms is least when every patch has the same share of the squared error.
    fn factors_for_least_error(&self) -> Vec<f64> {
        let errors = self.deviation.patches.iter().enumerate();
        let shares: Vec<f64> = errors
            .map(|(n, error)| {
                (error.rms + error.max / 3.0).powi(2) * extent(&self.fitter.model.net(n))
            })
            .collect();
        let mean = shares.iter().sum::<f64>() / shares.len() as f64;
        let factor = |share: &f64| ((mean + 1e-40) / (share + 1e-40)).powf(0.15).clamp(0.5, 1.5);
        shares.iter().map(factor).collect()
    }

    /// The layout with the patches that miss the tolerance split, if the budget allows any.
    pub fn split(&self) -> Option<Layout> {
        let Fitter { network, model, .. } = &self.fitter;
        let layout = network.layout.split(model, &self.beyond(0.9), self.goal.budget);
        (layout.quads.len() > self.count()).then_some(layout)
    }
}
