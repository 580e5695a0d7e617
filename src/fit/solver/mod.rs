//! Sparse least squares over points in space, assembled from small dense elements.
//!
//! Point-to-plane terms couple x, y and z, which makes a factorisation 27 times dearer than one
//! for a single coordinate. Each solve is only a damped Gauss-Newton step, so single precision
//! and a few rounds of conjugate gradients are enough, and take linear time. Every sum has a fixed
//! order: the result does not depend on the number of threads.

mod element;

mod matrix;

use glam::DVec3;
use rayon::prelude::*;

pub(super) use element::{Element, Part, Support, Symmetric};
use matrix::Matrix;

/// The sparsity pattern of a problem, which holds while its elements keep their supports.
pub(super) struct System {
    pub supports: Vec<Support>,
    unknown_count: usize,
    matrix: Matrix,
}

impl System {
    pub fn new(unknown_count: usize, supports: Vec<Support>) -> Self {
        let matrix = Matrix::coupling(unknown_count, supports.iter().map(Support::unknowns));
        Self { supports, unknown_count, matrix }
    }

    /// The move of each unknown that minimises the sum of the elements, which `fill` makes by
    /// number, after `iterations` of conjugate gradients. An unknown that nothing pulls stays put.
    pub fn solve(
        &mut self,
        iterations: usize,
        fill: impl Fn(usize, &mut Element) + Sync,
    ) -> Vec<DVec3> {
        /// Enough elements to share among threads, and few enough to stay in cache.
        const BATCH: usize = 128;
        let (supports, matrix) = (&self.supports, &mut self.matrix);
        let element = |index: usize| {
            let mut element = Element::new(&supports[index]);
            fill(index, &mut element);
            element
        };
        matrix.clear();
        let mut ready = Vec::new();
        for first in (0..supports.len() + BATCH).step_by(BATCH) {
            let batch = (first..supports.len().min(first + BATCH)).into_par_iter().with_max_len(4);
            let add = || ready.iter().for_each(|element| matrix.add(element));
            ready = rayon::join(add, || batch.map(element).collect()).1;
        }
        let mut moves = vec![DVec3::ZERO; self.unknown_count];
        for (by, &unknown) in matrix.solve(iterations).into_iter().zip(&matrix.unknowns) {
            moves[unknown as usize] = if by.is_finite() { by.as_dvec3() } else { DVec3::ZERO };
        }
        moves
    }
}
