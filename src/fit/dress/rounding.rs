//! Rounds colours so that they store in few bytes, as `Design::round` does coordinates.
//!
//! A sample's difference from what the coarser levels expect is rounded, in brightness and in two
//! tints. Each level corrects the rounding of those before it, so errors do not add up.

use glam::Vec3;

use crate::surface::colour::{from_vector, to_vector};

/// The steps of brightness and of tint at the finest level. On a photograph of skin the mean error
/// is then 1.2 in 255, in a fifth of a byte a sample; at twice these, blotches start to show.
const STEPS: [f32; 2] = [6.0, 10.0];

/// A difference rounds up only past 1 less this. Under a half, it makes zeros of most noise.
const ROUNDING: f32 = 0.4;

/// The colour to store for `wanted`, at a level whose samples are `spacing` apart. A coarse sample
/// tints a wide area, so it is rounded less.
#[inline]
pub(super) fn round(wanted: Vec3, expected: [u8; 3], spacing: usize) -> [u8; 3] {
    let [brightness, tint] = STEPS.map(|step| (step / (spacing as f32).sqrt()).round().max(2.0));
    let round = |x: f32, step: f32| step * (x.abs() / step + ROUNDING).floor().copysign(x);
    let off = wanted - to_vector(expected);
    let tints = Vec3::new(round(off.x - off.y, tint), 0.0, round(off.z - off.y, tint));
    let grey = round((off - tints).dot(Vec3::new(0.3, 0.5, 0.2)), brightness);
    from_vector(to_vector(expected) + tints + grey)
}
