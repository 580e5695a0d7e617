//! The colours that shaders and legends share, in sRGB.

use glam::Vec3;

use crate::render::Shading;
use crate::surface::colour;

pub(crate) type Rgb = [u8; 3];

pub(crate) const STOPS: usize = 7;

/// Blue through a light grey to red, for values on both sides of zero.
const DIVERGING: [Rgb; STOPS] = [
    [28, 66, 158],
    [62, 130, 212],
    [150, 196, 236],
    [240, 238, 232],
    [248, 182, 128],
    [226, 96, 58],
    [160, 22, 40],
];

/// Ever lighter, so that it also reads in grey.
const RISING: [Rgb; STOPS] = [
    [44, 48, 124],
    [40, 100, 170],
    [32, 148, 166],
    [72, 186, 130],
    [170, 208, 76],
    [248, 222, 70],
    [255, 250, 214],
];

/// A side that is not classified, an open one, then each [`SeamClass`](crate::design::SeamClass).
pub(crate) const SEAMS: [Rgb; 8] = [
    [58, 52, 50],
    [24, 24, 28],
    [214, 32, 196],
    [222, 44, 38],
    [244, 142, 16],
    [206, 190, 0],
    [28, 164, 92],
    [36, 110, 224],
];

pub(crate) const BACK_FACE: Rgb = [255, 0, 255];
pub(crate) const OVERLAY: Rgb = [70, 160, 255];
pub(crate) const NET_LINE: Rgb = [64, 136, 226];
pub(crate) const NET_POINT: Rgb = [240, 92, 48];
pub(crate) const CUT_LINE: Rgb = [255, 196, 40];
pub(crate) const INNER_WALL: Rgb = [200, 84, 64];
pub(crate) const CURVE: Rgb = [244, 166, 40];

pub(crate) fn scale(shading: Shading) -> [Rgb; STOPS] {
    if shading == Shading::Distance { RISING } else { DIVERGING }
}

pub(crate) fn unit(color: Rgb) -> Vec3 {
    colour::to_vector(color) / 255.0
}
