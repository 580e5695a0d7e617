//! How many segments each edge gets, and how each patch is filled to meet its edges.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::grid::Fill;
use crate::surface::bending::{Bending, Limits};
use crate::surface::{Model, Outline, Seams};
use crate::tessellate::Options;
use crate::tessellate::options::Detail;
use crate::{Error, Result, Tolerance};

/// The most segments along an edge. Strips multiply two rates in 32 bits.
const MOST_SEGMENTS: u32 = 16_384;

/// The share of the diagonal that a tolerance sets aside for single-precision rounding.
const ROUNDING: f64 = 1e-6;

/// Stitching leaves longer triangles at a triangle's corners: 3/4 of a segment² in the terms of
/// `probe`, against 7/16. An inside finer by √(12/7) makes up for it.
const FINER_INSIDE: f64 = 1.31;

pub(super) struct Rates {
    /// The segments along each edge; none on a collapsed one.
    pub edges: Vec<u16>,
    /// For each patch, its fill and the segments of its inside along u and v.
    pub patches: Vec<(Fill, [u16; 2])>,
    pub tolerance: Option<f64>,
    pub error_bound: Option<f64>,
}

impl Rates {
    pub fn new(model: &Model, seams: &Seams, gaps: &[f64], options: &Options) -> Result<Self> {
        let (fewest, reach) = match options.detail {
            Detail::Segments(0) => return Err(Error::invalid("an edge needs at least 1 segment")),
            Detail::Segments(count) => (count, None),
            Detail::Tolerance(tolerance) => (1, Some(Reach::new(model, tolerance)?)),
        };
        let is_adaptive = reach.is_some() || options.angle.is_some();
        let need = |(patch, &gap): (usize, &f64)| {
            let limits = Limits {
                distance: reach.map_or(f64::INFINITY, |reach| reach.budget(gap)),
                angle: options.angle.map_or(f64::INFINITY, f64::to_radians),
            };
            let bending = Bending::of(&model.net(patch), seams.is_known_smooth(patch), limits);
            bending.segments(limits, MOST_SEGMENTS).map(|count| count.max(fewest))
        };
        let needs = match is_adaptive {
            true => gaps.par_iter().enumerate().map(need).collect(),
            false => vec![[fewest; 2]; gaps.len()],
        };
        if let Some(patch) = needs.iter().position(|&[u, v]| u.max(v) > MOST_SEGMENTS) {
            return Err(Error::limit(format!(
                "patch {patch}: an edge would pass the limit of {MOST_SEGMENTS} segments; \
                 ask for fewer segments or a larger tolerance"
            )));
        }
        let mut rates = EdgeRates { model, seams, edges: edge_rates(seams, &needs) };
        let chords = rates.keep_edges_apart();
        let fill = |(patch, &need): (usize, &[u32; 2])| {
            let (fill, inside) = rates.fill(patch, need.map(|n| n as u16), &chords);
            match (model.patches()[patch].shape().outline(), fill) {
                (Outline::Triangle, Fill::Stitched) if is_adaptive => {
                    let finer = (FINER_INSIDE * f64::from(need[0])).ceil() as u16;
                    (fill, [inside[0].max(finer); 2])
                }
                (Outline::Triangle | Outline::Quad, _) => (fill, inside),
            }
        };
        let patches = needs.par_iter().with_min_len(4096).enumerate().map(fill).collect();
        Ok(Self {
            edges: rates.edges,
            patches,
            tolerance: reach.map(|reach| reach.tolerance),
            error_bound: reach.map(|reach| reach.bound(gaps.iter().copied().fold(0.0, f64::max))),
        })
    }
}

/// A tolerance in the model's units.
#[derive(Clone, Copy)]
struct Reach {
    tolerance: f64,
    /// What of it is set aside for single precision.
    rounding: f64,
}

impl Reach {
    fn new(model: &Model, tolerance: Tolerance) -> Result<Self> {
        let diagonal = model.sampled_bounds().diagonal();
        let (tolerance, rounding) = (tolerance.distance(diagonal)?, ROUNDING * diagonal);
        if tolerance < 2.0 * rounding {
            return Err(Error::limit(format!(
                "tolerance {tolerance:e} is under the limit of {:.1e}, \
                 which single precision sets for a model of this size",
                2.0 * rounding
            )));
        }
        Ok(Self { tolerance, rounding })
    }

    /// What is left for a patch's chords beside a `gap`. One wider than the tolerance is no reason
    /// to refine without end.
    fn budget(self, gap: f64) -> f64 {
        (self.tolerance - self.rounding - gap).max(self.tolerance / 8.0)
    }

    /// The distance that holds with gaps up to the `widest`.
    fn bound(self, widest: f64) -> f64 {
        self.tolerance.max(self.tolerance / 8.0 + self.rounding + widest)
    }
}

/// Each edge is as fine as any patch on it needs. Even sides run along u, odd ones along v.
fn edge_rates(seams: &Seams, needs: &[[u32; 2]]) -> Vec<u16> {
    let rate = |edge| {
        let sides = seams.sides(edge).iter();
        let most = sides.map(|on| needs[on.patch as usize][usize::from(on.side) % 2]).max();
        if seams.is_collapsed(edge) { 0 } else { most.unwrap_or(1) as u16 }
    };
    (0..seams.edge_count()).map(rate).collect()
}

/// How many coarse edges and diagonals join each pair of corners.
type Chords = FxHashMap<[u32; 2], u32>;

struct EdgeRates<'a> {
    model: &'a Model,
    seams: &'a Seams,
    edges: Vec<u16>,
}

impl EdgeRates<'_> {
    /// Refines the edges that would otherwise fall onto themselves or onto one another.
    fn keep_edges_apart(&mut self) -> Chords {
        let ends = |edge| {
            let [start, _, _, end] = self.seams.points(edge);
            unordered(start, end)
        };
        let mut chords = Chords::default();
        for edge in (0..self.edges.len()).filter(|&edge| self.edges[edge] == 1) {
            *chords.entry(ends(edge)).or_default() += 1;
        }
        let has_chords = !chords.is_empty();
        for (edge, rate) in self.edges.iter_mut().enumerate().filter(|(_, rate)| **rate <= 2) {
            match (*rate, ends(edge)) {
                (1 | 2, [start, end]) if start == end => *rate = 3,
                (1, ends) if chords[&ends] > 1 => *rate = 2,
                _ => {}
            }
        }
        for patch in (0..self.model.patches().len()).filter(|_| has_chords) {
            let rates = self.side_rates(patch);
            if rates.contains(&1) && !rates.contains(&0) {
                for diagonal in self.diagonals(patch) {
                    *chords.entry(diagonal).or_default() += 1;
                }
            }
        }
        chords
    }

    #[inline]
    fn fill(&self, patch: usize, need: [u16; 2], chords: &Chords) -> (Fill, [u16; 2]) {
        let outline = self.model.patches()[patch].shape().outline();
        let rates = self.side_rates(patch);
        // Only stitching is sure to draw no edge that a neighbour draws too.
        let may_clash = (!self.seams.is_known_smooth(patch) && self.meets_a_neighbour_twice(patch))
            || (rates.contains(&1)
                && !rates.contains(&0)
                && self.diagonals(patch).any(|ends| ends[0] == ends[1] || chords[&ends] > 1));
        match (outline, rates) {
            _ if may_clash => {}
            (Outline::Triangle, [a, b, c, _]) if a > 0 && a == b && b == c => {
                return (Fill::Regular, [a; 2]);
            }
            (Outline::Quad, [a, b, c, d]) if a > 0 && b > 0 && a == c && b == d => {
                return (Fill::Regular, [a, b]);
            }
            (Outline::Quad, [a, 1, c, 1]) if a + c > 0 => return (Fill::Strip { base: 0 }, [1; 2]),
            (Outline::Quad, [1, b, 1, d]) if b + d > 0 => return (Fill::Strip { base: 1 }, [1; 2]),
            (Outline::Triangle | Outline::Quad, _) => {}
        }
        // Stitching needs a vertex inside.
        (Fill::Stitched, need.map(|n| n.max(2 + outline.narrowing() as u16)))
    }

    fn side_edges(&self, patch: usize) -> impl Iterator<Item = usize> {
        let count = self.model.patches()[patch].shape().sides().len();
        (0..count).map(move |side| self.seams.edge_of(patch, side).0)
    }

    /// A triangle's fourth is 0.
    #[inline]
    fn side_rates(&self, patch: usize) -> [u16; 4] {
        let mut rates = [0; 4];
        rates
            .iter_mut()
            .zip(self.side_edges(patch))
            .for_each(|(rate, edge)| *rate = self.edges[edge]);
        rates
    }

    /// The ends of a quad's two diagonals.
    fn diagonals(&self, patch: usize) -> impl Iterator<Item = [u32; 2]> {
        let patch = &self.model.patches()[patch];
        let corner = move |place: usize| self.seams.welded(patch.indices()[place]);
        let diagonals: &[[usize; 2]] = match patch.shape().outline() {
            Outline::Quad => &[[0, 15], [3, 12]],
            Outline::Triangle => &[],
        };
        diagonals.iter().map(move |&[a, b]| unordered(corner(a), corner(b)))
    }

    /// Whether two consecutive sides lie on the same other patch.
    fn meets_a_neighbour_twice(&self, patch: usize) -> bool {
        let neighbours = |edge| {
            let sides = if self.seams.is_collapsed(edge) { &[] } else { self.seams.sides(edge) };
            sides.iter().map(|side| side.patch).filter(move |&other| other as usize != patch)
        };
        let following = self.side_edges(patch).skip(1).chain(self.side_edges(patch));
        self.side_edges(patch).zip(following).any(|(edge, next)| {
            edge == next || neighbours(edge).any(|a| neighbours(next).any(|b| a == b))
        })
    }
}

fn unordered(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

/// The gap is measured at this many intervals of a side.
const STEPS: u32 = 64;

/// Far more than a maximum can gain between those.
const MARGIN: f64 = 1.09;

/// For each patch, how far its boundary lies from the edges that the mesh takes from its
/// neighbours. It is zero unless they differ in the basis along a seam.
pub(super) fn gaps(model: &Model, seams: &Seams) -> Vec<f64> {
    let side_gap = |patch: usize, side: usize| {
        let (edge, reversed) = seams.edge_of(patch, side);
        let owner = seams.sides(edge)[0];
        let taken = model.patches()[owner.patch as usize].shape().side_basis(owner.side.into());
        let own = model.patches()[patch].shape().side_basis(side);
        let own = if reversed { own.reversed() } else { own };
        if own.same_functions(taken) {
            return 0.0;
        }
        let points = seams.points(edge).map(|point| model.points()[point as usize]);
        let apart = |t: f64| {
            let (a, b) = (own.evaluate(t).value, taken.evaluate(t).value);
            (1..4).map(|k| (a[k] - b[k]) * (points[k] - points[0])).sum::<DVec3>().length()
        };
        let widest = (1..STEPS).map(|step| apart(f64::from(step) / f64::from(STEPS)));
        MARGIN * widest.fold(0.0, f64::max)
    };
    let patches = model.patches().par_iter().with_min_len(1024).enumerate();
    patches
        .map(|(index, patch)| {
            let count = if seams.is_known_smooth(index) { 0 } else { patch.shape().sides().len() };
            (0..count).map(|side| side_gap(index, side)).fold(0.0, f64::max)
        })
        .collect()
}
