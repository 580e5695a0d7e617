//! Distances between a model and its scan: closest points, matches to fit to, and the errors left.

mod descent;
mod domain;

mod project;

mod deviation;
mod matches;

pub(super) use descent::{Tangents, descend};
pub(super) use deviation::{Deviation, PatchError};
pub(super) use domain::{basis_weights, side_direction};
pub(super) use matches::{Match, Pull, Samples};
pub(super) use project::Projector;
