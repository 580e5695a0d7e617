//! Showing that a long read is under way.

use std::io::{IsTerminal, Write, stderr};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::Printable;

/// Runs `read`, which may report the share that it has done. Once that has taken a while, a
/// terminal shows a line that is kept up to date, and a log gets a line now and then.
pub(super) fn while_reading<T>(path: &Path, read: impl FnOnce(&(dyn Fn(f64) + Sync)) -> T) -> T {
    let percent = AtomicU64::new(0);
    let (running, ended) = mpsc::channel::<()>();
    let status = || {
        let name = path.to_string_lossy();
        let share = Some(percent.load(Relaxed)).filter(|&done| done > 0);
        format!(
            "reading {}{}",
            Printable(&name),
            share.map_or(String::new(), |done| format!(": {done}%"))
        )
    };
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let goes_on = |ms| {
                ended.recv_timeout(Duration::from_millis(ms)) == Err(RecvTimeoutError::Timeout)
            };
            if !stderr().is_terminal() {
                while goes_on(3000) {
                    let _ = writeln!(stderr(), "{}", status());
                }
            } else if goes_on(200) {
                let style = ProgressStyle::with_template("{spinner} {elapsed:>4} {wide_msg}");
                let line = ProgressBar::new_spinner()
                    .with_style(style.expect("the template is well formed"));
                while goes_on(100) {
                    line.set_message(status());
                    line.tick();
                }
                line.finish_and_clear();
            }
        });
        // Dropped on a panic too, which ends the thread above.
        let _running = running;
        read(&|done| _ = percent.fetch_max((100.0 * done) as u64, Relaxed))
    })
}
