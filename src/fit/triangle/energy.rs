//! What the fit minimises: the squared distances both ways, the squared angles at the seams, a
//! little bending, and a barrier against folds.

use glam::DVec3;
use rayon::prelude::*;

use super::network::Network;
use super::triangulation::reach;
use crate::design::FoldGrid;
use crate::fit::distance::{Match, Pull, Tangents, basis_weights, side_direction};
use crate::fit::goal::Weights;
use crate::fit::solver::{Element, Support, Symmetric, System};
use crate::fit::steps::{ONSET, add_barrier};
use crate::surface::{Model, Net, Side, weighted_sum};

pub(super) struct Energy {
    /// For each patch.
    pub matches: Vec<Vec<Match>>,
    /// How much each patch counts.
    pub shares: Vec<f64>,
    areas: Vec<f64>,
    pub weights: Weights,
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
        /// Stiff patches with slack seams would be facets.
        const LEAST_BY_STIFFNESS: f64 = 0.12;
        let [a, b] = sides.map(|Side { patch, side, .. }| {
            let corner = network.corners(patch)[usize::from(side)];
            let seam_factor = corner.seam_factor.max(LEAST_BY_STIFFNESS * corner.stiffness);
            self.shares[patch as usize] * self.areas[patch as usize] * seam_factor
        });
        self.weights.angles * (a * b).sqrt()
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
        system.solve(self.weights.iterations, |index, element| {
            match index.checked_sub(patches.len()) {
                None => self.add_patch(element, network, model, soundness, patches[index] as usize),
                Some(n) => add_seam(element, model, seams[n], self.seam_weight(network, seams[n])),
            }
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
        let pull = Pull { damping: self.weights.damping, far: self.weights.far };
        for found in &self.matches[patch] {
            let (stiffness, force) = pull.linearise(&found.on(&net));
            element.add(&basis_weights(net.shape, found.at)[0], stiffness * share, force * share);
        }
        add_bending(element, &net, self.weights.bending * stiffness * share);
        if soundness[patch] < ONSET {
            let grid = FoldGrid::of(net.shape);
            let weights = |node: usize| {
                let [_, dx, dy] = basis_weights(net.shape, grid.nodes[node]);
                [dx, dy].map(|weights| weights.map(|weight| weight as f32))
            };
            let weight = self.weights.barrier * self.areas[patch] * stiffness.sqrt() * share;
            add_barrier(element, grid, &grid.tangents(&net.plain()), weights, weight);
        }
    }
}

/// Adds about the patch's mean squared second derivative, times `weight`.
fn add_bending(element: &mut Element, net: &Net, weight: f64) {
    let weight = weight / 9.0;
    for weights in (0..3).flat_map(|corner| second_differences(net, corner)) {
        element.add_spring(&weights, weight, -weight * weighted_sum(weights, &net.offsets));
    }
}

/// Weights of the control points for the bend of the two sides at a corner, and the twist there.
/// Unlike the basis's own second derivatives, these are zero on a flat and even net.
fn second_differences(net: &Net, corner: usize) -> [[f64; 10]; 3] {
    let speed = 1.0 / reach(net.shape.parameters()[corner]);
    let place = |steps: usize| (3 * corner + steps) % 9;
    let weights = |terms: &[(usize, f64)]| {
        let mut weights = [0.0; 10];
        terms.iter().for_each(|&(place, weight)| weights[place] = weight);
        weights[place(0)] = -weights.iter().sum::<f64>();
        weights
    };
    [
        weights(&[(place(3), 2.0), (place(1), -2.0 * speed)]),
        weights(&[(place(6), 2.0), (place(8), -2.0 * speed)]),
        weights(&[(9, 9.0), (place(1), -3.0 * speed), (place(8), -3.0 * speed)]),
    ]
}

/// The area of an equilateral triangle with sides like the patch's: never near zero.
pub(super) fn extent(net: &Net) -> f64 {
    let [b, c] = [net.offsets[3], net.offsets[6]];
    ((b.dot(b) + c.dot(c) + b.distance_squared(c)) / 48f64.sqrt()).max(1e-16)
}

/// Adds the mean squared angle between two patches along their seam, linearised, times `weight`.
/// The element's terms are the control points of the first patch, then those of the second.
fn add_seam(element: &mut Element, model: &Model, sides: [Side; 2], weight: f64) {
    /// The angle is linear only in moves along the normal; the others are damped.
    const DAMPING: f64 = 0.01;
    const PLACES: [f64; 6] = [0.01, 0.12, 0.35, 0.65, 0.88, 0.99];
    let nets = sides.map(|side| model.net(side.patch as usize).plain());
    for t in PLACES {
        let [a, b] = [0, 1].map(|n| Crossing::new(&nets[n], sides[n], t));
        // The two inward directions cancel when the seam is smooth.
        let stiffness = Symmetric::outer((a.normal + b.normal).normalize_or_zero());
        let stiffness = stiffness * (weight / PLACES.len() as f64);
        let weights = [&a.weights[..10], &b.weights[..10]].concat();
        element.add(
            &weights,
            stiffness + Symmetric::IDENTITY * (DAMPING * weight / PLACES.len() as f64),
            stiffness * -(a.inward + b.inward),
        );
    }
}

/// The angle in radians between two patches at a few places along their seam.
pub(super) fn seam_angles(nets: &[Net; 2], sides: [Side; 2]) -> [f64; 5] {
    [0.02, 0.2, 0.5, 0.8, 0.98].map(|t| {
        let [a, b] = [0, 1].map(|n| {
            let sample = nets[n].sample(sides[n].place(nets[n].shape, t));
            sample.du.cross(sample.dv)
        });
        a.cross(b).length().atan2(a.dot(b))
    })
}

/// The way into a patch, square to one of its sides.
struct Crossing {
    normal: DVec3,
    /// A unit vector, and the weights of the control points that give it.
    inward: DVec3,
    weights: [f64; 16],
}

impl Crossing {
    fn new(net: &Net, side: Side, t: f64) -> Self {
        let at = side.place(net.shape, t);
        let (sample, along) = (net.sample(at), side_direction(net.shape, side.side));
        let normal = sample.du.cross(sample.dv).normalize_or_zero();
        let inward = normal.cross(along.x * sample.du + along.y * sample.dv).normalize_or_zero();
        let step = Tangents::from(sample).in_parameters(inward);
        let [_, du, dv] = basis_weights(net.shape, at);
        Self { normal, inward, weights: std::array::from_fn(|n| step.x * du[n] + step.y * dv[n]) }
    }
}
