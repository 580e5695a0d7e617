//! Fits quads: lays out a cage, fits it, and uses the errors to lay out a better one.

mod fitter;
mod layout;
mod network;

use super::deviation::Deviation;
use super::knob;
use super::options::Goal;
use super::progress::Monitor;
use super::project::Projector;
use super::target::{Probe, Target};
use super::terms::Pull;
use crate::Result;
use crate::design::Design;
use crate::surface::Shape;
use fitter::{Fitter, Step, extent};
use layout::{Guide, Layout};

pub(super) fn fit(
    target: &Target,
    goal: Goal,
    shape: Shape,
    monitor: &mut Monitor,
) -> Result<Design> {
    let mut job = Job { target, goal, shape, monitor, start: std::time::Instant::now() };
    let mut fitter = job.best_layout()?;
    job.polish(&mut fitter, knob("POLISH", 8.0) as usize)?;
    let fitter = job.mend(fitter)?;
    Ok(Design { cages: vec![fitter.network.to_cage()?], ..Design::default() })
}

struct Job<'a, 'b, 'c> {
    target: &'a Target,
    goal: Goal,
    shape: Shape,
    monitor: &'b mut Monitor<'c>,
    start: std::time::Instant,
}

impl<'a> Job<'a, '_, '_> {
    fn log(&self, what: &str, fitter: &Fitter, d: &Deviation) {
        if knob("V", 0.0) > 0.0 {
            let mut vs: Vec<_> = fitter.network.kinks.iter().map(|k| k.vertex).collect();
            vs.dedup();
            let seams = crate::design::SeamSummary::of(&crate::design::measure_seams(
                &fitter.model,
                &crate::surface::Seams::find(&fitter.model),
            ));
            let over =
                d.patches.iter().filter(|p| p.max > self.goal.tolerance.unwrap_or(0.002)).count();
            eprintln!(
                "{:5.1}s {what}: n {} irr {} c2 {:.2} rms {:.4} max {:.3}/{:.3} over {over} ang {:.2}/{:.1} fold {} stiff {}",
                self.start.elapsed().as_secs_f64(),
                d.patches.len(),
                vs.len(),
                fitter.network.regular_share(),
                d.to_surface.rms * 100.0,
                d.to_surface.max * 100.0,
                d.to_scan.max * 100.0,
                seams.angle.p99,
                seams.angle.max,
                fitter.folded().len(),
                fitter.stiffness.iter().filter(|&&s| s > 2.0).count()
            );
        }
    }

    fn scale(&self) -> f64 {
        let by_budget = (self.target.area / self.goal.budget as f64).sqrt();
        self.goal
            .tolerance
            .map_or(by_budget, |tolerance| (knob("TOLH", 8.0) * tolerance).max(by_budget))
            .min(0.05)
    }

    fn knee(&self) -> f64 {
        self.goal.tolerance.map_or(self.scale() / knob("KNEE", 10.0), |tolerance| 0.6 * tolerance)
    }

    fn best_layout(&mut self) -> Result<Fitter<'a>> {
        self.monitor.step("simplifying the scan", 0.08)?;
        let mut guide = Guide::new(self.target, self.scale());
        let rounds = knob("ROUNDS", 2.0) as usize;
        let mut best: Option<(f64, Fitter)> = None;
        for round in 1..=rounds {
            self.monitor.step("laying out the cage", 0.08)?;
            let layout = guide.lay_out(self.goal.budget, self.goal.tolerance.is_none());
            if layout.quads.len() > self.goal.budget && self.goal.is_budget_firm {
                if best.is_some() {
                    break;
                }
                return Err(self.goal.too_few_patches(layout.quads.len()));
            }
            let mut fitter = self.settle(layout, knob("SETTLE", 5.0) as usize)?;
            let deviation = fitter.measure();
            self.log("round", &fitter, &deviation);
            if round < rounds {
                self.resize(&mut guide, &fitter, &deviation);
            }
            let cost = -(round as f64);
            best = best.filter(|best| best.0 <= cost).or(Some((cost, fitter)));
        }
        Ok(best.unwrap().1)
    }

    /// Brings a new layout on to the scan, stiffly at first.
    fn settle(&mut self, layout: Layout, steps: usize) -> Result<Fitter<'a>> {
        let mut fitter = Fitter::new(self.target, layout, self.shape)?;
        for left in (0..steps as i32).rev() {
            self.monitor.step("fitting", 0.02)?;
            let pull = Pull {
                damping: knob("DAMP", 0.02) * 1.5f64.powi(left),
                knee: self.knee() * 2f64.powi(left),
            };
            let fairing = knob("FAIR", 1e-4) * knob("FAIRUP", 2.5).powi(left);
            fitter.step(Step { pull, fairing, presses_seams: false })?;
        }
        Ok(fitter)
    }

    fn polish(&mut self, fitter: &mut Fitter, steps: usize) -> Result<()> {
        fitter.free_kinks();
        for _ in 0..steps {
            self.monitor.step("smoothing the seams", 0.04)?;
            let pull = Pull { damping: knob("DAMP2", 0.01), knee: self.knee() };
            fitter.step(Step { pull, fairing: knob("FAIR2", 5e-5), presses_seams: true })?;
        }
        Ok(())
    }

    /// Asks for smaller patches where the error is large, and larger ones where it is small.
    fn resize(&self, guide: &mut Guide, fitter: &Fitter, deviation: &Deviation) {
        let errors = deviation.patches.iter().enumerate();
        let mut factors: Vec<f64> = if let Some(tolerance) = self.goal.tolerance {
            errors
                .map(|(_, error)| (knob("AIM", 0.5) * tolerance / error.max).cbrt().clamp(0.5, 1.3))
                .collect()
        } else {
            // The rms is least when every patch has the same share of the squared error.
            let shares: Vec<f64> = errors
                .map(|(patch, error)| {
                    (error.rms + error.max / 3.0).powi(2) * extent(&fitter.model.net(patch))
                })
                .collect();
            let mean = shares.iter().sum::<f64>() / shares.len() as f64;
            let power = knob("FEED", 0.15);
            shares
                .iter()
                .map(|share| (mean / share.max(1e-40)).powf(power).clamp(0.5, 1.5))
                .collect()
        };
        fitter.folded().into_iter().for_each(|patch| factors[patch] = factors[patch].min(0.7));
        let (projector, detour) = (Projector::new(&fitter.model, 2), 0.5 * self.scale());
        guide.rescale(|position, normal| {
            let foot = projector.closest_facing(Probe { position, normal }, detour);
            foot.map_or(1.0, |foot| factors[foot.patch])
        });
    }

    /// Splits the patches that miss the tolerance or are folded, until none is left.
    fn mend(&mut self, mut fitter: Fitter<'a>) -> Result<Fitter<'a>> {
        for _ in 0..knob("MEND", 6.0) as usize {
            self.monitor.step("refining", 0.05)?;
            let deviation = fitter.measure();
            self.log("mend", &fitter, &deviation);
            let Some(tolerance) = self.goal.tolerance else { break };
            let folded = fitter.folded();
            if deviation.max() <= 0.97 * tolerance && folded.is_empty() {
                break;
            }
            let mut wanted: Vec<usize> = (0..deviation.patches.len())
                .filter(|&p| deviation.patches[p].max > 0.85 * tolerance)
                .collect();
            wanted.sort_by(|&a, &b| deviation.patches[b].max.total_cmp(&deviation.patches[a].max));
            let (layout, _parents) = fitter.network.layout.split(&wanted, self.goal.budget);
            if layout.quads.len() > deviation.patches.len() {
                fitter = self.settle(layout, 2)?;
            }
            self.polish(&mut fitter, 4)?;
        }
        Ok(fitter)
    }
}
