//! Asking a renderer what its last frame drew.

use std::time::Duration;

use super::Renderer;
use super::detail::Tally;
use super::statistics::{LastFrame, Statistics, Times};
use crate::Result;
use crate::gpu::Promise;

impl Renderer {
    /// Waits for the last frame, and tells what it drew.
    pub fn statistics(&self) -> Result<Statistics> {
        self.gpu.checked(|| {
            let counts = self.counts().wait()?;
            Ok(counts.with_times(self.times().map(Promise::wait).transpose()?.flatten()))
        })
    }

    /// What the last frame drew, without its times. They are there once it has finished.
    pub(crate) fn counts(&self) -> Promise<Statistics> {
        let known = self.last.counts;
        self.gpu.promise(&self.passes.tally, 1, move |tally: Vec<Tally>| {
            known.unwrap_or(Statistics {
                patches: tally[0].patches.into(),
                triangles: (tally[0].indices / 3).into(),
                coarsening: tally[0].coarsening,
                ..Statistics::default()
            })
        })
    }

    /// The times of the last frame, which must have finished, if the adapter can tell.
    pub(crate) fn times(&self) -> Option<Promise<Option<Times>>> {
        let LastFrame { was_timed, has_model, .. } = self.last;
        let times = move |ends: Vec<Duration>| Times {
            tessellation: if has_model { ends[0] } else { Duration::ZERO },
            frame: ends[ends.len() - 1],
        };
        let clock = self.clock.as_ref().filter(|_| was_timed)?;
        Some(clock.read(&self.gpu).map(move |ends| ends.map(times)))
    }
}
