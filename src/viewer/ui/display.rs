//! The controls for how the scene is drawn, and from where.

use egui::{Button, ComboBox, DragValue, Grid, Slider, SliderClamping, Ui};

use crate::render::{Camera, Scene, Up};
use crate::viewer::app::App;
use crate::viewer::input::command::{Command, Switch};
use crate::viewer::input::keys::LAYERS;
use crate::viewer::stage::Stage;

pub(super) fn show(ui: &mut Ui, app: &mut App, stage: &Stage) {
    if app.shown_model().is_some() {
        shading(ui, app, stage);
    }
    layers(ui, app, stage);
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
    if let Some([mut low, mut high]) = stage.scene().and_then(|scene| scene.range(&app.style)) {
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
    ui.horizontal(|ui| {
        ui.spacing_mut().slider_width = 84.0;
        ui.label("Drawn within")
            .on_hover_text("How far the triangles may deviate from the surface");
        let pixels =
            Slider::new(&mut app.style.pixel_error, 0.1..=8.0).clamping(SliderClamping::Edits);
        ui.add(pixels.logarithmic(true).suffix(" px"));
    });
}

/// Only those that apply to what is shown.
fn layers(ui: &mut Ui, app: &mut App, stage: &Stage) {
    let has_colours = stage.scene().is_some_and(Scene::has_colors);
    let offered = LAYERS.iter().filter_map(|binding| match binding.command {
        Command::Toggle(Switch::Colours) if !has_colours => None,
        Command::Toggle(switch) if app.allows(&binding.command) => Some((switch, binding.label)),
        _ => None,
    });
    let offered = Vec::from_iter(offered);
    Grid::new("layers").min_col_width(112.0).spacing([8.0, 3.0]).show(ui, |ui| {
        for row in offered.chunks(2) {
            for &(switch, label) in row {
                ui.checkbox(app.switch(switch), label);
            }
            ui.end_row();
        }
    });
}

pub(super) fn camera(ui: &mut Ui, app: &mut App) {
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
