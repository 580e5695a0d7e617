//! What tessellation gives.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

/// A vertex as it lies in memory and in GPU buffers: 24 bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    /// The position, relative to the plan's [origin](super::Plan::origin).
    pub position: [f32; 3],
    /// The unit normal of the surface, on its front side.
    pub normal: [f32; 3],
}

/// An indexed triangle mesh with normals.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tessellation {
    /// What to add to each position. It is zero unless the model lies far from zero.
    pub origin: DVec3,
    /// The vertices. Copies made at creases come last, at exactly their originals' positions.
    pub vertices: Vec<Vertex>,
    /// Three vertex indices each, anticlockwise from the front.
    pub triangles: Vec<[u32; 3]>,
}
