//! Lists of numbers in few bytes.
//!
//! A *number* is unsigned LEB128. A list of integers is its length, then each one's difference
//! from the last, zigzag-coded. Reals that are all short decimals are stored as such integers.

use glam::DVec3;

use crate::util::memory;
use crate::{Error, Result};

/// 10²² is the last power of ten that a double holds exactly, so that dividing by it gives the
/// very double that reading the decimal would.
const MOST_DECIMALS: u64 = 22;
/// Stands in for the number of decimals when reals are stored as they are.
const RAW: u64 = 127;

/// The longest list: the indices of some twenty million plain patches.
const LONGEST: usize = 320_000_000;
/// The longest list of coordinates or shape parameters.
const MOST_REALS: usize = 100_000_000;

#[derive(Default)]
pub(super) struct Packer(pub Vec<u8>);

pub(super) struct Unpacker<'a>(pub &'a [u8]);

pub(super) fn damaged(cause: &str) -> Error {
    Error::invalid(format!("the file is damaged: {cause}"))
}

/// Gathers items into a list whose memory is asked for first.
pub(super) fn collect<T>(items: impl ExactSizeIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut list = memory::with_capacity(items.len())?;
    for item in items {
        list.push(item?);
    }
    Ok(list)
}

fn check_length(count: usize, most: usize, things: &str) -> Result<usize> {
    if count > most {
        return Err(Error::limit(format!("{count} {things} are more than the limit of {most}")));
    }
    Ok(count)
}

fn power_of_ten(decimals: u64) -> f64 {
    10u128.pow(decimals as u32) as f64
}

impl Packer {
    pub fn number(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.0.extend_from_slice(bytes);
    }

    fn integers(&mut self, values: impl Iterator<Item = i64> + Clone) {
        self.number(values.clone().count() as u64);
        let mut last = 0;
        for value in values {
            let step = value - std::mem::replace(&mut last, value);
            self.number((step << 1 ^ step >> 63) as u64);
        }
    }

    pub fn indices(&mut self, indices: impl Iterator<Item = u32> + Clone) {
        self.integers(indices.map(i64::from));
    }

    pub fn reals(&mut self, values: &[f64]) {
        let fits = |&decimals: &u64| {
            let scale = power_of_ten(decimals);
            let is_exact = |&x: &f64| (x * scale).abs() < 1e15 && (x * scale).round() / scale == x;
            values.iter().all(is_exact)
        };
        let decimals = (0..=MOST_DECIMALS).find(fits);
        self.number(decimals.unwrap_or(RAW));
        match decimals.map(power_of_ten) {
            Some(scale) => self.integers(values.iter().map(|x| (x * scale).round() as i64)),
            None => self.bytes(&values.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>()),
        }
    }

    /// All x, then all y, then all z.
    pub fn points(&mut self, points: impl Iterator<Item = DVec3> + Clone) {
        for axis in 0..3 {
            self.reals(&points.clone().map(|point| point[axis]).collect::<Vec<_>>());
        }
    }
}

impl<'a> Unpacker<'a> {
    pub fn number(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let &byte = self.0.split_off_first().ok_or_else(|| damaged("it ends too soon"))?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(damaged("a number is too long"))
    }

    /// The length of a list whose items take `bytes_each` or more.
    pub fn count_of(&mut self, bytes_each: usize) -> Result<usize> {
        let most = self.0.len() / bytes_each;
        let count = usize::try_from(self.number()?).ok().filter(|&count| count <= most);
        count.ok_or_else(|| damaged("a list is longer than the file"))
    }

    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let count = self.count_of(1)?;
        Ok(self.0.split_off(..count).unwrap_or_default())
    }

    fn integers<T>(&mut self, most: usize, convert: impl Fn(i64) -> Option<T>) -> Result<Vec<T>> {
        let (count, mut last) = (check_length(self.count_of(1)?, most, "numbers in a list")?, 0i64);
        let next = |_| {
            let zigzag = self.number()?;
            last = last.wrapping_add((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64));
            convert(last).ok_or_else(|| damaged("an index is out of range"))
        };
        collect((0..count).map(next))
    }

    pub fn indices(&mut self) -> Result<Vec<u32>> {
        self.integers(LONGEST, |index| index.try_into().ok())
    }

    pub fn tuples<const N: usize>(&mut self) -> Result<Vec<[u32; N]>> {
        collect(whole_chunks(&self.indices()?)?.iter().copied().map(Ok))
    }

    pub fn reals(&mut self) -> Result<Vec<f64>> {
        match self.number()? {
            RAW => collect(whole_chunks(self.bytes()?)?.iter().map(|&x| Ok(f64::from_le_bytes(x)))),
            decimals @ 0..=MOST_DECIMALS => {
                let scale = power_of_ten(decimals);
                self.integers(MOST_REALS, |digits| Some(digits as f64 / scale))
            }
            _ => Err(damaged("a list has too many decimals")),
        }
    }

    pub fn points(&mut self) -> Result<Vec<DVec3>> {
        let [x, y, z] = [self.reals()?, self.reals()?, self.reals()?];
        if x.len() != y.len() || x.len() != z.len() {
            return Err(damaged("some points lack a coordinate"));
        }
        collect((0..x.len()).map(|i| Ok(DVec3::new(x[i], y[i], z[i]))))
    }
}

fn whole_chunks<T, const N: usize>(items: &[T]) -> Result<&[[T; N]]> {
    match items.as_chunks() {
        (chunks, []) => Ok(chunks),
        _ => Err(damaged("a list ends in the middle of an item")),
    }
}
