//! The map from a quad at an irregular vertex to its slice of the plane around that vertex.
//!
//! The quad's parameters (a, b) start at the vertex. The slice has the angle α, and the x axis
//! halves it. With r = √(a² + b²):
//!
//! ```text
//! x = cos(α/2) · (a + b − 2κ·ab/r)        y = sin(α/2) · (b − a)        κ = cos α / (1 + cos α)
//! ```
//!
//! The term in κ makes the lines of one slice meet its edges squarely and with no acceleration
//! along them, so the slices together are C² everywhere but at the vertex. It is singular for two
//! quads, which take x = 2ab/r and y = (b² − a²)/r instead.
//!
//! At a pole, a runs outward and b round. The map is then a times the B-spline of a regular polygon.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::hash::{Hash, Hasher};

use glam::DVec2;

use crate::basis::Jet;
use crate::surface::sample::Partials;

/// Nearer to the vertex than this, the map's second derivatives are left out. They grow as 1/r and
/// change no curvature, but their rounding would.
const AT_THE_VERTEX: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Chart {
    /// How many such slices make a whole turn.
    slices: u32,
    pub is_polar: bool,
    /// The weights in x of a + b and ab/r, and in y of b − a and (b² − a²)/r. At a pole, with
    /// s = b − ½, those in x of a and as², and in y of as and as³.
    pub(super) weights: [f64; 4],
}

impl Chart {
    /// For one of `slices` quads that fill a turn; there are two or more.
    pub fn fan(slices: u32) -> Self {
        let (sin, cos) = (PI / f64::from(slices)).sin_cos();
        let weights = match slices {
            2 => [0.0, 2.0, 0.0, 1.0],
            _ => [cos, (sin * sin - cos * cos) / cos, sin, 0.0],
        };
        Self { slices, is_polar: false, weights }
    }

    /// For one of `slices` collapsed quads round a pole; there are three or more.
    pub fn polar(slices: u32) -> Self {
        let [near, far] = [1.0, 3.0].map(|k| DVec2::from_angle(k * PI / f64::from(slices)));
        let weights = [
            (23.0 * near.x + far.x) / 24.0,
            (far.x - near.x) / 2.0,
            (5.0 * near.y + far.y) / 4.0,
            far.y / 3.0 - near.y,
        ];
        Self { slices, is_polar: true, weights }
    }

    /// The direction of the middle of slice `index`, where slice 0 starts along the x axis.
    pub fn bisector(&self, index: usize) -> DVec2 {
        DVec2::from_angle((2 * index + 1) as f64 * PI / f64::from(self.slices))
    }

    /// Whether the quad's two sides leave the vertex along one line, and so span no plane.
    pub fn is_straight(&self) -> bool {
        self.slices == 2
    }

    /// −2κ, unless the sides leave the vertex along one line, or it is a pole.
    pub fn pinch(&self) -> Option<f64> {
        (!self.is_polar && !self.is_straight()).then(|| self.weights[1] / self.weights[0])
    }

    /// (x, y) at `at`.
    pub fn point(&self, at: DVec2) -> DVec2 {
        let [x, y, _] = self.evaluate(at);
        DVec2::new(x.0[0], y.0[0])
    }

    /// (x, y) at the far end of the side along `axis`. The map is linear along both sides.
    pub(super) fn spoke(&self, axis: usize) -> DVec2 {
        let [sum, _, difference, squares] = self.weights;
        DVec2::new(sum, [-1.0, 1.0][axis] * (difference + squares))
    }

    /// The greatest x and |y|. The least x is 0.
    pub(super) fn reach(&self) -> DVec2 {
        let [a, b, c, d] = self.weights;
        match self.is_polar {
            true => DVec2::new(a, c / 2.0 + d.abs() / 8.0),
            false => DVec2::new(2.0 * a + b * FRAC_1_SQRT_2, c + d),
        }
    }

    /// x, y and r. At the vertex itself, the derivatives are those along the two sides.
    #[inline(always)]
    pub(super) fn evaluate(&self, DVec2 { x: a, y: b }: DVec2) -> [Partials; 3] {
        let [w0, w1, w2, w3] = self.weights;
        if self.is_polar {
            let (out, s) = (Jet::variable(a), Jet::variable(b - 0.5));
            let round = [w0 + w1 * (s * s), s * (w2 + w3 * (s * s))];
            let [x, y] = round.map(|round| Partials::outer([out, round]));
            return [x, y, Partials::along(0, out)];
        }
        let r = (a * a + b * b).sqrt();
        let [product, squares, radius] = if r > 0.0 {
            homogeneous(a / r, b / r, r)
        } else if self.is_straight() {
            homogeneous(FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0)
        } else {
            [Partials::default(), Partials::default(), linear(0.0, 1.0, 1.0)]
        };
        let (sum, difference) = (linear(a + b, 1.0, 1.0), linear(b - a, -1.0, 1.0));
        [sum * w0 + product * w1, difference * w2 + squares * w3, radius]
    }
}

#[inline(always)]
fn linear(value: f64, da: f64, db: f64) -> Partials {
    Partials([value, da, db, 0.0, 0.0, 0.0])
}

/// ab/r, (b² − a²)/r and r, at the distance `r` in the unit direction (p, q).
#[inline(always)]
fn homogeneous(p: f64, q: f64, r: f64) -> [Partials; 3] {
    let inverse = if r > AT_THE_VERTEX { 1.0 / r } else { 0.0 };
    // Each is r·f(θ), with f′ = `slope` and f + f″ = `bend`.
    let of = |f: f64, slope: f64, bend: f64| {
        let bend = bend * inverse;
        let (da, db) = (f * p - slope * q, f * q + slope * p);
        Partials([r * f, da, db, bend * q * q, -bend * p * q, bend * p * p])
    };
    let (product, squares) = (p * q, q * q - p * p);
    [
        of(product, -squares, -3.0 * product),
        of(squares, 4.0 * product, -3.0 * squares),
        of(1.0, 0.0, 1.0),
    ]
}

// The weights follow from the rest.
impl PartialEq for Chart {
    fn eq(&self, other: &Self) -> bool {
        (self.slices, self.is_polar) == (other.slices, other.is_polar)
    }
}

impl Eq for Chart {}

impl Hash for Chart {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.slices, self.is_polar).hash(state);
    }
}
