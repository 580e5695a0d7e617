//! Moves a network until its surface lies on the scan.
//!
//! Each step matches points of the two anew, and takes a damped Gauss-Newton step on the energy.
//! The weights of bending and of seam angles are light, and rise where a patch is about to fold or
//! a seam stays kinked. Those places are few, so they get further steps of their own.
//!
//! If the triangles are blended, distances are those of the corrected surface. A step takes the
//! correction as constant, and angles are those that the plain patches leave it to take up.

use glam::DVec3;
use rayon::prelude::*;

use super::edits::{picked, widened};
use super::energy::{Energy, seam_angles};
use super::network::Network;
use super::shapes::better_shape;
use super::triangulation::Triangulation;
use crate::Result;
use crate::design::soundness;
use crate::fit::distance::{Deviation, Samples};
use crate::fit::goal::{Goal, Weights};
use crate::fit::steps::{limit_step, nearly_folds};
use crate::fit::target::{Probe, Target};
use crate::surface::{Model, Seams, Side};

/// The angle in degrees that seams are pressed down to. Any less costs distance.
const SMOOTH: f64 = 2.0;
/// The same, where a correction takes up the rest and the patches are limited. With a tolerance it
/// would save few patches, and lets them tangle at a knife edge.
const CORRECTED: f64 = 4.0;
/// Pressing a seam with a larger angle only crumples its patches.
pub(super) const PLEATED: f64 = 35.0;
/// A patch with less soundness gets steps of its own.
const CRUMPLED: f64 = 0.2;

pub(super) struct Fitter<'a> {
    pub network: Network,
    pub model: Model,
    /// The model's, if its triangles are corrected.
    seams: Option<Seams>,
    /// The angle that seams are pressed down to.
    smooth: f64,
    /// For each patch: see [`soundness`].
    pub soundness: Vec<f64>,
    /// For each half-edge, the largest angle across it in degrees; 0 if it is open or sharp.
    pub kinks: Vec<f64>,
    /// For each vertex, whether it is being fitted.
    region: Vec<bool>,
    samples: Samples<'a>,
    /// Points of the scan that the surface has been found far from.
    outliers: Vec<Probe>,
}

impl<'a> Fitter<'a> {
    pub fn new(target: &'a Target, goal: Goal, blend: bool) -> Result<Self> {
        let smooth = if blend && goal.spends_budget() { CORRECTED } else { SMOOTH };
        Self::with_layout(target, &Triangulation::coarse(target, goal)?, blend, smooth)
    }

    fn with_layout(
        target: &'a Target,
        layout: &Triangulation,
        blend: bool,
        smooth: f64,
    ) -> Result<Self> {
        const PROBES_A_PATCH: usize = 10;
        let network = Network::new(layout);
        let (count, model) = (network.patch_count(), network.model()?);
        let mut fitter = Self {
            region: vec![true; network.vertices.len()],
            seams: blend.then(|| Seams::find(&model)),
            smooth,
            model,
            soundness: soundness_of(&network),
            kinks: vec![0.0; 3 * count],
            samples: Samples::new(target, count, PROBES_A_PATCH, network.features()),
            outliers: Vec::new(),
            network,
        };
        fitter.correct();
        fitter.measure_kinks(&fitter.region.clone());
        Ok(fitter)
    }

    /// Carries on with the layout that `edit` makes of the present one: with all of it, or if the
    /// edit `is_local`, only near the patches that are new.
    pub fn edit(&mut self, is_local: bool, edit: impl FnOnce(&mut Triangulation)) -> Result<()> {
        let mut layout = self.network.to_triangulation();
        edit(&mut layout);
        let outliers = std::mem::take(&mut self.outliers);
        let (target, blend) = (self.samples.target, self.seams.is_some());
        *self = Self { outliers, ..Self::with_layout(target, &layout, blend, self.smooth)? };
        self.outliers.iter().for_each(|&probe| self.samples.add(probe));
        if is_local {
            let mesh = &layout.mesh;
            let is_new = |edge: u32| !layout.centres.contains_key(&mesh.triangle(edge / 3));
            let new = mesh.vertices().map(|vertex| mesh.outgoing(vertex).any(is_new)).collect();
            self.region = widened(mesh, new);
        }
        Ok(())
    }

    /// One step, for a surface that is still far from the scan.
    pub fn approach(&mut self, weights: Weights) -> Result<()> {
        let energy = self.energy(weights);
        self.descend(&energy, &self.region.clone())
    }

    /// One step of the whole surface, and a few of its rough places.
    pub fn polish(&mut self, weights: Weights) -> Result<()> {
        let energy = self.energy(weights);
        let mut is_free = self.region.clone();
        for _ in 0..4 {
            self.descend(&energy, &is_free)?;
            self.weigh_kinks(&is_free);
            is_free = self.rough_places();
            if !is_free.contains(&true) {
                break;
            }
        }
        Ok(())
    }

    /// One step of the shape parameters, but for those of patches that it might fold.
    pub fn reshape(&mut self, weights: Weights) -> Result<()> {
        let energy = self.energy(weights);
        let vertices = picked(&self.region).collect::<Vec<_>>().into_par_iter();
        let sound = vertices.filter(|&vertex| self.least_soundness(vertex) > 2.0 * CRUMPLED);
        let shapes: Vec<_> = sound.map(|v| (v, better_shape(&self.network, &energy, v))).collect();
        shapes.into_iter().for_each(|(v, shape)| self.network.vertices[v as usize].shape = shape);
        self.soundness = soundness_of(&self.network);
        self.model = self.network.model()?;
        self.correct();
        Ok(())
    }

    /// Measures the surface, and from now on fits it to the points furthest from it as well.
    pub fn measure(&mut self) -> Deviation {
        let deviation = Deviation::measure(self.samples.target, &self.model);
        for probe in deviation.outliers() {
            self.outliers.push(probe);
            self.samples.add(probe);
        }
        deviation
    }

    fn correct(&mut self) {
        self.seams.iter().for_each(|seams| drop(self.model.correct_triangles(seams)));
    }

    /// A seam with a larger angle gets steps of its own.
    pub fn kinked(&self) -> f64 {
        2.0 * self.smooth
    }

    /// Whether each patch is folded, before or after its correction.
    pub fn folds(&self) -> Vec<bool> {
        let is_folded = |(patch, &plain): (usize, &f64)| {
            let net = self.model.net(patch);
            plain <= 0.0 || (!net.is_plain() && soundness(&net) <= 0.0)
        };
        self.soundness.par_iter().enumerate().map(is_folded).collect()
    }

    fn descend(&mut self, energy: &Energy, is_free: &[bool]) -> Result<()> {
        let moves = energy.step(&self.network, &self.model, &self.soundness, is_free);
        self.advance(&moves, is_free);
        self.stiffen(is_free);
        self.model = self.network.model()?;
        self.correct();
        self.measure_kinks(is_free);
        Ok(())
    }

    fn energy(&mut self, weights: Weights) -> Energy {
        let mut is_wanted = vec![false; self.network.patch_count()];
        let patches = self.network.patches_at(&self.region);
        patches.into_iter().for_each(|patch| is_wanted[patch as usize] = true);
        Energy::new(self.samples.matches(&self.model, &is_wanted), &self.model, weights)
    }

    /// At the seams of the patches with a free corner.
    fn measure_kinks(&mut self, is_free: &[bool]) {
        let angle = |sides: [Side; 2]| {
            let nets = sides.map(|side| self.model.net(side.patch as usize).plain());
            (sides, seam_angles(&nets, sides).into_iter().fold(0.0, f64::max).to_degrees())
        };
        let angles: Vec<_> = self.network.seams_at(is_free).into_par_iter().map(angle).collect();
        for (sides, angle) in angles {
            sides.iter().for_each(|s| self.kinks[3 * s.patch as usize + s.side as usize] = angle);
        }
    }

    /// Makes `moves`, but holds back the corners of the patches that they would all but fold.
    /// This is a last resort after the barrier: holding back one vertex kinks the seams round it.
    fn advance(&mut self, moves: &[DVec3], is_free: &[bool]) {
        let (start, before) = (self.network.clone(), self.soundness.clone());
        let factors = [0.65; 6].into_iter().chain([0.0; 4]);
        limit_step(start.trusted_shares(moves), is_free.to_vec(), factors, |shares, is_changed| {
            self.network = start.moved(moves, shares);
            let measure = |patch| (patch, soundness(&self.network.net(patch)));
            let after: Vec<_> = start.patches_at(is_changed).into_par_iter().map(measure).collect();
            let mut held = Vec::new();
            for (patch, after) in after {
                self.soundness[patch as usize] = after;
                if nearly_folds(before[patch as usize], after) {
                    held.extend(start.mesh.triangle(patch));
                }
            }
            held
        });
    }

    /// Bending counts for more where a patch is near folding, and slowly for less elsewhere.
    fn stiffen(&mut self, is_free: &[bool]) {
        for vertex in picked(is_free) {
            let factor = match self.least_soundness(vertex) {
                least if least < CRUMPLED || self.largest_kink(vertex) > PLEATED => 3.0,
                least if least < 2.0 * CRUMPLED => 1.5,
                _ => 0.8,
            };
            let stiffness = &mut self.network.vertices[vertex as usize].stiffness;
            *stiffness = (*stiffness * factor).clamp(1.0, 250.0);
        }
    }

    /// A seam counts for more while it stays kinked, unless it is past help.
    fn weigh_kinks(&mut self, is_free: &[bool]) {
        for vertex in picked(is_free) {
            let kink = self.largest_kink(vertex);
            let factor = if kink > PLEATED { 0.5 } else { (kink / self.smooth).clamp(0.8, 3.0) };
            let seam_factor = &mut self.network.vertices[vertex as usize].seam_factor;
            *seam_factor = (*seam_factor * factor).clamp(1.0, 1000.0);
        }
    }

    /// For each vertex, whether it is in the region, and next to a kink or a crumpled patch.
    fn rough_places(&self) -> Vec<bool> {
        let mesh = &self.network.mesh;
        let is_rough =
            |v| self.largest_kink(v) > self.kinked() || self.least_soundness(v) < CRUMPLED;
        let near = widened(mesh, mesh.vertices().map(is_rough).collect());
        near.into_iter().zip(&self.region).map(|(is_near, &is_in)| is_near && is_in).collect()
    }

    fn largest_kink(&self, vertex: u32) -> f64 {
        let spokes = self.network.mesh.outgoing(vertex);
        spokes.map(|edge| self.kinks[edge as usize]).fold(0.0, f64::max)
    }

    fn least_soundness(&self, vertex: u32) -> f64 {
        let patches = self.network.mesh.outgoing(vertex).map(|edge| edge as usize / 3);
        patches.map(|patch| self.soundness[patch]).fold(1.0, f64::min)
    }
}

fn soundness_of(network: &Network) -> Vec<f64> {
    let patches = (0..network.patch_count() as u32).into_par_iter();
    patches.map(|patch| soundness(&network.net(patch))).collect()
}
