//! Patches beside an irregular vertex of a cage, blended so that every seam is C².
//!
//! Each vertex has a function G that is C² over the quads around it, and a patch mixes the four
//! of its corners, after Ying and Zorin 2004 and Levin 2006:
//!
//! ```text
//! S = Σ g(a) g(b) G(a, b)          g(t) = 1 − t³(10 − 15t + 6t²)
//! ```
//!
//! Here (a, b) are (u, v) counted from that corner. At a regular vertex G is the plain patch, with
//! any row that passes through an irregular vertex shifted to meet its neighbour smoothly. At an
//! irregular vertex G is one quadric over the [`Chart`] of the *fan* of quads around it.
//!
//! S is linear in the 16 control points and a few *vectors*, which `design` works out. Its
//! weakness is that first derivatives at the vertex depend on direction, and second derivatives
//! grow as 1/r within the tangent plane. Normals and curvatures are continuous there all the same.

mod bounds;
mod chart;
mod packed;
mod table;

use std::ops::{Mul, Range};

use glam::{DVec2, DVec3};

use super::sample::{Partials, tensor_product};
use super::{Domain, Sample, Shape};
use crate::basis::{Basis, Jet, Weights};

pub(crate) use chart::Chart;
pub(crate) use packed::{Flag, Texel};
pub(crate) use table::Blends;

/// What each corner of a quad adds to its plain patch. Equal blends have equal weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Blend(pub [Corner; 4]);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Corner {
    /// Whether the sides along u and along v end at a fan. Each that does has two vectors: the
    /// moves of the second and third points of the row there.
    Regular { shifts: [bool; 2] },
    /// Its vectors are the weights of [`monomials`], the first less the corner's control point.
    Fan {
        chart: Chart,
        /// Whether the vertex is on a sharp edge or is a corner. The surface may have a point
        /// there, so the monomials in r are used too.
        is_sharp: bool,
        /// The axis of a side that is a boundary or a crease, and keeps its plain curve.
        rim: Option<u8>,
    },
}

/// A patch's blend with its vectors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Blended<'a> {
    pub blend: &'a Blend,
    pub vectors: &'a [DVec3],
}

/// The functions that a fan's vectors weigh: a quadric's six, and three that make a cone.
#[inline(always)]
pub(crate) fn monomials<T: Copy + Mul<Output = T>>(one: T, [x, y, r]: [T; 3]) -> [T; 9] {
    [one, x, y, x * x, x * y, y * y, r, r * x, r * y]
}

/// Whether u and v run toward each corner of a quad.
const REVERSED: [[bool; 2]; 4] = [[false, false], [true, false], [true, true], [false, true]];

/// The place in a quad's net that is `along` steps from `corner` in the direction of `axis`, and
/// `across` steps in the other.
#[inline]
pub(crate) fn place_from(corner: usize, axis: usize, along: usize, across: usize) -> usize {
    let steps = if axis == 0 { [along, across] } else { [across, along] };
    let [i, j] = [0, 1].map(|k| if REVERSED[corner][k] { 3 - steps[k] } else { steps[k] });
    4 * i + j
}

impl Corner {
    pub fn vector_count(&self) -> usize {
        match *self {
            Self::Regular { shifts: [u, v] } => 2 * (usize::from(u) + usize::from(v)),
            Self::Fan { is_sharp: true, .. } => 9,
            Self::Fan { .. } => 6,
        }
    }

    /// Whether the patch's derivatives at this corner give the normal of all the patches there.
    pub fn has_tangent_plane(&self) -> bool {
        match *self {
            Self::Regular { .. } => true,
            Self::Fan { chart, is_sharp, .. } => {
                !(is_sharp || chart.is_polar || chart.is_straight())
            }
        }
    }
}

impl Blend {
    pub const MOST_VECTORS: usize = 36;

    pub fn vector_count(&self) -> usize {
        self.0.iter().map(Corner::vector_count).sum()
    }

    /// Whether a corner is a pole, or a fan on a sharp edge or at a corner of the cage. Kernels
    /// need more code for those.
    pub fn has_edges(&self) -> bool {
        self.0.iter().any(|corner| match *corner {
            Corner::Regular { .. } => false,
            Corner::Fan { chart, is_sharp, .. } => is_sharp || chart.is_polar,
        })
    }

    /// Each corner's number, its function, and the places of its vectors among the patch's.
    #[inline]
    pub fn corners(&self) -> impl Iterator<Item = (usize, &Corner, Range<usize>)> {
        let mut end = 0;
        self.0.iter().enumerate().map(move |(k, corner)| {
            end += corner.vector_count();
            (k, corner, end - corner.vector_count()..end)
        })
    }

    /// Calls `term` with the weight of each term at `at`: its value and its derivatives, in the
    /// order of a [`Sample`]'s fields. Terms below 16 are the control points, and the rest the
    /// vectors. A control point may come more than once, and its weights add.
    pub fn weights(&self, shape: Shape, at: DVec2, mut term: impl FnMut(usize, [f64; 6])) {
        let bases = bases(shape, at);
        let share = self.terms(&bases, at, |index, weight| term(index, weight.0));
        for place in 0..16 {
            let plain = Partials::outer([jet(&bases[0], place / 4), jet(&bases[1], place % 4)]);
            term(place, (share * plain).0);
        }
    }

    /// As [`Blend::weights`] for all but the plain patch, whose share is returned.
    #[inline(always)]
    fn terms(
        &self,
        bases: &[Weights; 2],
        at: DVec2,
        mut term: impl FnMut(usize, Partials),
    ) -> Partials {
        let mut plain_share = Partials::default();
        let axes = [0, 1].map(|axis| Axis::both_ways(&bases[axis], at[axis]));
        for (k, corner, vectors) in self.corners() {
            let axes = [0, 1].map(|axis| &axes[axis][usize::from(REVERSED[k][axis])]);
            let share = Partials::outer(axes.map(|axis| axis.fade));
            let mut vectors = vectors.map(|index| 16 + index);
            match *corner {
                Corner::Regular { shifts } => {
                    plain_share += share;
                    let rows = (0..2).filter(|&axis| shifts[axis]);
                    for ((axis, j), index) in rows.flat_map(|a| [(a, 1), (a, 2)]).zip(&mut vectors)
                    {
                        let steps = if axis == 0 { [3, j] } else { [j, 3] };
                        let faded = [0, 1].map(|n| axes[n].fade * axes[n].functions[steps[n]]);
                        term(index, Partials::outer(faded));
                    }
                }
                Corner::Fan { chart, rim, .. } => {
                    let local = DVec2::from(axes.map(|axis| axis.t.0[0]));
                    let signs = axes.map(|axis| axis.t.0[1]);
                    let coordinates = chart.evaluate(local).map(|f| f.signed(signs));
                    let mut functions = monomials(Partials::ONE, coordinates);
                    if let Some(axis) = rim.map(usize::from) {
                        // The plain curve takes the place of the quadric's own along the rim.
                        let (t, spoke) = (Partials::along(axis, axes[axis].t), chart.spoke(axis));
                        let on_rim = monomials(Partials::ONE, [t * spoke.x, t * spoke.y, t]);
                        functions = std::array::from_fn(|n| functions[n] - on_rim[n]);
                        for (i, &function) in axes[axis].functions.iter().enumerate() {
                            let weight = share * Partials::along(axis, function);
                            term(place_from(k, axis, i, 0), weight);
                        }
                    } else {
                        term(place_from(k, 0, 0, 0), share);
                    }
                    vectors.zip(functions).for_each(|(index, f)| term(index, share * f));
                }
            }
        }
        plain_share
    }
}

impl Blended<'_> {
    /// The blended surface of the net `points`, whose bases run along u and v.
    #[inline(never)] // Keeps the evaluation of plain patches small.
    pub(super) fn sample(&self, points: &[DVec3; 16], [u, v]: [Basis; 2], at: DVec2) -> Sample {
        let bases = &[u.evaluate(at.x), v.evaluate(at.y)];
        let mut sum = Sample::default();
        let share = self.blend.terms(bases, at, |index, weight| {
            let vector = if index < 16 { points[index] } else { self.vectors[index - 16] };
            weight.add_times(vector, &mut sum);
        });
        let plain = share.times(tensor_product(points, bases));
        Sample {
            position: sum.position + plain.position,
            du: sum.du + plain.du,
            dv: sum.dv + plain.dv,
            duu: sum.duu + plain.duu,
            duv: sum.duv + plain.duv,
            dvv: sum.dvv + plain.dvv,
        }
    }

    /// The derivatives along the two sides at `corner`, if a fan with a tangent plane is there.
    pub(super) fn fan_tangents(&self, corner: usize) -> Option<[DVec3; 2]> {
        let (_, Corner::Fan { chart, .. }, vectors) = self.blend.corners().nth(corner)? else {
            return None;
        };
        let q = &self.vectors[vectors];
        Some([0, 1].map(|axis| chart.spoke(axis).x * q[1] + chart.spoke(axis).y * q[2]))
    }

    /// The blend and the vectors of the same surface with v reversed.
    pub(super) fn mirrored(&self) -> (Blend, Vec<DVec3>) {
        let ranges: Vec<_> = self.blend.corners().map(|(.., vectors)| vectors).collect();
        let vectors = ranges.into_iter().rev().flat_map(|range| &self.vectors[range]);
        let [a, b, c, d] = self.blend.0;
        (Blend([d, c, b, a]), vectors.copied().collect())
    }
}

/// One parameter as a corner sees it. Derivatives are by the patch's own parameter.
struct Axis {
    t: Jet,
    /// g(t).
    fade: Jet,
    /// The basis, starting at the corner.
    functions: [Jet; 4],
}

impl Axis {
    /// As seen from 0, and from 1.
    #[inline(always)]
    fn both_ways(basis: &Weights, t: f64) -> [Self; 2] {
        let (t, [b0, b1, b2, b3]) = (Jet::variable(t), [0, 1, 2, 3].map(|n| jet(basis, n)));
        let rise = t * t * t * (10.0 + t * (-15.0 + 6.0 * t));
        [
            Self { t, fade: 1.0 - rise, functions: [b0, b1, b2, b3] },
            Self { t: 1.0 - t, fade: rise, functions: [b3, b2, b1, b0] },
        ]
    }
}

#[inline(always)]
fn jet(basis: &Weights, function: usize) -> Jet {
    Jet([basis.value[function], basis.d1[function], basis.d2[function], 0.0])
}

fn bases(shape: Shape, at: DVec2) -> [Weights; 2] {
    match shape.domain() {
        Domain::Quad(u, v) => [u.evaluate(at.x), v.evaluate(at.y)],
        Domain::Triangle(_) => unreachable!("only a cage's quads are blended"),
    }
}
