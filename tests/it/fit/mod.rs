//! Fitting meshes.

mod command;
pub mod gauge;
mod quads;
mod repair;
pub mod shapes;
mod shipped;
mod soundness;
mod triangles;
