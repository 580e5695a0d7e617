//! Lists of numbers in few bytes.
//!
//! A *number* is unsigned LEB128. A list of integers is its length, then each one's difference
//! from the last, zigzag-coded. Reals that are all short decimals are stored as such integers.

use glam::DVec3;

use crate::{Error, Result};

/// 10²² is the last power of ten that a double holds exactly, so that dividing by it gives the
/// very double that reading the decimal would.
const MOST_DECIMALS: u64 = 22;
/// Stands in for the number of decimals when reals are stored as they are.
const RAW: u64 = 127;

#[derive(Default)]
pub(super) struct Packer(pub Vec<u8>);

pub(super) struct Unpacker<'a>(pub &'a [u8]);

pub(super) fn damaged(cause: &str) -> Error {
    Error::invalid(format!("the file is damaged: {cause}"))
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

    /// The length of a list whose items take a byte or more.
    pub fn count(&mut self) -> Result<usize> {
        let count = usize::try_from(self.number()?).ok().filter(|&count| count <= self.0.len());
        count.ok_or_else(|| damaged("a list is longer than the file"))
    }

    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let count = self.count()?;
        Ok(self.0.split_off(..count).unwrap_or_default())
    }

    fn integers<T>(&mut self, convert: impl Fn(i64) -> Option<T>) -> Result<Vec<T>> {
        let (count, mut last) = (self.count()?, 0i64);
        let next = |_| {
            let zigzag = self.number()?;
            last = last.wrapping_add((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64));
            convert(last).ok_or_else(|| damaged("an index is out of range"))
        };
        (0..count).map(next).collect()
    }

    pub fn indices(&mut self) -> Result<Vec<u32>> {
        self.integers(|index| index.try_into().ok())
    }

    pub fn tuples<const N: usize>(&mut self) -> Result<Vec<[u32; N]>> {
        whole_chunks(&self.indices()?).map(<[_]>::to_vec)
    }

    pub fn reals(&mut self) -> Result<Vec<f64>> {
        match self.number()? {
            RAW => {
                Ok(whole_chunks(self.bytes()?)?.iter().map(|&x| f64::from_le_bytes(x)).collect())
            }
            decimals @ 0..=MOST_DECIMALS => {
                let scale = power_of_ten(decimals);
                self.integers(|digits| Some(digits as f64 / scale))
            }
            _ => Err(damaged("a list has too many decimals")),
        }
    }

    pub fn points(&mut self) -> Result<Vec<DVec3>> {
        let [x, y, z] = [self.reals()?, self.reals()?, self.reals()?];
        if x.len() != y.len() || x.len() != z.len() {
            return Err(damaged("some points lack a coordinate"));
        }
        Ok((0..x.len()).map(|i| DVec3::new(x[i], y[i], z[i])).collect())
    }
}

fn whole_chunks<T, const N: usize>(items: &[T]) -> Result<&[[T; N]]> {
    match items.as_chunks() {
        (chunks, []) => Ok(chunks),
        _ => Err(damaged("a list ends in the middle of an item")),
    }
}
