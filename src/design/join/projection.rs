//! The nearest points that satisfy homogeneous linear conditions A·x = 0.
//!
//! With M the points' mobilities, the least move is −M·Aᵀ·(A·M·Aᵀ)⁻¹·A·x. The conditions of a
//! grid repeat each other around every inner corner, so A·M·Aᵀ is singular. A slightly damped
//! copy is factored instead, and repeating the step removes the damping's error.

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::util::cholesky::Cholesky;
use crate::{Error, Result};

/// Well above the factorisation's rounding, and well below any eigenvalue that matters.
const DAMPING: f64 = 1e-13;
const MOST_STEPS: usize = 30;

/// Points and weights whose weighted sum must vanish. The weights sum to 0, their squares to 1.
#[derive(Clone, Debug)]
pub(super) struct Condition {
    pub terms: Vec<(u32, f64)>,
    /// The join that asks for it.
    pub join: usize,
}

impl Condition {
    pub fn new(terms: impl IntoIterator<Item = (u32, f64)>, join: usize) -> Self {
        let mut terms: Vec<_> = terms.into_iter().filter(|&(_, weight)| weight != 0.0).collect();
        let norm = terms.iter().map(|(_, weight)| weight * weight).sum::<f64>().sqrt();
        terms.iter_mut().for_each(|(_, weight)| *weight /= norm);
        Self { terms, join }
    }

    /// The weighted sum, taken from one of the points so that it keeps its digits far from zero.
    pub fn residual(&self, points: &[DVec3]) -> DVec3 {
        let origin = points[self.terms[0].0 as usize];
        self.terms.iter().map(|&(point, weight)| weight * (points[point as usize] - origin)).sum()
    }
}

/// Moves `points` to satisfy `conditions` to within `slack`, if they can be, by the least sum of
/// squared distances over mobilities. A point of mobility 0 stays.
pub(super) fn project(
    conditions: &[Condition],
    mobility: &[f64],
    points: &mut [DVec3],
    slack: f64,
) -> Result<()> {
    if conditions.is_empty() {
        return Ok(());
    }
    let normal = factor(conditions, mobility)?;
    for _ in 0..MOST_STEPS {
        let residuals: Vec<DVec3> = conditions.iter().map(|c| c.residual(points)).collect();
        if residuals.iter().all(|residual| residual.length() <= slack) {
            break;
        }
        let forces = [0, 1, 2].map(|axis| normal.solve(|row| residuals[row][axis]));
        for (row, condition) in conditions.iter().enumerate() {
            let force = DVec3::from_array(std::array::from_fn(|k| forces[k][row]));
            for &(point, weight) in &condition.terms {
                points[point as usize] -= mobility[point as usize] * weight * force;
            }
        }
    }
    Ok(())
}

fn factor(conditions: &[Condition], mobility: &[f64]) -> Result<Cholesky> {
    let count = conditions.len();
    let mut columns: FxHashMap<u32, Vec<(usize, f64)>> = FxHashMap::default();
    let mut entries: Vec<_> = (0..count).map(|row| (row, row, DAMPING)).collect();
    for (row, condition) in conditions.iter().enumerate() {
        for &(point, weight) in &condition.terms {
            columns.entry(point).or_default().push((row, weight));
        }
        for &(point, weight) in &condition.terms {
            let scale = mobility[point as usize] * weight;
            let so_far = columns[&point].iter();
            entries.extend(so_far.map(|&(other, weight)| (row, other, scale * weight)));
        }
    }
    let factors = Cholesky::reordered(count, &entries);
    factors.ok_or_else(|| Error::invalid("the joins are too many or too extreme to solve"))
}
