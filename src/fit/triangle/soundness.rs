//! How far a patch is from folding, and a barrier that keeps it so.
//!
//! As for quads, the *agreement* of the area vectors a and b at neighbouring nodes of a grid is
//! 2a·b / (|a|² + |b|²), and a patch's *soundness* is its least agreement: 1 if it is flat and
//! evenly run, near 0 if it turns or shrinks fast, and negative across a fold.

use glam::{DVec2, DVec3};

use crate::fit::solver::{Element, Symmetric};
use crate::fit::terms::basis_weights;
use crate::surface::{Net, blend};

/// The cells of the grid along each side.
const STEPS: usize = 8;

/// The barrier acts on agreements below this.
const ONSET: f64 = 0.8;

/// Below this soundness a patch is past the barrier, and free to move until it is not.
pub(super) const FOLDED: f64 = 0.02;

pub(super) fn soundness(net: &Net) -> f64 {
    let nodes = nodes(net);
    neighbours().map(|pair| agreement(pair.map(|n| &nodes[n]))).fold(1.0, f64::min)
}

/// Adds `weight` · (onset − q)² / q for every agreement q below the onset.
pub(super) fn add_barrier(element: &mut Element, net: &Net, soundness: f64, weight: f64) {
    if soundness >= ONSET {
        return;
    }
    // Past the barrier, a steady push takes its place.
    let least = if soundness < FOLDED { 0.3 } else { FOLDED };
    let nodes = nodes(net);
    for [a, b] in neighbours().map(|pair| pair.map(|n| &nodes[n])) {
        let q = agreement([a, b]);
        if q < ONSET {
            let ratio = (ONSET / q.max(least)).powi(2);
            let (push, squares) = (weight * (ratio - 1.0), squares([a, b]));
            let pull = |own: &Node, other: &Node| 2.0 * (other.area - q * own.area) / squares;
            let (on_a, on_b) = (a.gradient(pull(a, b)), b.gradient(pull(b, a)));
            let gradient: [DVec3; 10] = std::array::from_fn(|n| on_a[n] + on_b[n]);
            element.add_scalar(&gradient, 2.0 * weight * ratio / q.max(least), push);
            damp(element, [a, b], push / squares);
        }
    }
}

/// Resists a change in the difference of two nodes' tangents, in which q is far from linear.
fn damp(element: &mut Element, [a, b]: [&Node; 2], weight: f64) {
    for (axis, other) in [(0, 1), (1, 0)] {
        let lever = a.tangents[other].length_squared() + b.tangents[other].length_squared();
        let change: [f64; 10] = std::array::from_fn(|n| a.weights[axis][n] - b.weights[axis][n]);
        element.add(&change, Symmetric::IDENTITY * (weight * lever), DVec3::ZERO);
    }
}

struct Node {
    /// ∂/∂x and ∂/∂y, the weights of the control points in them, and their cross product.
    tangents: [DVec3; 2],
    weights: [[f64; 16]; 2],
    area: DVec3,
}

impl Node {
    /// The gradient of `area` · `direction` by the control points.
    fn gradient(&self, direction: DVec3) -> [DVec3; 10] {
        let (by_x, by_y) = (self.tangents[1].cross(direction), direction.cross(self.tangents[0]));
        std::array::from_fn(|n| self.weights[0][n] * by_x + self.weights[1][n] * by_y)
    }
}

/// Row i of the grid has i + 1 nodes.
fn nodes(net: &Net) -> Vec<Node> {
    let node = |(i, j): (usize, usize)| {
        let at = DVec2::new((i - j) as f64, j as f64) / STEPS as f64;
        let [_, dx, dy] = basis_weights(net.shape, at);
        let tangents = [blend(dx, &net.offsets), blend(dy, &net.offsets)];
        Node { tangents, weights: [dx, dy], area: tangents[0].cross(tangents[1]) }
    };
    (0..=STEPS).flat_map(|i| (0..=i).map(move |j| (i, j))).map(node).collect()
}

fn neighbours() -> impl Iterator<Item = [usize; 2]> {
    let cells = (0..STEPS).flat_map(|i| (0..=i).map(move |j| (i, i * (i + 1) / 2 + j)));
    cells.flat_map(|(i, top)| [[top, top + i + 1], [top, top + i + 2], [top + i + 1, top + i + 2]])
}

fn agreement([a, b]: [&Node; 2]) -> f64 {
    2.0 * a.area.dot(b.area) / squares([a, b])
}

fn squares([a, b]: [&Node; 2]) -> f64 {
    (a.area.length_squared() + b.area.length_squared()).max(1e-60)
}
