//! What the fit minimises: the squared distances both ways, the squared angles at the seams, a
//! little bending, and a barrier against folds.

use glam::DVec3;

use super::bending::{add_bending, extent};
use super::network::Network;
use super::soundness::add_barrier;
use crate::fit::solver::{Element, System};
use crate::fit::terms::{Match, Pull, Samples, add_matches, seam_element};
use crate::surface::{Model, Side};

/// The weights of the seams' angles and of the barrier. Both are times a patch's area, so that
/// they compare with squared distances.
const SEAMS: f64 = 0.02;
const BARRIER: f64 = 0.02;

/// Of conjugate gradients. Each unknown reaches only a few patches, so few are needed.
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
    pub fn new(samples: &Samples, model: &Model, weights: Weights) -> Self {
        let patches = 0..model.patches().len();
        let areas: Vec<f64> = patches.map(|patch| extent(&model.net(patch))).collect();
        let mean = areas.iter().sum::<f64>() / areas.len() as f64;
        Self {
            matches: samples.matches(model, 0.5 * mean.sqrt()),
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
            let pressure = corner.pressure.max(0.12 * corner.stiffness);
            self.shares[patch as usize] * self.areas[patch as usize] * pressure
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
        let singles = patches.iter().map(|&patch| network.controls(patch).to_vec());
        let pairs = seams.iter().map(|sides| sides.map(|s| network.controls(s.patch)).concat());
        let elements: Vec<_> = singles.chain(pairs).collect();
        let mut system =
            System::new(network.unknown_count(), &network.stencils(is_free), &elements);
        system.solve(ITERATIONS, |index| match index.checked_sub(patches.len()) {
            None => self.patch_element(network, model, soundness, patches[index] as usize),
            Some(n) => seam_element(model, seams[n], self.seam_weight(network, seams[n])),
        })
    }

    fn patch_element(
        &self,
        network: &Network,
        model: &Model,
        soundness: &[f64],
        patch: usize,
    ) -> Element {
        let (net, share) = (model.net(patch), self.shares[patch]);
        let corners = network.corners(patch as u32).map(|corner| corner.stiffness);
        let stiffness = corners.iter().product::<f64>().cbrt();
        let mut element = Element::new(10);
        add_matches(&mut element, &net, &self.matches[patch], self.weights.pull, share);
        add_bending(&mut element, &net, self.weights.bending * stiffness * share);
        let barrier = BARRIER * self.areas[patch] * stiffness.sqrt() * share;
        add_barrier(&mut element, &net, soundness[patch], barrier);
        element
    }
}
