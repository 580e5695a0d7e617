//! The settings of an export, with the size to expect.

use egui::{Grid, Label, RichText, Ui};

use super::widgets::{WARNING, tolerance};
use crate::viewer::app::App;
use crate::viewer::input::question::expanded;
use crate::viewer::stage::Stage;
use crate::viewer::tools::export::{FILE_TYPES, FileType};

/// The format and the file's `name` follow each other.
pub(super) fn show(ui: &mut Ui, app: &mut App, stage: &Stage, name: &mut String) {
    app.export.kind = app.export.kind.named_by(&expanded(name)).unwrap_or(app.export.kind);
    let (diagonal, units) = (stage.diagonal(), app.editor().and_then(|e| e.design().frame.units));
    Grid::new("export").num_columns(2).min_col_width(64.0).show(ui, |ui| {
        ui.label("Format");
        ui.horizontal(|ui| formats(ui, app, name));
        ui.end_row();

        ui.label("");
        ui.weak(app.export.kind.description());
        ui.end_row();

        ui.label("Tolerance").on_hover_text("The largest distance between the file and the model");
        let settings = &mut app.export;
        ui.horizontal(|ui| match settings.kind {
            FileType::Cage => drop(ui.weak("none: the cage is exact")),
            FileType::Step => tolerance(ui, &mut settings.step_tolerance, diagonal, units),
            FileType::Mesh(_) => {
                tolerance(ui, &mut settings.mesh_tolerance, diagonal, units);
                if app.part_checks.contains(&false) {
                    ui.add_space(16.0);
                    ui.checkbox(&mut settings.only_shown, "Leave out hidden parts");
                }
            }
        });
        ui.end_row();

        ui.label("Size");
        let text = match app.forecast() {
            None => RichText::new("working it out…").weak(),
            Some(Ok(forecast)) => RichText::new(forecast).strong(),
            Some(Err(error)) => RichText::new(error.message().with_flags()).color(WARNING),
        };
        ui.add(Label::new(text).wrap());
        ui.end_row();
    });
}

fn formats(ui: &mut Ui, app: &mut App, name: &mut String) {
    for (kind, label, ..) in FILE_TYPES {
        let button = egui::Button::new(label).selected(kind == app.export.kind);
        let is_suited = app.editor().is_some_and(|editor| kind.suits(editor));
        let response = ui.add_enabled(is_suited, button.min_size(egui::vec2(44.0, 0.0)));
        if response.on_disabled_hover_text("This model is not made of cages alone").clicked() {
            *name = kind.renamed(name, app.export.kind);
            app.export.kind = kind;
        }
    }
}
