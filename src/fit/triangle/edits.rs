//! Changes a triangulation where its patches fit badly.
//!
//! Edges are split, and flipped where that leaves them facing a wide angle. A patch cannot be split
//! exactly, but its halves start from its position and tangents. Small steps cannot get past a
//! twist, so twisted patches start afresh.

use glam::DVec3;

use super::triangulation::Triangulation;
use crate::fit::target::middle_of_ring;
use crate::mesh::{Manifold, NONE, next, previous};

impl Triangulation {
    /// Splits each patch in turn at its longest side, unless a split has already reached it,
    /// while there are at most `budget` patches.
    pub fn split_patches(&mut self, patches: &[usize], budget: usize) {
        let first_new = self.mesh.points.len() as u32;
        for &patch in patches {
            let first = 3 * patch as u32;
            while self.mesh.triangle(patch as u32).iter().all(|&corner| corner < first_new) {
                let edge = self.edge_to_split(first);
                if self.patch_count() + self.mesh.halves(edge).count() > budget {
                    break;
                }
                self.split(edge);
            }
        }
        for _ in 0..2 {
            for edge in 0..self.mesh.half_edge_slots() as u32 {
                if self.mesh.apex(edge) >= first_new {
                    self.flip_if_better(edge);
                }
            }
        }
    }

    /// The longest side of a half-edge's patch; but if that is a short side of the patch beyond,
    /// which would be cut into slivers, that patch goes first (after Rivara).
    fn edge_to_split(&self, edge: u32) -> u32 {
        /// A side is short beside one that is this many times as long.
        const MUCH_LONGER: f64 = 1.4;
        let longer = |a, b| if self.length(b) > self.length(a) { b } else { a };
        let longest = |edge| longer(longer(edge, next(edge)), previous(edge));
        let onward = |&edge: &u32| {
            let beyond = longest(self.mesh.twin(edge)?);
            (self.length(beyond) > MUCH_LONGER * self.length(edge)).then_some(beyond)
        };
        std::iter::successors(Some(longest(edge)), onward).last().unwrap_or(edge)
    }

    /// A side counts as longer the more it bends.
    fn length(&self, edge: u32) -> f64 {
        let ([start, end], chord) = (self.tangents_of(edge), self.mesh.vector(edge));
        let bend = (start + end).cross(chord.normalize_or_zero()).length();
        chord.length() + 0.3 * bend
    }

    fn split(&mut self, edge: u32) {
        let [a, b] = self.mesh.ends(edge);
        let (point, along, _) = self.middle(edge);
        let across = |half| (self.mesh.apex(half), self.middle(half).2, self.bisector(half));
        let apexes: Vec<_> = self.mesh.halves(edge).map(across).collect();
        let [from_a, from_b] = self.tangents_of(edge);

        let new = self.mesh.split(edge, point);
        self.vertices.push(self.vertices[a as usize].between(self.vertices[b as usize]));
        let halves =
            [([a, new], from_a), ([b, new], from_b), ([new, a], -along), ([new, b], along)];
        self.tangents.extend(halves.map(|(ends, tangent)| (ends, tangent / 2.0)));
        for (apex, towards_apex, from_apex) in apexes {
            self.tangents.extend([([new, apex], towards_apex), ([apex, new], from_apex / 2.0)]);
        }
    }

    /// The middle of a half-edge, and the derivatives there along it and towards its apex.
    fn middle(&self, edge: u32) -> (DVec3, DVec3, DVec3) {
        let (net, side) = (self.net(edge / 3), edge as usize % 3);
        let at = net.shape.on_side(side, 0.5);
        let sample = net.sample(at);
        let towards = |corner: usize| {
            let step = net.shape.corners()[corner % 3] - at;
            step.x * sample.du + step.y * sample.dv
        };
        (sample.position, 2.0 * towards(side + 1), towards(side + 2))
    }

    /// The sum of the two tangents at a half-edge's apex.
    fn bisector(&self, edge: u32) -> DVec3 {
        self.mesh.ends(edge).into_iter().map(|end| self.tangent(self.mesh.apex(edge), end)).sum()
    }

    /// The angle of a patch at the start of a half-edge.
    fn angle(&self, edge: u32) -> f64 {
        let tangent = |to| self.tangent(self.mesh.from(edge), to);
        tangent(self.mesh.to(edge)).angle_between(tangent(self.mesh.apex(edge)))
    }

    /// Flips an edge if that narrows the widest angle of its two patches, as measured on them.
    fn flip_if_better(&mut self, edge: u32) {
        /// In radians: the least gain, and the bend from which an edge runs along a ridge, which is
        /// worth more than round triangles.
        const GAIN: f64 = 0.1;
        const RIDGE: f64 = 0.6;
        let Some(twin) = self.mesh.twin(edge) else { return };
        let widest = self.angle(previous(edge)).max(self.angle(previous(twin)));
        let joined = |from, other| self.angle(from) + self.angle(next(other));
        let widest_after = joined(edge, twin).max(joined(twin, edge));
        let is_flat = self.mesh.bend(edge).abs() < RIDGE;
        if widest_after + GAIN < widest && is_flat && self.mesh.can_flip(edge) {
            let [c, d] = [edge, twin].map(|half| self.mesh.apex(half));
            let chord = self.mesh.point(d) - self.mesh.point(c);
            let aim = |half, chord| self.aim_between_sides(half, chord);
            let tangents = [([c, d], aim(edge, chord)), ([d, c], aim(twin, -chord))];
            self.tangents.extend(tangents);
            self.mesh.flip(edge);
        }
    }

    /// The tangent at a half-edge's apex that is most like `chord`, well inside the patch's corner.
    fn aim_between_sides(&self, edge: u32, chord: DVec3) -> DVec3 {
        let apex = self.mesh.apex(edge);
        let ends = self.mesh.ends(edge);
        let [a, b] = ends.map(|end| self.tangent(apex, end).normalize_or_zero());
        let [to_a, to_b] = ends.map(|end| {
            let side = self.mesh.point(end) - self.mesh.point(apex);
            side.normalize_or_zero().cross(chord.normalize_or_zero()).length().max(0.2)
        });
        (a * to_b + b * to_a).normalize_or_zero() * chord.length()
    }

    /// Simplifies the mesh at the triangles with these corners, relaxes it there and for some
    /// `rings` further, and forgets the patches round that.
    pub fn untangle(&mut self, knots: &[[u32; 3]], rings: usize) {
        let mesh = &mut self.mesh;
        let mut is_knot = vec![false; mesh.points.len()];
        let mut is_merged = is_knot.clone();
        for corners in knots {
            let kept = merge_nearest(mesh, *corners, &mut is_merged);
            corners.iter().chain(&kept).for_each(|&vertex| is_knot[vertex as usize] = true);
        }
        let is_knot = (0..rings).fold(is_knot, |is_knot, _| widened(mesh, is_knot));
        let live = mesh.vertices().filter(|&vertex| is_knot[vertex as usize]);
        let free: Vec<_> =
            live.filter(|&v| rings > 0 || mesh.feature_neighbours(v).next().is_none()).collect();
        for _ in 0..=3 * rings {
            let middles: Vec<_> = free.iter().map(|&vertex| middle_of_ring(mesh, vertex)).collect();
            for (&vertex, middle) in free.iter().zip(middles) {
                mesh.points[vertex as usize] = mesh.point(vertex).midpoint(middle);
            }
        }
        let is_knot = widened(mesh, is_knot);
        self.tangents.retain(|[from, _], _| !is_knot[*from as usize]);
        self.centres.retain(|corners, _| !corners.iter().any(|&v| is_knot[v as usize]));
        self.compact();
    }

    fn compact(&mut self) {
        let mut numbers = vec![NONE; self.mesh.points.len()];
        self.mesh.vertices().zip(0..).for_each(|(old, new)| numbers[old as usize] = new);
        let number = |old: u32| numbers[old as usize];
        self.tangents = self.tangents.drain().map(|(ends, t)| (ends.map(number), t)).collect();
        self.centres = self.centres.drain().map(|(corners, c)| (corners.map(number), c)).collect();
        self.vertices = self.mesh.vertices().map(|old| self.vertices[old as usize]).collect();
        self.mesh.compact();
    }
}

pub(super) fn picked(is_picked: &[bool]) -> impl Iterator<Item = u32> {
    (0..is_picked.len() as u32).filter(|&vertex| is_picked[vertex as usize])
}

/// The picked vertices and their neighbours.
pub(super) fn widened(mesh: &Manifold, is_picked: Vec<bool>) -> Vec<bool> {
    let mut wider = is_picked.clone();
    picked(&is_picked).flat_map(|v| mesh.neighbours(v)).for_each(|v| wider[v as usize] = true);
    wider
}

/// Collapses the shortest edge at `corners` that can go, and returns the vertex that stays. No
/// vertex is merged twice.
fn merge_nearest(mesh: &mut Manifold, corners: [u32; 3], is_merged: &mut [bool]) -> Option<u32> {
    if corners.iter().any(|&corner| is_merged[corner as usize]) {
        return None;
    }
    let (kept, edge) = (corners.iter().flat_map(|&corner| mesh.spokes(corner)))
        .filter(|&(kept, edge)| !is_merged[kept as usize] && mesh.can_collapse(edge, kept))
        .min_by_key(|&(_, edge)| mesh.vector(edge).length().to_bits())?;
    let [a, b] = mesh.ends(edge);
    if mesh.feature_neighbours(kept).next().is_none() {
        mesh.points[kept as usize] = mesh.point(a).midpoint(mesh.point(b));
    }
    mesh.collapse(edge, kept);
    (is_merged[a as usize], is_merged[b as usize]) = (true, true);
    Some(kept)
}
