//! How much quality a moving picture gives up, to hold its frame time.
//!
//! A draft's cost is taken to follow its pixels. Some of it does not, so the pace falls over a few
//! frames, and tries a step up that this rule would not dare, but only once in a motion.

use std::time::Duration;

/// The frame time to hold, for as long as that leaves half the width and height or more.
const SMOOTH: f32 = 1.0 / 60.0;

/// The frame time to hold by going below half, where the blur starts to hide detail.
const FLUENT: f32 = 1.0 / 30.0;

/// Each step down takes this many to halve the width and height. The last leaves a quarter.
const HALF: u8 = 4;
const LAST: u8 = 2 * HALF;

/// What a full frame costs, in drafts of its size: the samples, and a finer mesh.
const FULL_COST: f32 = 4.0;

/// The share of its time that a step up must be expected to take, so that it is not undone.
const HEADROOM: f32 = 0.85;

/// A frame's size in steps down, or `None` at full quality.
pub(crate) type Step = Option<u8>;

#[derive(Default)]
pub(crate) struct Pace {
    /// Whether the last full frame took too long.
    needs_drafts: bool,
    /// The step for drafts, once there is a time to choose it from.
    step: Option<u8>,
    /// The time of the last draft, if it was at that step.
    last: Option<f32>,
    /// The step that was last found too slow in this motion.
    too_slow: Option<u8>,
}

/// The share of the width and height that a draft has.
pub(crate) fn scale(step: u8) -> f32 {
    (-f32::from(step) / f32::from(HALF)).exp2()
}

fn allowed(step: u8) -> f32 {
    if step < HALF { SMOOTH } else { FLUENT }
}

/// The first step at which a draft is quick enough, if one of the full size takes `whole` seconds.
fn step_for(whole: f32) -> u8 {
    (0..LAST).find(|&step| whole * scale(step).powi(2) <= allowed(step)).unwrap_or(LAST)
}

impl Pace {
    /// How to draw the next frame of a motion.
    pub fn step(&self) -> Step {
        self.step.filter(|_| self.needs_drafts)
    }

    /// Takes note of how long a frame took.
    pub fn observe(&mut self, step: Step, time: Duration) {
        let time = time.as_secs_f32();
        let Some(step) = step else {
            (self.needs_drafts, self.too_slow) = (time > SMOOTH, None);
            // A first frame also compiles its shaders, so it is no reason to go below half.
            self.step.get_or_insert(step_for(time / FULL_COST).min(HALF));
            return;
        };
        // One slow frame may be another program's doing. It takes two to step down, or up.
        let Some(last) = self.last.replace(time).filter(|_| self.step == Some(step)) else {
            return;
        };
        let whole = |time: f32| time / scale(step).powi(2);
        let (down, up) =
            (step_for(whole(time.min(last))), step_for(whole(time.max(last)) / HEADROOM));
        // What one step up would take if half of the time were fixed.
        let hoped = time.max(last) / scale(1);
        let next = match step.checked_sub(1) {
            _ if down > step => {
                self.too_slow = Some(step);
                down
            }
            Some(finer) if self.too_slow < Some(finer) && hoped <= allowed(finer) => up.min(finer),
            _ => up.min(step),
        };
        if next != step {
            (self.step, self.last) = (Some(next), None);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The steps of a long motion, on an adapter that takes `fixed` milliseconds for any frame
    /// and `whole` more for a draft of the full size.
    fn motion(pace: &mut Pace, fixed: f32, whole: f32) -> Vec<Step> {
        let mut frame = |is_moving: bool| {
            let step = pace.step().filter(|_| is_moving);
            let share = step.map_or(FULL_COST, |step| scale(step).powi(2));
            pace.observe(step, Duration::from_secs_f32(1e-3 * (fixed + whole * share)));
            step
        };
        (0..60).map(|number| frame(number > 0)).collect()
    }

    #[test]
    fn a_fast_adapter_gives_nothing_up() {
        assert!(motion(&mut Pace::default(), 1.0, 3.0).iter().all(Option::is_none));
    }

    #[test]
    fn a_slow_one_settles_on_the_finest_draft_that_holds_the_time() {
        let pace = &mut Pace::default();
        // One after the other, as when the scene or the machine's load changes.
        for (fixed, whole, expected) in [
            (1.0, 10.0, 0),
            (2.0, 26.0, 2),
            (12.0, 250.0, 8),
            (12.0, 60.0, 4),
            (90.0, 9.0, LAST),
            (1.0, 6.0, 0),
        ] {
            let steps = motion(pace, fixed, whole);
            assert!(steps[12..].iter().all(|&step| step == Some(expected)), "{whole}: {steps:?}");
        }
    }

    #[test]
    fn one_slow_frame_changes_nothing() {
        let pace = &mut Pace::default();
        let step = motion(pace, 2.0, 26.0)[59];
        pace.observe(step, Duration::from_secs(1));
        assert_eq!(pace.step(), step);
    }
}
