//! Makes a surface fair, by a cost on the change of its mean curvature H. Spheres and cylinders
//! cost nothing, so nothing shrinks.
//!
//! Against 1 for a squared distance, the cost is ℓ⁶·|∇H|², which smooths waves shorter than about
//! 2πℓ. Three things call for it, and their ℓ⁶ add up:
//!
//! - The scan says nothing of waves shorter than a few of its edges.
//! - Its noise hides longer ones. If the surface usually has |∇H|² = G nearby, the likeliest one
//!   has ℓ⁸ in proportion to σ²/G: a plain part is smoothed widely, and a rim hardly.
//! - The patches miss the scan anyway, so a little more distance costs nothing.
//!
//! At an irregular vertex there is more. A ripple there of a fifth of the curvature is far too
//! shallow for distances to show, but it bends a reflection. That weight fades out where H varies
//! much, since that is the scan's own shape.

use glam::{DMat2, DVec2, DVec3};
use rayon::prelude::*;

use super::network::Network;
use super::tables::BENDS;
use crate::fit::solver::Element;
use crate::fit::steps::SAFE;
use crate::fit::target::Noise;

/// A patch's mean |∇H|², as a multiple of the variance of H at its bends over its area.
const SLOPE_PER_VARIANCE: f64 = 6.0;

/// The ℓ⁶ of each of `patches`, from the `noise` there and the squared `miss` that the surface has
/// anyway. None should move the surface by more than `furthest`.
pub(super) fn smoothing_weights(
    network: &Network,
    patches: &[usize],
    noise: &[Noise],
    (miss, furthest): (f64, f64),
) -> Vec<f64> {
    /// ℓ in edges. At 0.3 a fine fit copies the facets of a rim; past 0.6 the rim starts to blunt.
    const BY_SPACING: f64 = 0.58;
    /// Most of the noise is gone already. At forty times this, low features start to go too.
    const BY_NOISE: f64 = 0.05;
    const BY_MISS: f64 = 0.1;
    /// In edges: how far smoothing may move a surface that has little noise.
    const FURTHEST: f64 = 0.09;
    /// In a patch's own width. Any stiffer, and conjugate gradients would hardly move it.
    const STIFFEST: f64 = 30.0;
    let weight = |((&patch, usual), noise): ((&usize, f64), &Noise)| {
        let (spacing, scatter) = (f64::from(noise.spacing), noise.total());
        let weight = (BY_SPACING * f64::from(noise.curved) * spacing).powi(6)
            + (BY_NOISE * (scatter * spacing).powi(2) / usual).powf(0.75)
            + BY_MISS * f64::from(noise.curved) * miss / usual;
        // Smoothing moves a surface by about ℓ³·√G, so this is what keeps an edge sharp.
        let furthest = furthest.min((FURTHEST * spacing).max(2.0 * scatter).max(miss.sqrt()));
        weight.min(furthest.powi(2) / usual).min(STIFFEST * network.extent(patch).powi(3))
    };
    patches.iter().zip(usual_slopes(network, patches)).zip(noise).map(weight).collect()
}

/// For each of `patches`, the usual |∇H|² there. It is a geometric mean with the patches round it,
/// so that one wrinkle does not pass for the shape.
fn usual_slopes(network: &Network, patches: &[usize]) -> Vec<f64> {
    /// One bend in each row and each column.
    const SOME_BENDS: [usize; 4] = [1, 7, 8, 14];
    /// For a diagonal of 1, and so next to nothing.
    const LEAST: f64 = 1e-6;
    let own = |&patch: &usize| {
        let variance = Curvatures::new(network, patch, SOME_BENDS.into_iter()).variance;
        let slope = SLOPE_PER_VARIANCE * variance / network.extent(patch);
        if slope.is_finite() { slope.max(LEAST).ln() } else { 0.0 }
    };
    let quads = &network.layout.quads;
    let mut sums = vec![(0.0, 0.0); network.layout.vertices.len()];
    for (&patch, log) in patches.iter().zip(patches.par_iter().map(own).collect::<Vec<_>>()) {
        for vertex in quads[patch] {
            let (sum, count) = &mut sums[vertex as usize];
            (*sum, *count) = (*sum + log, *count + 1.0);
        }
    }
    let mean = |vertex: u32| sums[vertex as usize].0 / sums[vertex as usize].1;
    patches.iter().map(|&patch| (quads[patch].map(mean).iter().sum::<f64>() / 4.0).exp()).collect()
}

/// Adds the variance of H over a patch, for a `smoothing` ℓ⁶. With `ripples` of 0.01, a wave as long
/// as a blended patch costs about four times as much again for its curvature as for its height.
pub(super) fn add_fairness(
    element: &mut Element,
    network: &Network,
    patch: usize,
    [ripples, smoothing]: [f64; 2],
) {
    /// The variation, times the patch's width, at which the weight of ripples is down to a quarter.
    const SLIGHT: f64 = 0.02;
    /// A weight that has faded to less is not worth its time.
    const NEGLIGIBLE: f64 = 0.02;
    /// An ℓ⁶ that changes nothing, in the patch's own width.
    const FAINT: f64 = 1e-6;
    let (is_plain, area) = (network.tables[patch].is_plain(), network.extent(patch));
    // Near a fold H has no bound, and one such patch would take all of the solver's steps.
    let smoothing = if network.soundness[patch] > SAFE { smoothing } else { 0.0 };
    if is_plain && smoothing < FAINT * area.powi(3) {
        return;
    }
    let Curvatures { forms, mean, variance } = Curvatures::new(network, patch, 0..BENDS);
    let fade = if is_plain { 0.0 } else { (1.0 + variance * area / SLIGHT.powi(2)).powi(-2) };
    if !variance.is_finite() || fade < NEGLIGIBLE && smoothing == 0.0 {
        return;
    }
    let gradients: Vec<_> = forms.iter().map(Forms::gradient).collect();
    let of_mean = |term: usize| gradients.iter().map(|of| of[term]).sum::<DVec3>() / BENDS as f64;
    let of_mean: Vec<_> = (0..gradients[0].len()).map(of_mean).collect();
    let stiffness =
        (ripples * fade * area * area + SLOPE_PER_VARIANCE * smoothing / area) / BENDS as f64;
    for (at, mut gradient) in forms.iter().zip(gradients) {
        gradient.iter_mut().zip(&of_mean).for_each(|(own, mean)| *own -= mean);
        element.add_scalar(&gradient, stiffness, stiffness * (mean - at.mean_curvature()));
    }
}

/// H at some of a patch's bends.
struct Curvatures<'a> {
    forms: Vec<Forms<'a>>,
    mean: f64,
    variance: f64,
}

impl<'a> Curvatures<'a> {
    fn new(network: &'a Network, patch: usize, bends: impl Iterator<Item = usize>) -> Self {
        let terms = Vec::from_iter(network.terms(patch).into_iter().map(|term| term.as_dvec3()));
        let forms =
            Vec::from_iter(bends.map(|n| Forms::new(network.tables[patch].at_bend(n), &terms)));
        let (values, count) = (forms.iter().map(Forms::mean_curvature), forms.len() as f64);
        let mean = values.clone().sum::<f64>() / count;
        let variance = values.map(|value| (value - mean).powi(2)).sum::<f64>() / count;
        Self { forms, mean, variance }
    }
}

/// The fundamental forms at one place.
struct Forms<'a> {
    /// The weights of the terms in the two first derivatives and the three second.
    weights: [&'a [f32]; 5],
    derivatives: [DVec3; 5],
    normal: DVec3,
    inverse_first: DMat2,
    second: DMat2,
}

impl<'a> Forms<'a> {
    fn new(weights: [&'a [f32]; 5], terms: &[DVec3]) -> Self {
        let blend = |row: &[f32]| row.iter().zip(terms).map(|(&w, term)| f64::from(w) * term).sum();
        let derivatives @ [du, dv, duu, duv, dvv]: [DVec3; 5] = weights.map(blend);
        let normal = du.cross(dv).normalize_or_zero();
        let symmetric = |[a, b, c]: [f64; 3]| DMat2::from_cols_array(&[a, b, b, c]);
        let inverse_first = symmetric([du.dot(du), du.dot(dv), dv.dot(dv)]).inverse();
        let second = symmetric([duu, duv, dvv].map(|derivative| derivative.dot(normal)));
        Self { weights, derivatives, normal, inverse_first, second }
    }

    fn mean_curvature(&self) -> f64 {
        let shape = self.inverse_first * self.second;
        shape.x_axis.x.midpoint(shape.y_axis.y)
    }

    /// Of the mean curvature, by each term.
    fn gradient(&self) -> Vec<DVec3> {
        let ([du, dv, duu, duv, dvv], inverse) = (self.derivatives, self.inverse_first);
        let trace = [inverse.x_axis.x, 2.0 * inverse.x_axis.y, inverse.y_axis.y];
        let laplacian = trace[0] * duu + trace[1] * duv + trace[2] * dvv;
        let drift = inverse * DVec2::new(laplacian.dot(du), laplacian.dot(dv));
        let raised = inverse * self.second * inverse;
        let by_term = |term: usize| {
            let [u, v, uu, uv, vv] = self.weights.map(|row| f64::from(row[term]));
            let (slope, bend) = (DVec2::new(u, v), trace[0] * uu + trace[1] * uv + trace[2] * vv);
            let along = raised * slope;
            0.5 * (bend - drift.dot(slope)) * self.normal - along.x * du - along.y * dv
        };
        (0..self.weights[0].len()).map(by_term).collect()
    }
}
