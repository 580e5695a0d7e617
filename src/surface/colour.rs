//! Colours as they are stored: three bytes of sRGB.

use std::sync::LazyLock;

use glam::Vec3;

use super::Value;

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

/// [`to_linear`] from a table, for filtering millions of samples.
#[inline]
pub(crate) fn to_light(colour: [u8; 3]) -> Vec3 {
    static LIGHTS: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|k| to_linear([k as u8; 3])[0] as f32));
    Vec3::from_array(colour.map(|channel| LIGHTS[usize::from(channel)]))
}

/// Its inverse. The table is over the square root, in which sRGB values are nearly even.
#[inline]
pub(crate) fn from_light(light: Vec3) -> [u8; 3] {
    const LAST: usize = 4095;
    static VALUES: LazyLock<[u8; LAST + 1]> = LazyLock::new(|| {
        std::array::from_fn(|k| from_linear([(k as f64 / LAST as f64).powi(2); 3])[0])
    });
    light.to_array().map(|light| VALUES[((light.sqrt() * LAST as f32 + 0.5) as usize).min(LAST)])
}

impl Value for [u8; 3] {
    type Real = Vec3;

    #[inline]
    fn to_real(self) -> Vec3 {
        to_vector(self)
    }

    #[inline]
    fn from_real(real: Vec3) -> Self {
        from_vector(real)
    }

    #[inline]
    fn to_linear(self) -> Vec3 {
        to_light(self)
    }

    #[inline]
    fn from_linear(light: Vec3) -> Self {
        from_light(light)
    }

    #[inline]
    fn mean(four: [Self; 4]) -> Self {
        [0, 1, 2].map(|channel| {
            let sum: u16 = four.iter().map(|colour| u16::from(colour[channel])).sum();
            ((sum + 1 + (sum >> 2 & 1)) >> 2) as u8
        })
    }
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
