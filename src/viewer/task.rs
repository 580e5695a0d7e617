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

    /// For work that nobody waits for. It keeps to half of the processors, and out of the pool of
    /// threads in which an edit would otherwise queue behind it.
    pub fn start_aside(title: String, work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        let threads = (rayon::current_num_threads() / 2).max(1);
        Self::start(title, move |_| {
            match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
                Ok(pool) => pool.install(work),
                Err(_) => work(),
            }
        })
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

/// The answer to a question that keeps changing, as when a slider moves. One is worked on at a
/// time, and those that were asked meanwhile are skipped.
pub(super) struct Latest<Q, A> {
    running: Option<(Q, Task<A>)>,
    done: Option<(Q, Result<A>)>,
}

impl<Q, A> Default for Latest<Q, A> {
    fn default() -> Self {
        Self { running: None, done: None }
    }
}

impl<Q: PartialEq, A: Send + 'static> Latest<Q, A> {
    /// Starts on `question`, unless it is answered or another is being worked on.
    pub fn ask(&mut self, question: Q, start: impl FnOnce(&Q) -> Task<A>) {
        if self.running.is_none() && self.answer(&question).is_none() {
            let task = start(&question);
            self.running = Some((question, task));
        }
    }

    /// Takes the answer that has just been finished, if one has.
    pub fn collect(&mut self) -> Option<&Result<A>> {
        let (question, task) = self.running.take_if(|(_, task)| task.is_finished())?;
        Some(&self.done.insert((question, task.finish())).1)
    }

    pub fn answer(&self, question: &Q) -> Option<&Result<A>> {
        self.done.as_ref().filter(|done| done.0 == *question).map(|done| &done.1)
    }

    /// The last answer, which may be to an older question.
    pub fn last(&self) -> Option<&Result<A>> {
        self.done.as_ref().map(|done| &done.1)
    }

    /// Lets the last question be worked on again, unless that failed.
    pub fn forget_success(&mut self) {
        self.done.take_if(|done| done.1.is_ok());
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::mesh::Mesh;
    use crate::{DVec3, ErrorKind, fit};

    #[test]
    fn questions_asked_during_the_work_are_skipped() {
        let (mut latest, mut started) = (Latest::default(), Vec::new());
        for round in [[1, 2, 3], [3, 3, 4], [3, 3, 3]] {
            for question in round {
                latest.ask(question, |&question| {
                    started.push(question);
                    Task::start(String::new(), move |_| Ok(10 * question))
                });
            }
            while latest.is_running() {
                latest.collect();
            }
        }
        assert_eq!(started, [1, 3]);
        assert!(matches!(latest.answer(&3), Some(Ok(30))) && latest.answer(&1).is_none());
    }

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
