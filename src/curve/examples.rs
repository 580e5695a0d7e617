//! The built-in example curves, after the figures that the papers design.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::{Curve, Scheme};
use crate::basis::Basis;

/// Six petals, as a periodic B-spline, around an exact circle.
pub(crate) fn flower() -> Vec<Curve> {
    let petals = repeated(6, &[[0.22, 0.0], [0.85, 0.12], [1.2, 0.5], [0.85, 0.88]]);
    let centre = Curve::ellipse(DVec3::ZERO, 0.2 * DVec3::X, 0.2 * DVec3::Y);
    vec![
        example("petals", Scheme::BSpline { v: 0.0, knots: Vec::new() }, petals, true),
        centre.expect("the circle is valid").named("centre"),
    ]
}

/// Five points, in the three-function cubic.
pub(crate) fn star() -> Vec<Curve> {
    let points = repeated(5, &[[1.0, 0.0], [0.3, 0.5]]);
    vec![example("star", Scheme::ThreeCubic(vec![[0.0; 2]]), points, true)]
}

/// Four cubic segments, with corners at the notch and the tip.
pub(crate) fn heart() -> Vec<Curve> {
    let right = [[0.25, -0.6], [1.0, -0.2], [1.0, 0.35], [1.0, 0.9], [0.2, 1.05]];
    let left = right.iter().rev().map(|&[x, y]| [-x, y]);
    let points = [[0.0, -1.0]].into_iter().chain(right).chain([[0.0, 0.45]]).chain(left);
    vec![example("heart", Scheme::Chain(vec![Basis::Cubic(0.2)]), planar(points), true)]
}

/// The letter A, as two periodic B-splines whose double knots make the corners of its feet.
pub(crate) fn letter() -> Vec<Curve> {
    let right = [[0.22, 0.3], [0.32, 0.0], [0.44, 0.0], [0.56, 0.0], [0.12, 1.25]];
    let left = right.iter().rev().map(|&[x, y]| [-x, y]);
    let outline = planar(right.into_iter().chain(left));
    let knots = vec![0.0, 0.0, 1.0, 1.0, 2.0, 3.0, 3.0, 4.0, 4.0, 5.0, 6.0];
    let counter = planar([[-0.2, 0.47], [0.0, 1.0], [0.2, 0.47]]);
    vec![
        example("outline", Scheme::BSpline { v: 0.5, knots }, outline, true),
        example("counter", Scheme::BSpline { v: 0.5, knots: Vec::new() }, counter, true),
    ]
}

/// The profile of a vase, as a C² spline: x is the radius and y the height.
pub(crate) fn vase() -> Vec<Curve> {
    let body = [[0.0, 0.0], [0.3, 0.0], [0.45, 0.0], [0.42, 0.2], [0.9, 0.75], [0.7, 1.3]];
    let neck = [[0.22, 1.55], [0.24, 1.95], [0.46, 2.15]];
    vec![example("vase", Scheme::Spline(0.2), planar(body.into_iter().chain(neck)), false)]
}

fn example(name: &str, scheme: Scheme, points: Vec<DVec3>, closed: bool) -> Curve {
    Curve::new(scheme, points, closed).expect("the examples are valid").named(name)
}

fn planar(points: impl IntoIterator<Item = [f64; 2]>) -> Vec<DVec3> {
    points.into_iter().map(|[x, y]| DVec3::new(x, y, 0.0)).collect()
}

/// `count` copies of a motif around the origin, each point a radius and a share of the sector.
fn repeated(count: u32, motif: &[[f64; 2]]) -> Vec<DVec3> {
    let place = |sector: u32, [radius, share]: [f64; 2]| {
        let angle = TAU * (f64::from(sector) + share) / f64::from(count);
        (radius * DVec2::from_angle(angle).perp()).extend(0.0)
    };
    (0..count).flat_map(|sector| motif.iter().map(move |&point| place(sector, point))).collect()
}
