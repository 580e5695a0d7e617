//! A plain quad as the rational Bézier patch that it is.
//!
//! On a quarter circle, s and c are quadratics over a common quadratic w, as they are in
//! t = tan(πu/4). So every basis is rational: of degree 4 in the quadratic basis or at m = 0, 6 in
//! the cubic, and 8 in the rational. The symmetric form of the circle is taken, so that two patches
//! that run opposite ways along a seam give it the same parameter.

use std::f64::consts::SQRT_2;

use glam::DVec3;

use super::spline::{Curve, Knots, Surface};
use crate::basis::Basis;
use crate::surface::{Net, weighted_sum};

/// Entry k weighs tᵏ(1 − t)ⁿ⁻ᵏ, so that a product is a convolution.
type Polynomial = Vec<f64>;

const W: [f64; 3] = [1.0, SQRT_2, 1.0];
const S: [f64; 3] = [0.0, SQRT_2, 1.0];
const C: [f64; 3] = [1.0, SQRT_2, 0.0];

pub(super) fn curve(basis: Basis, points: [DVec3; 4]) -> Curve {
    let (knots, shares) = bezier_form(basis);
    let offsets = points.map(|point| point - points[0]);
    Curve { knots, points: shares.iter().map(|&s| points[0] + weighted_sum(s, &offsets)).collect() }
}

/// `bases` are those of `net`.
pub(super) fn surface(net: &Net, bases: [Basis; 2]) -> Surface {
    let [(along_u, rows), (along_v, columns)] = bases.map(bezier_form);
    let point = |row: [f64; 4], column: [f64; 4]| {
        net.origin
            + weighted_sum(row, &[0, 4, 8, 12].map(|i| weighted_sum(column, &net.offsets[i..])))
    };
    let points = rows.iter().flat_map(|&row| columns.iter().map(move |&column| point(row, column)));
    Surface { knots: [along_u, along_v], points: points.collect() }
}

/// The knots and weights, and each Bézier point's shares of the four control points.
fn bezier_form(basis: Basis) -> (Knots, Vec<[f64; 4]>) {
    let functions = numerators(basis);
    let degree = functions[0].len() - 1;
    let sums: Vec<f64> = (0..=degree).map(|k| functions.iter().map(|f| f[k]).sum()).collect();
    let binomial = |k: usize| (0..k).map(|i| (degree - i) as f64 / (i + 1) as f64).product::<f64>();
    let weights = sums.iter().enumerate().map(|(k, sum)| sum / binomial(k));
    let weights = (basis != Basis::Bezier).then(|| weights.collect());
    let shares = sums.iter().enumerate().map(|(k, sum)| functions.each_ref().map(|f| f[k] / sum));
    (Knots { weights, ..Knots::joined(degree, vec![0.0, 1.0]) }, shares.collect())
}

/// The four functions, each times their common denominator.
fn numerators(basis: Basis) -> [Polynomial; 4] {
    // The first function is (1 − s)(1 − ps), perhaps times (1 − qs), perhaps over (1 + λs).
    let (p, q, lambdas) = match basis {
        Basis::Bezier => {
            let single =
                |k: usize, value| (0..4).map(|i| if i == k { value } else { 0.0 }).collect();
            return [single(0, 1.0), single(1, 3.0), single(2, 3.0), single(3, 1.0)];
        }
        _ if basis.same_functions(Basis::Cubic(0.0)) => (1.0, None, None),
        Basis::Quadratic(m) => (1.0 - m, None, None),
        Basis::Cubic(m) => (1.0, Some([m; 2]), None),
        Basis::Rational(lambda, mu) => (1.0, Some([lambda, mu]), Some([lambda, mu])),
    };
    let plus = |factor: f64, of: [f64; 3]| [0, 1, 2].map(|k| W[k] + factor * of[k]);
    let below = |end: usize| lambdas.map(|lambdas| plus(lambdas[end], [S, C][end]));
    let end = |end: usize| {
        let (of, third) = ([S, C][end], q.map(|q| plus(-q[end], [S, C][end])));
        product([Some(plus(-1.0, of)), Some(plus(-p, of)), third, below(1 - end)])
    };
    let less_end = |square: [f64; 3], which: usize| {
        let third = below(0).or(q.map(|_| W));
        let whole = product([Some(square), Some(square), third, below(1)]);
        whole.into_iter().zip(end(which)).map(|(whole, end)| whole - end).collect()
    };
    [end(0), less_end(C, 0), less_end(S, 1), end(1)]
}

fn product(factors: [Option<[f64; 3]>; 4]) -> Polynomial {
    factors.into_iter().flatten().fold(vec![1.0], |so_far, factor| {
        let mut next = vec![0.0; so_far.len() + 2];
        for (i, a) in so_far.into_iter().enumerate() {
            next[i..].iter_mut().zip(factor).for_each(|(sum, b)| *sum += a * b);
        }
        next
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_basis_is_its_rational_form() {
        let bases = [
            Basis::Cubic(0.0),
            Basis::Cubic(-0.7),
            Basis::Quadratic(0.6),
            Basis::Rational(0.3, 0.9),
        ];
        for (basis, t) in
            bases.into_iter().flat_map(|basis| [0.1_f64, 0.5, 0.8].map(|t| (basis, t)))
        {
            let at = |f: &[f64]| -> f64 {
                let term = |(k, c): (usize, &f64)| {
                    c * t.powi(k as i32) * (1.0 - t).powi((f.len() - 1 - k) as i32)
                };
                f.iter().enumerate().map(term).sum()
            };
            let values = numerators(basis).map(|f| at(&f));
            let u = at(&S).atan2(at(&C)) / std::f64::consts::FRAC_PI_2;
            for (value, expected) in values.into_iter().zip(basis.evaluate(u).value) {
                assert!((value / values.iter().sum::<f64>() - expected).abs() < 1e-14, "{basis:?}");
            }
        }
    }
}
