//! The panel beside the scene.

use egui::{Button, Label, RichText, Ui};

use super::parts::List;
use super::sliders::Sliders;
use super::widgets::{group, table};
use super::{display, fit, threshold};
use crate::viewer::app::App;
use crate::viewer::document::Subject;
use crate::viewer::input::command::Command;
use crate::viewer::stage::Stage;

#[derive(Default)]
pub(super) struct Panel {
    sliders: Sliders,
    list: List,
}

impl Panel {
    pub fn show(&mut self, ui: &mut Ui, app: &mut App, stage: &Stage) {
        if app.allows(&Command::SwapSubject) {
            subjects(ui, app);
        }
        match app.subject() {
            Subject::Scan => self.of_scan(ui, app, stage),
            Subject::Model => self.of_model(ui, app),
        }
        if app.subject() == Subject::Scan || app.shown_model().is_some() {
            group(ui, "Measurements", |ui| measurements(ui, app, stage));
        }
        group(ui, "Display", |ui| display::show(ui, app, stage));
        group(ui, "Camera", |ui| display::camera(ui, app));
    }

    fn of_scan(&mut self, ui: &mut Ui, app: &mut App, stage: &Stage) {
        let Some(source) = app.scan().map(|file| file.source.clone()) else { return };
        if source.series().len() > 1 {
            group(ui, "Series", |ui| threshold::series(ui, app, &source));
        }
        let by_level =
            |ui: &mut Ui, app: &mut App| threshold::show(ui, &mut app.selection, &source);
        match source.choices.len() {
            0 if source.histogram.is_some() => group(ui, "Threshold", |ui| by_level(ui, app)),
            0 => {}
            1 if source.histogram.is_none() => {}
            _ => group(ui, source.noun(), |ui| {
                by_level(ui, app);
                if app.selection.threshold.is_none() {
                    self.list.of_scan(ui, app, &source);
                }
            }),
        }
        group(ui, "Fit", |ui| fit::show(ui, app, stage, &source));
    }

    fn of_model(&mut self, ui: &mut Ui, app: &mut App) {
        group(ui, "Shape", |ui| {
            ui.add_enabled_ui(!app.is_locked(), |ui| self.sliders.show(ui, app));
        });
        if app.part_checks.len() > 1 {
            group(ui, "Parts", |ui| self.list.of_model(ui, app));
        }
        if let Some(summary) = &app.fit_summary {
            group(ui, "As fitted", |ui| {
                table(ui, "fitted", &summary.rows);
                ui.collapsing("What was done to the scan", |ui| {
                    for note in &summary.notes {
                        ui.add(Label::new(RichText::new(note).weak()).wrap());
                    }
                });
            });
        }
    }
}

/// The switch between the scan and the model.
fn subjects(ui: &mut Ui, app: &mut App) {
    ui.add_space(6.0);
    ui.columns_const(|columns: &mut [Ui; 2]| {
        for (ui, (subject, name)) in
            columns.iter_mut().zip([(Subject::Scan, "Scan"), (Subject::Model, "Model")])
        {
            let is_shown = app.subject() == subject;
            let size = egui::vec2(ui.available_width(), 22.0);
            if ui.add_sized(size, Button::new(name).selected(is_shown)).clicked() && !is_shown {
                app.ask(Command::SwapSubject);
            }
        }
    });
}

/// They are made once the picture is at rest. Until then the last ones stay, greyed.
fn measurements(ui: &mut Ui, app: &mut App, stage: &Stage) {
    if app.current(stage).is_some() && !stage.is_provisional() && !app.preview.is_running() {
        app.want_facts();
    }
    let is_fresh =
        app.facts.answer(&app.showing(app.subject())).is_some() && !app.preview.is_running();
    match app.facts.last() {
        None => drop(ui.weak("Measuring…")),
        Some(Err(error)) => drop(ui.weak(error.to_string())),
        Some(Ok(facts)) if facts.0.is_empty() => drop(ui.weak("Nothing is shown.")),
        Some(Ok(facts)) => drop(ui.add_enabled_ui(is_fresh, |ui| table(ui, "facts", &facts.0))),
    }
}
