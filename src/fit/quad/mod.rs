//! Fits a blended cage of quads.
//!
//! A layout is first made sound, and no step of the fit may fold it. Its errors set the sizes of a
//! second layout. Wherever the better of the two is too far off or passes through itself, it is
//! laid out again finer, and the rest stays as it is.

mod creases;
mod fitter;
mod layout;
mod network;
mod ripples;
mod tables;
mod trial;
mod untangle;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::barrier::SAFE;
use super::options::Goal;
use super::progress::Monitor;
use super::target::{Probe, Target};
use super::{knob, trace};
use crate::Result;
use crate::design::Design;
use crate::surface::Shape;
use fitter::Fitter;
use layout::{Guide, Layout, Scale};
use network::Network;
use tables::Tables;
use trial::{Draft, Trial};
use untangle::{AT_ANY_COST, BRIEFLY, untangle};

/// A larger budget is laid out at a quarter of the count, and every quad then cut in four. That
/// is quicker, and leaves a quarter of the irregular vertices; but sizes change less freely.
const LARGEST_LAYOUT: usize = 16_000;

/// How much work a fit takes.
#[derive(Clone, Copy)]
struct Effort {
    steps: usize,
    /// The most vertices of the scan for each patch.
    density: usize,
}

/// Enough to tell where the errors are.
const ROUGH: Effort = Effort { steps: 4, density: 10 };
const FINE: Effort = Effort { steps: 8, density: 26 };

pub(super) fn fit(
    target: &Target,
    goal: Goal,
    shape: Shape,
    monitor: &mut Monitor,
) -> Result<Design> {
    let is_large = |cuts: &usize| {
        goal.tolerance.is_none()
            && goal.budget >> (2 * cuts) > knob("LARGEST", LARGEST_LAYOUT as f64) as usize
    };
    let mut cuts = (0..).take_while(is_large).count();
    let mut job = Job { target, goal, tables: Tables::new(shape), strays: Vec::new(), monitor };
    let draft = loop {
        job.goal.budget = goal.budget >> (2 * cuts);
        match job.best_layout()? {
            draft if cuts > 0 && (job.is_over_budget(&draft) || draft.folded() > 0) => cuts -= 1,
            draft if job.is_over_budget(&draft) => {
                return Err(goal.too_few_patches(draft.network.count()));
            }
            draft => break draft,
        }
    };
    let mut network = if goal.tolerance.is_some() { job.mend(draft)? } else { draft.network };
    if goal.tolerance.is_none() && cuts == 0 {
        job.fit(&mut network, None, Effort { steps: knob("STEPS", 8.0) as usize, ..FINE })?;
    }
    for _ in 0..cuts {
        network = Network::new(network.layout.quartered(&network.model()), &mut job.tables)?;
        untangle(&mut network, BRIEFLY);
        job.fit(&mut network, None, Effort { steps: knob("QSTEPS", 4.0) as usize, ..FINE })?;
    }
    Ok(Design { cages: vec![network.to_cage()], ..Design::default() })
}

struct Job<'a, 'b, 'c> {
    target: &'a Target,
    goal: Goal,
    tables: Tables,
    /// Points of the scan that a surface has been found far from. Every later fit includes them.
    strays: Vec<Probe>,
    monitor: &'b mut Monitor<'c>,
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

    /// The better of two layouts, roughly fitted; or one that the topology takes over the budget.
    fn best_layout(&mut self) -> Result<Draft> {
        /// A layout this large that meets its tolerance is slow to make again, and gains little.
        const WORTH_KEEPING: usize = 5000;
        self.monitor.step("simplifying the scan", 0.08)?;
        let guide = Guide::new(self.target, self.scale());
        trace(format_args!("guide"), 1);
        let first = self.sound_layout(guide)?;
        if first.network.count() > self.goal.budget {
            return Ok(first);
        }
        let first = self.fit_roughly(first)?;
        if self.goal.tolerance.is_some() && first.is_close_enough() && first.count() > WORTH_KEEPING
        {
            return Ok(first.draft);
        }
        let second = self.sound_layout(first.resized_guide())?;
        if self.is_over_budget(&second) {
            return Ok(first.draft);
        }
        let second = self.fit_roughly(second)?;
        Ok(if second.cost() < first.cost() { second.draft } else { first.draft })
    }

    fn is_over_budget(&self, draft: &Draft) -> bool {
        self.goal.is_budget_firm && draft.network.count() > self.goal.budget
    }

    /// A whole new layout, with no fold unless a firm budget leaves no room to mend it.
    fn sound_layout(&mut self, mut guide: Guide) -> Result<Draft> {
        const MOST_TRIES: usize = 4;
        let (mut aim, mut least_folded) = (self.goal.budget, None::<Draft>);
        for _ in 0..MOST_TRIES {
            self.monitor.step("laying out the cage", 0.05)?;
            let layout =
                guide.lay_out(aim, self.goal.tolerance.is_none(), self.goal.is_budget_firm);
            trace(format_args!("laid {}", layout.quads.len()), 1);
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
        let before = network.below(SAFE).count();
        untangle(&mut network, BRIEFLY);
        trace(
            format_args!(
                "  draft {}: unsafe {before} -> {}, folded {}",
                network.count(),
                network.below(SAFE).count(),
                network.below(0.0).count()
            ),
            1,
        );
        Ok(Draft { guide, network, origins })
    }

    /// Lays out the cage finer wherever untangling has failed, until it has not.
    fn unfold(&mut self, mut draft: Draft, fitted: &Fitted) -> Result<Draft> {
        for _ in 0..knob("UNFOLDS", 6.0) as usize {
            let Draft { guide, network, .. } = &mut draft;
            let unsound: Vec<_> = network.below(SAFE / 3.0).collect();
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
        if draft.network.below(SAFE / 3.0).next().is_some() {
            untangle(&mut draft.network, AT_ANY_COST);
            trace(format_args!("  deep: folded {}", draft.network.below(0.0).count()), 1);
        }
        Ok(draft)
    }

    /// Moves the vertices that are free, or all of them.
    fn fit(
        &mut self,
        network: &mut Network,
        is_free: Option<Vec<bool>>,
        effort: Effort,
    ) -> Result<()> {
        let is_free = is_free.unwrap_or_else(|| vec![true; network.layout.vertices.len()]);
        let mut fitter =
            Fitter::new(self.target, network, &is_free, effort.density, self.goal.tolerance);
        self.strays.iter().for_each(|&probe| fitter.samples.add(probe));
        trace(format_args!("  fitter for {} vertices", is_free.iter().filter(|&&f| f).count()), 1);
        for _ in 0..effort.steps {
            self.monitor.step("fitting", 0.03)?;
            fitter.step(network);
        }
        trace(format_args!("  fitted"), 1);
        Ok(())
    }

    fn fit_roughly(&mut self, mut draft: Draft) -> Result<Trial> {
        self.fit(
            &mut draft.network,
            None,
            Effort { steps: knob("RSTEPS", 3.0) as usize, ..ROUGH },
        )?;
        Ok(self.noting_strays(Trial::estimate(self.target, draft, self.goal, ROUGH.density).log()))
    }

    fn fit_closely(&mut self, mut draft: Draft, is_free: Option<Vec<bool>>) -> Result<Trial> {
        self.fit(
            &mut draft.network,
            is_free,
            Effort { steps: knob("TSTEPS", 6.0) as usize, ..FINE },
        )?;
        Ok(self.noting_strays(Trial::measure(self.target, draft, self.goal).log()))
    }

    fn noting_strays(&mut self, trial: Trial) -> Trial {
        self.strays.extend(trial.deviation.strays().filter(|_| self.goal.tolerance.is_some()));
        trial
    }

    /// Fits the layout closely, and makes it finer where it has faults while that helps.
    fn mend(&mut self, draft: Draft) -> Result<Network> {
        const MOST_ROUNDS: usize = 12;
        const PATIENCE: usize = 3;
        let mut best = self.fit_closely(draft, None)?;
        let (mut latest, mut idle_rounds) = (None, 0);
        for _ in 0..MOST_ROUNDS {
            let Some(trial) = self.finer(latest.as_ref().unwrap_or(&best))? else { break };
            (best, latest, idle_rounds) = match trial.faults() < best.faults() {
                true => (trial, None, 0),
                false => (best, Some(trial), idle_rounds + 1),
            };
            if idle_rounds + usize::from(best.is_close_enough()) >= PATIENCE {
                break;
            }
        }
        Ok(best.draft.network)
    }

    /// The trial made finer at its faults, if it has any and there is room.
    fn finer(&mut self, trial: &Trial) -> Result<Option<Trial>> {
        let Draft { guide, network, origins } = &trial.draft;
        let mut wanting = trial.misshapen.clone();
        if !trial.is_close_enough() && trial.count() < self.goal.budget {
            wanting.extend(trial.beyond(0.9));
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
        let fitted = origins
            .iter()
            .map(|&at| bits(at))
            .zip(network.layout.vertices.iter().copied())
            .collect();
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
