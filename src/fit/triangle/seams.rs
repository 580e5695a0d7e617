//! The angle between two patches along their seam.

use glam::DVec3;

use crate::fit::descent::Tangents;
use crate::fit::solver::{Element, Symmetric};
use crate::fit::terms::{basis_weights, side_direction};
use crate::surface::{Model, Net, Side};

/// Adds the mean squared angle between two patches along their seam, linearised, times `weight`.
/// The element's terms are the control points of the first patch, then those of the second.
pub(super) fn add_seam(element: &mut Element, model: &Model, sides: [Side; 2], weight: f64) {
    /// The angle is linear only in moves along the normal; the others are damped.
    const DAMPING: f64 = 0.01;
    const PLACES: [f64; 6] = [0.01, 0.12, 0.35, 0.65, 0.88, 0.99];
    let nets = sides.map(|side| model.net(side.patch as usize));
    for t in PLACES {
        let [a, b] = [0, 1].map(|n| Crossing::new(&nets[n], sides[n], t));
        // The two inward directions cancel when the seam is smooth.
        let stiffness = Symmetric::outer((a.normal + b.normal).normalize_or_zero());
        let stiffness = stiffness * (weight / PLACES.len() as f64);
        let weights = [&a.weights[..10], &b.weights[..10]].concat();
        element.add(
            &weights,
            stiffness + Symmetric::IDENTITY * (DAMPING * weight / PLACES.len() as f64),
            stiffness * -(a.inward + b.inward),
        );
    }
}

/// The angle in radians between two patches at a few places along their seam.
pub(super) fn seam_angles(nets: &[Net; 2], sides: [Side; 2]) -> [f64; 5] {
    [0.02, 0.2, 0.5, 0.8, 0.98].map(|t| {
        let [a, b] = [0, 1].map(|n| {
            let sample = nets[n].sample(sides[n].place(nets[n].shape, t));
            sample.du.cross(sample.dv)
        });
        a.cross(b).length().atan2(a.dot(b))
    })
}

/// The way into a patch, square to one of its sides.
struct Crossing {
    normal: DVec3,
    /// A unit vector, and the weights of the control points that give it.
    inward: DVec3,
    weights: [f64; 16],
}

impl Crossing {
    fn new(net: &Net, side: Side, t: f64) -> Self {
        let at = side.place(net.shape, t);
        let (sample, along) = (net.sample(at), side_direction(net.shape, side.side));
        let normal = sample.du.cross(sample.dv).normalize_or_zero();
        let inward = normal.cross(along.x * sample.du + along.y * sample.dv).normalize_or_zero();
        let step = Tangents::from(sample).in_parameters(inward);
        let [_, du, dv] = basis_weights(net.shape, at);
        Self { normal, inward, weights: std::array::from_fn(|n| step.x * du[n] + step.y * dv[n]) }
    }
}
