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
    let holds = |column: usize, test: fn(f64) -> bool| {
        sample.iter().all(|row| row.number(column).is_ok_and(test))
    };
    let is_colour = |three: &[usize; 3]| {
        let all = |test| three.iter().all(|&column| holds(column, test));
        three[2] == three[0] + 2
            && (all(|x| x == f64::from(x as u8)) || all(|x| (0.0..=1.0).contains(&x)))
    };
    match free[..] {
        // An opaque alpha may follow.
        [red, green, blue, alpha]
            if holds(alpha, |x| x == 255.0) && is_colour(&[red, green, blue]) =>
        {
            Some([red, green, blue])
        }
        _ => free.array_windows().rev().copied().find(is_colour),
    }
}
