//! The document on the GPU: its scene, and the last frame drawn of it.
//!
//! One frame is in flight at a time, and nothing here waits for it but a pick or a screenshot.

mod pace;
pub(super) mod staged;

use std::time::{Duration, Instant};

use glam::DVec2;

use crate::Result;
use crate::gpu::{Gpu, Promise};
use crate::render::{Camera, Hit, Picture, Renderer, Scene, Statistics, Style, Times};
use pace::{Pace, Step};
use staged::Staged;

/// How long the picture must be still before it is drawn in full. A hand pauses for less between
/// two clicks of the wheel.
const REST: Duration = Duration::from_millis(200);

/// All that a frame depends on, beside the scene.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct View {
    pub camera: Camera,
    pub style: Style,
    pub size: [u32; 2],
}

impl View {
    /// Whether the two differ in what changes by degrees, so that more frames are likely to follow.
    fn has_moved_from(&self, other: &Self) -> bool {
        let parts = |Self { camera, style, size }: &Self| {
            (*camera, *size, style.pixel_error, style.range, style.section)
        };
        parts(self) != parts(other)
    }
}

/// The frame whose triangles the renderer holds.
#[derive(Clone, Copy)]
struct Drawn {
    view: View,
    step: Step,
    at: Instant,
}

pub(crate) struct Stage {
    pub gpu: Gpu,
    pub staged: Option<Staged>,
    pub statistics: Statistics,
    renderer: Renderer,
    pace: Pace,
    drawn: Option<Drawn>,
    is_edited: bool,
    /// When the picture will have been still for long enough.
    rests_at: Instant,
    /// Of the frame in flight.
    counts: Option<Promise<Statistics>>,
    /// Of the last frame that finished, with its step and its time by the host's clock.
    times: Option<Promise<(Option<Times>, Step, Duration)>>,
}

impl Stage {
    pub fn new(gpu: &Gpu, budget: u64) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            staged: None,
            statistics: Statistics::default(),
            renderer: Renderer::with_budget(gpu, budget)?,
            pace: Pace::default(),
            drawn: None,
            is_edited: false,
            rests_at: Instant::now(),
            counts: None,
            times: None,
        })
    }

    pub fn scene(&self) -> Option<&Scene> {
        self.staged.as_ref().map(|staged| &*staged.scene)
    }

    /// Of the surface that is shown; 1 if there is none.
    pub fn diagonal(&self) -> f64 {
        let bounds = self.staged.as_ref().and_then(|staged| staged.bounds);
        bounds
            .map(|bounds| bounds.diagonal())
            .filter(|diagonal| diagonal.is_normal())
            .unwrap_or(1.0)
    }

    /// Shows another document's scene, or none until there is one on this device.
    pub fn show(&mut self, staged: Option<Staged>) {
        self.staged = staged.filter(|staged| staged.scene.is_on(&self.gpu));
        (self.drawn, self.pace) = (None, Pace::default());
    }

    /// Shows a new scene of the same document, unless it was made on a device since lost.
    pub fn replace(&mut self, staged: Staged) {
        if staged.scene.is_on(&self.gpu) {
            self.staged = Some(staged);
            self.note_edit();
        }
    }

    /// Takes note that the scene has changed, as it may again in the next frame.
    pub fn note_edit(&mut self) {
        self.is_edited = true;
        self.keep_moving();
    }

    /// Puts off the full frame.
    pub fn keep_moving(&mut self) {
        self.rests_at = Instant::now() + REST;
    }

    /// Draws a frame, unless the last one would do. Returns where the new one is.
    pub fn draw(&mut self, view: View) -> Result<Option<wgpu::TextureView>> {
        if self.drawn.is_some_and(|drawn| view.has_moved_from(&drawn.view)) {
            self.keep_moving();
        }
        let now = Instant::now();
        let step = self.pace.step().filter(|_| now < self.rests_at);
        let serves = |drawn: Drawn| drawn.view == view && (drawn.step.is_none() || step.is_some());
        let is_needed = self.is_edited || !self.drawn.is_some_and(serves);
        let Some(Staged { scene, .. }) = self.staged.as_ref().filter(|_| is_needed) else {
            return Ok(None);
        };

        (self.drawn, self.is_edited) = (Some(Drawn { view, step, at: now }), false);
        let View { camera, style, size } = &view;
        let frame = match step {
            Some(step) => self.renderer.draft(scene, camera, style, *size, pace::scale(step)),
            None => self.renderer.draw(scene, camera, style, *size),
        };
        let frame = frame?.clone();
        self.counts = Some(self.renderer.counts());
        Ok(Some(frame))
    }

    /// The share of the width and height that the last frame has, if it is a draft.
    pub fn draft_scale(&self) -> Option<f32> {
        self.drawn?.step.map(pace::scale)
    }

    /// Whether the window is to be painted again at rest, for a full frame or its statistics.
    pub fn is_provisional(&self) -> bool {
        self.draft_scale().is_some() || Instant::now() < self.rests_at
    }

    /// When the picture is at rest, if nothing else moves.
    pub fn rests_at(&self) -> Instant {
        self.rests_at
    }

    /// Whether a frame is in flight.
    pub fn is_busy(&self) -> bool {
        self.counts.is_some()
    }

    /// Whether [`Stage::poll`] has anything to wait for.
    pub fn is_waiting(&self) -> bool {
        self.is_busy() || self.times.is_some()
    }

    /// Takes what the GPU has finished. Returns whether that completes a frame's statistics.
    pub fn poll(&mut self) -> Result<bool> {
        let was_waiting = self.is_waiting();
        if let Some((times, step, by_host)) = Promise::take_if_ready(&mut self.times)? {
            self.statistics = self.statistics.with_times(times);
            if !self.gpu.is_software() {
                self.pace.observe(step, times.map_or(by_host, |times| times.frame));
            }
        }
        if let Some(counts) = Promise::take_if_ready(&mut self.counts)? {
            let Statistics { tessellation_time, frame_time, .. } = self.statistics;
            self.statistics = Statistics { tessellation_time, frame_time, ..counts };
            self.drawn.into_iter().for_each(|drawn| self.time(drawn));
        }
        Ok(was_waiting && !self.is_waiting())
    }

    /// A GPU's own clock leaves out the wait for the display. On a software adapter, painting the
    /// window is a large part of a frame, and only the host's clock has that.
    fn time(&mut self, Drawn { step, at, .. }: Drawn) {
        let by_host = at.elapsed();
        self.times = self.renderer.times().map(|own| own.map(move |own| (own, step, by_host)));
        if self.gpu.is_software() || self.times.is_none() {
            self.pace.observe(step, by_host);
        }
    }

    /// What the user sees at `pixel`.
    pub fn pick(&self, pixel: DVec2) -> Result<Option<Hit>> {
        let Some((Staged { scene, .. }, drawn)) = self.staged.as_ref().zip(self.drawn) else {
            return Ok(None);
        };
        let View { camera, style, size } = &drawn.view;
        self.renderer.pick(scene, camera, style, *size, pixel)
    }

    pub fn picture(&mut self, View { camera, style, size }: View) -> Result<Option<Picture>> {
        self.drawn = None;
        self.staged
            .as_ref()
            .map(|staged| self.renderer.picture(&staged.scene, &camera, &style, size))
            .transpose()
    }
}
