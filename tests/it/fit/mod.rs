//! Fitting meshes.

mod command;
mod quads;
mod repair;
mod shapes;
mod triangles;
