//! Refines a layout by splitting edges, then flips the edges that this leaves facing a wide angle.
//!
//! A patch cannot be split exactly, but its halves start from its position and tangents.

use glam::DVec3;

use super::layout::Layout;
use crate::mesh::{next, previous};

impl Layout {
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
        let longer = |a, b| if self.length(b) > self.length(a) { b } else { a };
        let longest = |edge| longer(longer(edge, next(edge)), previous(edge));
        let onward = |&edge: &u32| {
            let beyond = longest(self.mesh.twin(edge)?);
            (self.length(beyond) > 1.4 * self.length(edge)).then_some(beyond)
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
        let Some(twin) = self.mesh.twin(edge) else { return };
        let widest = self.angle(previous(edge)).max(self.angle(previous(twin)));
        let joined = |from, other| self.angle(from) + self.angle(next(other));
        let widest_after = joined(edge, twin).max(joined(twin, edge));
        // An edge that runs along a ridge is worth more than round triangles.
        let is_flat = self.mesh.bend(edge).abs() < 0.6;
        if widest_after + 0.1 < widest && is_flat && self.mesh.can_flip(edge) {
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
}
