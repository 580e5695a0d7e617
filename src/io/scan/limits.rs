//! What keeps a damaged file from doing harm: limits on its counts, and a guard round the
//! decoders of other crates, some of which panic.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Error, Result};

/// The most of one kind of thing.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    things: &'static str,
    most: u64,
}

pub(super) const POINTS: Limit = Limit { things: "points", most: 100_000_000 };
pub(super) const FACES: Limit = Limit { things: "faces", most: 100_000_000 };
pub(super) const PARTS: Limit = Limit { things: "mesh instances", most: 1_000_000 };
pub(super) const CELLS: Limit = Limit { things: "grid cells", most: 100_000_000 };
pub(super) const TEXELS: Limit = Limit { things: "pixels of textures", most: 1 << 30 };
pub(super) const VOXELS: Limit = Limit { things: "voxels", most: 1 << 31 };

impl Limit {
    pub fn most(self) -> usize {
        self.most as usize
    }

    /// Refuses a count above the limit.
    pub fn check(self, count: u64) -> Result<usize> {
        let Self { things, most } = self;
        if count > most {
            return Err(Error::limit(format!(
                "{count} {things} are more than the limit of {most}"
            )));
        }
        Ok(count as usize)
    }

    /// Refuses a header's count if it is above the limit, or cannot fit in the bytes available.
    pub fn check_claim(self, count: u64, bytes_each: usize, available: usize) -> Result<usize> {
        self.check(count).map_err(|error| error.at("the header"))?;
        if count.saturating_mul(bytes_each as u64) > available as u64 {
            return Err(Error::invalid(format!(
                "the header claims {count} {}, more than the file holds: it is cut short or damaged",
                self.things
            )));
        }
        Ok(count as usize)
    }
}

/// The number of cells in a grid; beyond every limit if that overflows.
pub(super) fn product(sizes: &[usize]) -> u64 {
    sizes.iter().fold(1, |all, &size| all.saturating_mul(size as u64))
}

thread_local! {
    static IS_GUARDING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread is about to become an error, and so needs no report.
pub(crate) fn is_guarding() -> bool {
    IS_GUARDING.get()
}

/// Runs `decode`, and turns its error or its panic into ours. `what` names the format.
pub(super) fn guarded<T, E: Display>(
    what: &str,
    decode: impl FnOnce() -> Result<T, E>,
) -> Result<T> {
    let before = IS_GUARDING.replace(true);
    // Whatever `decode` has half changed is dropped with the failed read.
    let result = catch_unwind(AssertUnwindSafe(decode));
    IS_GUARDING.set(before);
    match result {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(cause)) => Err(Error::invalid(format!("cannot decode the {what} data: {cause}"))),
        Err(_) => Err(Error::invalid(format!("the {what} data is damaged"))),
    }
}
