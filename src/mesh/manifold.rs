//! An oriented manifold triangle mesh that can be edited without changing its topology.
//!
//! Half-edge h belongs to triangle h / 3 and leaves that triangle's corner h % 3. A *feature* is
//! an edge that is open or marked sharp; the edits keep every line of features.

use std::iter::successors;

use glam::DVec3;

use super::{Mesh, area_vector};
use crate::util::disjoint::DisjointSets;

/// No half-edge, or no vertex.
pub(crate) const NONE: u32 = u32::MAX;

/// The following half-edge of the same triangle.
#[inline]
pub(crate) fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

/// The preceding half-edge of the same triangle.
#[inline]
pub(crate) fn previous(edge: u32) -> u32 {
    next(next(edge))
}

/// Removed vertices and triangles keep their numbers until [`Manifold::compact`].
#[derive(Clone, Debug)]
pub(crate) struct Manifold {
    pub points: Vec<DVec3>,
    origins: Vec<u32>,
    twins: Vec<u32>,
    sharp: Vec<bool>,
    /// A half-edge that leaves each vertex: the open one, if there is one.
    leaving: Vec<u32>,
}

impl Manifold {
    /// `twins` pairs half-edges that run opposite ways. Each fan of triangles round a vertex gets
    /// a vertex of its own, and unused vertices go.
    pub(super) fn from_twins(mesh: &Mesh, twins: Vec<u32>) -> Self {
        let (origins, sharp) = (vec![NONE; twins.len()], vec![false; twins.len()]);
        let mut manifold = Self { points: vec![], origins, twins, sharp, leaving: vec![] };
        let mut fan = Vec::new();
        for (edge, &vertex) in mesh.triangles.as_flattened().iter().enumerate() {
            if manifold.origins[edge] == NONE {
                let new = manifold.add_vertex(mesh.vertices[vertex as usize]);
                manifold.anchor(new, edge as u32);
                fan.extend(manifold.outgoing(new));
                fan.drain(..).for_each(|edge| manifold.origins[edge as usize] = new);
            }
        }
        manifold
    }

    /// The live triangles, over all the vertices.
    pub fn to_mesh(&self) -> Mesh {
        Mesh::new(self.points.clone(), self.triangles().map(|t| self.triangle(t)).collect())
    }

    /// Renumbers what is left, in the same order.
    pub fn compact(&mut self) {
        let renumber = |live: &mut dyn Iterator<Item = u32>, count: usize| {
            let mut numbers = vec![NONE; count];
            live.enumerate().for_each(|(new, old)| numbers[old as usize] = new as u32);
            move |old: u32| if old == NONE { NONE } else { numbers[old as usize] }
        };
        let vertex = renumber(&mut self.vertices(), self.points.len());
        let edge = renumber(&mut self.half_edges(), self.origins.len());
        *self = Self {
            points: self.vertices().map(|v| self.point(v)).collect(),
            origins: self.half_edges().map(|h| vertex(self.from(h))).collect(),
            twins: self.half_edges().map(|h| edge(self.twins[h as usize])).collect(),
            sharp: self.half_edges().map(|h| self.is_sharp(h)).collect(),
            leaving: self.vertices().map(|v| edge(self.leaving[v as usize])).collect(),
        };
    }

    /// One more than the highest half-edge number, live or not.
    pub fn half_edge_slots(&self) -> usize {
        self.origins.len()
    }

    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        (0..self.points.len() as u32).filter(|&v| self.leaving[v as usize] != NONE)
    }

    pub fn triangles(&self) -> impl Iterator<Item = u32> {
        (0..self.origins.len() as u32 / 3).filter(|t| self.is_live(3 * t))
    }

    pub fn half_edges(&self) -> impl Iterator<Item = u32> {
        (0..self.origins.len() as u32).filter(|&edge| self.is_live(edge))
    }

    /// One half-edge of every edge.
    pub fn edges(&self) -> impl Iterator<Item = u32> {
        self.half_edges().filter(|&edge| edge < self.twins[edge as usize])
    }

    #[inline]
    pub fn is_live(&self, edge: u32) -> bool {
        self.origins[edge as usize] != NONE
    }

    #[inline]
    pub fn from(&self, edge: u32) -> u32 {
        self.origins[edge as usize]
    }

    #[inline]
    pub fn to(&self, edge: u32) -> u32 {
        self.from(next(edge))
    }

    #[inline]
    pub fn ends(&self, edge: u32) -> [u32; 2] {
        [self.from(edge), self.to(edge)]
    }

    /// The third corner of the half-edge's triangle.
    #[inline]
    pub fn apex(&self, edge: u32) -> u32 {
        self.from(previous(edge))
    }

    #[inline]
    pub fn twin(&self, edge: u32) -> Option<u32> {
        Some(self.twins[edge as usize]).filter(|&twin| twin != NONE)
    }

    /// The half-edge, and its twin if it has one.
    #[inline]
    pub fn halves(&self, edge: u32) -> impl Iterator<Item = u32> + use<> {
        std::iter::once(edge).chain(self.twin(edge))
    }

    #[inline]
    pub fn point(&self, vertex: u32) -> DVec3 {
        self.points[vertex as usize]
    }

    #[inline]
    pub fn vector(&self, edge: u32) -> DVec3 {
        self.point(self.to(edge)) - self.point(self.from(edge))
    }

    #[inline]
    pub fn triangle(&self, triangle: u32) -> [u32; 3] {
        [0, 1, 2].map(|corner| self.from(3 * triangle + corner))
    }

    #[inline]
    pub fn corners(&self, triangle: u32) -> [DVec3; 3] {
        self.triangle(triangle).map(|vertex| self.point(vertex))
    }

    /// The triangle's normal, as long as its area.
    #[inline]
    pub fn area_vector(&self, triangle: u32) -> DVec3 {
        area_vector(self.corners(triangle))
    }

    /// A third of the area of the triangles round a vertex.
    pub fn vertex_area(&self, vertex: u32) -> f64 {
        self.outgoing(vertex).map(|edge| self.area_vector(edge / 3).length()).sum::<f64>() / 3.0
    }

    /// The unit normal at a vertex: that of its triangles, weighted by their angles.
    pub fn normal(&self, vertex: u32) -> DVec3 {
        let weighted = self.outgoing(vertex).map(|edge| {
            let (a, b) = (self.vector(edge), -self.vector(previous(edge)));
            let (normal, sine) = a.cross(b).normalize_and_length();
            if sine > 0.0 { normal * sine.atan2(a.dot(b)) } else { DVec3::ZERO }
        });
        weighted.sum::<DVec3>().normalize_or(DVec3::Z)
    }

    /// The angle by which the surface turns across an edge: positive on a ridge, 0 if open.
    pub fn bend(&self, edge: u32) -> f64 {
        self.twin(edge).map_or(0.0, |twin| {
            let (left, right) = (self.area_vector(edge / 3), self.area_vector(twin / 3));
            let sine = left.cross(right).dot(self.vector(edge).normalize_or_zero());
            // Adding zero keeps a triangle with no area from giving atan2(0, -0) = π.
            sine.atan2(left.dot(right) + 0.0)
        })
    }

    /// The half-edges that leave a vertex, anticlockwise, from the open one if there is one.
    #[inline]
    pub fn outgoing(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let first = self.leaving[vertex as usize];
        let turn = move |&edge: &u32| self.twin(previous(edge)).filter(|&edge| edge != first);
        successors(Some(first).filter(|&edge| edge != NONE), turn)
    }

    /// Each neighbour of a vertex, anticlockwise, with a half-edge between the two.
    #[inline]
    pub fn spokes(&self, vertex: u32) -> impl Iterator<Item = (u32, u32)> {
        self.outgoing(vertex).flat_map(|edge| {
            let last = Some(previous(edge)).filter(|&last| self.twin(last).is_none());
            std::iter::once((self.to(edge), edge)).chain(last.map(|last| (self.from(last), last)))
        })
    }

    #[inline]
    pub fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.spokes(vertex).map(|(neighbour, _)| neighbour)
    }

    /// The neighbours that a feature leads to.
    pub fn feature_neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.spokes(vertex).filter(|&(_, edge)| self.is_feature(edge)).map(|(other, _)| other)
    }

    #[inline]
    pub fn is_on_boundary(&self, vertex: u32) -> bool {
        self.twin(self.leaving[vertex as usize]).is_none()
    }

    #[inline]
    pub fn is_sharp(&self, edge: u32) -> bool {
        self.sharp[edge as usize]
    }

    #[inline]
    pub fn is_feature(&self, edge: u32) -> bool {
        self.is_sharp(edge) || self.twin(edge).is_none()
    }

    pub fn set_sharp(&mut self, edge: u32, sharp: bool) {
        self.halves(edge).for_each(|half| self.sharp[half as usize] = sharp);
    }

    /// For each vertex, the least vertex of its component.
    pub fn pieces(&self) -> Vec<u32> {
        let mut pieces = DisjointSets::new(self.points.len());
        self.edges().for_each(|edge| _ = pieces.unite(self.from(edge), self.to(edge)));
        pieces.into_names()
    }

    /// The half-edges of every open boundary, in order.
    pub fn boundary_loops(&self) -> Vec<Vec<u32>> {
        let mut seen = vec![false; self.origins.len()];
        let onward = |&edge: &u32| Some(self.leaving[self.to(edge) as usize]);
        let open = self.half_edges().filter(|&edge| self.twin(edge).is_none());
        open.map(|first| -> Vec<u32> {
            let unseen = |&edge: &u32| !std::mem::replace(&mut seen[edge as usize], true);
            successors(Some(first), onward).take_while(unseen).collect()
        })
        .filter(|edges| !edges.is_empty())
        .collect()
    }

    /// Whether one end of `edge` can be merged into the other, `kept`, with the topology and the
    /// feature lines intact.
    pub fn can_collapse(&self, edge: u32, kept: u32) -> bool {
        let gone = self.from(edge) ^ self.to(edge) ^ kept;
        let features = self.feature_neighbours(gone).count();
        let stays_on_its_line = features == 0 || (features == 2 && self.is_feature(edge));
        let open_or_inside = self.twin(edge).is_none() || !self.is_on_boundary(gone);
        let wing_survives = |half: u32| {
            let apex = self.apex(half);
            let is_tetrahedron = !self.is_on_boundary(apex) && self.outgoing(apex).nth(3).is_none();
            !(is_tetrahedron || self.is_feature(next(half)) && self.is_feature(previous(half)))
        };
        // The link condition: the ends share no neighbours but the apexes.
        let shared = |&other: &u32| self.neighbours(kept).any(|own| own == other);
        stays_on_its_line
            && open_or_inside
            && self.halves(edge).all(wing_survives)
            && self.neighbours(gone).filter(shared).count() == self.halves(edge).count()
    }

    /// Merges the other end of `edge` into `kept`. See [`Manifold::can_collapse`].
    pub fn collapse(&mut self, edge: u32, kept: u32) {
        let gone = self.from(edge) ^ self.to(edge) ^ kept;
        let fan: Vec<u32> = self.outgoing(gone).collect();
        fan.into_iter().for_each(|edge| self.origins[edge as usize] = kept);
        self.leaving[gone as usize] = NONE;
        let mut seams = [NONE; 2];
        for (half, seam) in self.halves(edge).zip(&mut seams) {
            let (a, b) = (next(half), previous(half));
            let (left, right) = (self.twins[a as usize], self.twins[b as usize]);
            self.link(left, right, self.is_sharp(a) || self.is_sharp(b));
            [half, a, b].into_iter().for_each(|dead| self.origins[dead as usize] = NONE);
            *seam = left.min(right);
        }
        seams.into_iter().filter(|&seam| seam != NONE).for_each(|seam| self.anchor_all(seam / 3));
    }

    /// Puts a new vertex at `point` on an edge, and returns it.
    pub fn split(&mut self, edge: u32, point: DVec3) -> u32 {
        let middle = self.add_vertex(point);
        let (sharp, twin) = (self.is_sharp(edge), self.twin(edge));
        let rest = self.cut_triangle(edge, middle);
        let twin_rest = twin.map_or(NONE, |twin| self.cut_triangle(twin, middle));
        self.link(edge, twin_rest, sharp);
        self.link(rest, twin.unwrap_or(NONE), sharp);
        let changed = [edge, rest, twin_rest].into_iter().filter(|&half| half != NONE);
        changed.for_each(|half| self.anchor_all(half / 3));
        middle
    }

    /// Shortens `edge` to end at `middle`. Returns the rest of it, in a new triangle.
    fn cut_triangle(&mut self, edge: u32, middle: u32) -> u32 {
        let (rest, side) = (self.origins.len() as u32, next(edge));
        self.origins.extend([middle, self.to(edge), self.apex(edge)]);
        self.twins.extend([NONE; 3]);
        self.sharp.extend([false; 3]);
        self.origins[side as usize] = middle;
        self.link(rest + 1, self.twins[side as usize], self.is_sharp(side));
        self.link(side, rest + 2, false);
        rest
    }

    /// Whether the edge can be replaced by the other diagonal of its two triangles.
    pub fn can_flip(&self, edge: u32) -> bool {
        let is_new = |twin| self.neighbours(self.apex(edge)).all(|other| other != self.apex(twin));
        !self.is_sharp(edge)
            && self
                .twin(edge)
                .is_some_and(|twin| self.apex(twin) != self.apex(edge) && is_new(twin))
    }

    /// See [`Manifold::can_flip`].
    pub fn flip(&mut self, edge: u32) {
        let twin = self.twins[edge as usize];
        let ring = [next(edge), previous(edge), next(twin), previous(twin)];
        let old = ring.map(|h| (self.from(h), self.twins[h as usize], self.is_sharp(h)));
        (self.origins[edge as usize], self.origins[twin as usize]) = (old[3].0, old[1].0);
        for (place, half) in ring.into_iter().enumerate() {
            let (origin, outside, sharp) = old[(place + 1) % 4];
            self.origins[half as usize] = origin;
            self.link(half, outside, sharp);
        }
        self.anchor_all(edge / 3);
        self.anchor_all(twin / 3);
    }

    /// Closes a boundary loop with a fan round a new vertex at `centre`.
    pub fn fill(&mut self, boundary: &[u32], centre: DVec3) {
        let (hub, first) = (self.add_vertex(centre), self.origins.len() as u32);
        for &edge in boundary {
            self.origins.extend([self.to(edge), self.from(edge), hub]);
        }
        self.twins.resize(self.origins.len(), NONE);
        self.sharp.resize(self.origins.len(), false);
        let base = |place: usize| first + 3 * (place % boundary.len()) as u32;
        for (place, &edge) in boundary.iter().enumerate() {
            self.link(base(place), edge, false);
            self.link(base(place) + 2, base(place + 1) + 1, false);
        }
        self.leaving[hub as usize] = first + 2;
    }

    /// Removes the vertices that `is_doomed` picks, which must make up whole components.
    pub(super) fn remove_components(&mut self, is_doomed: impl Fn(u32) -> bool) {
        self.origins.iter_mut().filter(|v| **v != NONE && is_doomed(**v)).for_each(|v| *v = NONE);
        for vertex in (0..self.points.len()).filter(|&vertex| is_doomed(vertex as u32)) {
            self.leaving[vertex] = NONE;
        }
    }

    fn add_vertex(&mut self, point: DVec3) -> u32 {
        self.points.push(point);
        self.leaving.push(NONE);
        self.points.len() as u32 - 1
    }

    fn link(&mut self, a: u32, b: u32, sharp: bool) {
        for (half, twin) in [(a, b), (b, a)].into_iter().filter(|&(half, _)| half != NONE) {
            self.twins[half as usize] = twin;
            self.sharp[half as usize] = sharp && twin != NONE;
        }
    }

    fn anchor_all(&mut self, triangle: u32) {
        (3 * triangle..3 * triangle + 3).for_each(|edge| self.anchor(self.from(edge), edge));
    }

    /// Sets where a vertex's fan starts, given any half-edge that leaves it.
    fn anchor(&mut self, vertex: u32, edge: u32) {
        let back = |&half: &u32| self.twin(half).map(next).filter(|&half| half != edge);
        self.leaving[vertex as usize] = successors(Some(edge), back).last().unwrap_or(edge);
    }
}
