//! Solves symmetric, positive definite systems whose unknowns are points, by preconditioned
//! conjugate gradients.

use std::ops::{Add, Sub};

use glam::{DVec3, Vec3A};

pub(crate) trait Vector: Copy + Default + Add<Output = Self> + Sub<Output = Self> {
    fn dot(self, other: Self) -> f64;
    fn times(self, factor: f64) -> Self;
}

impl Vector for DVec3 {
    fn dot(self, other: Self) -> f64 {
        self.dot(other)
    }

    fn times(self, factor: f64) -> Self {
        factor * self
    }
}

impl Vector for Vec3A {
    fn dot(self, other: Self) -> f64 {
        self.dot(other).into()
    }

    fn times(self, factor: f64) -> Self {
        factor as f32 * self
    }
}

pub(crate) fn dot<V: Vector>(a: &[V], b: &[V]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum()
}

/// The x with A·x = `residual`, after at most `steps`, or once only `enough` of the squared
/// residual is left. `multiply` writes A·v and returns v·A·v; `precondition` acts on one row.
pub(crate) fn conjugate_gradients<V: Vector>(
    mut residual: Vec<V>,
    (steps, enough): (usize, f64),
    multiply: impl Fn(&[V], &mut [V]) -> f64,
    precondition: impl Fn(usize, V) -> V,
) -> Vec<V> {
    let mut scaled = Vec::from_iter(residual.iter().zip(0..).map(|(r, row)| precondition(row, *r)));
    let mut solution = vec![V::default(); residual.len()];
    let (mut product, mut direction) = (solution.clone(), scaled.clone());
    let mut remaining = dot(&residual, &scaled);
    let goal = enough * remaining;
    for _ in 0..steps {
        let step = remaining / multiply(&direction, &mut product);
        if remaining <= goal || !(step > 0.0 && step.is_finite()) {
            break;
        }
        for row in 0..solution.len() {
            solution[row] = solution[row] + direction[row].times(step);
            residual[row] = residual[row] - product[row].times(step);
            scaled[row] = precondition(row, residual[row]);
        }
        let previous = std::mem::replace(&mut remaining, dot(&residual, &scaled));
        direction
            .iter_mut()
            .zip(&scaled)
            .for_each(|(d, s)| *d = *s + d.times(remaining / previous));
    }
    solution
}
