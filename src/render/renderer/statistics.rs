//! What a frame drew, and how long the GPU took over it.

use std::time::Duration;

use crate::Result;
use crate::gpu::Promise;
use crate::render::detail::Tally;
use crate::render::{Renderer, Scene, Style};

/// What the last frame drew of the model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The patches that were neither culled nor merged away.
    pub patches: u64,
    /// The triangles made of them.
    pub triangles: u64,
    /// The factor by which the pixel error was raised to fit the budget: 1 if it was not.
    pub coarsening: f32,
    /// The GPU's time in the compute passes, if the adapter can tell.
    pub tessellation_time: Option<Duration>,
    /// The GPU's time for the whole frame, if the adapter can tell.
    pub frame_time: Option<Duration>,
}

impl Default for Statistics {
    fn default() -> Self {
        Self {
            patches: 0,
            triangles: 0,
            coarsening: 1.0,
            tessellation_time: None,
            frame_time: None,
        }
    }
}

/// How long the GPU took over a frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Times {
    pub tessellation: Duration,
    pub frame: Duration,
}

impl Statistics {
    pub(crate) fn with_times(self, times: Option<Times>) -> Self {
        Self {
            tessellation_time: times.map(|times| times.tessellation),
            frame_time: times.map(|times| times.frame),
            ..self
        }
    }
}

/// What the host knows of a frame without asking the GPU.
#[derive(Clone, Copy)]
pub(crate) struct LastFrame {
    /// With no model or with a fixed rate, these do not depend on the view.
    pub counts: Option<Statistics>,
    pub has_model: bool,
    pub was_timed: bool,
}

impl Default for LastFrame {
    fn default() -> Self {
        Self { counts: Some(Statistics::default()), has_model: false, was_timed: false }
    }
}

impl LastFrame {
    pub fn new(scene: &Scene, style: &Style, was_timed: bool) -> Self {
        let Some(model) = &scene.model else { return Self { was_timed, ..Self::default() } };
        let [patches, triangular] = model.count_shown(&scene.hiding().model);
        let counts = style.segments.map(|segments| Statistics {
            patches,
            triangles: (2 * patches - triangular) * u64::from(segments).pow(2),
            ..Statistics::default()
        });
        Self { counts, has_model: true, was_timed }
    }
}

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
