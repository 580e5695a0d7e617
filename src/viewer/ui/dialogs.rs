//! The questions that must be answered before anything else.

use egui::{Context, Key, Modal};

use super::listing::Listing;
use super::naming;
use super::widgets::choice;
use crate::viewer::app::App;
use crate::viewer::input::question::Question;
use crate::viewer::stage::Stage;

pub(super) fn question(context: &Context, app: &mut App, stage: &mut Stage, listing: &mut Listing) {
    let Some(mut question) = app.question.take() else {
        *listing = Listing::default();
        return;
    };
    let name = app.document.as_ref().map(|document| document.name()).unwrap_or_default();
    let modal = Modal::new(egui::Id::unique("question")).show(context, |ui| match &mut question {
        Question::Unsaved(command) => {
            let is_fit = app.document.as_ref().is_some_and(|document| document.is_new);
            ui.heading(format!(
                "Save the {} {name}?",
                if is_fit { "fit of" } else { "changes to" }
            ));
            choice(ui, &[("Save (S)", Key::S), ("Discard (D)", Key::D), ("Cancel", Key::Escape)])
                .map(|answer| match answer {
                    Key::S => {
                        let saved = app.save(Some(command.clone()));
                        app.warn_of(saved);
                    }
                    Key::D => app.perform(command.clone(), stage),
                    _ => {}
                })
        }
        Question::ChangedOnDisk => {
            ui.heading(format!("{name} has changed on disk"));
            let answer = choice(
                ui,
                &[("Discard my changes and reload (D)", Key::D), ("Keep mine", Key::Escape)],
            );
            answer.map(|answer| {
                if answer == Key::D {
                    app.reload()
                }
            })
        }
        Question::Name(asked) => naming::show(ui, app, stage, asked, listing).then_some(()),
    });
    match modal.inner {
        None => app.question = Some(question),
        Some(()) => context.request_repaint(),
    }
}
