//! Closing the window in good order when the process is told to end.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Enough to save a large model. After that the window is taken to hang.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Closed,
    Open,
    AskedToClose,
}

static STATE: Mutex<State> = Mutex::new(State::Closed);
static HAS_CLOSED: Condvar = Condvar::new();

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For the thread that handles a signal, and ends the process next. If there is a window, waits
/// until it has kept the user's edits.
pub(crate) fn close_window() {
    let mut state = state();
    if *state == State::Open {
        *state = State::AskedToClose;
        drop(HAS_CLOSED.wait_timeout_while(state, PATIENCE, |state| *state != State::Closed));
    }
}

pub(crate) fn note_opened() {
    *state() = State::Open;
}

pub(crate) fn is_asked_to_close() -> bool {
    *state() == State::AskedToClose
}

/// If a signal is waiting for this, does not return: the exit status is its handler's to give.
pub(crate) fn note_closed(last_words: impl FnOnce()) {
    let mut state = state();
    if std::mem::replace(&mut *state, State::Closed) == State::AskedToClose {
        last_words();
        drop(state);
        HAS_CLOSED.notify_all();
        loop {
            std::thread::park();
        }
    }
}
