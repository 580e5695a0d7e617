//! The scan's open and sharp edges, and the sides of patches that follow them.
//!
//! A crease has two sides, which run opposite ways and face differently. Each is matched with its
//! like, so that the two edges of a narrow face are not taken for each other.

use glam::{DVec3, Vec3};

use crate::mesh::{Bvh, Hit, Manifold, Mesh};

/// A short piece of one side of an edge.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct Stretch {
    pub ends: [DVec3; 2],
    /// Of the surface on its left.
    pub normal: Vec3,
    /// False for an open edge of the scan, which may be too ragged for its direction to tell.
    pub is_sharp: bool,
}

impl Stretch {
    /// How unlike the two are. Direction counts for more, as a curled patch faces the wrong way.
    fn differences(&self, other: &Self) -> f64 {
        let is_reversed = (self.ends[1] - self.ends[0]).dot(other.ends[1] - other.ends[0]) <= 0.0;
        let faces_elsewhere = self.normal.dot(other.normal) < 0.5;
        let count = 2 * u8::from(is_reversed) + u8::from(faces_elsewhere);
        if self.is_sharp && other.is_sharp { count.into() } else { 0.0 }
    }
}

#[derive(Clone)]
pub(in crate::fit) struct Features {
    pub stretches: Vec<Stretch>,
    lines: Bvh,
}

impl Features {
    pub fn new(stretches: Vec<Stretch>) -> Self {
        Self { lines: polyline(stretches.iter().map(|stretch| stretch.ends)), stretches }
    }

    pub fn of(mesh: &Manifold) -> Self {
        let stretch = |half: u32| Stretch {
            ends: mesh.ends(half).map(|end| mesh.point(end)),
            normal: mesh.area_vector(half / 3).normalize_or_zero().as_vec3(),
            is_sharp: mesh.is_sharp(half),
        };
        Self::new(mesh.half_edges().filter(|&half| mesh.is_feature(half)).map(stretch).collect())
    }

    pub fn closest(&self, point: DVec3) -> Option<Hit> {
        self.lines.closest(point)
    }

    /// The closest point to the start of `like`. A stretch that is unlike it counts as `detour`
    /// further off.
    pub fn closest_like(&self, like: &Stretch, detour: f64) -> Option<Hit> {
        let penalty = |index: usize| self.stretches[index].differences(like) * detour * detour;
        self.lines.closest_by(like.ends[0], penalty)
    }

    /// The same edges in stretches that are at most `spacing` long.
    pub fn cut(&self, spacing: f64) -> Vec<Stretch> {
        let pieces = |&whole: &Stretch| {
            let [from, to] = whole.ends;
            let steps = (from.distance(to) / spacing).ceil();
            let ends = move |n: usize| [n, n + 1].map(|n| from.lerp(to, n as f64 / steps));
            (0..steps as usize).map(move |step| Stretch { ends: ends(step), ..whole })
        };
        self.stretches.iter().flat_map(pieces).collect()
    }
}

/// Segments prepared for closest-point queries. A hit's second and third weights add up to the
/// share of the way along.
pub(in crate::fit) fn polyline(segments: impl Iterator<Item = [DVec3; 2]>) -> Bvh {
    let ends: Vec<DVec3> = segments.flatten().collect();
    let triangles = (0..ends.len() as u32).step_by(2).map(|a| [a, a + 1, a + 1]).collect();
    Bvh::new(&Mesh::new(ends, triangles))
}
