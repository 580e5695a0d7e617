//! The coordinates that shaders work in, and an order of the points in them.

use glam::{DVec3, Vec3};

use crate::surface::Bounds;

/// A shift and a scale that put a scene in the unit ball. Single precision then resolves it to
/// 1e-7 of its size, however large it is and however far from zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Space {
    pub centre: DVec3,
    pub radius: f64,
}

impl Space {
    pub fn around(bounds: Bounds) -> Self {
        let radius = 0.5 * bounds.diagonal();
        let centre = bounds.centre();
        Self {
            centre: if centre.is_finite() { centre } else { DVec3::ZERO },
            radius: if radius.is_normal() { radius } else { 1.0 },
        }
    }

    #[inline]
    pub fn enter(self, point: DVec3) -> Vec3 {
        ((point - self.centre) * self.radius.recip()).as_vec3()
    }
}

/// The place of a point of the unit ball along a Z-order curve.
pub(crate) fn z_order(point: Vec3) -> u32 {
    let [x, y, z] = ((point + 1.0) * 512.0).as_uvec3().to_array().map(spread);
    x << 2 | y << 1 | z
}

/// Puts two zeros before each of ten bits.
fn spread(coordinate: u32) -> u32 {
    let steps = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
    steps
        .into_iter()
        .fold(coordinate.min(1023), |bits, (shift, mask)| (bits | bits << shift) & mask)
}
