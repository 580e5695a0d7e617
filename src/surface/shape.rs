//! A patch's basis and shape parameters, and the outline of its domain.
//!
//! Code that differs by basis or by outline matches on these with no catch-all, so that the
//! compiler names every place that a new one needs.

use glam::{DVec2, DVec3, DVec4};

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
        let kind = BasisKind::all().find(|kind| kind.name() == name).ok_or_else(|| {
            Error::invalid(format!(
                "unknown basis \"{name}\"; expected cubic, quadratic, rational, bezier or triangle"
            ))
        })?;
        Self::of_kind(kind, parameters)
    }

    pub(crate) fn of_kind(kind: BasisKind, parameters: &[f64]) -> Result<Self> {
        let shape = match kind {
            BasisKind::Cubic => parameters.try_into().map(Self::Cubic),
            BasisKind::Quadratic => parameters.try_into().map(Self::Quadratic),
            BasisKind::Rational => parameters.try_into().map(Self::Rational),
            BasisKind::Bezier => parameters.try_into().map(|[]: [f64; 0]| Self::Bezier),
            BasisKind::Triangle => parameters.try_into().map(Self::Triangle),
        };
        shape.map_err(|_| {
            let (name, needed, given) = (kind.name(), kind.parameter_count(), parameters.len());
            Error::invalid(format!("the {name} basis takes {needed} shape parameters, not {given}"))
        })
    }

    #[inline]
    pub(crate) fn kind(self) -> BasisKind {
        match self {
            Self::Cubic(_) => BasisKind::Cubic,
            Self::Quadratic(_) => BasisKind::Quadratic,
            Self::Rational(_) => BasisKind::Rational,
            Self::Bezier => BasisKind::Bezier,
            Self::Triangle(_) => BasisKind::Triangle,
        }
    }

    #[inline]
    pub(crate) fn outline(self) -> Outline {
        self.kind().outline()
    }

    /// The basis's name in model files.
    pub(crate) fn name(&self) -> &'static str {
        self.kind().name()
    }

    /// The parameters as shaders take them: a quad's at the start and end of u, then of v; a
    /// triangle's at its corners.
    #[inline]
    pub(crate) fn packed(self) -> [f32; 4] {
        match self {
            Self::Cubic([u, v]) | Self::Quadratic([u, v]) => {
                [u as f32, u as f32, v as f32, v as f32]
            }
            Self::Rational(ends) => DVec4::from(ends).as_vec4().into(),
            Self::Bezier => [0.0; 4],
            Self::Triangle(corners) => DVec3::from(corners).as_vec3().extend(0.0).into(),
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
    pub(crate) fn point_count(self) -> usize {
        self.outline().point_count()
    }

    /// See [`Outline::sides`].
    #[inline]
    pub(crate) fn sides(self) -> &'static [[usize; 4]] {
        self.outline().sides()
    }

    /// See [`Outline::corners`].
    #[inline]
    pub(crate) fn corners(self) -> &'static [DVec2] {
        self.outline().corners()
    }

    /// The parameters of the point a share `t` of the way along `side`.
    #[inline]
    pub(crate) fn on_side(self, side: usize, t: f64) -> DVec2 {
        let corners = self.corners();
        corners[side] + t * (corners[(side + 1) % corners.len()] - corners[side])
    }

    /// The parameters of the middle of the patch.
    pub(crate) fn centre(self) -> DVec2 {
        self.outline().centre()
    }

    /// Each σ in r′(0) = (π/2) σ (P1 − P0). All are 2 for a circle.
    pub(crate) fn end_speeds(self) -> impl Iterator<Item = f32> {
        self.packed().into_iter().map(move |parameter| match self.kind() {
            BasisKind::Bezier | BasisKind::Cubic => 2.0 + parameter,
            BasisKind::Quadratic => 2.0 - parameter,
            BasisKind::Rational | BasisKind::Triangle => 2.0 + 2.0 * parameter,
        })
    }

    /// The basis of the boundary curve, in the direction that `side` runs.
    pub(crate) fn side_basis(self, side: usize) -> Basis {
        match self.domain() {
            Domain::Quad(u, v) => [u, v, u.reversed(), v.reversed()][side],
            Domain::Triangle(basis) => basis.edge(side),
        }
    }
}

/// A basis without its shape parameters. Its number is its code in binary files and in shaders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BasisKind {
    Cubic = 0,
    Quadratic = 1,
    Rational = 2,
    Bezier = 3,
    Triangle = 4,
}

impl BasisKind {
    /// Every kind, in the order of their codes.
    pub fn all() -> impl Iterator<Item = Self> {
        std::iter::successors(Some(Self::Cubic), |kind| match kind {
            Self::Cubic => Some(Self::Quadratic),
            Self::Quadratic => Some(Self::Rational),
            Self::Rational => Some(Self::Bezier),
            Self::Bezier => Some(Self::Triangle),
            Self::Triangle => None,
        })
    }

    /// The name in model files. In capitals, it is the name of the code in shaders.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cubic => "cubic",
            Self::Quadratic => "quadratic",
            Self::Rational => "rational",
            Self::Bezier => "bezier",
            Self::Triangle => "triangle",
        }
    }

    pub fn parameter_count(self) -> usize {
        match self {
            Self::Cubic | Self::Quadratic => 2,
            Self::Rational => 4,
            Self::Bezier => 0,
            Self::Triangle => 3,
        }
    }

    #[inline]
    pub fn outline(self) -> Outline {
        match self {
            Self::Cubic | Self::Quadratic | Self::Rational | Self::Bezier => Outline::Quad,
            Self::Triangle => Outline::Triangle,
        }
    }
}

/// The shape of a patch's domain, and of its net.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Outline {
    /// The unit square, with a net of 16 points.
    Quad,
    /// The half of it where u + v ≤ 1, with a net of 10.
    Triangle,
}

impl Outline {
    #[inline]
    pub fn point_count(self) -> usize {
        match self {
            Self::Quad => 16,
            Self::Triangle => 10,
        }
    }

    /// The places in the net of each side's four control points. Sides run anticlockwise seen
    /// from the front, starting at (0, 0): a quad's are v = 0, u = 1, v = 1 and u = 0.
    #[inline]
    pub fn sides(self) -> &'static [[usize; 4]] {
        match self {
            Self::Quad => &[[0, 4, 8, 12], [12, 13, 14, 15], [15, 11, 7, 3], [3, 2, 1, 0]],
            Self::Triangle => &[[0, 1, 2, 3], [3, 4, 5, 6], [6, 7, 8, 0]],
        }
    }

    /// The parameters of the corners; side k starts at corner k.
    #[inline]
    pub fn corners(self) -> &'static [DVec2] {
        match self {
            Self::Quad => &[DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y],
            Self::Triangle => &[DVec2::ZERO, DVec2::X, DVec2::Y],
        }
    }

    /// The parameters of the middle.
    pub fn centre(self) -> DVec2 {
        match self {
            Self::Quad => DVec2::splat(0.5),
            Self::Triangle => DVec2::splat(1.0 / 3.0),
        }
    }

    /// How much one parameter's range shrinks as the other grows by 1.
    #[inline]
    pub fn narrowing(self) -> u32 {
        match self {
            Self::Quad => 0,
            Self::Triangle => 1,
        }
    }

    /// The nodes (i, j) of an even grid with `segments` along each side, with j running fastest.
    pub fn nodes(self, segments: u32) -> impl Iterator<Item = [u32; 2]> + Clone {
        let row = move |i| (0..=segments - self.narrowing() * i).map(move |j| [i, j]);
        (0..=segments).flat_map(row)
    }

    /// The parameters of [`Outline::nodes`].
    pub fn grid(self, segments: u32) -> impl Iterator<Item = DVec2> + Clone {
        self.nodes(segments).map(move |node| DVec2::from(node.map(f64::from)) / f64::from(segments))
    }
}
