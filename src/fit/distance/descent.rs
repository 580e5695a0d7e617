//! The point of a smooth surface that is nearest to a given one, from a start close to it.

use glam::{DVec2, DVec3};

use crate::surface::Sample;

/// A point of a surface, and its derivatives along u and v.
#[derive(Clone, Copy)]
pub(in crate::fit) struct Tangents {
    pub position: DVec3,
    pub du: DVec3,
    pub dv: DVec3,
}

impl From<Sample> for Tangents {
    fn from(Sample { position, du, dv, .. }: Sample) -> Self {
        Self { position, du, dv }
    }
}

impl Tangents {
    /// The step in (u, v) that moves the point most nearly by `vector`.
    #[inline]
    pub fn in_parameters(self, vector: DVec3) -> DVec2 {
        let Self { du, dv, .. } = self;
        let (e, f, g) = (du.dot(du), du.dot(dv), dv.dot(dv));
        let (along_u, along_v) = (du.dot(vector), dv.dot(vector));
        let step =
            DVec2::new(g * along_u - f * along_v, e * along_v - f * along_u) / (e * g - f * f);
        if step.is_finite() { step } else { DVec2::ZERO }
    }
}

/// Gauss-Newton steps toward `point`, each shortened until it comes nearer. `moved` gives the
/// place that a step leads to, and as much of the step as the domain had room for.
#[inline]
pub(in crate::fit) fn descend<Place: Copy>(
    start: Place,
    point: DVec3,
    surface: impl Fn(Place) -> Tangents,
    moved: impl Fn(Place, DVec2) -> (Place, DVec2),
) -> (Place, Tangents) {
    const MOST_STEPS: usize = 7;
    /// What is left of a step that came no nearer.
    const SHORTER: f64 = 0.4;
    let (mut place, mut best) = (start, surface(start));
    let mut step = best.in_parameters(point - best.position);
    for _ in 0..MOST_STEPS {
        let (trial, taken) = moved(place, step);
        // Where the surface is very near, even a short step can be most of the distance.
        let slide = (taken.x * best.du + taken.y * best.dv).length_squared();
        let is_slight = slide < 0.01 * best.position.distance_squared(point);
        if taken.length_squared() < if is_slight { 1e-6 } else { 1e-12 } {
            break;
        }
        let found = surface(trial);
        step = if found.position.distance_squared(point) < best.position.distance_squared(point) {
            (place, best) = (trial, found);
            best.in_parameters(point - best.position)
        } else {
            SHORTER * taken
        };
    }
    (place, best)
}
