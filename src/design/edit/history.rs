//! Undo and redo. A step holds only the values that it replaced.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::design::setting::{Place, Setting};

/// The oldest steps are forgotten once all hold more values than this: about 200 MB.
const MOST_SETTINGS: usize = 4_000_000;

#[derive(Clone)]
pub(super) struct Step {
    pub settings: Vec<Setting>,
    /// The state that the settings lead to.
    state: u64,
}

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Undo,
    Redo,
}

#[derive(Clone, Default)]
pub(super) struct History {
    /// The steps to undo and to redo, the nearest last.
    steps: [VecDeque<Step>; 2],
    /// What the gesture in progress has set so far. It makes one step.
    touched: FxHashSet<Place>,
    /// Each state of the design gets a number of its own.
    states: u64,
    state: u64,
    saved: u64,
}

impl History {
    /// Notes the values that an edit has replaced.
    pub fn record(&mut self, mut replaced: Vec<Setting>) {
        if replaced.is_empty() {
            return;
        }
        let [undo, redo] = &mut self.steps;
        let is_new_gesture = self.touched.is_empty();
        replaced.retain(|setting| self.touched.insert(setting.place()));
        match undo.back_mut() {
            Some(step) if !is_new_gesture => step.settings.append(&mut replaced),
            _ => undo.push_back(Step { settings: replaced, state: self.state }),
        }
        redo.clear();
        while undo.len() > 1 && undo.iter().map(|s| s.settings.len()).sum::<usize>() > MOST_SETTINGS
        {
            undo.pop_front();
        }
        self.states += 1;
        self.state = self.states;
    }

    pub fn end_gesture(&mut self) {
        self.touched = FxHashSet::default();
    }

    pub fn can_go(&self, direction: Direction) -> bool {
        !self.steps[direction as usize].is_empty()
    }

    /// Lets `exchange` swap the next step's values with the design's, and keeps the way back.
    pub fn go<T>(
        &mut self,
        direction: Direction,
        exchange: impl FnOnce(&mut [Setting]) -> Option<T>,
    ) -> Option<T> {
        self.end_gesture();
        let steps = &mut self.steps[direction as usize];
        let result = exchange(&mut steps.back_mut()?.settings)?;
        let mut step = steps.pop_back()?;
        std::mem::swap(&mut step.state, &mut self.state);
        self.steps[1 - direction as usize].push_back(step);
        Some(result)
    }

    pub fn is_modified(&self) -> bool {
        self.state != self.saved
    }

    pub fn mark_saved(&mut self) {
        self.end_gesture();
        self.saved = self.state;
    }
}
