//! Work on another thread, so that the window stays alive.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use crate::fit::Progress;
use crate::{Error, Result};

pub(super) struct Task<T> {
    pub title: String,
    /// Whether it writes a file, and so must be allowed to finish.
    pub is_writing: bool,
    /// Whether it reads the files of the command line, so that its failure is the program's.
    pub is_first: bool,
    link: Arc<Link>,
    thread: JoinHandle<Result<T>>,
}

/// What the work and the window share.
#[derive(Default)]
pub(super) struct Link {
    progress: Mutex<Option<Progress>>,
    is_cancelled: AtomicBool,
}

impl Link {
    /// Passes on the work's progress, and tells it whether to go on.
    pub fn report(&self, progress: Progress) -> ControlFlow<()> {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
        if self.is_cancelled.load(Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

impl<T: Send + 'static> Task<T> {
    pub fn start(title: String, work: impl FnOnce(&Link) -> Result<T> + Send + 'static) -> Self {
        let link = Arc::<Link>::default();
        let theirs = link.clone();
        let thread = thread::spawn(move || work(&theirs));
        Self { title, is_writing: false, is_first: false, link, thread }
    }

    pub fn progress(&self) -> Option<Progress> {
        *self.link.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_finished(&self) -> bool {
        self.thread.is_finished()
    }

    /// Waits for the result. A panic in the work costs that work, and not the user's edits.
    pub fn finish(self) -> Result<T> {
        self.thread.join().unwrap_or_else(|_| Err(Error::invalid(format!("{} failed", self.title))))
    }

    /// Asks the work to stop at its next report, and leaves it to do so.
    pub fn cancel(self) {
        self.link.is_cancelled.store(true, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::mesh::Mesh;
    use crate::{DVec3, ErrorKind, fit};

    #[test]
    fn a_cancelled_fit_stops() {
        let ((start, started), (finish, finished)) = (mpsc::channel(), mpsc::channel());
        let scan = Mesh::new(vec![DVec3::ZERO, DVec3::X, DVec3::Y], vec![[0, 1, 2]]).into();
        let task = Task::start("Fitting".into(), move |link| {
            started.recv().unwrap();
            let result = fit::fit_scan(&scan, &Default::default(), |step| link.report(step));
            finish.send(result.err().map(|error| error.kind())).unwrap();
            Ok(())
        });
        task.cancel();
        start.send(()).unwrap();
        assert_eq!(finished.recv().unwrap(), Some(ErrorKind::Cancelled));
    }
}
