//! The menus above the scene, and the status line below it.

use egui::{Align, Button, Label, Layout, ProgressBar, RichText, Ui};

use super::offers;
use super::widgets::WARNING;
use crate::viewer::app::App;
use crate::viewer::document::Subject;
use crate::viewer::input::command::{Command, Purpose};
use crate::viewer::input::keys::{Binding, MENUS, TOOLS};

pub(super) fn menus(ui: &mut Ui, app: &mut App) {
    egui::MenuBar::new().ui(ui, |ui| {
        for (title, groups) in MENUS {
            ui.menu_button(title, |ui| {
                ui.spacing_mut().item_spacing.y = 3.0;
                for (place, group) in groups.iter().enumerate() {
                    if place > 0 {
                        ui.separator();
                    }
                    group.iter().for_each(|binding| item(ui, app, binding));
                }
            });
        }
        ui.menu_button("Examples", |ui| offers::examples(ui, app));
        if app.document.is_some() {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                button(ui, app, Button::new("Export…"), &Command::Choose(Purpose::Export));
                button(ui, app, Button::new("Save"), &Command::Save);
                ui.separator();
                TOOLS
                    .iter()
                    .rev()
                    .for_each(|tool| button(ui, app, Button::new(tool.label), &tool.command));
            });
        }
    });
}

fn item(ui: &mut Ui, app: &mut App, Binding { shortcut, label, command }: &Binding) {
    button(ui, app, Button::new(*label).shortcut_text(ui.ctx().format_shortcut(shortcut)), command);
    if *command == Command::Choose(Purpose::OpenFolder) {
        ui.add_enabled_ui(!app.recent.paths().is_empty(), |ui| {
            ui.menu_button("Open recent", |ui| {
                offers::recent(ui, app);
                ui.separator();
                if ui.button("Clear this list").clicked() {
                    app.recent.clear();
                }
            });
        });
    }
}

fn button(ui: &mut Ui, app: &mut App, button: Button, command: &Command) {
    let is_on = matches!(*command, Command::Toggle(switch) if *app.switch(switch));
    if ui.add_enabled(app.allows(command), button.selected(is_on)).clicked() {
        app.ask(command.clone());
    }
}

pub(super) fn status(ui: &mut Ui, app: &mut App) {
    ui.horizontal(|ui| {
        if app.is_locked() && ui.button("Cancel").clicked() {
            app.ask(Command::Cancel);
        }
        if let Some(progress) = app.task.as_ref().and_then(|task| task.progress()) {
            ui.add(ProgressBar::new(progress.done as f32).desired_width(200.0).show_percentage());
        }
        ui.add(Label::new(news(app)).truncate());
    });
}

fn news(app: &App) -> RichText {
    match (&app.task, &app.message) {
        (Some(task), _) => RichText::new(match task.progress() {
            Some(progress) => capitalised(&format!("{}…", progress.stage)),
            None => format!("{}…", task.title),
        }),
        _ if app.preview.is_running() => RichText::new("Finding the surface…"),
        _ if app.rebuild.is_some() => RichText::new("Building the scene…"),
        (_, Some(message)) if message.is_warning => RichText::new(&message.text).color(WARNING),
        _ if app.ruler.is_on => RichText::new(app.ruler.reading(app.units())),
        (_, Some(message)) => RichText::new(capitalised(&message.text)),
        _ if app.document.is_none() => RichText::new("H shows all keys.").weak(),
        _ => RichText::new(match app.subject() {
            Subject::Scan => {
                "Drag to orbit, scroll to zoom, click to name a part. H shows all keys."
            }
            Subject::Model => {
                "Drag to orbit, scroll to zoom, click to pick a patch. H shows all keys."
            }
        })
        .weak(),
    }
}

/// The library's notes are phrases, and start with a small letter.
fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
