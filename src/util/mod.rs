//! Containers, solvers, memory and wording that know nothing of surfaces.

pub(crate) mod cholesky;
pub(crate) mod conjugate_gradients;
pub(crate) mod disjoint;
pub(crate) mod groups;
pub(crate) mod memory;
pub(crate) mod pages;
pub(crate) mod prefetch;
pub(crate) mod wide;
pub(crate) mod wording;

/// The middle value; zero if there are none.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
