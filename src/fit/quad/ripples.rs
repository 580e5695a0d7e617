//! Evens out the curvature of the patches at an irregular vertex.
//!
//! A ripple there of a fifth of the curvature is far too shallow for distances to show, but it
//! bends a reflection. So the mean curvature's variation over such a patch is a term of its own.
//! It fades out where the variation is large, since that is the scan's own shape.

use glam::{DMat2, DVec2, DVec3};

use super::network::Network;
use super::tables::BENDS;
use crate::fit::solver::Element;

/// The variation, times the patch's width, at which the weight has fallen to a quarter.
const SLIGHT: f64 = 0.02;

/// A weight that has faded to less is not worth its time.
const NEGLIGIBLE: f64 = 0.02;

/// With a `weight` of 0.01, a wave as long as the patch costs about four times as much for its
/// curvature as for its height.
pub(super) fn add_ripples(element: &mut Element, network: &Network, patch: usize, weight: f64) {
    let (table, area) = (&network.tables[patch], network.extent(patch));
    if table.is_plain() {
        return;
    }
    let terms: Vec<DVec3> = network.terms(patch).into_iter().map(|term| term.as_dvec3()).collect();
    let forms: Vec<_> = (0..BENDS).map(|n| Forms::new(table.at_bend(n), &terms)).collect();
    let mean = forms.iter().map(Forms::mean_curvature).sum::<f64>() / BENDS as f64;
    let variance =
        forms.iter().map(|at| (at.mean_curvature() - mean).powi(2)).sum::<f64>() / BENDS as f64;
    let fade = (1.0 + variance * area / SLIGHT.powi(2)).powi(-2);
    if fade.is_nan() || fade < NEGLIGIBLE {
        return;
    }
    let gradients: Vec<_> = forms.iter().map(Forms::gradient).collect();
    let of_mean = |term: usize| gradients.iter().map(|of| of[term]).sum::<DVec3>() / BENDS as f64;
    let of_mean: Vec<_> = (0..terms.len()).map(of_mean).collect();
    let stiffness = weight * fade * area * area / BENDS as f64;
    for (at, mut gradient) in forms.iter().zip(gradients) {
        gradient.iter_mut().zip(&of_mean).for_each(|(own, mean)| *own -= mean);
        element.add_scalar(&gradient, stiffness, stiffness * (mean - at.mean_curvature()));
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
