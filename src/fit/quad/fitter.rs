//! Moves a cage's vertices until its surface lies on the scan.
//!
//! Each step matches points of the two anew, and takes one damped Gauss-Newton step on the sum of
//! their distances, a light thin-plate energy, a barrier against folds, and the angles at kinked
//! seams. A seam's weight starts light, and rises only while it stays kinked.

use super::layout::Layout;
use super::network::Network;
use super::soundness::{FOLDED, Soundness};
use super::thin_plate::ThinPlate;
use super::untangle::untangle;
use crate::Result;
use crate::fit::deviation::Deviation;
use crate::fit::solver::{Element, System};
use crate::fit::target::Target;
use crate::fit::terms::{Pull, Samples, add_matches, seam_element};
use crate::surface::{Model, Net, Shape, Side};

/// The weights of the barrier, and of an unpressed seam's squared angle, for a patch of unit area.
const BARRIER: f64 = 3e-3;
const SEAM: f64 = 0.01;

/// The probes for each patch: while the cage settles, and once its seams are being smoothed.
const ROUGH_PROBES: usize = 10;
const FINE_PROBES: usize = 26;

/// Of conjugate gradients, for each step.
const ITERATIONS: usize = 50;

#[derive(Clone)]
pub(super) struct Fitter<'a> {
    pub network: Network,
    pub model: Model,
    pub soundness: Soundness,
    /// What each patch's thin-plate energy is multiplied by: more while it is folded.
    stiffness: Vec<f64>,
    /// What each kink's squared angle is multiplied by.
    pressure: Vec<f64>,
    thin_plate: ThinPlate,
    samples: Samples<'a>,
    system: System,
}

impl<'a> Fitter<'a> {
    pub fn new(target: &'a Target, layout: Layout, shape: Shape) -> Result<Self> {
        let mut network = Network::new(layout, shape)?;
        let mut soundness = Soundness::new(&network);
        untangle(&mut network, &mut soundness);
        network.free_centres();
        let count = network.patches.len();
        Ok(Self {
            model: network.model()?,
            stiffness: vec![1.0; count],
            pressure: vec![1.0; network.kinks.len()],
            thin_plate: ThinPlate::new(shape),
            samples: Samples::new(target, count, ROUGH_PROBES, network.features.clone()),
            system: system_of(&network),
            soundness,
            network,
        })
    }

    /// `fairing` is the weight of the thin-plate energy.
    pub fn step(&mut self, pull: Pull, fairing: f64) -> Result<()> {
        let model = &self.model;
        let areas: Vec<f64> = (0..model.patches().len()).map(|n| extent(&model.net(n))).collect();
        let mean_area = areas.iter().sum::<f64>() / areas.len() as f64;
        let matches = self.samples.matches(model, mean_area.sqrt() / 2.0);
        // Halfway between counting each patch and each unit of area alike.
        let weight = |patch: usize| (areas[patch] / mean_area).sqrt();
        let of_patch = |patch: usize| {
            let (net, mut element, weight) = (model.net(patch), Element::new(16), weight(patch));
            add_matches(&mut element, &net, &matches[patch], pull, weight);
            self.thin_plate.add(&mut element, &net, fairing * self.stiffness[patch] * weight);
            self.soundness.add_barrier(&mut element, patch, &net, BARRIER * areas[patch] * weight);
            element
        };
        let of_kink = |kink: usize| {
            let sides = self.network.kinks[kink].sides;
            let patch = sides[0].patch as usize;
            seam_element(model, sides, SEAM * self.pressure[kink] * areas[patch] * weight(patch))
        };
        let element = |n: usize| n.checked_sub(areas.len()).map_or_else(|| of_patch(n), of_kink);
        let moves = self.system.solve(ITERATIONS, element);

        self.soundness.advance(&mut self.network, moves);
        self.model = self.network.model()?;
        self.stiffen_folds();
        Ok(())
    }

    /// A fold is only pushed into the next patch, unless that is stiff as well.
    fn stiffen_folds(&mut self) {
        let layout = &self.network.layout;
        let folded = (0..layout.quads.len()).filter(|&n| self.soundness.of_patch[n] < FOLDED);
        let is_at_fold = layout.corners_of(folded);
        for (patch, stiffness) in self.stiffness.iter_mut().enumerate() {
            let factor = if layout.touches(patch, &is_at_fold) { 4.0 } else { 0.3 };
            *stiffness = (*stiffness * factor).clamp(1.0, 3000.0);
        }
    }

    /// Raises the weights of the seams that are still kinked, and lowers the others'.
    pub fn press_kinks(&mut self) {
        /// Degrees.
        const SMOOTH: f64 = 0.5;
        for (kink, pressure) in self.pressure.iter_mut().enumerate() {
            let excess = self.network.kink_angle(kink).to_degrees() / SMOOTH;
            *pressure = (*pressure * (excess * excess).clamp(0.7, 4.0)).clamp(1.0, 1000.0);
        }
    }

    /// Frees the control points round the vertices with the sharpest kinks: while most seams stay
    /// C², and beyond that where a kink is `severe`, in degrees.
    pub fn free_kinks(&mut self, severe: f64) {
        const REGULAR_SHARE: f64 = 0.72;
        /// Degrees.
        const VISIBLE: f64 = 0.2;
        let network = &mut self.network;
        let rated = |kink: usize| (network.kink_angle(kink), network.kinks[kink].vertex);
        let mut kinks: Vec<_> = (0..network.kinks.len()).map(rated).collect();
        kinks.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (angle, vertex) in kinks {
            let has_room = network.regular_share() > REGULAR_SHARE;
            if angle.to_degrees() > if has_room { VISIBLE } else { severe } {
                network.free_ring(vertex);
            }
        }
        self.system = system_of(network);
        let (count, features) = (network.patches.len(), network.features.clone());
        self.samples = Samples::new(self.samples.target, count, FINE_PROBES, features);
    }

    /// Measures the surface, and from now on fits it to the points furthest from it as well.
    pub fn measure(&mut self) -> Deviation {
        let deviation = Deviation::measure(self.samples.target, &self.model);
        let worst = deviation.patches.iter().filter_map(|patch| patch.worst);
        let far = worst.filter(|&(_, distance)| distance > deviation.to_surface.p99);
        self.samples.probes.extend(far.map(|(probe, _)| probe));
        deviation
    }
}

fn system_of(network: &Network) -> System {
    let controls = |side: Side| network.patches[side.patch as usize].indices();
    let patches = network.patches.iter().map(|patch| patch.indices().to_vec());
    let kinks = network.kinks.iter().map(|kink| kink.sides.map(controls).concat());
    let elements: Vec<_> = patches.chain(kinks).collect();
    System::new(network.unknowns.len(), &network.stencils, &elements)
}

/// The area of a square with the patch's diagonals: unlike its own area, never near zero.
pub(super) fn extent(net: &Net) -> f64 {
    let squares =
        net.offsets[15].length_squared() + net.offsets[3].distance_squared(net.offsets[12]);
    (squares / 4.0).max(1e-16)
}
