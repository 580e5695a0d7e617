//! Joins: statements of how patches or curves meet, kept true by moving control points.
//!
//! Q follows P with G² continuity when Q(0) = P(1), Q′(0) = αP′(1) and Q″(0) = α²P″(1) + βP′(1),
//! with α > 0. Patches obey this row by row. Given α and β the conditions are linear in the
//! control points, so all of a design's are solved at once.

mod curves;
mod patches;
mod projection;
mod system;

use crate::surface::{Outline, Shape};
use crate::{Error, Result};
pub(super) use curves::join_curves;
pub use curves::{CurveJoin, Joint};
pub(super) use patches::{Seam, patch_system};

/// How smoothly the second side of a join continues the first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Continuity {
    /// The same position.
    C0,
    /// Also the same first derivative.
    C1,
    /// Also the same second derivative.
    C2,
    /// The same tangent: Q′ = αP′.
    G1 {
        /// The ratio of the speeds, above 0.
        alpha: f64,
    },
    /// Also the same curvature: Q″ = α²P″ + βP′.
    G2 {
        /// The ratio of the speeds, above 0.
        alpha: f64,
        /// The acceleration added along the tangent.
        beta: f64,
    },
}

/// An edge of a patch, named by the parameter that is constant on it.
///
/// A quad's edges run the way the other parameter grows. A triangle has the barycentric
/// coordinates (u, v, w), and its edges run from 300 to 030 to 003 to 300.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    /// u = 0. On a triangle, from 030 to 003.
    U0,
    /// u = 1, on a quad.
    U1,
    /// v = 0. On a triangle, from 003 to 300.
    V0,
    /// v = 1, on a quad.
    V1,
    /// w = 0, on a triangle: from 300 to 030.
    W0,
}

/// How two of a design's plain patches meet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Join {
    /// The first patch, and the one that continues it.
    pub patches: [usize; 2],
    /// The edge of each.
    pub edges: [Edge; 2],
    /// How smoothly they meet.
    pub continuity: Continuity,
    /// Whether the edges run against each other. With `None`, whichever way they are closer.
    pub reversed: Option<bool>,
    /// Between two G¹ triangles: how far the second leans along the first one's edge.
    pub shear: f64,
}

impl Join {
    /// A join of two edges, each given with the index of its patch.
    pub fn new(first: (usize, Edge), second: (usize, Edge), continuity: Continuity) -> Self {
        let (patches, edges) = ([first.0, second.0], [first.1, second.1]);
        Self { patches, edges, continuity, reversed: None, shear: 0.0 }
    }
}

impl Continuity {
    /// How many derivatives the join binds.
    pub(crate) fn order(self) -> usize {
        match self {
            Self::C0 => 0,
            Self::C1 | Self::G1 { .. } => 1,
            Self::C2 | Self::G2 { .. } => 2,
        }
    }

    /// α and β.
    pub(crate) fn factors(self) -> (f64, f64) {
        match self {
            Self::C0 | Self::C1 | Self::C2 => (1.0, 0.0),
            Self::G1 { alpha } => (alpha, 0.0),
            Self::G2 { alpha, beta } => (alpha, beta),
        }
    }

    /// The same join with whichever of α and β it has replaced.
    pub(crate) fn with_factors(self, alpha: Option<f64>, beta: Option<f64>) -> Self {
        let (alpha, beta) = (alpha.unwrap_or(self.factors().0), beta.unwrap_or(self.factors().1));
        match self {
            Self::G1 { .. } => Self::G1 { alpha },
            Self::G2 { .. } => Self::G2 { alpha, beta },
            parametric => parametric,
        }
    }

    fn check(self) -> Result<()> {
        /// Beyond this a condition's small weights drown in the rounding of its large ones.
        const LARGEST: f64 = 1000.0;
        let (alpha, beta) = self.factors();
        let cause = if !(1.0 / LARGEST..=LARGEST).contains(&alpha) {
            format!("α = {alpha} is not between {} and {LARGEST}", 1.0 / LARGEST)
        } else if !(-LARGEST..=LARGEST).contains(&beta) {
            format!("β = {beta} is not between -{LARGEST} and {LARGEST}")
        } else {
            return Ok(());
        };
        Err(Error::invalid(cause))
    }
}

impl Edge {
    pub(crate) const ALL: [Self; 5] = [Self::U0, Self::U1, Self::V0, Self::V1, Self::W0];

    /// The edge's name in model files.
    pub(crate) fn name(self) -> &'static str {
        ["u0", "u1", "v0", "v1", "w0"][self as usize]
    }

    /// The edges of a patch, in the order of its sides.
    pub(crate) fn of(shape: Shape) -> &'static [Self] {
        match shape.outline() {
            Outline::Quad => &[Self::V0, Self::U1, Self::V1, Self::U0],
            Outline::Triangle => &[Self::W0, Self::U0, Self::V0],
        }
    }
}
