//! The weights of a patch's *terms*, its 16 control points and its blend's vectors, at the fixed
//! places where the fit looks at every patch.

use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3A};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::design::FoldGrid;
use crate::fit::terms::basis_weights;
use crate::surface::{Blend, Shape};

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

pub(super) struct Table {
    terms: usize,
    /// A row for each knot's position, then two for the tangents at each node of the fold grid.
    rows: Vec<f32>,
}

impl Table {
    fn new(shape: Shape, blend: Option<Blend>) -> Self {
        let terms = 16 + blend.map_or(0, |blend| blend.vector_count());
        let weights = |at: DVec2| {
            let Some(blend) = blend else { return basis_weights(shape, at).map(Vec::from) };
            let mut rows = [(); 3].map(|()| vec![0.0; terms]);
            blend.weights(shape, at, |term, of| (0..3).for_each(|n| rows[n][term] += of[n]));
            rows
        };
        let knot = |n: usize| DVec2::new((n / SIDE) as f64, (n % SIDE) as f64) / (SIDE - 1) as f64;
        let positions = (0..KNOTS).flat_map(|n| weights(knot(n)).into_iter().take(1));
        let tangents =
            FoldGrid::of(shape).nodes.iter().flat_map(|&at| weights(at).into_iter().skip(1));
        Self {
            terms,
            rows: positions.chain(tangents).flatten().map(|weight| weight as f32).collect(),
        }
    }

    #[inline]
    pub fn at_knot(&self, knot: usize) -> &[f32] {
        &self.rows[knot * self.terms..][..self.terms]
    }

    #[inline]
    pub fn at_node(&self, node: usize) -> [&[f32]; 2] {
        [0, 1].map(|axis| self.at_knot(KNOTS + 2 * node + axis))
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
        self.rows[KNOTS * self.terms..].chunks_exact(2 * self.terms).map(of_node).collect()
    }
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
