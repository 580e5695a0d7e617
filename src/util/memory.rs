//! Asking for memory in a way that can be refused.
//!
//! An allocation that fails aborts the process. So where the input decides a size, the memory is
//! asked for here first, and a refusal becomes an ordinary error.

use std::cell::Cell;
use std::io::Read;

use crate::{Error, Result};

thread_local! {
    static CAN_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// Whether the allocation that this thread is making is one of this module's.
pub(crate) fn can_fail() -> bool {
    CAN_FAIL.get()
}

/// Makes room for exactly `more` items.
pub(crate) fn reserve<T>(list: &mut Vec<T>, more: usize) -> Result<()> {
    CAN_FAIL.set(true);
    let reserved = list.try_reserve_exact(more);
    CAN_FAIL.set(false);
    reserved.map_err(|_| {
        let mebibytes = list.len().saturating_add(more).saturating_mul(size_of::<T>()) >> 20;
        Error::limit(format!("this needs {mebibytes} MiB of memory, more than is available"))
    })
}

/// An empty list with room for `count` items.
pub(crate) fn with_capacity<T>(count: usize) -> Result<Vec<T>> {
    let mut list = Vec::new();
    reserve(&mut list, count).map(|()| list)
}

/// Refuses work on `count` things if the memory that it will take is not to be had.
pub(crate) fn check(count: usize, bytes_each: usize) -> Result<()> {
    // Pages that are never touched cost no time.
    with_capacity::<u8>(count.saturating_mul(bytes_each))
        .map(|room| drop(std::hint::black_box(room)))
}

/// Up to `most` bytes, of which about `expected` will come.
pub(crate) fn read(
    mut source: impl Read,
    expected: usize,
    most: u64,
    failed: impl Fn(std::io::Error) -> Error,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    // One byte more than expected shows the end without another allocation.
    let mut step = expected.saturating_add(1);
    loop {
        let wanted = (most - bytes.len() as u64).min(step as u64);
        reserve(&mut bytes, wanted as usize)?;
        let got = source.by_ref().take(wanted).read_to_end(&mut bytes).map_err(&failed)? as u64;
        if got < wanted || bytes.len() as u64 == most {
            return Ok(bytes);
        }
        step = (bytes.len() / 2).max(1 << 16);
    }
}
