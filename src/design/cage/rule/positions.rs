//! Applying the rule to the positions of a cage's vertices.

use fearless_simd::{Level, Simd, dispatch};
use glam::DVec3;
use rayon::prelude::*;

use super::{CageRule, Source};
use crate::design::cage::connectivity::axis_of;
use crate::design::cage::controls::{first_on_edge, first_on_vertex};
use crate::util::pages;
use crate::util::prefetch::prefetch_after;
use crate::util::wide::{self, Wide};

/// How many quads or points a thread takes at a time.
const SHARE: usize = 4096;

impl CageRule {
    /// Where the rule puts `control`: exactly what [`CageRule::fill_positions`] gives.
    pub fn position(&self, control: u32, vertices: &[DVec3]) -> DVec3 {
        let mut sum = DVec3::ZERO;
        self.sources(control, |source, share| {
            let mut point = DVec3::ZERO;
            self.stencil_of(source, |vertex, weight| point += weight * vertices[vertex as usize]);
            sum += share * point;
        });
        sum
    }

    /// Where the rule puts every control point.
    pub fn positions(&self, vertices: &[DVec3]) -> Vec<DVec3> {
        let mut positions = pages::zeros(self.control_count());
        self.fill_positions(vertices, &mut positions);
        positions
    }

    pub fn fill_positions(&self, vertices: &[DVec3], out: &mut [DVec3]) {
        let (level, cage) = (Level::new(), &self.cage);
        let (out, on_vertices) = out.split_at_mut(first_on_vertex(cage) as usize);
        let (inner, on_edges) = out.split_at_mut(first_on_edge(cage) as usize);
        shares(inner.as_chunks_mut().0).for_each(|(first, out)| {
            dispatch!(level, simd => match self.valence_weights.is_empty() {
                true => self.fill_quads::<_, false>(simd, vertices, first, out),
                false => self.fill_quads::<_, true>(simd, vertices, first, out),
            });
        });
        let known = Known { vertices, inner };
        shares(on_edges.as_chunks_mut().0).for_each(|(first, out)| {
            dispatch!(level, simd => self.fill_edges(simd, known, first, out));
        });
        shares(on_vertices).for_each(|(first, out)| {
            dispatch!(level, simd => self.fill_vertices(simd, known, first, out));
        });
    }

    #[inline(always)]
    fn fill_quads<S: Simd, const WEIGHED: bool>(
        &self,
        simd: S,
        vertices: &[DVec3],
        first: u32,
        out: &mut [[DVec3; 4]],
    ) {
        let bilinear = [self.bilinear_weights(0), self.bilinear_weights(1)];
        let quads = &self.cage.vertex_at.as_chunks::<4>().0[first as usize..];
        for (quad, (quad_vertices, out)) in (first..).zip(quads.iter().zip(out)) {
            prefetch_after(simd, out);
            let mut corners = [wide::zero(simd); 4];
            for (corner, &vertex) in corners.iter_mut().zip(quad_vertices) {
                *corner = wide::load(simd, &vertices[vertex as usize]);
            }
            for (k, out) in (0..4).zip(out) {
                let plain = bilinear[axis_of(k)];
                let weights = if WEIGHED { self.with_valence(plain, 4 * quad + k) } else { plain };
                let mut sum = wide::zero(simd);
                for (steps, weight) in weights.into_iter().enumerate() {
                    sum += corners[(k as usize + steps) % 4] * weight;
                }
                wide::store(sum, out);
            }
        }
    }

    #[inline(always)]
    fn fill_edges<S: Simd>(&self, simd: S, known: Known, first: u32, out: &mut [[DVec3; 2]]) {
        let beside = &self.beside_edges.as_chunks::<2>().0[first as usize..];
        for (edge, (&[[a, b], [c, d]], out)) in (first as usize..).zip(beside.iter().zip(out)) {
            prefetch_after(simd, out);
            // What `on_edge` gives on a smooth edge, with half the products and tests.
            if a != b {
                let inner = |wedge: u32| &known.inner[wedge as usize];
                let near = wide::load(simd, inner(a)) + wide::load(simd, inner(b));
                wide::store(near * 0.5, &mut out[0]);
                let far = wide::load(simd, inner(c)) + wide::load(simd, inner(d));
                wide::store(far * 0.5, &mut out[1]);
                continue;
            }
            std::hint::cold_path();
            for (index, out) in (2 * edge..).zip(out) {
                let mut sum = wide::zero(simd);
                self.on_edge(index, 1.0, &mut known.adding_to(&mut sum));
                wide::store(sum, out);
            }
        }
    }

    #[inline(always)]
    fn fill_vertices<S: Simd>(&self, simd: S, known: Known, first: u32, out: &mut [DVec3]) {
        for (vertex, out) in (first..).zip(out) {
            let mut sum = wide::zero(simd);
            self.on_vertex(vertex, &mut known.adding_to(&mut sum));
            wide::store(sum, out);
        }
    }
}

/// The positions of all [`Source`]s.
#[derive(Clone, Copy)]
struct Known<'a> {
    vertices: &'a [DVec3],
    inner: &'a [DVec3],
}

impl Known<'_> {
    #[inline(always)]
    fn adding_to<S: Simd>(self, sum: &mut Wide<S>) -> impl FnMut(Source, f64) {
        #[inline(always)]
        move |source, weight| {
            let point = match source {
                Source::Vertex(vertex) => wide::load(sum.simd, &self.vertices[vertex as usize]),
                Source::Inner(wedge) => wide::load(sum.simd, &self.inner[wedge as usize]),
            };
            *sum += point * weight;
        }
    }
}

/// Parts of `out` for the threads, each with the index of its first item.
fn shares<T: Send>(out: &mut [T]) -> impl ParallelIterator<Item = (u32, &mut [T])> {
    out.par_chunks_mut(SHARE).enumerate().map(|(share, out)| ((share * SHARE) as u32, out))
}
