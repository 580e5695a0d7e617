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
