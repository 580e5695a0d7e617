//! How far one patch is from being flat and evenly run.

use super::layout::reach;
use crate::fit::solver::Element;
use crate::surface::{Net, weighted_sum};

/// Adds about the patch's mean squared second derivative, times `weight`.
pub(super) fn add_bending(element: &mut Element, net: &Net, weight: f64) {
    let weight = weight / 9.0;
    for weights in (0..3).flat_map(|corner| second_differences(net, corner)) {
        element.add_spring(&weights, weight, -weight * weighted_sum(weights, &net.offsets));
    }
}

/// Weights of the control points for the bend of the two sides at a corner, and the twist there.
/// Unlike the basis's own second derivatives, these are zero on a flat and even net.
fn second_differences(net: &Net, corner: usize) -> [[f64; 10]; 3] {
    let speed = 1.0 / reach(net.shape.parameters()[corner]);
    let place = |steps: usize| (3 * corner + steps) % 9;
    let weights = |terms: &[(usize, f64)]| {
        let mut weights = [0.0; 10];
        terms.iter().for_each(|&(place, weight)| weights[place] = weight);
        weights[place(0)] = -weights.iter().sum::<f64>();
        weights
    };
    [
        weights(&[(place(3), 2.0), (place(1), -2.0 * speed)]),
        weights(&[(place(6), 2.0), (place(8), -2.0 * speed)]),
        weights(&[(9, 9.0), (place(1), -3.0 * speed), (place(8), -3.0 * speed)]),
    ]
}

/// The area of an equilateral triangle with sides like the patch's: never near zero.
pub(super) fn extent(net: &Net) -> f64 {
    let [b, c] = [net.offsets[3], net.offsets[6]];
    ((b.dot(b) + c.dot(c) + b.distance_squared(c)) / 48f64.sqrt()).max(1e-16)
}
