//! A cage's blends. Their vectors are numbered in one list, quad by quad.

use std::ops::Range;

use glam::DVec3;

use super::CageRule;
use crate::surface::Blend;
use crate::util::pages;

impl CageRule {
    pub fn blend(&self, quad: usize) -> Option<Blend> {
        self.blending.blends.of(quad).copied()
    }

    pub fn vectors_of(&self, quad: usize) -> Range<usize> {
        self.blending.blends.vectors_of(quad)
    }

    pub fn vector_count(&self) -> usize {
        self.blending.blends.vector_count()
    }

    /// All the vectors, for control points at these positions.
    pub fn vectors(&self, controls: &[DVec3]) -> Vec<DVec3> {
        let mut vectors = pages::zeros(self.vector_count());
        self.fill_vectors(controls, &mut vectors);
        vectors
    }

    pub fn fill_vectors(&self, controls: &[DVec3], out: &mut [DVec3]) {
        self.blending.fill(controls, out);
    }

    /// Brings `vectors` up to date after `vertex` has moved, and returns the quads whose changed.
    pub fn refresh_vectors(
        &self,
        vertex: u32,
        controls: &[DVec3],
        vectors: &mut [DVec3],
    ) -> Vec<u32> {
        let quads = self.widened(self.quads_near(vertex).into_iter());
        self.blending.refresh(quads, controls, vectors)
    }

    /// Calls `term` with each of a quad's vectors, counted from 0, and each control point and
    /// weight that make it up. A control point may repeat.
    pub fn vector_stencils(&self, quad: usize, term: impl FnMut(usize, u32, f64)) {
        self.blending.stencils(quad, term);
    }
}
