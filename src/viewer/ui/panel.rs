//! The panel beside the scene.

use egui::{Button, Checkbox, ComboBox, DragValue, Grid, RichText, Slider, Ui};

use super::sliders::Sliders;
use super::{ACCENT, grouped};
use crate::fit::Kind;
use crate::render::{Camera, Up};
use crate::viewer::app::App;
use crate::viewer::command::{Command, LAYERS, Switch};
use crate::viewer::stage::Stage;

pub(super) fn show(ui: &mut Ui, app: &mut App, stage: &Stage, sliders: &mut Sliders) {
    if app.editor().is_some() {
        heading(ui, "Shape");
        ui.add_enabled_ui(!app.is_locked(), |ui| sliders.show(ui, app));
    }
    if app.has_scan() {
        heading(ui, "Scan");
        fit(ui, app);
    }
    heading(ui, "Display");
    if app.has_model() {
        shading(ui, app, stage);
    }
    layers(ui, app);
    heading(ui, "Camera");
    camera(ui, app);
}

pub(super) fn heading(ui: &mut Ui, title: &str) {
    ui.add_space(8.0);
    ui.label(RichText::new(title).size(15.0).color(ACCENT));
}

fn fit(ui: &mut Ui, app: &mut App) {
    if let Some(file) = app.document.as_ref().and_then(|document| document.contents.scan.as_ref()) {
        let [points, triangles] =
            [file.mesh.vertices.len(), file.mesh.triangles.len()].map(|n| grouped(n as u64));
        ui.weak(if file.mesh.triangles.is_empty() {
            format!("{points} points")
        } else {
            format!("{triangles} triangles")
        });
    }
    ui.horizontal(|ui| {
        let button = Button::new("Fit").min_size(egui::vec2(80.0, 0.0)).selected(!app.has_model());
        if ui.add_enabled(app.allows(&Command::Fit), button).clicked() {
            app.ask(Command::Fit);
        }
        ui.radio_value(&mut app.fit.kind, Kind::Quad, "Quads");
        ui.radio_value(&mut app.fit.kind, Kind::Triangle, "Triangles");
    });
    Grid::new("goal").show(ui, |ui| {
        optional(ui, "Tolerance", &mut app.fit.tolerance, 0.25, |value| {
            DragValue::new(value).range(0.001..=10.0).speed(0.005).suffix("%")
        });
        optional(ui, "Most patches", &mut app.fit.patches, 4000, |value| {
            DragValue::new(value).range(1..=1_000_000).speed(20)
        });
    });
}

/// A row of a grid: a box that turns a number on, and the number.
fn optional<T: Copy>(
    ui: &mut Ui,
    label: &str,
    value: &mut Option<T>,
    usual: T,
    field: fn(&mut T) -> DragValue,
) {
    let (mut is_on, mut number) = (value.is_some(), value.unwrap_or(usual));
    ui.checkbox(&mut is_on, label);
    ui.add_enabled(is_on, field(&mut number));
    *value = is_on.then_some(number);
    ui.end_row();
}

fn shading(ui: &mut Ui, app: &mut App, stage: &Stage) {
    ComboBox::from_id_salt("shading")
        .width(196.0)
        .selected_text(app.style.shading.title())
        .show_ui(ui, |ui| {
            for shading in app.shadings() {
                if ui.selectable_label(shading == app.style.shading, shading.title()).clicked() {
                    app.set_shading(shading);
                }
            }
        });
    if let Some([mut low, mut high]) =
        stage.scene.as_ref().and_then(|scene| scene.range(&app.style))
    {
        ui.horizontal(|ui| {
            let speed = (high - low) / 200.0;
            ui.label("Range");
            let changed =
                [&mut low, &mut high].map(|end| ui.add(DragValue::new(end).speed(speed)).changed());
            if changed.contains(&true) && low < high && (high - low).is_finite() {
                app.style.range = Some([low, high]);
            }
            if ui.add_enabled(app.style.range.is_some(), Button::new("Auto")).clicked() {
                app.style.range = None;
            }
        });
    }
    let error = Slider::new(&mut app.style.pixel_error, 0.1..=8.0).logarithmic(true).text("Error");
    ui.add(error).on_hover_text("How far the triangles may stray from the surface, in pixels");
}

fn layers(ui: &mut Ui, app: &mut App) {
    Grid::new("layers").min_col_width(112.0).show(ui, |ui| {
        for row in LAYERS.chunks(2) {
            for binding in row {
                if let Command::Toggle(switch) = binding.command {
                    let is_allowed = app.allows(&binding.command);
                    ui.add_enabled(is_allowed, Checkbox::new(app.switch(switch), binding.label));
                }
            }
            ui.end_row();
        }
    });
}

fn camera(ui: &mut Ui, app: &mut App) {
    ui.horizontal(|ui| {
        ui.label("Up");
        for (up, name) in Up::ALL.into_iter().zip(["Y", "Z", "X", "−Y", "−Z", "−X"]) {
            if ui.selectable_label(app.camera.up == up, name).clicked() {
                app.look(Camera { up, ..app.camera });
            }
        }
    });
    ui.horizontal(|ui| {
        ui.checkbox(app.switch(Switch::Orthographic), "Orthographic");
        if ui.button("Reset").clicked() {
            app.ask(Command::ResetView);
        }
    });
}
