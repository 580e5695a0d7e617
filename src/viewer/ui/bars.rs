//! The menus above the scene, and the status line below it.

use egui::{Button, Label, ProgressBar, RichText, Ui};

use crate::io::model::EXAMPLES;
use crate::viewer::Flags;
use crate::viewer::app::App;
use crate::viewer::command::{Binding, Command, MENUS};

pub(super) fn menus(ui: &mut Ui, app: &mut App) {
    egui::MenuBar::new().ui(ui, |ui| {
        for (title, groups) in MENUS {
            ui.menu_button(title, |ui| {
                groups.iter().copied().flatten().for_each(|binding| item(ui, app, binding))
            });
        }
        ui.menu_button("Examples", |ui| {
            egui::ScrollArea::vertical().show(ui, |ui| examples(ui, app))
        });
    });
}

fn item(ui: &mut Ui, app: &mut App, Binding { shortcut, label, command }: &Binding) {
    let is_on = matches!(*command, Command::Toggle(switch) if *app.switch(switch));
    let button =
        Button::new(*label).selected(is_on).shortcut_text(ui.ctx().format_shortcut(shortcut));
    if ui.add_enabled(app.allows(command), button).clicked() {
        app.ask(command.clone());
    }
}

pub(super) fn examples(ui: &mut Ui, app: &mut App) {
    for example in EXAMPLES {
        if ui.button(example.name).on_hover_text(example.summary).clicked() {
            app.ask(Command::Open(format!("example:{}", example.name).into(), Flags::Ignore));
        }
    }
}

pub(super) fn status(ui: &mut Ui, app: &mut App) {
    ui.horizontal(|ui| {
        if let Some(task) = &app.task {
            let is_cancelled = !task.is_writing && ui.button("Cancel").clicked();
            match task.progress() {
                Some(progress) => {
                    ui.add(
                        ProgressBar::new(progress.done as f32)
                            .desired_width(200.0)
                            .show_percentage(),
                    );
                    ui.label(format!("{}: {}", task.title, progress.stage))
                }
                None => ui.label(format!("{}…", task.title)),
            };
            if is_cancelled {
                app.ask(Command::Cancel);
            }
        } else if app.rebuild.is_some() {
            ui.label("Building the scene…");
        } else if let Some(message) = &app.message {
            let visuals = ui.visuals();
            let color = if message.is_warning {
                egui::Color32::from_rgb(255, 120, 104)
            } else {
                visuals.text_color()
            };
            ui.add(Label::new(RichText::new(&message.text).color(color)).truncate());
        } else {
            ui.weak("Drag to orbit, scroll to zoom, click to pick a patch. H shows all keys.");
        }
    });
}
