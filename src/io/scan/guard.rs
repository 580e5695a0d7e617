//! Calling other crates' decoders, some of which panic on damaged data.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Error, Result};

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
