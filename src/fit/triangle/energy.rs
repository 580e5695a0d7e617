//! What the fit minimises: the squared distances both ways, the squared angles at the seams, a
//! little bending, and a barrier against folds.

use glam::DVec3;
use rayon::prelude::*;

use super::bending::{add_bending, extent};
use super::network::Network;
use super::seams::add_seam;
use crate::design::FoldGrid;
use crate::fit::barrier::{ONSET, add_barrier};
use crate::fit::matches::Match;
use crate::fit::solver::{Element, Support, System};
use crate::fit::terms::{Pull, basis_weights};
use crate::surface::{Model, Side};

/// The weights of the seams' angles and of the barrier. Both are times a patch's area, so that
/// they compare with squared distances.
const SEAMS: f64 = 0.02;
const BARRIER: f64 = 0.02;

/// Of conjugate gradients. The seams' terms are stiff, and half as many would leave them kinked.
const ITERATIONS: usize = 50;

#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    pub pull: Pull,
    pub bending: f64,
    /// Patches count by this power of their areas: 1 for the least rms distance.
    pub area_power: f64,
}

pub(super) struct Energy {
    /// For each patch.
    pub matches: Vec<Vec<Match>>,
    /// How much each patch counts.
    pub shares: Vec<f64>,
    areas: Vec<f64>,
    weights: Weights,
}

impl Energy {
    pub fn new(matches: Vec<Vec<Match>>, model: &Model, weights: Weights) -> Self {
        let patches = 0..model.patches().len();
        let areas: Vec<f64> = patches.map(|patch| extent(&model.net(patch))).collect();
        let mean = areas.iter().sum::<f64>() / areas.len() as f64;
        Self {
            matches,
            shares: areas.iter().map(|area| (area / mean).powf(weights.area_power)).collect(),
            areas,
            weights,
        }
    }

    /// The weight of a seam's mean squared angle.
    pub fn seam_weight(&self, network: &Network, sides: [Side; 2]) -> f64 {
        let [a, b] = sides.map(|Side { patch, side, .. }| {
            let corner = network.corners(patch)[usize::from(side)];
            // Stiff patches with slack seams would be facets.
            let seam_factor = corner.seam_factor.max(0.12 * corner.stiffness);
            self.shares[patch as usize] * self.areas[patch as usize] * seam_factor
        });
        SEAMS * (a * b).sqrt()
    }

    /// The Gauss-Newton step of the network's unknowns, of which only those at free vertices move.
    pub fn step(
        &self,
        network: &Network,
        model: &Model,
        soundness: &[f64],
        is_free: &[bool],
    ) -> Vec<DVec3> {
        let (patches, seams) = (network.patches_at(is_free), network.seams_at(is_free));
        let stencils = network.stencils(is_free);
        let support = |controls: &[u32]| {
            let parts = controls.iter().enumerate().map(|(term, &control)| (control, term, 1.0));
            Support::new(parts.collect(), |control, term| {
                stencils[control as usize]
                    .iter()
                    .for_each(|&(unknown, share)| term(unknown, share));
            })
        };
        let singles = patches.par_iter().map(|&patch| support(&network.controls(patch)));
        let pairs = (seams.par_iter())
            .map(|sides| support(sides.map(|side| network.controls(side.patch)).as_flattened()));
        let mut system = System::new(network.unknown_count(), singles.chain(pairs).collect());
        system.solve(ITERATIONS, |index, element| match index.checked_sub(patches.len()) {
            None => self.add_patch(element, network, model, soundness, patches[index] as usize),
            Some(n) => add_seam(element, model, seams[n], self.seam_weight(network, seams[n])),
        })
    }

    fn add_patch(
        &self,
        element: &mut Element,
        network: &Network,
        model: &Model,
        soundness: &[f64],
        patch: usize,
    ) {
        let (net, share) = (model.net(patch), self.shares[patch]);
        let corners = network.corners(patch as u32).map(|corner| corner.stiffness);
        let stiffness = corners.iter().product::<f64>().cbrt();
        for found in &self.matches[patch] {
            let (stiffness, force) = self.weights.pull.linearise(&found.on(&net));
            element.add(&basis_weights(net.shape, found.at)[0], stiffness * share, force * share);
        }
        add_bending(element, &net, self.weights.bending * stiffness * share);
        if soundness[patch] < ONSET {
            let grid = FoldGrid::of(net.shape);
            let weights = |node: usize| {
                let [_, dx, dy] = basis_weights(net.shape, grid.nodes[node]);
                [dx, dy].map(|weights| weights.map(|weight| weight as f32))
            };
            let weight = BARRIER * self.areas[patch] * stiffness.sqrt() * share;
            add_barrier(element, grid, &grid.tangents(&net), weights, weight);
        }
    }
}
