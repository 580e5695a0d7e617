//! The weights of a patch's *terms*, its 16 control points and its blend's vectors, at the fixed
//! places where the fit looks at every patch.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3A};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::design::FoldGrid;
use crate::surface::{Blend, Domain, Shape};

/// The *knots* along each side of a patch. Matches pull on the four knots round them, so a patch
/// costs the solver the same however many it has. Three spans follow a spline's shortest wave
/// to within a tenth, which changes the steps but hardly where they end.
const SIDE: usize = 4;
pub(super) const KNOTS: usize = SIDE * SIDE;

/// The knots round a place, and their shares of it.
#[inline]
pub(super) fn knots_round(at: DVec2) -> [(usize, f64); 4] {
    let place = at * (SIDE - 1) as f64;
    let [i, j] = place.to_array().map(|t| (t as usize).min(SIDE - 2));
    let (s, t, first) = (place.x - i as f64, place.y - j as f64, SIDE * i + j);
    [
        (first, (1.0 - s) * (1.0 - t)),
        (first + 1, (1.0 - s) * t),
        (first + SIDE, s * (1.0 - t)),
        (first + SIDE + 1, s * t),
    ]
}

/// The places where a patch's curvature is compared: a grid that reaches nearly to the
/// corners, where it ripples most.
const BEND_PLACES: [f64; 4] = [0.04, 0.3, 0.7, 0.96];
pub(super) const BENDS: usize = BEND_PLACES.len() * BEND_PLACES.len();

/// Each list is rows of one weight a term.
pub(super) struct Table {
    terms: usize,
    is_plain: bool,
    /// The position at each knot.
    knots: Vec<f32>,
    /// The two tangents at each node of the fold grid.
    nodes: Vec<f32>,
    /// The first and second derivatives at each bend.
    bends: Vec<f32>,
}

impl Table {
    fn new(shape: Shape, blend: Option<Blend>) -> Self {
        let terms = 16 + blend.map_or(0, |blend| blend.vector_count());
        let rows = |places: &[DVec2], derivatives: Range<usize>| {
            let weights = |&at: &DVec2| {
                let Some(blend) = blend else {
                    return plain_weights(shape, at);
                };
                let mut rows = vec![vec![0.0; terms]; 6];
                blend.weights(shape, at, |term, of| (0..6).for_each(|n| rows[n][term] += of[n]));
                rows
            };
            let rows = places.iter().flat_map(|at| {
                weights(at).into_iter().take(derivatives.end).skip(derivatives.start)
            });
            rows.flatten().map(|weight| weight as f32).collect()
        };
        let knots: Vec<_> = shape.outline().grid(SIDE as u32 - 1).collect();
        let bends = BEND_PLACES.map(|u| BEND_PLACES.map(|v| DVec2::new(u, v)));
        Self {
            terms,
            is_plain: blend.is_none(),
            knots: rows(&knots, 0..1),
            nodes: rows(&FoldGrid::of(shape).nodes, 1..3),
            bends: rows(bends.as_flattened(), 1..6),
        }
    }

    pub fn is_plain(&self) -> bool {
        self.is_plain
    }

    pub fn term_count(&self) -> usize {
        self.terms
    }

    #[inline]
    pub fn at_bend(&self, bend: usize) -> [&[f32]; 5] {
        std::array::from_fn(|n| &self.bends[(5 * bend + n) * self.terms..][..self.terms])
    }

    #[inline]
    pub fn at_knot(&self, knot: usize) -> &[f32] {
        &self.knots[knot * self.terms..][..self.terms]
    }

    #[inline]
    pub fn at_node(&self, node: usize) -> [&[f32]; 2] {
        [0, 1].map(|axis| &self.nodes[(2 * node + axis) * self.terms..][..self.terms])
    }

    /// At each node of the fold grid, for terms that are near the origin.
    pub fn tangents(&self, terms: &[Vec3A]) -> Vec<[DVec3; 2]> {
        let of_node = |rows: &[f32]| {
            let (along_u, along_v) = rows.split_at(self.terms);
            let (mut du, mut dv) = (Vec3A::ZERO, Vec3A::ZERO);
            for ((&term, &u), &v) in terms.iter().zip(along_u).zip(along_v) {
                (du, dv) = (du + u * term, dv + v * term);
            }
            [du.as_dvec3(), dv.as_dvec3()]
        };
        self.nodes.chunks_exact(2 * self.terms).map(of_node).collect()
    }
}

/// The weights of the control points in the position, and its first and second derivatives.
fn plain_weights(shape: Shape, at: DVec2) -> Vec<Vec<f64>> {
    let Domain::Quad(along_u, along_v) = shape.domain() else { return Vec::new() };
    let [u, v] = [along_u.evaluate(at.x), along_v.evaluate(at.y)].map(|w| [w.value, w.d1, w.d2]);
    let product = |(i, j): (usize, usize)| (0..16).map(|n| u[i][n / 4] * v[j][n % 4]).collect();
    [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)].map(product).into()
}

/// One table for each distinct blend that a fit has met.
pub(super) struct Tables {
    pub shape: Shape,
    known: FxHashMap<Option<Blend>, Arc<Table>>,
}

impl Tables {
    pub fn new(shape: Shape) -> Self {
        Self { shape, known: FxHashMap::default() }
    }

    pub fn of(&mut self, blends: impl Iterator<Item = Option<Blend>> + Clone) -> Vec<Arc<Table>> {
        let new: FxHashSet<_> = blends.clone().filter(|b| !self.known.contains_key(b)).collect();
        let table = |blend| (blend, Arc::new(Table::new(self.shape, blend)));
        self.known.par_extend(new.into_par_iter().map(table).collect::<Vec<_>>());
        blends.map(|blend| Arc::clone(&self.known[&blend])).collect()
    }
}
