//! What a frame drew, and how long the GPU took over it.

use std::time::Duration;

use super::{Scene, Style};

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
pub(super) struct LastFrame {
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
