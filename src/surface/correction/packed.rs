//! A correction in single precision, as the vector code and `shaders/correction.wgsl` read it.
//!
//! Working out C and its derivative at a sample takes four times the arithmetic of the plain patch.
//! But C is analytic in t, so a short Chebyshev series in x = 2t − 1 stands for it.
//!
//! A record has ten texels for each side: the series' first terms, as the weights in −C of 1, x, x²
//! and so on. The few sides that need more have a *tail* of further Chebyshev terms, and the tails
//! follow. The fourth number of a side's first texel is the length of its tail.

use std::f64::consts::PI;
use std::sync::LazyLock;

use glam::DVec3;

use super::{Across, Correction};
use crate::surface::{Net, Texel};

/// What the terms that are left out may add up to. As a share of the triangle's height, that turns a
/// normal by 0.006°. As a share of the model's diagonal it is three times what it moves a point by,
/// since the weights of the sides add up to ⅓ at most.
const OF_HEIGHT: f64 = 1e-4;
const OF_DIAGONAL: f64 = 3e-6;

/// The zeros of Chebyshev polynomials, at which C is sampled. Sixteen do unless the normal swings
/// along the side, and the most are too few only beside a fold, where C is not smooth.
static NODES: LazyLock<[Vec<f64>; 5]> = LazyLock::new(|| {
    let zeros =
        |count: u32| (0..count).map(move |k| (PI * (f64::from(k) + 0.5) / f64::from(count)).cos());
    [16, 32, 64, 128, 256].map(|count| zeros(count).collect())
});

impl Correction {
    /// The terms of each side that are powers. With more, their rounding would show.
    pub const POWERS: usize = 10;

    /// The length of a record with no tails.
    pub const TEXELS: usize = 3 * Self::POWERS;

    /// Adds the record for the plain patch `net`, with lengths multiplied by `scale`. It has tails
    /// only if the model's `diagonal` is given.
    pub(in crate::surface) fn pack(
        &self,
        net: &Net,
        scale: f64,
        diagonal: Option<f64>,
        out: &mut Vec<Texel>,
    ) {
        let size = net.size();
        let height = net.offsets[3].cross(net.offsets[6]).length() / size;
        let allowed = diagonal.map(|diagonal| {
            (OF_HEIGHT * height).max(OF_DIAGONAL * size).min(OF_DIAGONAL * diagonal)
        });
        let shape = std::array::from_fn(|corner| net.shape.parameters()[corner]);
        let texel = |term: &DVec3| Texel::from((-scale * term).extend(0.0).as_vec4());
        let (start, mut terms) = (out.len(), Vec::new());
        out.resize(start + Self::TEXELS, [0.0; 4]);
        for (side, across) in
            self.0.iter().enumerate().filter(|&(_, across)| *across != Across::Nothing)
        {
            let excess = |x: f64| {
                DVec3::from(
                    across.excess(&net.offsets, side, shape, 0.5 + 0.5 * x).map(|part| part.0[0]),
                )
            };
            for nodes in &*NODES {
                interpolate(nodes, excess, &mut terms);
                let mut left_out = 0.0;
                let is_needed = |term: &DVec3| {
                    left_out += term.length();
                    allowed.is_some_and(|allowed| left_out > allowed)
                };
                let count = terms.iter().rposition(is_needed).map_or(0, |last| last + 1);
                terms.truncate(count.max(Self::POWERS));
                // Terms beyond the samples fold back on to the last, so those must be small too.
                if count <= nodes.len() - nodes.len() / 8 {
                    break;
                }
            }
            let (first, (head, tail)) = (start + side * Self::POWERS, terms.split_at(Self::POWERS));
            out[first..][..Self::POWERS].copy_from_slice(&powers(head).each_ref().map(texel));
            out[first][3] = tail.len() as f32;
            out.extend(tail.iter().map(texel));
        }
    }
}

/// The same polynomial as the Chebyshev series of `terms`, by powers of x.
fn powers(terms: &[DVec3]) -> [DVec3; Correction::POWERS] {
    let power =
        |n: usize| -> [f64; Correction::POWERS] { std::array::from_fn(|k| f64::from(k == n)) };
    let (mut sums, mut before, mut polynomial) = ([DVec3::ZERO; _], power(1), power(0));
    for term in terms {
        sums.iter_mut().zip(polynomial).for_each(|(sum, weight)| *sum += weight * term);
        let next = std::array::from_fn(|k| {
            k.checked_sub(1).map_or(0.0, |k| 2.0 * polynomial[k]) - before[k]
        });
        (before, polynomial) = (polynomial, next);
    }
    sums
}

/// Makes `terms` the Chebyshev series that equals `function` at the `nodes`.
#[inline]
fn interpolate(nodes: &[f64], function: impl Fn(f64) -> DVec3, terms: &mut Vec<DVec3>) {
    terms.clear();
    terms.resize(nodes.len(), DVec3::ZERO);
    for &x in nodes {
        let (value, mut before, mut polynomial) =
            (function(x) * (2.0 / nodes.len() as f64), x, 1.0);
        for term in terms.iter_mut() {
            *term += polynomial * value;
            (before, polynomial) = (polynomial, 2.0 * x * polynomial - before);
        }
    }
    terms[0] /= 2.0;
}
