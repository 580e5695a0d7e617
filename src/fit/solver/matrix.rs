//! A sparse matrix of 3 × 3 blocks, solved by conjugate gradients with a block-Jacobi
//! preconditioner.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::Symmetric;

/// A sparse vector g, which stands for the matrix g gᵀ.
pub(super) type Dyad = Vec<(usize, DVec3)>;

/// The sum of the blocks and the dyads.
#[derive(Clone)]
pub(super) struct Matrix {
    starts: Vec<usize>,
    columns: Vec<u32>,
    pub blocks: Vec<Symmetric>,
    pub dyads: Vec<Dyad>,
}

impl Matrix {
    /// A zero matrix with room for the diagonal, and for every pair within each group.
    pub fn coupling<'a>(size: usize, groups: impl Iterator<Item = &'a [u32]>) -> Self {
        let mut groups_of = vec![Vec::new(); size];
        for group in groups {
            group.iter().for_each(|&row| groups_of[row as usize].push(group));
        }
        let (mut starts, mut columns) = (vec![0], Vec::new());
        let mut last_row = vec![u32::MAX; size];
        for (groups, row) in groups_of.iter().zip(0..) {
            let start = columns.len();
            let all = groups.iter().flat_map(|group| group.iter().copied()).chain([row]);
            columns
                .extend(all.filter(|&c| std::mem::replace(&mut last_row[c as usize], row) != row));
            columns[start..].sort_unstable();
            starts.push(columns.len());
        }
        Self { starts, blocks: vec![Symmetric::ZERO; columns.len()], columns, dyads: Vec::new() }
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// The place in `blocks` of a pair that has one.
    pub fn slot(&self, row: u32, column: u32) -> u32 {
        let range = self.row(row as usize);
        (range.start + self.columns[range].partition_point(|&other| other < column)) as u32
    }

    fn row(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    fn multiply(&self, vector: &[DVec3], product: &mut [DVec3]) {
        product.par_iter_mut().enumerate().with_min_len(1024).for_each(|(row, sum)| {
            let entries = self.blocks[self.row(row)].iter().zip(&self.columns[self.row(row)]);
            *sum = entries.map(|(&block, &column)| block * vector[column as usize]).sum();
        });
        for dyad in &self.dyads {
            let along: f64 = dyad.iter().map(|&(n, part)| part.dot(vector[n])).sum();
            dyad.iter().for_each(|&(n, part)| product[n] += along * part);
        }
    }

    pub fn solve(&self, mut residual: Vec<DVec3>, iterations: usize) -> Vec<DVec3> {
        /// The share of the squared residual that may remain.
        const ENOUGH: f64 = 1e-6;
        let dot = |a: &[DVec3], b: &[DVec3]| a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum::<f64>();
        let rows = 0..self.size() as u32;
        let mut diagonal: Vec<_> =
            rows.map(|row| self.blocks[self.slot(row, row) as usize]).collect();
        self.dyads.iter().flatten().for_each(|&(n, part)| diagonal[n] += Symmetric::outer(part));
        let inverses: Vec<_> = diagonal.into_iter().map(Symmetric::inverse).collect();
        let precondition =
            |r: &[DVec3]| -> Vec<DVec3> { inverses.iter().zip(r).map(|(m, r)| *m * *r).collect() };

        let mut solution = vec![DVec3::ZERO; self.size()];
        let mut product = solution.clone();
        let mut direction = precondition(&residual);
        let mut remaining = dot(&residual, &direction);
        let goal = ENOUGH * remaining;
        for _ in 0..iterations {
            self.multiply(&direction, &mut product);
            let step = remaining / dot(&direction, &product);
            if remaining <= goal || !(step > 0.0 && step.is_finite()) {
                break;
            }
            solution.iter_mut().zip(&direction).for_each(|(x, d)| *x += step * *d);
            residual.iter_mut().zip(&product).for_each(|(r, p)| *r -= step * *p);
            let smoothed = precondition(&residual);
            let previous = std::mem::replace(&mut remaining, dot(&residual, &smoothed));
            let kept = remaining / previous;
            direction.iter_mut().zip(smoothed).for_each(|(d, s)| *d = s + kept * *d);
        }
        solution
    }
}
