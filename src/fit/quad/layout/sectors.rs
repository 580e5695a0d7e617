//! The angles at the corners of feature lines, which collapses must leave enough triangles for.
//!
//! A *sector* is the triangles round a vertex from one open or sharp edge to the next. Each
//! becomes a quad, and a quad that spans half a turn or more lies flipped over its neighbour.

use std::iter::successors;

use crate::mesh::{Manifold, next, previous};

/// A wider angle between two features than this, in radians, is not one corner of a patch.
pub(super) const FLAT: f64 = 2.2;

/// How many quads suit a sector of this angle: about one for each right angle.
pub(super) fn ideal_quads(angle: f64) -> usize {
    1 + [FLAT, 4.2, 5.5].iter().filter(|&&limit| angle > limit).count()
}

/// The fewest quads that will do where `ideal` would suit.
pub(super) fn fewest_quads(ideal: usize) -> usize {
    [1, 2, 2, 3][ideal - 1]
}

/// The angle of a triangle where `half` starts.
pub(super) fn corner_angle(mesh: &Manifold, half: u32) -> f64 {
    let (a, b) = (mesh.vector(half), -mesh.vector(previous(half)));
    a.cross(b).length().atan2(a.dot(b))
}

/// For each half-edge that starts at a corner, its sector's angle in the fine mesh; otherwise 0.
pub(super) struct Sectors(pub Vec<f64>);

impl Sectors {
    pub fn new(mesh: &Manifold, is_corner: impl Fn(u32) -> bool) -> Self {
        let mut angles = vec![0.0; mesh.half_edge_slots()];
        let spokes = mesh.vertices().filter(|&v| is_corner(v)).flat_map(|v| mesh.outgoing(v));
        for first in spokes.filter(|&half| mesh.is_feature(half)) {
            let angle = sector(mesh, first).map(|half| corner_angle(mesh, half)).sum();
            sector(mesh, first).for_each(|half| angles[half as usize] = angle);
        }
        Self(angles)
    }

    /// Whether collapsing `edge` leaves enough in the sectors that lose a triangle.
    pub fn allow(&self, mesh: &Manifold, edge: u32) -> bool {
        mesh.halves(edge).map(previous).all(|at_apex| {
            let angle = self.0[at_apex as usize];
            angle <= FLAT || sector(mesh, at_apex).count() > fewest_quads(ideal_quads(angle))
        })
    }

    /// To be called before `edge` is collapsed into `kept`.
    pub fn hand_over(&mut self, mesh: &Manifold, edge: u32, kept: u32) {
        for half in mesh.halves(edge) {
            let [own, other] =
                if mesh.from(half) == kept { [half, next(half)] } else { [next(half), half] };
            let angle = self.0[own as usize];
            if angle != self.0[other as usize] {
                sector(mesh, other).for_each(|half| self.0[half as usize] = angle);
            }
        }
    }
}

/// The half-edges that leave a vertex in the same sector as `half`.
fn sector(mesh: &Manifold, half: u32) -> impl Iterator<Item = u32> {
    let across = |half: u32| mesh.twin(half).filter(|_| !mesh.is_sharp(half));
    let back = successors(Some(half), |&at| across(at).map(next).filter(|&at| at != half));
    let first = back.last().unwrap_or(half);
    successors(Some(first), move |&at| across(previous(at)).filter(|&at| at != first))
}
