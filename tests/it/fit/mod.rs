//! Fitting meshes.

mod command;
mod gauge;
mod quads;
mod repair;
mod shapes;
mod shipped;
mod triangles;
