//! A sparse matrix of 3 × 3 blocks, solved by conjugate gradients with a block-Jacobi
//! preconditioner.

use std::ops::Range;

use glam::{DMat3, Mat3A, Vec3A};
use rayon::prelude::*;

use super::element::Element;
use crate::util::conjugate_gradients::{conjugate_gradients, dot};

/// The rows that one thread takes at a time.
const CHUNK: usize = 256;

/// Only the unknowns that some element uses have a row.
pub(super) struct Matrix {
    /// The unknown of each row, rising.
    pub unknowns: Vec<u32>,
    row_of: Vec<u32>,
    starts: Vec<usize>,
    columns: Vec<u32>,
    blocks: Vec<Mat3A>,
    forces: Vec<Vec3A>,
}

impl Matrix {
    /// A matrix with room for every pair of unknowns within each group.
    pub fn coupling<'a>(size: usize, groups: impl Iterator<Item = &'a [u32]>) -> Self {
        let mut groups_of = vec![Vec::new(); size];
        for group in groups {
            group.iter().for_each(|&unknown| groups_of[unknown as usize].push(group));
        }
        let unknowns: Vec<_> =
            (0..size as u32).filter(|&unknown| !groups_of[unknown as usize].is_empty()).collect();
        let mut row_of = vec![0; size];
        unknowns.iter().zip(0..).for_each(|(&unknown, row)| row_of[unknown as usize] = row);
        let (mut starts, mut columns) = (vec![0], Vec::new());
        let mut last_row = vec![u32::MAX; size];
        for &own in &unknowns {
            let start = columns.len();
            let all = groups_of[own as usize].iter().flat_map(|group| group.iter());
            let new = all.filter(|&&c| std::mem::replace(&mut last_row[c as usize], own) != own);
            columns.extend(new.map(|&other| row_of[other as usize]));
            columns[start..].sort_unstable();
            starts.push(columns.len());
        }
        columns.shrink_to_fit();
        let (blocks, forces) =
            (vec![Mat3A::ZERO; columns.len()], vec![Vec3A::ZERO; unknowns.len()]);
        Self { unknowns, row_of, starts, columns, blocks, forces }
    }

    pub fn clear(&mut self) {
        self.blocks.par_chunks_mut(64 * CHUNK).for_each(|blocks| blocks.fill(Mat3A::ZERO));
        self.forces.fill(Vec3A::ZERO);
    }

    pub fn add(&mut self, element: &Element) {
        let unknowns = element.support.unknowns.iter();
        let rows: Vec<u32> = unknowns.map(|&unknown| self.row_of[unknown as usize]).collect();
        for (own, &row) in rows.iter().enumerate() {
            self.forces[row as usize] += element.forces[own];
            let mut slot = self.starts[row as usize];
            for (other, &column) in rows.iter().enumerate() {
                while self.columns[slot] < column {
                    slot += 1;
                }
                self.blocks[slot] += element.block(own, other);
            }
        }
    }

    fn row(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    /// Returns `vector` · `product`.
    fn multiply(&self, vector: &[Vec3A], product: &mut [Vec3A]) -> f64 {
        let of_chunk = |(chunk, sums): (usize, &mut [Vec3A])| {
            for (sum, row) in sums.iter_mut().zip(chunk * CHUNK..) {
                let entries = self.blocks[self.row(row)].iter().zip(&self.columns[self.row(row)]);
                *sum = entries.map(|(&block, &column)| block * vector[column as usize]).sum();
            }
            dot(&vector[chunk * CHUNK..], sums)
        };
        product.par_chunks_mut(CHUNK).enumerate().map(of_chunk).collect::<Vec<_>>().iter().sum()
    }

    /// Stiffens each diagonal block by more than rounding can have softened it, and inverts it.
    fn invert_diagonal(&mut self) -> Vec<Mat3A> {
        const ROUNDING: f32 = 2e-6;
        let inverse = |row: usize| {
            let before = self.columns[self.starts[row]..self.starts[row + 1]]
                .partition_point(|&c| (c as usize) < row);
            let block = &mut self.blocks[self.starts[row] + before];
            let trace = block.x_axis.x + block.y_axis.y + block.z_axis.z;
            *block += Mat3A::IDENTITY * (ROUNDING * trace);
            let exact = block.as_dmat3();
            let inverse = if exact.determinant() > 1e-60 { exact.inverse() } else { DMat3::ZERO };
            Mat3A::from(inverse.as_mat3())
        };
        (0..self.unknowns.len()).map(inverse).collect()
    }

    /// The move of each row's unknown.
    pub fn solve(&mut self, iterations: usize) -> Vec<Vec3A> {
        /// The share of the squared residual that may remain.
        const ENOUGH: f64 = 1e-6;
        let inverses = self.invert_diagonal();
        let multiply = |vector: &[Vec3A], product: &mut [Vec3A]| self.multiply(vector, product);
        let precondition = |row: usize, residual| inverses[row] * residual;
        conjugate_gradients(self.forces.clone(), (iterations, ENOUGH), multiply, precondition)
    }
}
