//! A transition from a straight line to a circle (Majeed et al. 2021, section 7).
//!
//! The quadratic basis at m = 0 on (0, 0), (a, 0), (a+b, 0), (a+b+d cos θ, d sin θ) starts with
//! no curvature and ends with κ = b sin θ / (2d²). The curvature still rises at the end only if
//! d ≤ b cos θ, so one segment cannot turn by 90° or more, and grows long on the way there.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec2, DVec3};

use super::half_angle::HalfAngle;
use super::{Curve, Scheme, Segment};
use crate::basis::Basis;
use crate::{Error, Result};

const BASIS: Basis = Basis::Quadratic(0.0);

/// A curve that leaves the x axis at the origin with no curvature, and whose curvature rises
/// all the way until it joins a circle with G² continuity.
#[derive(Clone, Debug, PartialEq)]
pub struct Spiral {
    curve: Curve,
    centre: DVec2,
}

impl Spiral {
    /// The transition to a circle of `radius` that turns by `angle` radians: to the left if
    /// that is positive. Of those shown to be spirals, it is the nearest to a clothoid.
    pub fn new(radius: f64, angle: f64) -> Result<Self> {
        if !(1e-100..=1e100).contains(&radius) {
            let cause = format!("the radius must be between 1e-100 and 1e100, not {radius:?}");
            return Err(Error::invalid(cause));
        }
        let turn = angle.abs();
        if !(turn > 0.0 && turn < FRAC_PI_2) {
            return Err(Error::invalid(
                "no spiral exists: one segment must turn by more than 0° and less than 90°",
            ));
        }
        let spirals = candidates().map(|legs| legs.polygon(turn)).filter(has_rising_curvature);
        let best = spirals.map(|polygon| (unevenness(polygon), polygon));
        let Some((_, polygon)) = best.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Err(Error::invalid("no spiral was found whose curvature rises all the way"));
        };
        let scale = radius * DVec2::new(1.0, angle.signum());
        let centre = scale * (polygon[3] + DVec2::from_angle(turn).perp());
        let points = polygon.map(|point| (scale * point).extend(0.0)).to_vec();
        Ok(Self { curve: Curve::new(Scheme::Chain(vec![BASIS]), points, false)?, centre })
    }

    /// The transition, of one segment.
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// The centre of the circle.
    pub fn centre(&self) -> DVec2 {
        self.centre
    }
}

/// The proportions of the control polygon.
#[derive(Clone, Copy)]
struct Legs {
    /// a / b.
    first: f64,
    /// d / (b cos θ).
    last: f64,
}

impl Legs {
    /// The polygon that ends with a curvature of 1.
    fn polygon(self, turn: f64) -> [DVec2; 4] {
        let d_over_b = self.last * turn.cos();
        let b = turn.sin() / (2.0 * d_over_b * d_over_b);
        let (p1, p2) = (self.first * b * DVec2::X, (self.first + 1.0) * b * DVec2::X);
        [DVec2::ZERO, p1, p2, p2 + d_over_b * b * DVec2::from_angle(turn)]
    }
}

fn candidates() -> impl Iterator<Item = Legs> {
    let firsts = (-48..=24).map(|step| (f64::from(step) / 8.0).exp2());
    let lasts = (0..10).map(|step| 0.999 - 0.05 * f64::from(step));
    firsts.flat_map(move |first| lasts.clone().map(move |last| Legs { first, last }))
}

/// Whether κ′ ≥ 0 everywhere. It has the sign of (r′·r′)(r′×r‴) − 3(r′×r″)(r′·r″).
fn has_rising_curvature(polygon: &[DVec2; 4]) -> bool {
    let (s, c, one) = (HalfAngle::sin(), HalfAngle::cos(), HalfAngle::one());
    let [x, y] = [0, 1].map(|axis| {
        let [p, q, r] = [0, 1, 2].map(|leg| polygon[leg + 1][axis] - polygon[leg][axis]);
        let w = q - p - r;
        // The derivatives by the angle πu/2, halved.
        [
            p * (c * one) + r * (s * one) + w * (s * c),
            r * (c * one) - p * (s * one) + w * (c * c - s * s),
            -p * (c * one) - r * (s * one) - 4.0 * w * (s * c),
        ]
    });
    let dot = |order: usize| x[0] * x[order] + y[0] * y[order];
    let cross = |order: usize| x[0] * y[order] - y[0] * x[order];
    (dot(0) * cross(2) - 3.0 * (cross(1) * dot(1))).is_non_negative()
}

/// The steepest rise of curvature with distance, over the mean rise. A clothoid's is 1.
fn unevenness(polygon: [DVec2; 4]) -> f64 {
    const STEPS: u32 = 64;
    let segment = Segment::new(BASIS, polygon.map(|point| point.extend(0.0)));
    let (mut length, mut steepest) = (0.0, 0.0_f64);
    let (mut position, mut curvature) = (DVec3::ZERO, 0.0);
    for step in 1..=STEPS {
        let next = segment.evaluate(f64::from(step) / f64::from(STEPS));
        let distance = next.position.distance(position);
        steepest = steepest.max((next.curvature() - curvature) / distance);
        length += distance;
        (position, curvature) = (next.position, next.curvature());
    }
    steepest * length
}
