//! Phrases and numbers that messages share.

use glam::DVec3;

/// Such as "1 patch" or "3 patches". The noun's last word takes the plural.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with("ch") || noun.ends_with("sh") => "es",
        _ => "s",
    };
    format!("{count} {noun}{ending}")
}

/// A number in its shortest form, without the noise of binary fractions.
pub(crate) fn number(value: f64) -> String {
    significant(value, 14)
}

/// `value` to at most so many significant digits, with an exponent where that is much shorter.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.0$e}", digits - 1).parse().unwrap_or(value) + 0.0;
    let (plain, scientific) = (rounded.to_string(), format!("{rounded:e}"));
    if plain.len() > scientific.len() + 3 { scientific } else { plain }
}

/// A point, with the decimals that give `size` so many digits, however far from zero it lies.
pub(crate) fn place(point: DVec3, size: f64, digits: u8) -> String {
    let decimals = (f64::from(digits) - 1.0 - size.log10().floor()).clamp(0.0, 30.0) as usize;
    let rounded = |x: f64| format!("{x:.decimals$}").parse().unwrap_or(x) + 0.0;
    let [x, y, z] = point.to_array().map(rounded);
    format!("({x}, {y}, {z})")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_significant_digits() {
        let printed = [0.1 + 0.2, -0.0, 1234.5, 0.012_345, 1.5e-9, 2e12].map(|x| significant(x, 3));
        assert_eq!(printed, ["0.3", "0", "1230", "0.0123", "1.5e-9", "2e12"]);
        assert_eq!(place(DVec3::new(6e6 + 0.126, -1e-9, 1.0), 25.0, 4), "(6000000.13, 0, 1)");
    }
}
