//! Numbers as programs and people write them.

use glam::DVec3;

use super::quoted;
use crate::{Error, Result};

/// A finite number. Takes a decimal comma, a typographic minus and Fortran's `1D3`.
#[inline]
pub(crate) fn number(word: &str) -> Result<f64> {
    match any_number(word) {
        Some(value) if value.is_finite() => Ok(value),
        Some(_) => Err(Error::invalid(format!("{} is not a finite number", quoted(word)))),
        None if word.is_empty() => Err(Error::invalid("a number is missing")),
        None if is_grouped(word) => Err(Error::invalid(format!(
            "{} has its thousands grouped; save it without",
            quoted(word)
        ))),
        None => Err(Error::invalid(format!("{} is not a number", quoted(word)))),
    }
}

/// As [`number`], with NaN and the infinities.
#[inline]
pub(crate) fn any_number(word: &str) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| respelled(word.trim()))
}

/// A whole number, which may be written as `12.0`.
#[inline]
pub(crate) fn integer(word: &str) -> Result<i64> {
    word.parse().or_else(|_| match number(word)? {
        value if value.fract() == 0.0 => Ok(value as i64),
        _ => Err(Error::invalid(format!("{} is not a whole number", quoted(word)))),
    })
}

/// A whole number that is not negative.
pub(crate) fn count(word: &str) -> Result<u64> {
    let negative = |_| Error::invalid(format!("the count {} is negative", quoted(word)));
    integer(word)?.try_into().map_err(negative)
}

/// The first three words as x, y and z.
#[inline]
pub(crate) fn point<'a>(mut words: impl Iterator<Item = &'a str>) -> Result<DVec3> {
    let mut next = || number(words.next().unwrap_or_default());
    Ok(DVec3::new(next()?, next()?, next()?))
}

fn respelled(word: &str) -> Option<f64> {
    // In "1, 2" and "1 ,2" the comma is a separator.
    if word.starts_with(',') || word.ends_with(',') {
        return None;
    }
    let plain = word.chars().map(|c| match c {
        ',' => '.',
        '\u{2212}' => '-',
        'd' | 'D' => 'e',
        c => c,
    });
    fast_float2::parse(plain.collect::<String>()).ok()
}

/// A number in any form. A column of those that cannot be read must get an error, and not be passed
/// over as text.
pub(super) fn is_meant_as_number(word: &str) -> bool {
    any_number(word).is_some() || is_grouped(word) || formatted(word).is_some()
}

/// A number as a spreadsheet may display it, where that has only one reading: `1,200.75`,
/// `1.200,75`, `1 200,75`, `1,200,000`, and `(2.25)` or `2.25-` for a negative. Any mark that
/// groups its thousands comes with it.
pub(super) fn formatted(word: &str) -> Option<(f64, Option<char>)> {
    let bracketed = word.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negated = bracketed.or(word.strip_suffix('-')).or(word.strip_prefix(['-', '\u{2212}']));
    let (sign, digits) = negated.map_or((1.0, word), |digits| (-1.0, digits));
    let mark =
        digits.strip_prefix(|c: char| c.is_ascii_digit())?.chars().find(|c| !c.is_ascii_digit());
    let Some(mark) =
        mark.filter(|&mark| GROUP_MARKS.contains(&mark) && any_number(digits).is_none())
    else {
        return Some((sign * any_number(digits)?, None));
    };
    let whole = digits.split(|c| c != mark && (c == ',' || c == '.')).next()?;
    let mut groups = whole.split(mark);
    let sizes_fit = groups.next()?.len() <= 3 && groups.all(|group| group.len() == 3);
    let is_whole = !digits[whole.len()..].contains(mark)
        && whole.chars().all(|c| c == mark || c.is_ascii_digit());
    (sizes_fit && is_whole).then_some((sign * any_number(&digits.replace(mark, ""))?, Some(mark)))
}

const GROUP_MARKS: [char; 7] = [',', '.', '\'', '’', ' ', '\u{A0}', '\u{202F}'];

fn is_grouped(word: &str) -> bool {
    let mut groups = word.trim_start_matches(['-', '+']).split(GROUP_MARKS);
    let is_digits = |group: &str| !group.is_empty() && group.bytes().all(|b| b.is_ascii_digit());
    groups.clone().all(is_digits) && groups.nth(1).is_some_and(|group| group.len() == 3)
}

/// Whether `mark` could be grouping thousands in `word`, as the comma could in `1,234`.
pub(super) fn could_group(word: &str, mark: char) -> bool {
    word.trim_matches(['-', '+', '(', ')']).split_once(mark).is_some_and(|(high, low)| {
        let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let sizes_fit = (1..=3).contains(&high.len()) && low.len() == 3;
        sizes_fit && !high.starts_with('0') && digits(high) && digits(low)
    })
}
