//! Sparse least squares over points in space, assembled from small dense elements.
//!
//! Point-to-plane terms couple x, y and z, which makes a factorisation 27 times dearer than one
//! for a single coordinate. Each solve is only a damped Gauss-Newton step, so conjugate gradients
//! need not go far, and take linear time. Every sum has a fixed order: the result does not depend
//! on the number of threads.

mod element;
mod matrix;

use glam::DVec3;
use rayon::prelude::*;

pub(super) use element::{Element, Symmetric};
use matrix::{Dyad, Matrix};

/// For each control point, the unknowns that it blends and their weights.
pub(super) type Stencils = Vec<Vec<(u32, f64)>>;

/// The layout of a problem, which holds while its elements keep their control points.
#[derive(Clone)]
pub(super) struct System {
    supports: Vec<Support>,
    matrix: Matrix,
}

/// What one element touches.
#[derive(Clone)]
struct Support {
    unknowns: Vec<u32>,
    /// The place of a control point in the element, that of an unknown, and the weight.
    blends: Vec<(usize, usize, f64)>,
    /// Where each pair of unknowns is in the matrix.
    slots: Vec<u32>,
}

impl System {
    /// `elements` gives the control points of each element, in the order of its weights.
    pub fn new(unknown_count: usize, stencils: &Stencils, elements: &[Vec<u32>]) -> Self {
        let mut supports: Vec<_> = elements.par_iter().map(|e| Support::new(e, stencils)).collect();
        let matrix = Matrix::coupling(unknown_count, supports.iter().map(|s| &s.unknowns[..]));
        supports.par_iter_mut().for_each(|Support { unknowns, slots, .. }| {
            let pairs = unknowns.iter().flat_map(|&a| unknowns.iter().map(move |&b| (a, b)));
            *slots = pairs.map(|(row, column)| matrix.slot(row, column)).collect();
        });
        Self { supports, matrix }
    }

    /// The move of each unknown that minimises the sum of the elements, after at most
    /// `iterations` of conjugate gradients. An unknown that nothing pulls stays put.
    pub fn solve(
        &mut self,
        iterations: usize,
        element: impl Fn(usize) -> Element + Sync,
    ) -> Vec<DVec3> {
        /// Enough elements to share among threads, and few enough to stay in cache.
        const BATCH: usize = 256;
        self.matrix.blocks.fill(Symmetric::ZERO);
        self.matrix.dyads.clear();
        let mut forces = vec![DVec3::ZERO; self.matrix.size()];
        for (batch, supports) in self.supports.chunks(BATCH).enumerate() {
            let reduce =
                |(n, support): (usize, &Support)| support.reduce(&element(batch * BATCH + n));
            let reduced: Vec<_> = supports.par_iter().enumerate().map(reduce).collect();
            for (support, (blocks, pulls, dyads)) in supports.iter().zip(reduced) {
                self.matrix.dyads.extend(dyads);
                for (&slot, block) in support.slots.iter().zip(blocks) {
                    self.matrix.blocks[slot as usize] += block;
                }
                for (&unknown, pull) in support.unknowns.iter().zip(pulls) {
                    forces[unknown as usize] += pull;
                }
            }
        }
        self.matrix.solve(forces, iterations)
    }
}

impl Support {
    fn new(controls: &[u32], stencils: &Stencils) -> Self {
        let (mut unknowns, mut blends) = (Vec::new(), Vec::new());
        for (place, &control) in controls.iter().enumerate() {
            for &(unknown, weight) in &stencils[control as usize] {
                let local = unknowns.iter().position(|&u| u == unknown).unwrap_or_else(|| {
                    unknowns.push(unknown);
                    unknowns.len() - 1
                });
                blends.push((place, local, weight));
            }
        }
        Self { unknowns, blends, slots: Vec::new() }
    }

    /// The element's matrix and forces in terms of the unknowns: SᵀHS and Sᵀf.
    fn reduce(&self, element: &Element) -> (Vec<Symmetric>, Vec<DVec3>, Vec<Dyad>) {
        let (controls, unknowns) = (element.size(), self.unknowns.len());
        let mut half = vec![Symmetric::ZERO; controls * unknowns];
        let mut forces = vec![DVec3::ZERO; unknowns];
        for &(control, unknown, weight) in &self.blends {
            forces[unknown] += weight * element.force(control);
            for other in 0..controls {
                half[other * unknowns + unknown] += element.block(other, control) * weight;
            }
        }
        let mut blocks = vec![Symmetric::ZERO; unknowns * unknowns];
        for &(control, unknown, weight) in &self.blends {
            let row = &mut blocks[unknown * unknowns..][..unknowns];
            for (block, &part) in row.iter_mut().zip(&half[control * unknowns..]) {
                *block += part * weight;
            }
        }
        let dyads = element.dyads.iter().map(|by_control| {
            let mut dyad: Dyad = self.unknowns.iter().map(|&n| (n as usize, DVec3::ZERO)).collect();
            for &(control, unknown, weight) in &self.blends {
                dyad[unknown].1 += weight * by_control[control];
            }
            dyad
        });
        (blocks, forces, dyads.collect())
    }
}
