//! Keeps patches from folding.
//!
//! For the area vectors a and b at neighbouring nodes of a patch, q = 2a·b / (|a|² + |b|²). It is
//! 1 where the patch is flat and evenly run, and falls to 0 as the normal turns by a right angle
//! or the patch is pinched to nothing. A patch's *soundness* is its least q.
//!
//! As in an interior-point method, a barrier steers each step away from q = 0, and a step that
//! would still come too near is cut short. So a sound patch stays sound.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::network::Network;
use crate::basis::Weights;
use crate::fit::solver::{Element, Symmetric};
use crate::fit::terms::basis_weights;
use crate::surface::{Net, blend};

/// The nodes along each side of a patch.
const SIDE: usize = 9;

/// Below this a patch counts as folded, and is free to move until it is not.
pub(super) const FOLDED: f64 = 0.02;

/// The barrier starts here: at a turn of 37° between nodes, or half the area.
const ONSET: f64 = 0.8;

/// ∂/∂u and ∂/∂v at each node.
type Tangents = [[DVec3; 2]; SIDE * SIDE];

#[derive(Clone)]
pub(super) struct Soundness {
    pub of_patch: Vec<f64>,
    along_side: [Weights; SIDE],
    /// For each node, the weights of the control points in ∂/∂u and ∂/∂v.
    at_nodes: Vec<[[f64; 16]; 2]>,
    neighbours: Vec<[usize; 2]>,
}

impl Soundness {
    pub fn new(network: &Network) -> Self {
        let (shape, place) = (network.patches[0].shape(), |n| n as f64 / (SIDE - 1) as f64);
        let nodes = || (0..SIDE).flat_map(|i| (0..SIDE).map(move |j| (i, j)));
        let weights = nodes().map(|(i, j)| basis_weights(shape, DVec2::new(place(i), place(j))));
        let neighbours = nodes().flat_map(|(i, j)| {
            let onward = [(i + 1, j), (i, j + 1), (i + 1, j + 1), (i + 1, j.wrapping_sub(1))];
            let inside = onward.into_iter().filter(|&(k, l)| k < SIDE && l < SIDE);
            inside.map(move |(k, l)| [i * SIDE + j, k * SIDE + l])
        });
        let mut soundness = Self {
            of_patch: vec![1.0; network.patches.len()],
            along_side: std::array::from_fn(|n| shape.side_basis(0).evaluate(place(n))),
            at_nodes: weights.map(|[_, du, dv]| [du, dv]).collect(),
            neighbours: neighbours.collect(),
        };
        soundness.update(network, &vec![true; network.unknowns.len()]);
        soundness
    }

    /// Moves the unknowns by `steps`, or by less where a patch would lose most of its soundness.
    pub fn advance(&mut self, network: &mut Network, mut steps: Vec<DVec3>) {
        const SHORTENINGS: usize = 12;
        let start = network.unknowns.clone();
        let floor = |&now: &f64| if now < FOLDED { -2.0 } else { (0.3 * now).max(now.min(0.1)) };
        let floors: Vec<f64> = self.of_patch.iter().map(floor).collect();
        let mut changed = vec![true; steps.len()];
        for attempt in 0.. {
            network.place(start.iter().zip(&steps).map(|(from, step)| from + step));
            self.update(network, &changed);
            changed.fill(false);
            for patch in (0..floors.len()).filter(|&patch| self.of_patch[patch] < floors[patch]) {
                network.support(patch).for_each(|n| changed[n] = steps[n] != DVec3::ZERO);
            }
            if !changed.contains(&true) {
                return;
            }
            let kept = if attempt < SHORTENINGS { 0.65 } else { 0.0 };
            (0..steps.len()).filter(|&n| changed[n]).for_each(|n| steps[n] *= kept);
        }
    }

    /// Measures again the patches that depend on the `changed` unknowns.
    pub fn update(&mut self, network: &Network, changed: &[bool]) {
        let mut of_patch = std::mem::take(&mut self.of_patch);
        of_patch.par_iter_mut().enumerate().for_each(|(patch, soundness)| {
            if network.support(patch).any(|unknown| changed[unknown]) {
                let areas = self.tangents(&network.net(patch)).map(|[du, dv]| du.cross(dv));
                let all = self.neighbours.iter().map(|&[a, b]| agreement(areas[a], areas[b]));
                *soundness = all.fold(1.0, f64::min);
            }
        });
        self.of_patch = of_patch;
    }

    fn tangents(&self, net: &Net) -> Tangents {
        let rows = |weights| [0, 4, 8, 12].map(|row| blend(weights, &net.offsets[row..]));
        let columns = self.along_side.map(|v| (rows(v.value), rows(v.d1)));
        std::array::from_fn(|node| {
            let (u, (value, slope)) = (&self.along_side[node / SIDE], &columns[node % SIDE]);
            [blend(u.d1, value), blend(u.value, slope)]
        })
    }

    /// Adds `weight` · (ONSET − q)² / q for every pair of nodes with q below the onset.
    pub fn add_barrier(&self, element: &mut Element, patch: usize, net: &Net, weight: f64) {
        if self.of_patch[patch] >= ONSET {
            return;
        }
        // In a fold the barrier is behind us: a steady push takes its place.
        let least = if self.of_patch[patch] < FOLDED { 0.3 } else { FOLDED };
        let tangents = self.tangents(net);
        for &nodes in &self.neighbours {
            let areas = nodes.map(|node| tangents[node][0].cross(tangents[node][1]));
            let q = agreement(areas[0], areas[1]);
            if q >= ONSET {
                continue;
            }
            let squares = (areas[0].length_squared() + areas[1].length_squared()).max(1e-40);
            let mut gradient = [DVec3::ZERO; 16];
            for (end, node) in nodes.into_iter().enumerate() {
                let by_area = 2.0 * (areas[1 - end] - q * areas[end]) / squares;
                let ([du, dv], [along_u, along_v]) = (tangents[node], &self.at_nodes[node]);
                let (by_du, by_dv) = (dv.cross(by_area), by_area.cross(du));
                (0..16).for_each(|n| gradient[n] += along_u[n] * by_du + along_v[n] * by_dv);
            }
            let ratio = (ONSET / q.max(least)).powi(2);
            let push = weight * (ratio - 1.0);
            element.add_scalar(&gradient, 2.0 * weight * ratio / q.max(least), push);
            // q is far from linear: damp the change in the tangents' difference.
            for axis in [0, 1] {
                let [a, b] = nodes.map(|node| &self.at_nodes[node][axis]);
                let lever: f64 =
                    nodes.iter().map(|&n| tangents[n][1 - axis].length_squared()).sum();
                let difference: [f64; 16] = std::array::from_fn(|n| a[n] - b[n]);
                let damping = Symmetric::IDENTITY * (push * lever / squares);
                element.add(&difference, damping, DVec3::ZERO);
            }
        }
    }
}

#[inline]
fn agreement(a: DVec3, b: DVec3) -> f64 {
    2.0 * a.dot(b) / (a.length_squared() + b.length_squared()).max(f64::MIN_POSITIVE)
}
