//! A rig whose edits can be undone. A step holds only the values that it replaced.

use std::collections::VecDeque;
use std::ops::Deref;

use rustc_hash::FxHashSet;

use super::{Edit, Rig};
use crate::Result;
use crate::design::Design;
use crate::design::setting::{Place, Setting};
use crate::surface::Model;

/// The oldest steps are forgotten once all hold more values than this: about 200 MB.
const MOST_SETTINGS: usize = 4_000_000;

/// Each change returns the patches that it changed, in order.
#[derive(Clone)]
pub(crate) struct Editor {
    rig: Rig,
    /// The steps to undo and to redo, the nearest last.
    steps: [VecDeque<Step>; 2],
    /// What the gesture in progress has set so far. It makes one step.
    touched: FxHashSet<Place>,
    /// Each state of the design gets a number of its own.
    states: u64,
    state: u64,
    saved: u64,
}

#[derive(Clone)]
struct Step {
    settings: Vec<Setting>,
    /// The state that the settings lead to.
    state: u64,
}

const UNDO: usize = 0;
const REDO: usize = 1;

impl Deref for Editor {
    type Target = Rig;

    fn deref(&self) -> &Rig {
        &self.rig
    }
}

impl Editor {
    /// The design may be of curves alone.
    pub fn new(design: Design) -> Result<Self> {
        let (steps, touched) = Default::default();
        Ok(Self { rig: Rig::of_any(design)?, steps, touched, states: 0, state: 0, saved: 0 })
    }

    /// `None` for a design of only curves.
    pub fn model(&self) -> Option<&Model> {
        self.rig.built.model.as_ref()
    }

    /// Makes an edit, as a part of the gesture in progress. An error changes nothing.
    pub fn apply(&mut self, edit: Edit) -> Result<Vec<u32>> {
        let mut settings = self.rig.plan(edit)?;
        let changed = self.rig.exchange(&mut settings)?;
        if !settings.is_empty() {
            self.record(settings);
        }
        Ok(changed)
    }

    fn record(&mut self, mut replaced: Vec<Setting>) {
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

    /// Makes the edits since the last call one step to undo.
    pub fn end_gesture(&mut self) {
        self.touched = FxHashSet::default();
    }

    pub fn can_undo(&self) -> bool {
        !self.steps[UNDO].is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.steps[REDO].is_empty()
    }

    pub fn undo(&mut self) -> Option<Vec<u32>> {
        self.go(UNDO, REDO)
    }

    pub fn redo(&mut self) -> Option<Vec<u32>> {
        self.go(REDO, UNDO)
    }

    /// Swaps the next step's values with the design's, and keeps them as the way `back`.
    fn go(&mut self, ahead: usize, back: usize) -> Option<Vec<u32>> {
        self.end_gesture();
        let changed = self.rig.exchange(&mut self.steps[ahead].back_mut()?.settings).ok()?;
        let mut step = self.steps[ahead].pop_back()?;
        std::mem::swap(&mut step.state, &mut self.state);
        self.steps[back].push_back(step);
        Some(changed)
    }

    /// Whether the design differs from the one last opened or saved.
    pub fn is_modified(&self) -> bool {
        self.state != self.saved
    }

    pub fn mark_saved(&mut self) {
        self.end_gesture();
        self.saved = self.state;
    }
}
