//! A patch in single precision, laid out as `shaders/tessellate/net.wgsl` declares it.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use crate::surface::{Net, Shape};

/// Added to every cross product, this share of the patch's middle normal decides only where the
/// product is zero. It is far below any true product of a unit net, yet its square is a normal
/// single-precision number.
const FALLBACK: f64 = 1e-16;

/// The kinds of patch that need code of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Family {
    Cubic,
    Quadratic,
    Rational,
    Bezier,
    Triangle,
}

impl Family {
    pub fn of(shape: Shape) -> Self {
        match shape {
            Shape::Cubic(_) => Self::Cubic,
            Shape::Quadratic(_) => Self::Quadratic,
            Shape::Rational(_) => Self::Rational,
            Shape::Bezier => Self::Bezier,
            Shape::Triangle(_) => Self::Triangle,
        }
    }
}

/// A net moved to its first point and scaled to about 1. Its normals are then as precise on a
/// small patch far from the origin as on any other, and no product overflows.
///
/// A quad's net holds differences along both directions. A row of it is then the curve
/// `P0 + (1 − b0)(P1 − P0) + (b2 + b3)(P2 − P1) + b3(P3 − P2)`, which takes three products
/// rather than four; and b2 + b3 is just s².
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PackedNet {
    /// All x, all y, then all z.
    pub coordinates: [[f32; 16]; 3],
    /// The first point, relative to the plan's origin.
    pub origin: [f32; 3],
    /// A power of two, so that scaling rounds nothing.
    pub size: f32,
    pub fallback: [f32; 3],
    pub family: u32,
    /// A quad's parameters at the start and end of u, then of v; a triangle's at its corners.
    pub shape: [f32; 4],
}

impl PackedNet {
    pub(super) fn new(net: &Net, origin: DVec3) -> Self {
        let reach = net.offsets.iter().map(|offset| offset.abs().max_element());
        let size = reach.fold(f32::MIN_POSITIVE.into(), f64::max).log2().ceil().exp2();
        let mut points = net.offsets;
        if !net.shape.is_triangle() {
            (4..16).rev().for_each(|place| points[place] -= points[place - 4]);
            (0..16)
                .rev()
                .filter(|place| place % 4 > 0)
                .for_each(|place| points[place] -= points[place - 1]);
        }
        let shape = match net.shape {
            Shape::Cubic([u, v]) | Shape::Quadratic([u, v]) => [u, u, v, v],
            Shape::Rational(ends) => ends,
            Shape::Bezier => [0.0; 4],
            Shape::Triangle([lambda, mu, gamma]) => [lambda, mu, gamma, 0.0],
        };
        Self {
            coordinates: [0, 1, 2].map(|axis| points.map(|point| (point[axis] / size) as f32)),
            origin: (net.origin - origin).as_vec3().into(),
            size: size as f32,
            fallback: (FALLBACK * net.normal(net.shape.centre())).as_vec3().into(),
            family: Family::of(net.shape) as u32,
            shape: shape.map(|parameter| parameter as f32),
        }
    }
}
