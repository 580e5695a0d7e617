//! A cage with its blended patches, as linear functions of its vertices.

use std::sync::Arc;

use glam::{DVec3, Vec3A};
use rayon::prelude::*;

use super::layout::Layout;
use super::tables::{Table, Tables};
use crate::Result;
use crate::design::{Cage, CageRule, FoldGrid};
use crate::fit::solver::{Part, Support};
use crate::surface::{Model, Shape, Side};

#[derive(Clone)]
pub(super) struct Network {
    pub layout: Layout,
    /// The sides that are open or sharp.
    pub features: Vec<Side>,
    /// For each patch; see [`FoldGrid`].
    pub soundness: Vec<f64>,
    pub tables: Vec<Arc<Table>>,
    pub shape: Shape,
    corners: Vec<u32>,
    rule: CageRule,
    controls: Vec<DVec3>,
    vectors: Vec<DVec3>,
}

impl Network {
    pub fn new(layout: Layout, tables: &mut Tables) -> Result<Self> {
        let features = layout.features();
        let corners = crease_corners(&layout, &features);
        let rule = CageRule::new(&cage_of(&layout, &corners, tables.shape))?;
        let mut network = Self {
            soundness: vec![1.0; layout.quads.len()],
            tables: tables.of((0..layout.quads.len()).map(|quad| rule.blend(quad))),
            shape: tables.shape,
            controls: vec![DVec3::NAN; rule.control_count()],
            vectors: vec![DVec3::NAN; rule.vector_count()],
            layout,
            features,
            corners,
            rule,
        };
        network.place(network.layout.vertices.clone());
        Ok(network)
    }

    pub fn count(&self) -> usize {
        self.soundness.len()
    }

    /// The patches with less soundness than this.
    pub fn below(&self, soundness: f64) -> impl Iterator<Item = usize> {
        (0..self.count()).filter(move |&patch| self.soundness[patch] < soundness)
    }

    pub fn to_cage(&self) -> Cage {
        cage_of(&self.layout, &self.corners, self.shape)
    }

    pub fn model(&self) -> Model {
        self.rule.model(&self.layout.vertices)
    }

    /// Moves the vertices, and examines the patches that this changes.
    pub fn place(&mut self, vertices: Vec<DVec3>) {
        let controls = std::mem::replace(&mut self.controls, self.rule.positions(&vertices));
        let vectors = std::mem::replace(&mut self.vectors, self.rule.vectors(&self.controls));
        self.layout.vertices = vertices;
        let soundness = |patch: usize| {
            let is_same =
                |&control: &u32| controls[control as usize] == self.controls[control as usize];
            let own = self.rule.vectors_of(patch);
            match self.rule.controls(patch).iter().all(is_same)
                && vectors[own.clone()] == self.vectors[own]
            {
                true => self.soundness[patch],
                false => FoldGrid::of(self.shape).soundness(&self.tangents(patch)),
            }
        };
        self.soundness = (0..self.count()).into_par_iter().map(soundness).collect();
    }

    /// At each node of the fold grid.
    pub fn tangents(&self, patch: usize) -> Vec<[DVec3; 2]> {
        self.tables[patch].tangents(&self.terms(patch))
    }

    /// A patch's control points, less the first, and its blend's vectors.
    pub fn terms(&self, patch: usize) -> Vec<Vec3A> {
        let points = self.rule.controls(patch).map(|control| self.controls[control as usize]);
        let vectors = self.vectors[self.rule.vectors_of(patch)].iter().copied();
        let terms = points.iter().map(|point| point - points[0]).chain(vectors);
        terms.map(|term| term.as_vec3a()).collect()
    }

    pub fn corners(&self, patch: usize) -> [DVec3; 4] {
        self.layout.quads[patch].map(|vertex| self.layout.vertices[vertex as usize])
    }

    /// The area of a square with the quad's diagonals: unlike its own area, never near zero.
    pub fn extent(&self, patch: usize) -> f64 {
        let [a, b, c, d] = self.corners(patch);
        ((a.distance_squared(c) + b.distance_squared(d)) / 4.0).max(1e-16)
    }

    /// A patch's terms and then its quad's four corners, as blends of the vertices that are free.
    pub fn support(&self, patch: usize, is_free: &[bool]) -> Support {
        let first_vertex = self.rule.control_count() as u32;
        let first_corner = 16 + self.rule.vectors_of(patch).len();
        let controls = self.rule.controls(patch).into_iter().zip(0..);
        let corners =
            self.layout.quads[patch].map(|v| first_vertex + v).into_iter().zip(first_corner..);
        let mut parts: Vec<Part> =
            controls.chain(corners).map(|(n, term)| (n, term, 1.0)).collect();
        self.rule.vector_stencils(patch, |vector, n, weight| parts.push((n, 16 + vector, weight)));
        Support::new(parts, |point, term| {
            let mut term = |vertex: u32, weight| {
                if is_free[vertex as usize] {
                    term(vertex, weight);
                }
            };
            match point.checked_sub(first_vertex) {
                Some(vertex) => term(vertex, 1.0),
                None => self.rule.stencil(point, term),
            }
        })
    }
}

fn cage_of(layout: &Layout, corners: &[u32], shape: Shape) -> Cage {
    let mut cage = Cage::new(layout.vertices.clone(), layout.quads.clone(), shape);
    (cage.creases, cage.corners) = (layout.creases.clone(), corners.to_vec());
    (cage.weigh_valence, cage.blend) = (false, true);
    cage
}

/// The vertices where a crease turns round the corner of a quad. Rounding it off would flatten
/// that corner.
fn crease_corners(layout: &Layout, features: &[Side]) -> Vec<u32> {
    let mut corners = Vec::new();
    for sides in features.chunk_by(|a, b| a.patch == b.patch).filter(|_| !layout.creases.is_empty())
    {
        let follows_one =
            |side: &&Side| sides.iter().any(|other| (other.side + 1) % 4 == side.side);
        let start = |side: &Side| layout.quads[side.patch as usize][usize::from(side.side)];
        corners.extend(sides.iter().filter(follows_one).map(start));
    }
    corners.sort_unstable();
    corners.dedup();
    corners
}
