//! A patch's basis and shape parameters, and the domain it is defined on.

use glam::DVec2;

use crate::basis::{Basis, ShapeRange, TriangleBasis};
use crate::{Error, Result};

/// The basis of a patch, with its shape parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// [`Basis::Cubic`], with m along u and along v.
    Cubic([f64; 2]),
    /// [`Basis::Quadratic`], with m along u and along v.
    Quadratic([f64; 2]),
    /// [`Basis::Rational`], with λ and μ along u, then λ and μ along v.
    Rational([f64; 4]),
    /// A bicubic Bézier patch.
    Bezier,
    /// The ten-function triangle, with the λ, μ and γ of a [`TriangleBasis`].
    Triangle([f64; 3]),
}

/// A [`Shape`] as the functions that evaluate it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Domain {
    /// The bases along u and v.
    Quad(Basis, Basis),
    Triangle(TriangleBasis),
}

impl Shape {
    /// The shape with the basis called `name` in model files.
    pub(crate) fn from_name(name: &str, parameters: &[f64]) -> Result<Self> {
        fn exactly<const N: usize>(name: &str, given: &[f64]) -> Result<[f64; N]> {
            given.try_into().map_err(|_| {
                let count = given.len();
                Error::invalid(format!("the {name} basis takes {N} shape parameters, not {count}"))
            })
        }
        match name {
            "cubic" => exactly(name, parameters).map(Self::Cubic),
            "quadratic" => exactly(name, parameters).map(Self::Quadratic),
            "rational" => exactly(name, parameters).map(Self::Rational),
            "bezier" => exactly(name, parameters).map(|[]| Self::Bezier),
            "triangle" => exactly(name, parameters).map(Self::Triangle),
            _ => Err(Error::invalid(format!(
                "unknown basis \"{name}\"; expected cubic, quadratic, rational, bezier or triangle"
            ))),
        }
    }

    /// The basis's name in model files.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Cubic(_) => "cubic",
            Self::Quadratic(_) => "quadratic",
            Self::Rational(_) => "rational",
            Self::Bezier => "bezier",
            Self::Triangle(_) => "triangle",
        }
    }

    pub(crate) fn parameters(&self) -> &[f64] {
        match self {
            Self::Cubic(m) | Self::Quadratic(m) => m,
            Self::Rational(ends) => ends,
            Self::Bezier => &[],
            Self::Triangle(corners) => corners,
        }
    }

    #[inline]
    pub(crate) fn domain(self) -> Domain {
        match self {
            Self::Cubic([u, v]) => Domain::Quad(Basis::Cubic(u), Basis::Cubic(v)),
            Self::Quadratic([u, v]) => Domain::Quad(Basis::Quadratic(u), Basis::Quadratic(v)),
            Self::Rational([a, b, c, d]) => {
                Domain::Quad(Basis::Rational(a, b), Basis::Rational(c, d))
            }
            Self::Bezier => Domain::Quad(Basis::Bezier, Basis::Bezier),
            Self::Triangle(corners) => Domain::Triangle(TriangleBasis(corners)),
        }
    }

    pub(crate) fn check(self, range: ShapeRange) -> Result<()> {
        match self.domain() {
            Domain::Quad(u, v) => u.check(range).and_then(|()| v.check(range)),
            Domain::Triangle(basis) => basis.check(range),
        }
    }

    #[inline]
    pub(crate) fn is_triangle(self) -> bool {
        matches!(self, Self::Triangle(_))
    }

    #[inline]
    pub(crate) fn point_count(self) -> usize {
        if self.is_triangle() { 10 } else { 16 }
    }

    /// The places in the net of each side's four control points. Sides run anticlockwise seen
    /// from the front, starting at (0, 0): a quad's are v = 0, u = 1, v = 1 and u = 0.
    #[inline]
    pub(crate) fn sides(self) -> &'static [[usize; 4]] {
        if self.is_triangle() {
            &[[0, 1, 2, 3], [3, 4, 5, 6], [6, 7, 8, 0]]
        } else {
            &[[0, 4, 8, 12], [12, 13, 14, 15], [15, 11, 7, 3], [3, 2, 1, 0]]
        }
    }

    /// The parameters of the corners; side k starts at corner k.
    #[inline]
    pub(crate) fn corners(self) -> &'static [DVec2] {
        if self.is_triangle() {
            &[DVec2::ZERO, DVec2::X, DVec2::Y]
        } else {
            &[DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y]
        }
    }

    /// The parameters of the point a share `t` of the way along `side`.
    #[inline]
    pub(crate) fn on_side(self, side: usize, t: f64) -> DVec2 {
        let corners = self.corners();
        corners[side] + t * (corners[(side + 1) % corners.len()] - corners[side])
    }

    /// The parameters of the middle of the patch.
    pub(crate) fn centre(self) -> DVec2 {
        DVec2::splat(if self.is_triangle() { 1.0 / 3.0 } else { 0.5 })
    }

    /// The basis of the boundary curve, in the direction that `side` runs.
    pub(crate) fn side_basis(self, side: usize) -> Basis {
        match self.domain() {
            Domain::Quad(u, v) => [u, v, u.reversed(), v.reversed()][side],
            Domain::Triangle(basis) => basis.edge(side),
        }
    }
}
