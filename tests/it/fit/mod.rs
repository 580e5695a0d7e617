//! Fitting meshes.

mod artefacts;
mod command;
pub mod gauge;
mod noise;
mod quads;
mod repair;
pub mod shapes;
mod shipped;
mod soundness;
mod triangles;
