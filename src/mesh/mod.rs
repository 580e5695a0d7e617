//! Triangle meshes.

use glam::DVec3;

/// Triangles over shared vertices, as a scanner or a modeller gives them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The positions of the vertices.
    pub vertices: Vec<DVec3>,
    /// Three vertex indices each, anticlockwise from the front.
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// A mesh of these vertices and triangles. Whatever takes a mesh checks it.
    pub fn new(vertices: Vec<DVec3>, triangles: Vec<[u32; 3]>) -> Self {
        Self { vertices, triangles }
    }
}
