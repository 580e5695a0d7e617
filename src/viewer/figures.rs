//! Counts, sizes and lengths, as the window writes them.

use crate::Units;
use crate::util::wording::significant;

/// 1234567 as 1,234,567.
pub(super) fn grouped(count: impl TryInto<u64>) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        count @ 0..1000 => count.to_string(),
        count => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

pub(super) fn bytes(count: u64) -> String {
    let units = [(1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.into_iter().find(|&(size, _)| count as f64 >= size) {
        Some((size, unit)) => format!("{} {unit}", significant(count as f64 / size, 2)),
        None => format!("{count} bytes"),
    }
}

/// What follows a number of `units`, with its space.
pub(super) fn suffix(units: Option<Units>) -> String {
    units.map_or(String::new(), |units| format!(" {units}"))
}

pub(super) fn length(value: f64, units: Option<Units>) -> String {
    significant(value, 4) + &suffix(units)
}

pub(super) fn area(value: f64, units: Option<Units>) -> String {
    power(value, units, '²')
}

pub(super) fn volume(value: f64, units: Option<Units>) -> String {
    power(value, units, '³')
}

fn power(value: f64, units: Option<Units>, exponent: char) -> String {
    let number = match value {
        1e4..1e15 => grouped(value.round() as u64),
        _ => significant(value, 4),
    };
    number + &units.map_or(String::new(), |units| format!(" {units}{exponent}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_have_their_units_where_those_are_known() {
        let mm = Some(Units::Millimetres);
        assert_eq!([length(12.34567, mm), length(0.5, None)], ["12.35 mm", "0.5"]);
        assert_eq!([volume(472_977.4, mm), area(3.26, None)], ["472,977 mm³", "3.26"]);
        assert_eq!([bytes(812), bytes(1_240_000)], ["812 bytes", "1.2 MB"]);
    }
}
