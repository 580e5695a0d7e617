//! Triangle meshes: closest points, repair and remeshing.

mod bands;
mod bvh;
mod cut;
mod decimate;
mod handles;
mod manifold;
mod refine;
mod remesh;
mod repair;
mod rings;
mod subdivide;

use glam::DVec3;

pub(crate) use bands::{Umbrella, white_noise};
pub(crate) use bvh::{Bvh, Crossing, Hit, distance_to_triangle};
pub(crate) use cut::{CrossSection, Plane, cap, clip};
pub(crate) use decimate::{Decimation, decimate, decimate_to_scale};
pub(crate) use handles::{remove_handles_unless, remove_small_handles};
pub(crate) use manifold::{Manifold, NONE, next, previous};
pub(crate) use refine::refine;
pub(crate) use remesh::{Guide, OnSurface, Remesher, least_angle};
pub use repair::Repairs;
pub(crate) use repair::connected;
pub(crate) use repair::{Tidying, check, fill_holes, repair};
pub(crate) use rings::Rings;
pub(crate) use subdivide::subdivide;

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

    #[inline]
    pub(crate) fn corners(&self, triangle: usize) -> [DVec3; 3] {
        self.triangles[triangle].map(|vertex| self.vertices[vertex as usize])
    }
}

/// A triangle's normal, as long as its area.
#[inline]
pub(crate) fn area_vector([a, b, c]: [DVec3; 3]) -> DVec3 {
    0.5 * (b - a).cross(c - a)
}

/// What a triangle fills of the directions from a point: signed, and positive from behind (Van Oosterom and Strackee).
pub(crate) fn solid_angle(triangle: [DVec3; 3], from: DVec3) -> f64 {
    let [a, b, c] = triangle.map(|corner| (corner - from).normalize_or_zero());
    2.0 * a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
}

/// 1 for an equilateral triangle, down to 0 for one with no area.
fn roundness(corners: [DVec3; 3]) -> f64 {
    let [a, b, c] = corners;
    let squares = a.distance_squared(b) + b.distance_squared(c) + c.distance_squared(a);
    4.0 * 3f64.sqrt() * area_vector(corners).length() / squares.max(f64::MIN_POSITIVE)
}
