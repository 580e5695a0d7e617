//! The linear map from a cage's control points to the vectors of its blended patches.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::connectivity::{Connectivity, axis_of, turn};
use super::controls::of_quad;
use super::fans::{FanQuad, Fans, Form};
use super::quadric::{Coefficients, FanType, Quadric, in_slice};
use crate::basis::Basis;
use crate::surface::{Blend, Blends, Corner, place_from};
use crate::util::wide;

/// How many fans, or slices of them, a thread takes at a time.
const FANS_A_SHARE: usize = 256;
const SLICES_A_SHARE: usize = 1024;

/// Each vector of a cage's blends as weights of its control points. Empty if it is not blended.
#[derive(Clone, Debug, Default)]
pub(super) struct Stencils {
    pub blends: Blends,
    fans: Vec<Irregular>,
    /// For each quad of each fan, its control points in the order of [`Quadric::quads`].
    quads: Vec<[u32; 16]>,
    /// One for each type of fan.
    quadrics: Vec<Quadric>,
    /// What writes the vectors of the corners at fans, and of the regular ones, in their order.
    slices: Vec<Slice>,
    shifts: Vec<RowShift>,
    /// The weights of a shift's two moves, for a row along u and along v.
    moves: [[[f64; 5]; 2]; 2],
}

#[derive(Clone, Copy, Debug)]
struct Irregular {
    /// An index into the quadrics.
    of_type: usize,
    first_quad: usize,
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

/// The moves of a row's two middle points that make it C² with its neighbour's.
#[derive(Clone, Copy, Debug)]
struct RowShift {
    first_vector: usize,
    /// The point on the side, this quad's next two, and the neighbour's.
    row: [u32; 5],
    /// The axis that the row runs along.
    axis: u8,
}

impl Stencils {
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

        // A thread's share ends where a slice starts, so one thread writes all of a corner's vectors.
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
        let (slices, shifts) = self.within(all.clone());
        let mut term = |vector: usize, control, weight| term(vector - all.start, control, weight);
        for &Slice { ref vectors, fan, bisector, is_mirrored } in slices {
            term(vectors.start, self.centre(fan), -1.0);
            for (controls, weights) in self.quads_of(fan) {
                for (&control, weights) in controls.iter().zip(weights) {
                    let weights = in_slice(weights, bisector, is_mirrored);
                    vectors.clone().zip(weights).for_each(|(n, weight)| term(n, control, weight));
                }
            }
        }
        for &RowShift { first_vector, row, axis } in shifts {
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
        for (quad, weights) in self.quads_of(fan) {
            for (&control, weights) in quad.iter().zip(weights) {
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
        let (slices, shifts) = self.within(first..first + out.len());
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
        for &RowShift { first_vector, row, axis } in shifts {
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

    /// The terms that write `vectors`: those of fans, and those of regular corners.
    fn within(&self, vectors: Range<usize>) -> (&[Slice], &[RowShift]) {
        let slice = |vector| self.slices.partition_point(|slice| slice.vectors.start < vector);
        let shift = |vector| self.shifts.partition_point(|shift| shift.first_vector < vector);
        let Range { start, end } = vectors;
        (&self.slices[slice(start)..slice(end)], &self.shifts[shift(start)..shift(end)])
    }

    /// The control points of each of a fan's quads, with their weights.
    #[inline(always)]
    fn quads_of(&self, fan: usize) -> impl Iterator<Item = (&[u32; 16], &[Coefficients; 16])> {
        let Irregular { of_type, first_quad } = self.fans[fan];
        let weights = self.quadrics[of_type].quads.iter().map(|(_, weights)| weights);
        self.quads[first_quad..].iter().zip(weights)
    }

    /// The control point at a fan's vertex.
    #[inline(always)]
    fn centre(&self, fan: usize) -> u32 {
        self.quads[self.fans[fan].first_quad][0]
    }
}

/// A wedge's place in an irregular fan.
#[derive(Clone, Copy)]
struct Seat {
    fan: usize,
    place: usize,
    is_mirrored: bool,
}

struct Survey<'a> {
    cage: &'a Connectivity,
    found: Stencils,
    seats: Vec<Seat>,
    /// For each wedge, an index into the seats, or past them. Empty if there are none.
    seat_at: Vec<u32>,
}

impl Stencils {
    pub fn new(cage: &Connectivity, fans: &Fans, bases: [Basis; 2]) -> Self {
        let mut survey = Survey { cage, found: Self::default(), seats: vec![], seat_at: vec![] };
        survey.list_fans(fans);
        survey.list_blends();
        survey.found.set_bases(bases);
        survey.found
    }
}

impl Survey<'_> {
    fn list_fans(&mut self, all: &Fans) {
        let Self { cage, found, seats, seat_at } = self;
        let mut known_types = FxHashMap::default();
        for fan in all.fans.iter().filter(|fan| !fan.is_regular(cage)) {
            let quads = &all.quads[fan.quads.clone()];
            let (count, first_axis) = (quads.len() as u32, axis_of(quads[0].entry));
            let of_type = *known_types
                .entry(FanType { form: fan.form, count, first_axis })
                .or_insert_with_key(|&new| {
                    found.quadrics.push(Quadric::new(new));
                    found.quadrics.len() - 1
                });
            let first_quad = found.quads.len();
            seat_at.resize(cage.vertex_at.len(), u32::MAX);
            for (place, &FanQuad { wedge, entry }) in quads.iter().enumerate() {
                // A collapsed quad has two wedges at its pole.
                let twin = (fan.form == Form::Pole).then_some(wedge ^ 3);
                for seated in [wedge].into_iter().chain(twin) {
                    seat_at[seated as usize] = seats.len() as u32;
                    let is_mirrored = axis_of(entry) == 1 || seated != wedge;
                    seats.push(Seat { fan: found.fans.len(), place, is_mirrored });
                }
                let (controls, corner) = (of_quad(cage, wedge as usize / 4), wedge as usize % 4);
                let control = |k: usize| controls[place_from(corner, axis_of(entry), k / 4, k % 4)];
                found.quads.push(std::array::from_fn(control));
            }
            found.fans.push(Irregular { of_type, first_quad });
        }
    }

    fn list_blends(&mut self) {
        let mut known = FxHashMap::default();
        for quad in 0..self.seat_at.len() as u32 / 4 {
            let wedges = [0, 1, 2, 3].map(|k| 4 * quad + k);
            if wedges.iter().any(|&wedge| self.seat(wedge).is_some()) {
                let blend = Blend(wedges.map(|wedge| self.corner(wedge)));
                self.list_vectors(quad, &blend);
                let blends = &mut self.found.blends;
                let kept = *known.entry(blend).or_insert_with(|| blends.keep(blend));
                blends.push(quad as usize, kept);
            }
        }
    }

    #[inline]
    fn seat(&self, wedge: u32) -> Option<Seat> {
        self.seats.get(self.seat_at[wedge as usize] as usize).copied()
    }

    fn quadric(&self, fan: usize) -> &Quadric {
        &self.found.quadrics[self.found.fans[fan].of_type]
    }

    fn corner(&self, wedge: u32) -> Corner {
        let (cage, sides) = (self.cage, sides_at(wedge));
        let Some(Seat { fan, .. }) = self.seat(wedge) else {
            let ends_at_fan = |side: u32| self.seat(far_end(side, wedge)).is_some();
            let is_shifted = |side: u32| {
                let is_to_pole = cage.is_at_pole(far_end(side, wedge));
                cage.across(side).is_some() && ends_at_fan(side) && !is_to_pole
            };
            return Corner::Regular { shifts: sides.map(is_shifted) };
        };
        let Quadric { chart, fan, .. } = *self.quadric(fan);
        let is_sharp = fan.is_sharp();
        let rim = (0..2).find(|&axis| is_sharp && cage.across(sides[usize::from(axis)]).is_none());
        Corner::Fan { chart, is_sharp, rim }
    }

    /// Adds the slices and shifts of the next blended quad.
    fn list_vectors(&mut self, quad: u32, blend: &Blend) {
        let first = self.found.blends.vector_count();
        for (k, corner, vectors) in blend.corners() {
            let (wedge, vectors) =
                (4 * quad + k as u32, first + vectors.start..first + vectors.end);
            if let Corner::Regular { shifts } = *corner {
                let sides =
                    sides_at(wedge).into_iter().zip(shifts).filter(|&(_, is_shifted)| is_shifted);
                for ((side, _), first_vector) in sides.zip(vectors.step_by(2)) {
                    let (row, axis) = (row_across(self.cage, side, wedge), 1 - axis_of(side) as u8);
                    self.found.shifts.push(RowShift { first_vector, row, axis });
                }
            } else if let Some(Seat { fan, place, is_mirrored }) = self.seat(wedge) {
                let bisector = self.quadric(fan).quads[place].0;
                self.found.slices.push(Slice { vectors, fan, bisector, is_mirrored });
            }
        }
    }
}

/// The [`RowShift::row`] that crosses `side` at its end away from `wedge`.
fn row_across(cage: &Connectivity, side: u32, wedge: u32) -> [u32; 5] {
    let vertex = cage.vertex_at[far_end(side, wedge) as usize];
    let [[a0, a1, a2], [_, b1, b2]] = [side, cage.across(side).unwrap_or(side)].map(|side| {
        let controls = of_quad(cage, side as usize / 4);
        let corner = cage.wedge_at(side, vertex) as usize % 4;
        [0, 1, 2].map(|j| controls[place_from(corner, axis_of(side), 0, j)])
    });
    [a0, a1, a2, b1, b2]
}

/// The sides at `wedge` that run along u and along v.
fn sides_at(wedge: u32) -> [u32; 2] {
    if axis_of(wedge) == 0 { [wedge, turn(wedge, 3)] } else { [turn(wedge, 3), wedge] }
}

/// The wedge at the other end of `side` from `wedge`.
fn far_end(side: u32, wedge: u32) -> u32 {
    if side == wedge { turn(side, 1) } else { side }
}
