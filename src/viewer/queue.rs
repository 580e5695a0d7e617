//! Commands that are yet to be carried out, and which of them may pass a rebuild.

use std::collections::VecDeque;

use super::command::Command;
use super::work::Rebuild;
use crate::design::{Edit, ShapeChange};

#[derive(Default)]
pub(super) struct Queue {
    commands: VecDeque<Command>,
    is_in_gesture: bool,
}

impl Queue {
    /// Of the steps of a drag that are waiting, only the last is kept.
    pub fn push(&mut self, command: Command) {
        if let Command::Edit(edit) = &command {
            self.is_in_gesture = true;
            self.commands
                .pop_back_if(|last| matches!(last, Command::Edit(e) if overrides(edit, e)));
        }
        self.commands.push_back(command);
    }

    /// Makes the edits asked for so far one step to undo.
    pub fn end_gesture(&mut self) {
        if std::mem::take(&mut self.is_in_gesture) {
            self.push(Command::EndGesture);
        }
    }

    /// The first command that need not wait for `rebuild`.
    pub fn pop(&mut self, rebuild: Option<&Rebuild>) -> Option<Command> {
        let can_go = |(place, command): (usize, &Command)| match (rebuild, command) {
            (None, _) => true,
            (Some(rebuild), Command::Quit) => place == 0 && rebuild.change.is_none(),
            (Some(_), _) => command.is_of_the_view(),
        };
        self.commands.remove(self.commands.iter().enumerate().position(can_go)?)
    }
}

/// Whether `edit` sets all that `earlier` does, as the next step of one drag does.
fn overrides(edit: &Edit, earlier: &Edit) -> bool {
    let set =
        |c: &ShapeChange| [c.m.is_some(), c.lambda.is_some(), c.mu.is_some(), c.gamma.is_some()];
    match (edit, earlier) {
        (Edit::Move { handle: a, .. }, Edit::Move { handle: b, .. }) => a == b,
        (Edit::Join { join: a, .. }, Edit::Join { join: b, .. }) => a == b,
        (Edit::Shape { patch: a, change }, Edit::Shape { patch: b, change: old }) => {
            a == b && set(change) == set(old)
        }
        _ => false,
    }
}
