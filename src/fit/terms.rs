//! The distance from a patch to the scan, as a term of the least-squares problem.

use glam::{DVec2, DVec3};

use super::matches::Match;
use super::solver::Symmetric;
use crate::surface::{Domain, Shape};

/// How matches pull on a patch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pull {
    /// The resistance to sliding along the scan, against 1 for leaving it.
    pub damping: f64,
    /// A distance d costs d² + d⁶ / (3·far⁴): beyond `far`, the largest distances count most.
    pub far: f64,
}

impl Pull {
    /// The stiffness and the force at a match's place on its patch.
    #[inline]
    pub fn linearise(self, found: &Match) -> (Symmetric, DVec3) {
        /// Keeps a point that no patch can reach from tearing at the surface.
        const MOST_EXCESS: f64 = 100.0;
        let (gap, axis) = (found.gap.as_dvec3(), found.axis.as_dvec3());
        let direction = gap.normalize_or_zero();
        // Sliding is free, except towards a point that lies beyond an edge or a corner.
        let metric = match found.side {
            Some(_) => {
                Symmetric::IDENTITY + Symmetric::outer(axis) * (axis.dot(direction).powi(2) - 1.0)
            }
            None => {
                Symmetric::outer(axis) + Symmetric::outer(direction - axis * axis.dot(direction))
            }
        };
        let excess = (gap.length_squared() / (self.far * self.far)).powi(2).min(MOST_EXCESS);
        let stiffness = (metric + Symmetric::IDENTITY * self.damping) * (1.0 + 3.0 * excess);
        (stiffness * found.weight, metric * gap * ((1.0 + excess) * found.weight))
    }
}

pub(super) fn side_direction(shape: Shape, side: u8) -> DVec2 {
    shape.on_side(side.into(), 1.0) - shape.on_side(side.into(), 0.0)
}

/// The weights of the control points in the position, ∂/∂u and ∂/∂v. A triangle's last six are 0.
#[inline]
pub(super) fn basis_weights(shape: Shape, at: DVec2) -> [[f64; 16]; 3] {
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
