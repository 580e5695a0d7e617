//! The questions that must be answered before anything else.

use egui::{Context, Key, Label, Modal, RichText, TextEdit, Ui};

use super::export;
use super::listing::Listing;
use super::widgets::{ACCENT, WARNING, choice};
use crate::viewer::app::App;
use crate::viewer::input::command::Purpose;
use crate::viewer::input::question::{Naming, Objection, Question, expanded};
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
        Question::Name(asked) => ask_name(ui, app, stage, asked, listing).then_some(()),
    });
    match modal.inner {
        None => app.question = Some(question),
        Some(()) => context.request_repaint(),
    }
}

/// Returns whether the question is answered.
fn ask_name(
    ui: &mut Ui,
    app: &mut App,
    stage: &Stage,
    naming: &mut Naming,
    listing: &mut Listing,
) -> bool {
    ui.set_width(460.0);
    ui.heading(naming.purpose.title());
    if naming.native.is_some() {
        return wait_for_native(ui, app, naming);
    }
    let is_export = naming.purpose == Purpose::Export;
    // Enter and Escape belong to a number that is being typed.
    let is_typing_number =
        ui.memory(|memory| memory.focused()).is_some_and(|id| id != name_field())
            && ui.ctx().text_edit_focused();
    if is_export {
        export::show(ui, app, stage, &mut naming.typed);
        ui.separator();
    }
    field(ui, app, naming);
    if naming.native.is_some() {
        // The Enter that pressed Browse is not an answer too.
        return false;
    }
    let height = if is_export { 110.0 } else { 240.0 };
    let is_picked =
        !app.picker.is_available && listing.show(ui, naming.purpose, &mut naming.typed, height);

    let verb = match (naming.objection(), naming.purpose) {
        (Some(Objection::Exists), _) => "Replace",
        (_, Purpose::Open | Purpose::Compare) => "Open",
        (_, Purpose::OpenFolder) => "Open this folder",
        (_, Purpose::Save) => "Save",
        (_, Purpose::Export) => "Export",
    };
    if let Some(objection) = naming.objection() {
        let text = match objection {
            Objection::Exists => RichText::new("This file exists.").color(ACCENT),
            Objection::Refused(why) => RichText::new(why).color(WARNING),
        };
        ui.add(Label::new(text).wrap());
    }
    if is_typing_number {
        ui.input_mut(|input| {
            [Key::Enter, Key::Escape].map(|key| input.consume_key(input.modifiers, key))
        });
    }
    match choice(ui, &[(verb, Key::Enter), ("Cancel", Key::Escape)]) {
        Some(Key::Escape) => true,
        answer => (answer.is_some() || is_picked) && app.submit(naming),
    }
}

fn name_field() -> egui::Id {
    egui::Id::unique("name")
}

fn field(ui: &mut Ui, app: &App, naming: &mut Naming) {
    ui.horizontal(|ui| {
        let beside = if app.picker.is_available { 76.0 } else { 0.0 };
        let field = TextEdit::singleline(&mut naming.typed).id(name_field());
        // Asked first, since Tab leaves nothing in focus between one control and the next.
        let is_unfocused = ui.memory(|memory| memory.focused().is_none());
        let field = ui.add(field.desired_width(ui.available_width() - beside));
        if is_unfocused && !ui.input(|input| input.key_pressed(Key::Tab)) {
            field.request_focus();
        }
        if app.picker.is_available && ui.button("Browse…").clicked() {
            naming.native = app.picker.open(naming.purpose, &expanded(&naming.typed));
        }
    });
}

/// The system's dialog may be slow to come, or hidden, or never come at all.
fn wait_for_native(ui: &mut Ui, app: &mut App, naming: &mut Naming) -> bool {
    ui.label("The system's file dialog is open.");
    let answer = choice(ui, &[("Use the built-in dialog (B)", Key::B), ("Cancel", Key::Escape)]);
    if answer == Some(Key::B) {
        (naming.native, app.picker.is_available) = (None, false);
    }
    answer == Some(Key::Escape)
}
