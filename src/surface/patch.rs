//! One patch of a model: a shape, and indices of control points.

use glam::DVec2;

use super::{Outline, Shape};
use crate::{Error, Result};

/// A [`Shape`] with the indices of its control points in a [`Model`](super::Model).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patch {
    shape: Shape,
    /// A triangle uses the first ten.
    points: [u32; 16],
}

/// What has been done to a patch's parameters. Either change exchanges its front and back.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Turn {
    None,
    Exchanged,
    /// For a cage's quad, whose bases are symmetric.
    VReversed,
}

impl Turn {
    /// The parameters that the point `at` of a turned patch had before.
    pub fn undo(self, at: DVec2) -> DVec2 {
        match self {
            Self::None => at,
            Self::Exchanged => DVec2::new(at.y, at.x),
            Self::VReversed => DVec2::new(at.x, 1.0 - at.y),
        }
    }
}

impl Patch {
    /// A quad takes 16 indices, where entry 4i + j has i along u and j along v. A triangle takes
    /// 10, in the order 300, 210, 120, 030, 021, 012, 003, 102, 201, 111.
    ///
    /// The front of a quad is the side of ∂/∂u × ∂/∂v. The front of a triangle is the side from
    /// which 300, 030 and 003 run anticlockwise.
    ///
    /// # Errors
    ///
    /// If the number of indices does not suit the shape.
    pub fn new(shape: Shape, indices: &[u32]) -> Result<Self> {
        let (needed, given) = (shape.point_count(), indices.len());
        if needed != given {
            let name = shape.name();
            return Err(Error::invalid(format!(
                "a {name} patch takes {needed} control points, not {given}"
            )));
        }
        let mut points = [0; 16];
        points[..given].copy_from_slice(indices);
        Ok(Self { shape, points })
    }

    /// `shape` is a quad's.
    #[inline]
    pub(crate) fn quad(shape: Shape, points: [u32; 16]) -> Self {
        debug_assert_eq!(shape.outline(), Outline::Quad);
        Self { shape, points }
    }

    /// The basis and its shape parameters.
    #[inline]
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The indices of the control points.
    #[inline]
    pub fn indices(&self) -> &[u32] {
        &self.points[..self.shape.point_count()]
    }

    /// `shape` takes as many points as the one it replaces.
    #[inline]
    pub(crate) fn set_shape(&mut self, shape: Shape) {
        debug_assert_eq!(shape.point_count(), self.shape.point_count());
        self.shape = shape;
    }

    /// The same surface with its front and back exchanged, by exchanging the two parameters.
    pub(crate) fn flipped(&self) -> Self {
        let shape = match self.shape {
            Shape::Cubic([u, v]) => Shape::Cubic([v, u]),
            Shape::Quadratic([u, v]) => Shape::Quadratic([v, u]),
            Shape::Rational([a, b, c, d]) => Shape::Rational([c, d, a, b]),
            Shape::Bezier => Shape::Bezier,
            Shape::Triangle([lambda, mu, gamma]) => Shape::Triangle([lambda, gamma, mu]),
        };
        let source = |place: usize| match (shape.outline(), place) {
            (Outline::Quad, _) => place % 4 * 4 + place / 4,
            (Outline::Triangle, 1..=8) => 9 - place,
            (Outline::Triangle, _) => place,
        };
        Self { shape, points: std::array::from_fn(|place| self.points[source(place)]) }
    }

    #[inline]
    pub(crate) fn turned(&self, turn: Turn) -> Self {
        match turn {
            Turn::None => *self,
            Turn::Exchanged => self.flipped(),
            Turn::VReversed => {
                Self { points: std::array::from_fn(|place| self.points[place ^ 3]), ..*self }
            }
        }
    }
}
