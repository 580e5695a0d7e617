//! Colours as they are stored: three bytes of sRGB.

use glam::Vec3;

/// What has no colour of its own gets this one, where it lies among things that have.
pub(crate) const PLAIN: [u8; 3] = [232, 214, 188];

/// The colour with each channel still from 0 to 255, for interpolating.
#[inline]
pub(crate) fn to_vector(colour: [u8; 3]) -> Vec3 {
    Vec3::from_array(colour.map(f32::from))
}

#[inline]
pub(crate) fn from_vector(colour: Vec3) -> [u8; 3] {
    colour.to_array().map(|channel| (channel + 0.5) as u8)
}

/// The light that each channel stands for, from 0 to 1.
pub(crate) fn to_linear(colour: [u8; 3]) -> [f64; 3] {
    colour.map(|channel| match f64::from(channel) / 255.0 {
        dark @ ..0.04045 => dark / 12.92,
        value => ((value + 0.055) / 1.055).powf(2.4),
    })
}

pub(crate) fn from_linear(light: [f64; 3]) -> [u8; 3] {
    from_shares(light.map(|light| match light {
        ..0.003_130_8 => 12.92 * light,
        _ => 1.055 * light.powf(1.0 / 2.4) - 0.055,
    }))
}

/// A colour whose channels are given from 0 to 1.
#[inline]
pub(crate) fn from_shares(shares: [f64; 3]) -> [u8; 3] {
    shares.map(|share| (255.0 * share + 0.5) as u8)
}

/// A colour for a numbered part. Number 1 is like bone, and each next is a golden angle round the
/// hues from it, so that numbers close together never look alike.
pub(crate) fn for_number(number: i64) -> [u8; 3] {
    let turn = number.wrapping_sub(1).rem_euclid(1 << 20);
    let hue = (0.11 + 0.381_966 * turn as f64).fract();
    let (saturation, value) = [(0.36, 0.92), (0.55, 0.76), (0.45, 0.86)][turn as usize % 3];
    from_shares([5.0, 3.0, 1.0].map(|offset| {
        let sector = (offset + 6.0 * hue) % 6.0;
        value * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))
    }))
}

/// Such as `#d6c8b4`.
pub(crate) fn to_hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

pub(crate) fn from_hex(text: &str) -> Option<[u8; 3]> {
    let is_hex = |digits: &&str| digits.len() == 6 && digits.bytes().all(|b| b.is_ascii_hexdigit());
    let digits = text.strip_prefix('#').filter(is_hex)?;
    let [_, colour @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
    Some(colour)
}
