//! Places in the domain of a patch of either outline.

use glam::DVec2;

use crate::surface::{Domain, Outline, Shape};

pub(in crate::fit) fn side_direction(shape: Shape, side: u8) -> DVec2 {
    shape.on_side(side.into(), 1.0) - shape.on_side(side.into(), 0.0)
}

/// The weights of the control points in the position, ∂/∂u and ∂/∂v. A triangle's last six are 0.
#[inline]
pub(in crate::fit) fn basis_weights(shape: Shape, at: DVec2) -> [[f64; 16]; 3] {
    match shape.domain() {
        Domain::Quad(along_u, along_v) => {
            let (u, v) = (along_u.evaluate(at.x), along_v.evaluate(at.y));
            let product =
                |(a, b): ([f64; 4], [f64; 4])| std::array::from_fn(|n| a[n / 4] * b[n % 4]);
            [(u.value, v.value), (u.d1, v.value), (u.value, v.d1)].map(product)
        }
        Domain::Triangle(basis) => {
            let weights = basis.evaluate(at.x, at.y);
            let padded =
                |ten: [f64; 10]| std::array::from_fn(|n| ten.get(n).copied().unwrap_or(0.0));
            [weights.value, weights.dx, weights.dy].map(padded)
        }
    }
}

pub(in crate::fit) fn is_on_side(shape: Shape, at: DVec2) -> bool {
    let furthest = match shape.outline() {
        Outline::Quad => at.max_element(),
        Outline::Triangle => at.element_sum(),
    };
    at.min_element() < 1e-9 || furthest > 1.0 - 1e-9
}

pub(in crate::fit) fn clamp(shape: Shape, at: DVec2) -> DVec2 {
    let excess = match shape.outline() {
        Outline::Quad => 0.0,
        Outline::Triangle => (at.element_sum() - 1.0).max(0.0),
    };
    (at - excess / 2.0).clamp(DVec2::ZERO, DVec2::ONE)
}

/// A regular tessellation of a patch's domain.
pub(in crate::fit) struct Grid {
    pub nodes: Vec<DVec2>,
    pub cells: Vec<[u32; 3]>,
}

impl Grid {
    pub fn new(shape: Shape, segments: u32) -> Self {
        let places: Vec<_> = shape.outline().nodes(segments).map(|[i, j]| (i, j)).collect();
        let node = |place| places.binary_search(&place).ok().map(|node| node as u32);
        let halves = places.iter().flat_map(|&(i, j)| {
            [[(i, j), (i + 1, j), (i, j + 1)], [(i + 1, j), (i + 1, j + 1), (i, j + 1)]]
        });
        Self {
            nodes: shape.outline().grid(segments).collect(),
            cells: halves.filter_map(|[a, b, c]| Some([node(a)?, node(b)?, node(c)?])).collect(),
        }
    }

    /// Points that cover the inside of the domain evenly.
    pub fn centres(shape: Shape, segments: u32) -> Vec<DVec2> {
        let Self { nodes, cells } = Self::new(shape, segments);
        let corners = cells.iter().map(|cell| cell.map(|node| nodes[node as usize]));
        match shape.outline() {
            Outline::Quad => corners.step_by(2).map(|[_, b, c]| b.midpoint(c)).collect(),
            Outline::Triangle => corners.map(|[a, b, c]| (a + b + c) / 3.0).collect(),
        }
    }
}
