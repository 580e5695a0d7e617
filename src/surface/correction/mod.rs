//! The correction that makes a ten-function triangle G¹ with its neighbours.
//!
//! Ten control points cannot make a triangle tangent to three neighbours. After Gregory and Nielson,
//! a term for each side can. With barycentric (b₀, b₁, b₂), for the side opposite corner k:
//!
//! ```text
//! S = P − Σ wₖ bₖ Cₖ(t)        wₖ = (bᵢbⱼ)² / ((b₀b₁)² + (b₁b₂)² + (b₂b₀)²)        t = bⱼ / (bᵢ + bⱼ)
//! ```
//!
//! On its own side the term is zero, and takes C from the derivative into the patch. On the other
//! two it vanishes to second order. So no edge and no corner moves.
//!
//! Let a and b be the derivatives into the patch and into its neighbour, less their parts along the
//! seam. They are opposite if the seam is smooth. Two triangles meet halfway, with
//!
//! ```text
//! C = (a + b·|a|/|b|) / 2
//! ```
//!
//! which is the part of a along the bisector of their normals. A quad keeps its shape, so beside
//! one the triangle takes twice that.
//!
//! C is zero at an end where the two patches have a common tangent plane, and the corner then
//! keeps its normal. Curvature is bounded, but jumps at seams and depends on direction at corners.

mod packed;
mod seams;

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DVec2, DVec3};

use super::sample::Partials;
use super::{Sample, Turn};
use crate::basis::{Jet, TriangleBasis};
pub(crate) use seams::{Hinge, Obstacle};

/// What lies across each side of a triangle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Correction([Across; 3]);

/// The neighbour's row of control points next to a side, in the side's direction, less the
/// triangle's first point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Across {
    /// The side is open or sharp, and has no term.
    #[default]
    Nothing,
    Triangle([DVec3; 3]),
    Quad([DVec3; 4]),
}

/// A vector that depends on the place along a side.
type Field = [Jet; 3];

impl Correction {
    /// The corrected surface of the net `points`, whose `plain` patch is given at `at`.
    #[inline(never)] // Keeps the evaluation of plain patches small.
    pub(super) fn apply(
        &self,
        points: &[DVec3; 16],
        TriangleBasis(shape): TriangleBasis,
        at: DVec2,
        mut plain: Sample,
    ) -> Sample {
        /// Within about 1e-14 of a corner the terms are all rounding.
        const AT_A_CORNER: f64 = 1e-28;
        let b = [[1.0 - at.x - at.y, -1.0, -1.0], [at.x, 1.0, 0.0], [at.y, 0.0, 1.0]]
            .map(|[value, du, dv]| Partials([value, du, dv, 0.0, 0.0, 0.0]));
        let pairs = [b[0] * b[1], b[1] * b[2], b[2] * b[0]];
        let squares = pairs[0] * pairs[0] + pairs[1] * pairs[1] + pairs[2] * pairs[2];
        if squares.0[0] < AT_A_CORNER {
            return plain;
        }
        let common = pairs[0] * b[2] * squares.reciprocal();
        for (side, across) in self.0.iter().enumerate() {
            let (next, sum) = ((side + 1) % 3, b[side] + b[(side + 1) % 3]);
            let t = b[next] * sum.reciprocal();
            // A search may step out of the triangle, where t has no bound.
            if *across == Across::Nothing || !(-0.5..=1.5).contains(&t.0[0]) {
                continue;
            }
            let weight = pairs[side] * common * -1.0;
            let excess = across.excess(points, side, shape, t.0[0]);
            for (axis, part) in DVec3::AXES.into_iter().zip(excess) {
                (weight * t.within(part)).add_times(axis, &mut plain);
            }
        }
        plain
    }

    /// No point moves further than this, if the shape parameters are standard. The weights of the
    /// three terms add up to ⅓ at most, |C| is at most 2|a|, and no weight in a is over 2π.
    pub(super) fn reach(points: &[DVec3; 16]) -> f64 {
        let longest = |side| own_terms(points, side).map(DVec3::length).iter().sum::<f64>();
        4.0 * PI / 3.0 * longest(0).max(longest(1)).max(longest(2))
    }

    /// The correction of the same surface after a `turn`, which reverses every side.
    pub(super) fn turned(mut self, turn: Turn) -> Self {
        if turn != Turn::None {
            self.0.reverse();
            self.0.iter_mut().for_each(|across| match across {
                Across::Nothing => {}
                Across::Triangle(row) => row.reverse(),
                Across::Quad(row) => row.reverse(),
            });
        }
        self
    }
}

impl Across {
    /// How much of the kink the triangle takes up.
    #[inline]
    fn share(&self) -> f64 {
        match self {
            Self::Nothing => 0.0,
            Self::Triangle(_) => 0.5,
            Self::Quad(_) => 1.0,
        }
    }

    /// The vectors that the derivative into the neighbour is a weighted sum of, up to a factor and
    /// a part along the `edge`. A quad's are its first leg across the seam, and the steps from each
    /// leg to the next.
    #[inline]
    fn terms(&self, edge: [DVec3; 4]) -> [DVec3; 4] {
        match *self {
            Self::Nothing => [DVec3::ZERO; 4],
            Self::Triangle([first, middle, last]) => {
                [first - edge[1], middle - edge[2], last - edge[2], edge[2] - edge[3]]
            }
            Self::Quad(row) => {
                let [a, b, c, d] = [0, 1, 2, 3].map(|k| row[k] - edge[k]);
                [a, b - a, c - b, d - c]
            }
        }
    }

    /// C at `t`.
    #[inline(always)] // So that each caller pays only for the derivatives it reads.
    fn excess(&self, points: &[DVec3; 16], side: usize, shape: [f64; 3], t: f64) -> Field {
        let (s, c) = Jet::quarter_turn(t);
        let ([near_start, fall], [near_end, rise]) =
            (end(s, shape[side]), end(c, shape[(side + 1) % 3]));
        // The weights in the derivatives along the side and into the patch, over π/2.
        let speeds = [fall * c, 2.0 * (s * c), rise * s];
        let inward = [near_start * c, speeds[1], near_end * s, speeds[2]];

        let edge @ [p, q, r, last] = edge(points, side);
        let tangent = combination(speeds, [q - p, r - q, last - r]);
        let other = match self {
            Self::Quad(_) => {
                let square = s * s;
                [Jet::ONE, square + near_start * s, square, square - near_end * c]
            }
            Self::Nothing | Self::Triangle(_) => inward,
        };
        let inverse = Jet::ONE / (f64::MIN_POSITIVE + dot(tangent, tangent));
        let across = |field: Field| plus(field, -1.0 * (dot(field, tangent) * inverse), tangent);
        let a = across(combination(inward, own_terms(points, side)));
        let b = across(combination(other, self.terms(edge)));
        let (own, others) = (dot(a, a), dot(b, b));
        // Where a patch has no tangent plane there is nothing to match.
        match own.0[0].min(others.0[0]) > 0.0 {
            true => plus(a, (own / others).sqrt(), b).map(|part| FRAC_PI_2 * self.share() * part),
            false => [0.0 * s; 3],
        }
    }
}

#[inline]
fn edge(points: &[DVec3; 16], side: usize) -> [DVec3; 4] {
    [0, 1, 2, 3].map(|k| points[(3 * side + k) % 9])
}

/// As [`Across::terms`], for the derivative into the triangle itself.
#[inline]
fn own_terms(points: &[DVec3; 16], side: usize) -> [DVec3; 4] {
    let row = [(3 * side + 8) % 9, 9, (3 * side + 4) % 9].map(|place| points[place]);
    Across::Triangle(row).terms(edge(points, side))
}

/// The basis's factor g = 2(1 + λ)(1 − x)/(1 + λx), and minus the derivative by x of its corner
/// function, which is 1 − x² − gx.
#[inline(always)]
fn end(x: Jet, shape: f64) -> [Jet; 2] {
    let reciprocal = Jet::ONE / (1.0 + shape * x);
    let gain = (2.0 + 2.0 * shape) * reciprocal;
    let near = gain * (1.0 - x);
    [near, near + x * (2.0 - (1.0 + shape) * (gain * reciprocal))]
}

#[inline(always)]
fn combination<const N: usize>(weights: [Jet; N], terms: [DVec3; N]) -> Field {
    [0, 1, 2].map(|axis| {
        (1..N).fold(terms[0][axis] * weights[0], |sum, k| sum + terms[k][axis] * weights[k])
    })
}

#[inline(always)]
fn dot(a: Field, b: Field) -> Jet {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn plus(field: Field, factor: Jet, other: Field) -> Field {
    [0, 1, 2].map(|axis| field[axis] + factor * other[axis])
}
