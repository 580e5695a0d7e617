//! Which columns of a table are red, green and blue.

use crate::io::text::{Row, Table};

/// Such as `red`, `R`, CloudCompare's `Rf` and ParaView's `RGB:0`.
const NAMES: [&[&str]; 3] = [
    &["red", "r", "rf", "rgb:0", "rgb_0", "rgba:0", "color_r", "colour_r"],
    &["green", "g", "gf", "rgb:1", "rgb_1", "rgba:1", "color_g", "colour_g"],
    &["blue", "b", "bf", "rgb:2", "rgb_2", "rgba:2", "color_b", "colour_b"],
];

/// By name. With no names, they are three columns in a row after the position, which hold only
/// bytes or only numbers from 0 to 1. PTS has an intensity before them, so the last three count.
pub(super) fn columns(
    table: &Table,
    sample: &[Row],
    position: [usize; 3],
    normal: Option<[usize; 3]>,
) -> Option<[usize; 3]> {
    if table.has_header() {
        let [red, green, blue] = NAMES.map(|names| table.column(names));
        return Some([red?, green?, blue?]).filter(|all| !all.iter().any(|c| position.contains(c)));
    }
    let is_free = |column: &usize| {
        position.iter().all(|axis| axis < column) && !normal.is_some_and(|n| n.contains(column))
    };
    let free = Vec::from_iter(table.numeric_columns().into_iter().filter(is_free));
    let holds = |three: &[usize; 3], test: fn(&str) -> bool| {
        three[2] == three[0] + 2
            && sample.iter().all(|row| three.iter().all(|&c| test(row.text(c))))
    };
    let is_byte = |text: &str| text.parse::<u8>().is_ok();
    let is_share = |text: &str| text.parse().is_ok_and(|x: f64| (0.0..=1.0).contains(&x));
    // An alpha of 255 may follow.
    let is_opaque = |column: usize| sample.iter().all(|row| row.text(column) == "255");
    let free = match free[..] {
        [_, _, _, alpha] if is_opaque(alpha) && holds(&[free[0], free[1], free[2]], is_byte) => {
            &free[..3]
        }
        _ => &free[..],
    };
    free.array_windows()
        .rev()
        .find(|three| holds(three, is_byte) || holds(three, is_share))
        .copied()
}
