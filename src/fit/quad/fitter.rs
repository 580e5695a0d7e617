//! Moves a cage's vertices until its surface lies on the scan.
//!
//! Each step matches points of the two anew, and takes one damped Gauss-Newton step on the sum of
//! their distances, a thin-plate energy and the angles at kinked seams. The weights of the last
//! two are light, and rise only where a patch is about to fold or a seam stays kinked.

use glam::DVec2;
use rayon::prelude::*;

use super::layout::Layout;
use super::network::{Kink, Network};
use crate::Result;
use crate::fit::deviation::Deviation;
use crate::fit::knob;
use crate::fit::project::Grid;
use crate::fit::solver::{Element, Symmetric, System};
use crate::fit::target::Target;
use crate::fit::terms::{Pull, Samples, add_matches, seam_element};
use crate::surface::{Model, Net, Shape, Side, blend};

/// The settings of one step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub pull: Pull,
    /// The weight of the thin-plate energy.
    pub fairing: f64,
    /// Whether to press the seams that stay kinked harder.
    pub presses_seams: bool,
}

pub(super) struct Fitter<'a> {
    pub network: Network,
    pub model: Model,
    /// What each patch's thin-plate energy is multiplied by.
    pub stiffness: Vec<f64>,
    /// What each kink's squared angle is multiplied by.
    pressure: Vec<f64>,
    samples: Samples<'a>,
    system: System,
}

impl<'a> Fitter<'a> {
    pub fn new(target: &'a Target, layout: Layout, shape: Shape) -> Result<Self> {
        let network = Network::new(layout, shape)?;
        let count = network.patches.len();
        Ok(Self {
            model: network.model()?,
            stiffness: vec![1.0; count],
            pressure: vec![1.0; network.kinks.len()],
            samples: Samples::new(
                target,
                count,
                knob("DENS", 12.0) as usize,
                network.features.clone(),
            ),
            system: system_of(&network),
            network,
        })
    }

    pub fn step(&mut self, step: Step) -> Result<()> {
        let model = &self.model;
        let nets = (0..model.patches().len()).map(|patch| model.net(patch));
        let areas: Vec<f64> = nets.map(|net| extent(&net)).collect();
        let mean_area = areas.iter().sum::<f64>() / areas.len() as f64;
        let matches = self.samples.matches(model, knob("DETOUR", 0.5) * mean_area.sqrt());
        let differences = differences(model.patches()[0].shape());
        let (power, seam) = (knob("POW", 1.0), knob("SEAM", 0.1));
        let weight = |patch: usize| (areas[patch] / mean_area).powf(power);
        let moves = self.system.solve(knob("CG", 50.0) as usize, |index| {
            match index.checked_sub(areas.len()) {
                None => {
                    let (net, mut element) = (model.net(index), Element::new(16));
                    add_matches(&mut element, &net, &matches[index], step.pull, weight(index));
                    let fairing = step.fairing * self.stiffness[index] * weight(index);
                    for &weights in &differences {
                        let force = -fairing * blend(weights, &net.offsets);
                        element.add(&weights, Symmetric::IDENTITY * fairing, force);
                    }
                    element
                }
                Some(kink) => {
                    let sides = self.network.kinks[kink].sides;
                    let patch = sides[0].patch as usize;
                    seam_element(
                        model,
                        sides,
                        seam * self.pressure[kink] * weight(patch) * areas[patch],
                    )
                }
            }
        });
        self.network.advance(&moves);
        self.model = self.network.model()?;
        self.stiffen_crumpled_patches();
        if step.presses_seams {
            self.press_kinks();
        }
        Ok(())
    }

    fn stiffen_crumpled_patches(&mut self) {
        let grid = Grid::new(self.model.patches()[0].shape(), 6);
        let limit = knob("CRUMPLE", 0.6);
        self.stiffness.par_iter_mut().enumerate().for_each(|(patch, stiffness)| {
            let agreement = normal_agreement(&self.model.net(patch), &grid);
            let factor = if agreement < 0.0 {
                6.0
            } else if agreement < limit {
                2.0
            } else if agreement > 0.85 {
                0.7
            } else {
                1.0
            };
            *stiffness = (*stiffness * factor).clamp(1.0, 1e4);
        });
    }

    fn press_kinks(&mut self) {
        let allowed = knob("ANGLE", 0.5).to_radians();
        for (pressure, kink) in self.pressure.iter_mut().zip(&self.network.kinks) {
            let excess = kink_angle(&self.model, kink) / allowed;
            *pressure = (*pressure * excess.clamp(0.7, 3.0)).clamp(1.0, knob("PMAX", 1000.0));
        }
    }

    /// Frees the control points round the vertices with the sharpest kinks: while most seams stay
    /// C², and beyond that where a kink would show.
    pub fn free_kinks(&mut self) {
        let mut kinks: Vec<_> = self
            .network
            .kinks
            .iter()
            .map(|kink| (kink_angle(&self.model, kink), kink.vertex))
            .collect();
        kinks.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (angle, vertex) in kinks {
            let has_room = self.network.regular_share() > knob("SHARE", 0.73);
            if angle.to_degrees() > if has_room { 0.2 } else { knob("MUST", 4.0) } {
                self.network.free_ring(vertex);
            }
        }
        self.system = system_of(&self.network);
    }

    /// Measures the surface, and from now on fits it to the points furthest from it as well.
    pub fn measure(&mut self) -> Deviation {
        let deviation = Deviation::measure(self.samples.target, &self.model);
        let worst = deviation.patches.iter().filter_map(|patch| patch.worst);
        let far = worst.filter(|&(_, distance)| distance > deviation.to_surface.p99);
        self.samples.probes.extend(far.map(|(probe, _)| probe));
        deviation
    }

    /// The patches that are folded, or nearly.
    pub fn folded(&self) -> Vec<usize> {
        let grid = Grid::new(self.model.patches()[0].shape(), 8);
        let patches = (0..self.stiffness.len()).into_par_iter();
        patches.filter(|&patch| normal_agreement(&self.model.net(patch), &grid) < 0.1).collect()
    }
}

fn system_of(network: &Network) -> System {
    let controls = |side: Side| network.patches[side.patch as usize].indices();
    let patches = network.patches.iter().map(|patch| patch.indices().to_vec());
    let kinks = network.kinks.iter().map(|kink| kink.sides.map(controls).concat());
    System::new(
        network.unknowns.len(),
        &network.stencils,
        &patches.chain(kinks).collect::<Vec<_>>(),
    )
}

/// The area of a square with the patch's diagonals: unlike its own area, never near zero.
pub(super) fn extent(net: &Net) -> f64 {
    let squares =
        net.offsets[15].length_squared() + net.offsets[3].distance_squared(net.offsets[12]);
    (squares / 4.0).max(1e-16)
}

/// The least cosine between the normals at neighbouring nodes.
fn normal_agreement(net: &Net, grid: &Grid) -> f64 {
    let normal = |&at: &DVec2| {
        let sample = net.sample(0.005 + 0.99 * at);
        sample.du.cross(sample.dv).normalize_or_zero()
    };
    let normals: Vec<_> = grid.nodes.iter().map(normal).collect();
    let least = |cell: &[u32; 3]| {
        let [a, b, c] = cell.map(|node| normals[node as usize]);
        a.dot(b).min(b.dot(c)).min(c.dot(a))
    };
    grid.cells.iter().map(least).fold(1.0, f64::min)
}

fn kink_angle(model: &Model, kink: &Kink) -> f64 {
    let nets = kink.sides.map(|side| model.net(side.patch as usize));
    let normal = |end: usize, t: f64| {
        let sample = nets[end].sample(nets[end].shape.on_side(kink.sides[end].side.into(), t));
        sample.du.cross(sample.dv)
    };
    let angle = |t: f64| {
        let (a, b) = (normal(0, t), normal(1, 1.0 - t));
        a.cross(b).length().atan2(a.dot(b))
    };
    [0.01, 0.18, 0.34, 0.5, 0.7].map(angle).into_iter().fold(0.0, f64::max)
}

/// Weights of the control points whose squared blends add up to about ∫ |r_uu|² + 2|r_uv|² + |r_vv|².
fn differences(shape: Shape) -> Vec<[f64; 16]> {
    // The control points of a straight, evenly run segment are at 0, ℓ, 1 − ℓ and 1.
    let end = 1.0 / shape.side_basis(0).evaluate(0.0).d1[1].max(2.5);
    let (outer, inner) = (1.0 / end, 1.0 / (1.0 - 2.0 * end));
    let first = [[-outer, outer, 0.0, 0.0], [0.0, -inner, inner, 0.0], [0.0, 0.0, -outer, outer]];
    let second: [[f64; 4]; 2] = [0, 1]
        .map(|n| std::array::from_fn(|k| 2.0 * (first[n + 1][k] - first[n][k]) / (1.0 - end)));
    let product = |u: [f64; 4], v: [f64; 4], share: f64| -> [f64; 16] {
        std::array::from_fn(|n| u[n / 4] * v[n % 4] * share.sqrt())
    };
    let rows = (0..4).map(|row| std::array::from_fn(|k| f64::from(k == row)));
    let bends =
        rows.flat_map(|row| second.map(|d| [product(d, row, 0.125), product(row, d, 0.125)]));
    let twists = first.into_iter().flat_map(|u| first.map(|v| product(u, v, 2.0 / 9.0)));
    bends.flatten().chain(twists).collect()
}
