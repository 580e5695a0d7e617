//! Moves a cage's vertices until its surface lies on the scan.
//!
//! Each step matches points of the two anew, and takes one damped Gauss-Newton step on the sum of
//! their squared distances, a little bending, fairness, the slopes at creases and a barrier.
//!
//! A patch's *roughness* is its rms distance from the scan over its width. Damping and bending
//! both follow from it, so there is no schedule: steps are careful and the surface stiff while it
//! is far off or the scan is noisy, and neither holds back a patch that can lie exactly on it.

use glam::DVec3;
use rayon::prelude::*;

use super::creases::add_creases;
use super::fairness::{add_fairness, smoothing_weights};
use super::network::Network;
use super::tables::{KNOTS, Table, knots_round};
use crate::design::FoldGrid;
use crate::fit::distance::{Match, Pull, Samples};
use crate::fit::goal::Weights;
use crate::fit::solver::{Element, Symmetric, System};
use crate::fit::steps::{ONSET, add_barrier, limit_step, nearly_folds};
use crate::fit::target::{Noise, Target};
use crate::scan::median;
use crate::surface::{Blend, Net};

/// The resistance to sliding on an exact fit.
const LEAST_DAMPING: f64 = 3e-5;

/// The most terms of a patch, with the four corners of its quad.
const TERMS: usize = 20 + Blend::MOST_VECTORS;

/// The roughness, noise included, at which evenness starts, and from which it has its whole weight.
/// A fine mesh of a sphere gives 0.001, and even a little evenness ripples its irregular vertices.
const UNCERTAINTY: [f64; 2] = [0.0018, 0.003];

/// No point stands out as far off unless it is this many times its patch's rms.
const STANDS_OUT: f64 = 1.5;

pub(super) struct Fitter<'a> {
    pub samples: Samples<'a>,
    weights: Weights,
    /// Those that can move; each is an element of the system.
    patches: Vec<usize>,
    system: System,
    /// For each of `patches`, what its damping and barrier are multiplied by: more after a step
    /// that had to be cut short there.
    caution: Vec<f64>,
    /// For each of `patches`; empty if the scan is followed as it is.
    noise: Vec<Noise>,
}

impl<'a> Fitter<'a> {
    /// Moves the vertices that are free, matching about `density` points of the scan a patch.
    pub fn new(
        target: &'a Target,
        network: &Network,
        is_free: &[bool],
        density: usize,
        weights: Weights,
    ) -> Self {
        let near = network.layout.widened(is_free.to_vec(), 2);
        let near: Vec<_> = network.layout.quads_at(&near).collect();
        let supports = near.into_par_iter().map(|patch| (patch, network.support(patch, is_free)));
        let (patches, supports): (Vec<_>, Vec<_>) =
            supports.filter(|(_, support)| !support.unknowns().is_empty()).unzip();
        let noise =
            |&patch: &usize| target.noise_near(network.corners(patch).iter().sum::<DVec3>() / 4.0);
        Self {
            noise: patches.par_iter().filter(|_| target.has_noise()).filter_map(noise).collect(),
            samples: Samples::new(target, network.count(), density, network.features.clone()),
            system: System::new(is_free.len(), supports),
            caution: vec![1.0; patches.len()],
            patches,
            weights,
        }
    }

    pub fn step(&mut self, network: &mut Network) {
        if self.patches.is_empty() {
            return;
        }
        let model = network.model();
        let mut is_moving = vec![false; network.count()];
        self.patches.iter().for_each(|&patch| is_moving[patch] = true);
        let matches = self.samples.matches(&model, &is_moving);
        let measure = |&patch: &usize| (mean_square(&matches[patch]), network.extent(patch));
        let measures: Vec<_> = self.patches.par_iter().map(measure).collect();
        let usual_square = median(measures.iter().map(|&(square, _)| square));
        let usual_roughness = median(measures.iter().map(|&(square, area)| square / area));
        let usual_area = median(measures.iter().map(|&(_, area)| area));
        let (target, weights) = (self.samples.target, self.weights);
        let far = weights.far.max(weights.far_in_rms * usual_square.sqrt());

        let smoothing = match target.has_noise() {
            true => {
                let room = (usual_square + weights.spare.powi(2), weights.furthest_smoothing);
                smoothing_weights(network, &self.patches, &self.noise, room)
            }
            false => vec![0.0; self.patches.len()],
        };
        let moves = self.system.solve(weights.iterations, |index, element| {
            let (patch, (square, area)) = (self.patches[index], measures[index]);
            let (net, table, caution) =
                (model.net(patch), &network.tables[patch], self.caution[index]);
            let weight = (area / usual_area).powf(weights.area_power);
            let roughness = usual_roughness.midpoint(square / area).sqrt().min(1.0);
            let pull = Pull {
                damping: caution * (weights.damping * roughness).max(LEAST_DAMPING),
                far: far.max(STANDS_OUT * square.sqrt()).max(1e-9),
            };
            add_matches(element, table, &matches[patch], pull, weight);
            add_bending(
                element,
                network,
                patch,
                &net,
                weight * weights.bending * roughness.powi(2),
            );
            add_fairness(
                element,
                network,
                patch,
                [weights.fairness, smoothing[index]].map(|w| weight * w),
            );
            if let Some(noise) = self.noise.get(index) {
                // Where the scan is exact and the patches can lie on it, they may slide freely.
                let uncertainty = ((usual_square + noise.total().powi(2)) / area).sqrt();
                let [exact, uncertain] = UNCERTAINTY;
                let share = ((uncertainty - exact) / (uncertain - exact)).clamp(0.0, 1.0)
                    * f64::from(noise.curved);
                add_evenness(element, network, patch, &net, weight * weights.evenness * share);
            }
            add_creases(element, target, network, patch, &net, weights.angles * weight);
            if network.soundness[patch] < ONSET {
                let (grid, tangents) = (FoldGrid::of(net.shape), network.tangents(patch));
                let weight = weight * weights.barrier * caution * area;
                add_barrier(element, grid, &tangents, |node| table.at_node(node), weight);
            }
        });
        self.advance(network, &moves);
    }

    /// Makes the `moves`, or less of them where a patch would lose most of its soundness.
    fn advance(&mut self, network: &mut Network, moves: &[DVec3]) {
        /// Caution grows quickly where a step is cut short, up to a limit, and wears off slowly.
        const GROWTH: f64 = 3.0;
        const MOST_CAUTION: f64 = 100.0;
        const DECAY: f64 = 0.7;
        let (start, before) = (network.layout.vertices.clone(), network.soundness.clone());
        self.caution.iter_mut().for_each(|caution| *caution = (DECAY * *caution).max(1.0));
        let shares = moves.iter().map(|&by| f64::from(by != DVec3::ZERO)).collect();
        let factors = [0.5; 4].into_iter().chain(std::iter::repeat(0.0));
        limit_step(shares, vec![true; moves.len()], factors, |shares, _| {
            network.place((0..start.len()).map(|v| start[v] + shares[v] * moves[v]).collect());
            let mut held = Vec::new();
            for (index, &patch) in self.patches.iter().enumerate() {
                if nearly_folds(before[patch], network.soundness[patch]) {
                    held.extend_from_slice(self.system.supports[index].unknowns());
                    self.caution[index] = (GROWTH * self.caution[index]).min(MOST_CAUTION);
                }
            }
            held
        });
    }
}

fn mean_square(matches: &[Match]) -> f64 {
    let squares = matches.iter().map(|found| found.weight * found.gap.as_dvec3().length_squared());
    squares.sum::<f64>() / matches.iter().map(|found| found.weight).sum::<f64>()
}

fn add_matches(element: &mut Element, table: &Table, matches: &[Match], pull: Pull, weight: f64) {
    let mut knots = [(Symmetric::ZERO, DVec3::ZERO); KNOTS];
    for found in matches {
        let (stiffness, force) = pull.linearise(found);
        for (knot, share) in knots_round(found.at) {
            knots[knot].0 += stiffness * share;
            knots[knot].1 += force * share;
        }
    }
    for (knot, (stiffness, force)) in knots.into_iter().enumerate() {
        element.add(table.at_knot(knot), stiffness * weight, force * weight);
    }
}

/// A corner's control point is about a sixth of the cage's Laplacian from its vertex.
const PER_OFFSET: f64 = 6.0;

/// The weights of a patch's terms in the offset of corner `k`'s control point from its vertex, and
/// the way back.
fn corner_offset(network: &Network, patch: usize, net: &Net, k: usize) -> ([f32; TERMS], DVec3) {
    let (mut weights, control) = ([0.0; TERMS], net.shape.sides()[k][0]);
    (weights[control], weights[network.tables[patch].term_count() + k]) = (1.0, -1.0);
    (weights, network.corners(patch)[k] - net.origin - net.offsets[control])
}

/// Adds about the patch's mean squared second derivative: the cage's Laplacian at each corner,
/// and the quad's twist. Unlike the basis's own derivatives, these are zero on a flat, even net.
fn add_bending(element: &mut Element, network: &Network, patch: usize, net: &Net, weight: f64) {
    let stiffness = weight * PER_OFFSET * PER_OFFSET / 4.0;
    for (weights, back) in (0..4).map(|k| corner_offset(network, patch, net, k)) {
        element.add_spring(&weights, stiffness, stiffness * back);
    }
    let (first, corners) = (network.tables[patch].term_count(), network.corners(patch));
    let mut weights = [0f32; TERMS];
    weights[first..first + 4].copy_from_slice(&[1.0, -1.0, 1.0, -1.0]);
    let twist = corners[0] - corners[1] + corners[2] - corners[3];
    element.add_spring(&weights, weight, -weight * twist);
}

/// Adds the part of the cage's Laplacian that lies along the surface, which leaves the shape alone.
/// Without it, rows slide together to follow what little the scan has left, and wrinkle there.
fn add_evenness(element: &mut Element, network: &Network, patch: usize, net: &Net, weight: f64) {
    for k in (0..4).filter(|_| weight > 0.0) {
        let (weights, back) = corner_offset(network, patch, net, k);
        let across = Symmetric::outer(net.normal(net.shape.corners()[k]));
        let stiffness =
            (Symmetric::IDENTITY + across * -1.0) * (weight * PER_OFFSET * PER_OFFSET / 4.0);
        element.add(&weights, stiffness, stiffness * back);
    }
}
