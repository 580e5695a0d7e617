//! The kinds of patch, and the outlines of their domains.
//!
//! Code that differs by kind or by outline matches on these with no catch-all, so that the
//! compiler names every place that a new one needs.

use glam::DVec2;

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
