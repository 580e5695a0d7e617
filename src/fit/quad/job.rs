//! The stages of a fit of quads: laying out, unfolding, fitting and refining.

use std::f64::consts::FRAC_PI_2;
use std::rc::Rc;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::creases::leaning;
use super::fitter::Fitter;
use super::layout::{Guide, Layout, Scale};
use super::network::Network;
use super::tables::Tables;
use super::trial::{Draft, Trial};
use super::untangle::{AT_ANY_COST, BRIEFLY, untangle};
use crate::Result;
use crate::fit::goal::{Goal, Weights};
use crate::fit::progress::Monitor;
use crate::fit::steps::{Round, SAFE, refine};
use crate::fit::target::{Probe, Target};

/// A new cage is laid out again where it has less soundness than this.
const UNSOUND: f64 = SAFE / 3.0;

/// How much work a fit takes.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    steps: usize,
    /// The most vertices of the scan for each patch.
    density: usize,
    /// The places on a patch that are matched, each way.
    across: u32,
}

/// Enough to tell where the errors are.
const ROUGH: Effort = Effort { steps: 3, density: 10, across: 3 };
/// For one round of refinement.
const CLOSE: Effort = Effort { steps: 6, density: 26, across: 3 };
/// For a budget, which is not refined. Half as many steps leave up to a fifth more rms.
pub(super) const CLOSEST: Effort = Effort { steps: 8, ..CLOSE };
/// For the largest distance, which must be among the matches.
const TIGHT: Effort = Effort { density: 100, across: 10, ..CLOSE };
/// For quads that have been cut in four, and will be again.
pub(super) const BETWEEN_CUTS: Effort = Effort { steps: 4, ..CLOSE };

pub(super) struct Job<'a, 'b, 'c> {
    pub target: &'a Target,
    pub goal: Goal,
    pub weights: Weights,
    pub tables: Tables,
    /// Points of the scan that a surface has been found far from. Every later fit includes them.
    pub outliers: Vec<Probe>,
    pub monitor: &'b mut Monitor<'c>,
}

/// The fitted position of each vertex of a layout, by the bits of where the layout put it.
type Fitted = FxHashMap<[u64; 3], DVec3>;

fn bits(point: DVec3) -> [u64; 3] {
    point.to_array().map(f64::to_bits)
}

impl Job<'_, '_, '_> {
    fn scale(&self) -> Scale {
        Scale::new(self.goal, self.target.area)
    }

    /// The better of two layouts, roughly fitted. If the scan has too many pieces, holes and handles
    /// for the budget, the result is the smallest layout found, and is not fitted.
    pub fn best_layout(&mut self) -> Result<Draft> {
        /// A layout this large that meets its tolerance is slow to make again, and gains little.
        const WORTH_KEEPING: usize = 5000;
        self.monitor.step("simplifying the scan", 0.08)?;
        let guide = Guide::new(self.target, self.scale());
        let first = self.sound_layout(guide)?;
        if first.network.count() > self.goal.budget {
            return Ok(first);
        }
        let first = self.try_out(first)?;
        if !self.goal.spends_budget() && first.is_close_enough() && first.count() > WORTH_KEEPING {
            return Ok(first.draft);
        }
        let second = self.sound_layout(first.resized_guide())?;
        if self.is_over_budget(&second) {
            return Ok(first.draft);
        }
        Ok(first.or(self.try_out(second)?).draft)
    }

    pub fn is_over_budget(&self, draft: &Draft) -> bool {
        self.goal.is_budget_firm && draft.network.count() > self.goal.budget
    }

    pub fn check_budget(&self, draft: &Draft) -> Result<()> {
        match self.is_over_budget(draft) {
            true => Err(self.goal.too_few_patches(draft.network.count())),
            false => Ok(()),
        }
    }

    /// A whole new layout, with no fold unless a firm budget leaves no room to unfold it.
    fn sound_layout(&mut self, mut guide: Guide) -> Result<Draft> {
        const MOST_TRIES: usize = 4;
        let (mut aim, mut least_folded) = (self.goal.budget, None::<Draft>);
        for _ in 0..MOST_TRIES {
            self.monitor.step("laying out the cage", 0.05)?;
            let layout = guide.lay_out(Goal { budget: aim, ..self.goal });
            let mut first = self.draft(guide, layout, &Fitted::default())?;
            if self.is_over_budget(&first) {
                return Ok(least_folded.unwrap_or(first));
            }
            let sound = self.unfold(first.clone(), &Fitted::default())?;
            if !self.is_over_budget(&sound) {
                return Ok(sound);
            }
            let over = sound.network.count() - self.goal.budget;
            (aim, guide) = (aim - over.min(aim / 8), sound.guide);
            untangle(&mut first.network, AT_ANY_COST);
            least_folded = least_folded.into_iter().chain([first]).min_by_key(Draft::folded);
        }
        Ok(least_folded.expect("there has been a try"))
    }

    /// The layout with its vertices where they were `fitted`, if they were, and untangled.
    fn draft(&mut self, guide: Guide, mut layout: Layout, fitted: &Fitted) -> Result<Draft> {
        let origins = layout.vertices.clone();
        layout.vertices.iter_mut().for_each(|at| *at = *fitted.get(&bits(*at)).unwrap_or(at));
        let mut network = Network::new(layout, &mut self.tables)?;
        untangle(&mut network, BRIEFLY);
        Ok(Draft { guide, network, origins })
    }

    /// Lays out the cage finer wherever untangling has failed, until it has not.
    fn unfold(&mut self, mut draft: Draft, fitted: &Fitted) -> Result<Draft> {
        const MOST_ROUNDS: usize = 6;
        for _ in 0..MOST_ROUNDS {
            let Draft { guide, network, .. } = &mut draft;
            // A crease would hide a fold that runs along it, as a patch that faces the wrong way.
            let mut unsound = leaning(self.target, network, FRAC_PI_2);
            unsound.extend(network.below(UNSOUND));
            if unsound.is_empty()
                || self.goal.is_budget_firm && network.count() > 2 * self.goal.budget
            {
                break;
            }
            self.monitor.step("unfolding the cage", 0.02)?;
            let Some(layout) =
                guide.lay_out_finer(&network.layout, &unsound, self.scale().tiniest())
            else {
                break;
            };
            draft = self.draft(draft.guide, layout, fitted)?;
        }
        if draft.network.below(UNSOUND).next().is_some() {
            untangle(&mut draft.network, AT_ANY_COST);
        }
        Ok(draft)
    }

    /// Moves the vertices that are free, or all of them.
    pub fn fit(
        &mut self,
        network: &mut Network,
        is_free: Option<Vec<bool>>,
        effort: Effort,
    ) -> Result<()> {
        let is_free = is_free.unwrap_or_else(|| vec![true; network.layout.vertices.len()]);
        self.run((self.target, self.weights), network, &is_free, effort)
    }

    fn run(
        &mut self,
        (target, weights): (&Target, Weights),
        network: &mut Network,
        is_free: &[bool],
        effort: Effort,
    ) -> Result<()> {
        let mut fitter = Fitter::new(target, network, is_free, effort.density, weights);
        fitter.samples.across = effort.across;
        self.outliers.iter().for_each(|&probe| fitter.samples.add(probe));
        for _ in 0..effort.steps {
            self.monitor.step("fitting", 0.03)?;
            fitter.step(network);
        }
        Ok(())
    }

    /// Fits a new cage roughly; and if that is far off, also the cage as it was before unfolding.
    fn try_out(&mut self, draft: Draft) -> Result<Trial> {
        let is_relaxed = draft.origins != draft.network.layout.vertices;
        let trial = self.fit_roughly(draft)?;
        if !(is_relaxed && trial.is_suspect()) {
            return Ok(trial);
        }
        let mut before = trial.draft.clone();
        before.network.place(before.origins.clone());
        Ok(trial.or(self.fit_roughly(before)?))
    }

    fn fit_roughly(&mut self, mut draft: Draft) -> Result<Trial> {
        // A new cage is far off, which evenness would take for noise: it must be free to slide.
        let weights = Weights { evenness: 0.0, ..self.weights };
        let is_free = vec![true; draft.network.layout.vertices.len()];
        self.run((self.target, weights), &mut draft.network, &is_free, ROUGH)?;
        Ok(self.noting_outliers(Trial::estimate(self.target, draft, self.goal, ROUGH.density)))
    }

    fn fit_closely(&mut self, mut draft: Draft, is_free: Option<Vec<bool>>) -> Result<Trial> {
        self.fit(&mut draft.network, is_free, CLOSE)?;
        Ok(self.noting_outliers(Trial::measure(self.target, draft, self.goal)))
    }

    fn noting_outliers(&mut self, trial: Trial) -> Trial {
        self.outliers.extend(trial.deviation.outliers().filter(|_| !self.goal.spends_budget()));
        trial
    }

    /// Fits the layout closely, and makes it finer where it has faults while that helps.
    pub fn refine(&mut self, draft: Draft) -> Result<Network> {
        const MOST_ROUNDS: usize = 12;
        const PATIENCE: usize = 3;
        let first = Rc::new(self.fit_closely(draft, None)?);
        let [best, _] = refine([Rc::clone(&first), first], MOST_ROUNDS, |[best, latest], idle| {
            if idle + usize::from(best.is_close_enough()) >= PATIENCE {
                return Ok(None);
            }
            Ok(self.finer(latest)?.map(|trial| {
                let is_best = trial.faults() < best.faults();
                Round { trial, is_best, is_progress: is_best }
            }))
        })?;
        self.tighten(best)
    }

    /// Where no finer layout has met a firm tolerance, trades the mean distance and fairness for the
    /// largest distance. Only the patches that miss, and those round them, move.
    fn tighten(&mut self, first: Rc<Trial>) -> Result<Network> {
        const MOST_ROUNDS: usize = 8;
        const PATIENCE: usize = 3;
        /// A surface that is more tolerances off than this cannot be drawn in.
        const HOPELESS: f64 = 2.0;
        let (goal, target) = (self.goal, self.target);
        let [best, _] = refine([Rc::clone(&first), first], MOST_ROUNDS, |[best, latest], idle| {
            if !goal.is_tolerance_firm
                || best.is_close_enough()
                || best.excess() > HOPELESS
                || idle == PATIENCE
            {
                return Ok(None);
            }
            let mut draft = latest.draft.clone();
            let layout = &draft.network.layout;
            let missing = layout.corners_of(latest.beyond(goal.worth_refining()).into_iter());
            let is_free = layout.widened(missing, 1);
            let weights = self.weights.for_largest_distance();
            self.run((target.measured(), weights), &mut draft.network, &is_free, TIGHT)?;
            let trial = self.noting_outliers(Trial::measure(target, draft, goal));
            let is_best = trial.faults() < best.faults();
            Ok(Some(Round { trial, is_best, is_progress: is_best }))
        })?;
        Ok(best.draft.network.clone())
    }

    /// The trial made finer at its faults, if it has any and there is room.
    fn finer(&mut self, trial: &Trial) -> Result<Option<Trial>> {
        let Draft { guide, network, origins } = &trial.draft;
        let mut wanting = trial.misshapen.clone();
        if !trial.is_close_enough() && trial.count() < self.goal.budget {
            wanting.extend(trial.beyond(self.goal.worth_refining()));
        }
        if wanting.is_empty() {
            return Ok(None);
        }
        self.monitor.step("refining the cage", 0.05)?;
        let mut guide = guide.clone();
        let Some(layout) = guide.lay_out_finer(&network.layout, &wanting, self.scale().tiniest())
        else {
            return Ok(None);
        };
        // Small steps cannot uncurl a misshapen patch, so the cage there starts afresh.
        let is_spoilt =
            network.layout.widened(network.layout.corners_of(trial.misshapen.iter().copied()), 1);
        let kept = (0..origins.len()).filter(|&vertex| !is_spoilt[vertex]);
        let fitted = kept.map(|v| (bits(origins[v]), network.layout.vertices[v])).collect();
        let draft = self.draft(guide, layout, &fitted)?;
        let draft = self.unfold(draft, &fitted)?;
        let layout = &draft.network.layout;
        if self.is_over_budget(&draft) {
            return Ok(None);
        }
        let places = draft.origins.iter().zip(&layout.vertices);
        let is_new = places.map(|(&origin, at)| fitted.get(&bits(origin)) != Some(at)).collect();
        let is_free = layout.widened(is_new, 2);
        self.fit_closely(draft, Some(is_free)).map(Some)
    }
}
