//! The layout of a quad cage over a scan.
//!
//! A guide mesh gets a field of directions, a size along each, and a lattice that follows both.
//! The lattice's cells are then collapsed, and the coarse mesh cut into quads.

mod atlas;
mod quads;
mod sectors;

mod phases;

mod curvature;
mod lattice;
mod sizes;

mod cells;

mod polygons;

mod fields;

mod guide;

pub(super) use guide::Guide;
pub(super) use quads::{Fan, Layout};
pub(super) use sizes::Scale;
