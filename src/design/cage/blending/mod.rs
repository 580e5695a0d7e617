//! The linear map from a cage's control points to the vectors of its blended patches.

mod survey;

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::quadric::{Coefficients, Quadric, in_slice};
use crate::basis::Basis;
use crate::surface::Blends;
use crate::util::wide;

/// How many fans, or slices of them, a thread takes at a time.
const FANS_A_SHARE: usize = 256;
const SLICES_A_SHARE: usize = 1024;

/// The default is that of a cage that is not blended.
#[derive(Clone, Debug, Default)]
pub(super) struct Blending {
    pub blends: Blends,
    fans: Vec<Irregular>,
    /// For each quad of each fan, its control points in the order of [`Quadric::blades`].
    blades: Vec<[u32; 16]>,
    /// One for each type of fan.
    quadrics: Vec<Quadric>,
    /// Between them, these two give every vector. Both are in the order of their vectors.
    slices: Vec<Slice>,
    mends: Vec<Mend>,
    /// The weights of a mend's two moves, for a row along u and along v.
    moves: [[[f64; 5]; 2]; 2],
}

#[derive(Clone, Copy, Debug)]
struct Irregular {
    /// An index into the quadrics.
    of_type: usize,
    first_blade: usize,
}

/// A fan's function as one corner of a quad sees it.
#[derive(Clone, Debug)]
struct Slice {
    vectors: Range<usize>,
    fan: usize,
    bisector: DVec2,
    /// Whether the corner's chart is the mirror image of the slice.
    is_mirrored: bool,
}

/// The two moves that make a row C² with its neighbour's.
#[derive(Clone, Copy, Debug)]
struct Mend {
    first_vector: usize,
    /// The point on the side, this quad's next two, and the neighbour's.
    row: [u32; 5],
    /// The axis that the row runs along.
    axis: u8,
}

impl Blending {
    pub fn set_bases(&mut self, bases: [Basis; 2]) {
        self.quadrics.iter_mut().for_each(|quadric| quadric.set_bases(bases));
        self.moves = bases.map(|basis| {
            let [_, a1, a2, _] = basis.evaluate(0.0).d2;
            let half = a1 / a2 / 2.0;
            [[1.0, -0.5, 0.0, -0.5, 0.0], [0.0, -half, -0.5, half, 0.5]]
        });
    }

    /// Writes the vectors of all patches.
    pub fn fill(&self, controls: &[DVec3], mut out: &mut [DVec3]) {
        let level = Level::new();
        let fans = (0..self.fans.len()).into_par_iter().with_min_len(FANS_A_SHARE);
        let function = |fan| dispatch!(level, simd => self.function(simd, fan, controls));
        let functions: Vec<_> = fans.map(function).collect();

        // A share ends where a slice starts, which parts no corner's vectors.
        let starts = self.slices.iter().step_by(SLICES_A_SHARE).skip(1);
        let ends = starts.map(|slice| slice.vectors.start).chain([self.blends.vector_count()]);
        let (mut first, mut shares) = (0, Vec::new());
        for end in ends {
            shares.push((first, out.split_off_mut(..end - first).unwrap_or_default()));
            first = end;
        }
        let function = |fan: usize| &functions[fan];
        shares.into_par_iter().for_each(|(first, out)| {
            dispatch!(level, simd => self.fill_from(simd, first, controls, function, out));
        });
    }

    /// Writes the vectors of `quads` to their places in `out`, and returns those that changed.
    pub fn refresh(
        &self,
        quads: impl IntoIterator<Item = u32>,
        controls: &[DVec3],
        out: &mut [DVec3],
    ) -> Vec<u32> {
        let (level, mut known) = (Level::new(), FxHashMap::default());
        let changes = |&quad: &u32| {
            let vectors = self.blends.vectors_of(quad as usize);
            for &Slice { fan, .. } in self.within(vectors.clone()).0 {
                let function = || dispatch!(level, simd => self.function(simd, fan, controls));
                known.entry(fan).or_insert_with(function);
            }
            let (first, out) = (vectors.start, &mut out[vectors]);
            let old = out.to_vec();
            let function = |fan| &known[&fan];
            dispatch!(level, simd => self.fill_from(simd, first, controls, function, out));
            old != out
        };
        quads.into_iter().filter(changes).collect()
    }

    /// Calls `term` with each of a patch's vectors, counted from 0, and each control point and
    /// weight that make it up. A control point may repeat.
    pub fn stencils(&self, quad: usize, mut term: impl FnMut(usize, u32, f64)) {
        let all = self.blends.vectors_of(quad);
        let (slices, mends) = self.within(all.clone());
        let mut term = |vector: usize, control, weight| term(vector - all.start, control, weight);
        for &Slice { ref vectors, fan, bisector, is_mirrored } in slices {
            term(vectors.start, self.centre(fan), -1.0);
            for (controls, weights) in self.blades_of(fan) {
                for (&control, weights) in controls.iter().zip(weights) {
                    let weights = in_slice(weights, bisector, is_mirrored);
                    vectors.clone().zip(weights).for_each(|(n, weight)| term(n, control, weight));
                }
            }
        }
        for &Mend { first_vector, row, axis } in mends {
            for (n, weights) in (first_vector..).zip(self.moves[usize::from(axis)]) {
                row.into_iter().zip(weights).for_each(|(control, w)| term(n, control, w));
            }
        }
    }

    /// A fan's function, less the control point at its vertex.
    #[inline(always)]
    fn function<S: Simd>(&self, simd: S, fan: usize, controls: &[DVec3]) -> Coefficients<DVec3> {
        match self.quadrics[self.fans[fan].of_type].fan.is_sharp() {
            true => self.first_coefficients::<S, 9>(simd, fan, controls),
            false => self.first_coefficients::<S, 6>(simd, fan, controls),
        }
    }

    #[inline(always)]
    fn first_coefficients<S: Simd, const N: usize>(
        &self,
        simd: S,
        fan: usize,
        controls: &[DVec3],
    ) -> Coefficients<DVec3> {
        let centre = wide::load(simd, &controls[self.centre(fan) as usize]);
        let mut sums = [wide::zero(simd); N];
        for (blade, weights) in self.blades_of(fan) {
            for (&control, weights) in blade.iter().zip(weights) {
                let offset = wide::load(simd, &controls[control as usize]) - centre;
                for (sum, &weight) in sums.iter_mut().zip(weights) {
                    *sum += offset * weight;
                }
            }
        }
        let mut function = [DVec3::ZERO; 9];
        for (coefficient, sum) in function.iter_mut().zip(sums) {
            wide::store(sum, coefficient);
        }
        function
    }

    /// Writes the vectors from `first` on, given the function of each fan.
    #[inline(always)]
    fn fill_from<'a, S: Simd>(
        &self,
        simd: S,
        first: usize,
        controls: &[DVec3],
        function: impl Fn(usize) -> &'a Coefficients<DVec3>,
        out: &mut [DVec3],
    ) {
        let (slices, mends) = self.within(first..first + out.len());
        for &Slice { ref vectors, fan, bisector, is_mirrored } in slices {
            let mut q = [wide::zero(simd); 9];
            for (q, coefficient) in q.iter_mut().zip(function(fan)) {
                *q = wide::load(simd, coefficient);
            }
            let out = &mut out[vectors.start - first..vectors.end - first];
            for (out, vector) in out.iter_mut().zip(in_slice(&q, bisector, is_mirrored)) {
                wide::store(vector, out);
            }
        }
        for &Mend { first_vector, row, axis } in mends {
            let (start, mut moves) =
                (wide::load(simd, &controls[row[0] as usize]), [wide::zero(simd); 2]);
            for place in 1..5 {
                let offset = wide::load(simd, &controls[row[place] as usize]) - start;
                for (sum, weights) in moves.iter_mut().zip(&self.moves[usize::from(axis)]) {
                    *sum += offset * weights[place];
                }
            }
            for (sum, out) in moves.into_iter().zip(&mut out[first_vector - first..][..2]) {
                wide::store(sum, out);
            }
        }
    }

    /// The slices and the mends that give `vectors`.
    fn within(&self, vectors: Range<usize>) -> (&[Slice], &[Mend]) {
        let slice = |vector| self.slices.partition_point(|slice| slice.vectors.start < vector);
        let mend = |vector| self.mends.partition_point(|mend| mend.first_vector < vector);
        let Range { start, end } = vectors;
        (&self.slices[slice(start)..slice(end)], &self.mends[mend(start)..mend(end)])
    }

    /// The control points of each of a fan's quads, with their weights.
    #[inline(always)]
    fn blades_of(&self, fan: usize) -> impl Iterator<Item = (&[u32; 16], &[Coefficients; 16])> {
        let Irregular { of_type, first_blade } = self.fans[fan];
        let weights = self.quadrics[of_type].blades.iter().map(|(_, weights)| weights);
        self.blades[first_blade..].iter().zip(weights)
    }

    /// The control point at a fan's vertex.
    #[inline(always)]
    fn centre(&self, fan: usize) -> u32 {
        self.blades[self.fans[fan].first_blade][0]
    }
}
