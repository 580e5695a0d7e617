//! How far a patch can stray from a mesh whose vertices lie on it.
//!
//! By Taylor's theorem, a flat triangle that spans (a, b) in the parameters stays within
//!
//! ```text
//! (a²·max|Suu| + 2ab·max|Suv| + b²·max|Svv|) / 8
//! ```
//!
//! of the surface point with the same parameters (Filip, Magedson and Markot 1986). That bounds
//! the distance both ways. Its weakness is that it counts sliding along the surface as error; the
//! common case where that is all there is, a straight direction, is recognised.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::basis::ShapeRange;
use crate::surface::{Model, Net, Sample, Seams};

/// The second derivatives are sampled at this many intervals a side.
const INTERVALS: u32 = 8;

/// What a maximum can gain between samples. The bases hold frequencies up to 3π/2, whose peak
/// lies at most 4.3% above the nearest sample; there are two directions.
const BETWEEN_SAMPLES: f64 = 1.09;

/// The largest second derivatives of a patch.
#[derive(Clone, Copy, Debug)]
pub(super) enum Bending {
    Quad {
        uu: f64,
        uv: f64,
        vv: f64,
    },
    /// In any direction, with the domain seen as an equilateral triangle of side 1.
    Triangle(f64),
}

impl Bending {
    pub fn of(net: &Net) -> Self {
        let standard = net.shape.check(ShapeRange::Standard).is_ok();
        // Outside its standard range a rational basis can have narrow peaks.
        let n = if standard { INTERVALS } else { 8 * INTERVALS };
        let samples = (0..=n).flat_map(|i| {
            let last = if net.shape.is_triangle() { n - i } else { n };
            (0..=last).map(move |j| net.sample(DVec2::new(i.into(), j.into()) / f64::from(n)))
        });
        if net.shape.is_triangle() {
            return Self::Triangle(
                BETWEEN_SAMPLES * samples.map(in_any_direction).fold(0.0, f64::max),
            );
        }
        let squares =
            samples.map(|s| DVec3::from([s.duu, s.duv, s.dvv].map(DVec3::length_squared)));
        let largest = BETWEEN_SAMPLES * squares.fold(DVec3::ZERO, DVec3::max).map(f64::sqrt);
        let bent = |along, across| f64::from(!(standard && is_ruled(net, along, across)));
        Self::Quad { uu: bent(4, 1) * largest.x, uv: largest.y, vv: bent(1, 4) * largest.z }
    }

    /// The fewest segments along u and v that keep the mesh within `budget`, up to `most` + 1.
    pub fn segments(self, budget: f64, most: u32) -> [u32; 2] {
        let whole = |rate: f64| (rate.ceil() as u32).clamp(1, most + 1);
        let (uu, uv, vv) = match self {
            Self::Quad { uu, uv, vv } => (uu, uv, vv),
            // The error is at most half the bending times the squared radius of a circle around
            // the mesh triangle, and no stitched triangle needs more than 7/16 of a segment².
            Self::Triangle(bending) => return [whole((bending * 7.0 / 32.0 / budget).sqrt()); 2],
        };
        let [uu, uv, vv] = [uu, uv, vv].map(|bending| bending / (8.0 * budget));
        // Edge vertices count too, which favours a square grid among equals.
        let cost = |[u, v]: [u32; 2]| u64::from(2 * u + 1) * u64::from(2 * v + 1);
        let mut best = [most + 1; 2];
        for along_v in whole(vv.sqrt())..=most {
            if cost([whole(uu.sqrt()), along_v]) >= cost(best) {
                break;
            }
            // Solves uu/n² + 2·twist/n = left for n.
            let (twist, left) = (uv / f64::from(along_v), 1.0 - vv / f64::from(along_v).powi(2));
            let along_u = whole((twist + (twist * twist + uu * left).sqrt()) / left);
            if left > 0.0 && along_u <= most && cost([along_u, along_v]) < cost(best) {
                best = [along_u, along_v];
            }
        }
        best
    }
}

/// A bound on the second derivative in every direction of the equilateral domain.
fn in_any_direction(Sample { duu, duv, dvv, .. }: Sample) -> f64 {
    let mixed = (2.0 * duv - duu) / 3_f64.sqrt();
    let upward = (4.0 * (dvv - duv) + duu) / 3.0;
    // At the angle θ it is mean + half·cos 2θ + mixed·sin 2θ: an ellipse about the mean.
    let (mean, half) = ((duu + upward) / 2.0, (duu - upward) / 2.0);
    let (a, b, c) = (half.length_squared(), half.dot(mixed), mixed.length_squared());
    mean.length() + ((a + c) / 2.0 + ((a - c) / 2.0).hypot(b)).sqrt()
}

/// Whether the net's rows in one direction are straight and all spaced alike, as a cylinder's
/// are. The patch is then linear in some function of that parameter, and does not bend along it.
fn is_ruled(net: &Net, along: usize, across: usize) -> bool {
    let rows: [[DVec3; 4]; 4] = std::array::from_fn(|row| {
        std::array::from_fn(|k| net.offsets[row * across + k * along] - net.offsets[row * across])
    });
    let length_squared: f64 = rows.iter().map(|row| row[3].length_squared()).sum();
    let shares =
        [1, 2].map(|k| rows.iter().map(|row| row[k].dot(row[3])).sum::<f64>() / length_squared);
    let fits = |row: &[DVec3; 4], k: usize| {
        row[k].distance_squared(shares[k - 1] * row[3]) <= 1e-16 * length_squared
    };
    [-1e-9, shares[0], shares[1] + 1e-9, 1.0 + 2e-9].is_sorted()
        && rows.iter().all(|row| fits(row, 1) && fits(row, 2))
}

/// For each patch, how far its boundary lies from the edges that the mesh takes from its
/// neighbours. It is zero unless they differ in the basis along a seam.
pub(super) fn gaps(model: &Model, seams: &Seams) -> Vec<f64> {
    const STEPS: u32 = 64;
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
        BETWEEN_SAMPLES * widest.fold(0.0, f64::max)
    };
    let patches = model.patches().par_iter().with_min_len(1024).enumerate();
    patches
        .map(|(index, patch)| {
            (0..patch.shape().sides().len()).map(|side| side_gap(index, side)).fold(0.0, f64::max)
        })
        .collect()
}
