//! Values that are more forgiving than serde's own, or explain themselves better.

use std::fmt;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// An index, which may be written `12.0`, as programs with one number type do.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "f64")]
pub(super) struct Index(u32);

impl TryFrom<f64> for Index {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        if f64::from(value as u32) == value {
            Ok(Self(value as u32))
        } else {
            Err(format!("{value} is not an index: expected a whole number from 0"))
        }
    }
}

impl From<Index> for u32 {
    fn from(index: Index) -> Self {
        index.0
    }
}

/// A list of `N` values. Unlike an array, it says so when a list is too long.
pub(super) struct Exactly<T, const N: usize>(pub [T; N]);

impl<'de, T: Deserialize<'de> + Copy + Default, const N: usize> Deserialize<'de> for Exactly<T, N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self([T::default(); N]))
    }
}

impl<'de, T: Deserialize<'de>, const N: usize> Visitor<'de> for Exactly<T, N> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a list of {N} values")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        let mut count = 0;
        while let Some(value) = list.next_element()? {
            if let Some(slot) = self.0.get_mut(count) {
                *slot = value;
            }
            count += 1;
        }
        if count == N { Ok(self) } else { Err(de::Error::invalid_length(count, &self)) }
    }
}
