//! The settings of a fit, and its button.

use egui::{Button, DragValue, Grid, Ui};

use super::widgets::{distance, length_field, optional, tolerance};
use crate::Tolerance;
use crate::fit::Kind;
use crate::viewer::app::App;
use crate::viewer::document::selection::Source;
use crate::viewer::figures::suffix;
use crate::viewer::input::command::Command;
use crate::viewer::stage::Stage;
use crate::viewer::tools::fitting::FitSettings;

const TOLERANCE: [&str; 2] = ["Tolerance", "The largest distance allowed between scan and model"];
const PATCHES: [&str; 2] = ["Most patches", "With no tolerance, nearly all of them are used"];
const NOISE: [&str; 2] =
    ["Noise", "Estimated unless it is given: more is fairer, and 0 follows the scan as it is"];
const HOLES: [&str; 2] = ["Fill holes", "Close the holes up to this width"];
const SHARP: [&str; 2] = ["Sharp edges", "Keep an edge where the scan bends by more than this"];
const SOLID: [&str; 2] = [
    "Solid",
    "Fill cavities, unite shells, and close gaps that a ball of this radius cannot enter",
];
const LARGEST: [&str; 2] = ["Largest pieces", "Keep only so many pieces, those with the most area"];

pub(super) fn show(ui: &mut Ui, app: &mut App, stage: &Stage, source: &Source) {
    ui.horizontal(|ui| {
        let button = Button::new("Fit").selected(true);
        ui.add_enabled_ui(app.allows(&Command::Fit), |ui| {
            if ui.add_sized([84.0, 22.0], button).on_hover_text("Fit what is shown").clicked() {
                app.ask(Command::Fit);
            }
        });
        ui.radio_value(&mut app.fit.kind, Kind::Quad, "Quads");
        ui.radio_value(&mut app.fit.kind, Kind::Triangle, "Triangles");
    });
    let (diagonal, units) = (stage.diagonal(), app.units());
    let FitSettings { tolerance: allowed, patches, noise, fill_holes, smooth, sharp, .. } =
        &mut app.fit;
    Grid::new("fit").spacing([8.0, 3.0]).show(ui, |ui| {
        optional(ui, TOLERANCE, allowed, Tolerance::Percent(0.25), |ui, value| {
            tolerance(ui, value, diagonal, units)
        });
        optional(ui, PATCHES, patches, 4000, |ui, count| {
            ui.add(DragValue::new(count).range(1..=1_000_000).speed(20));
        });
        if source.scan.heights().is_none() {
            let shaping = &mut app.selection.shaping;
            optional(ui, SOLID, &mut shaping.solid, 0.0, |ui, radius| {
                let field = length_field(radius).range(0.0..=diagonal).speed(diagonal / 5000.0);
                ui.add(field.suffix(suffix(units)));
            });
            optional(ui, LARGEST, &mut shaping.largest, 1, |ui, count| {
                ui.add(
                    DragValue::new(count)
                        .range(1..=1_000_000)
                        .speed(0.1)
                        .update_while_editing(false),
                );
            });
        }
        optional(ui, SHARP, sharp, 40.0, |ui, angle| {
            ui.add(DragValue::new(angle).range(1.0..=179.0).suffix("°"));
        });
        optional(ui, NOISE, noise, Tolerance::Percent(0.1), |ui, value| {
            distance(ui, value, [0.0, 10.0], diagonal, units)
        });
        optional(ui, HOLES, fill_holes, Tolerance::Percent(100.0), |ui, value| {
            distance(ui, value, [1e-3, 100.0], diagonal, units)
        });
    });
    // A surface cannot both keep its facets' edges and be smooth across them.
    *smooth &= sharp.is_none();
    let hint = "Take a coarse mesh's facets to stand for a smooth surface";
    if ui.checkbox(smooth, "Smooth the facets").on_hover_text(hint).changed() {
        *sharp = None;
    }
    if source.can_unite() && app.selection.threshold.is_none() {
        let label = format!("Keep the {} separate", source.noun().to_lowercase());
        let hint = "Give each a surface of its own, even where it adjoins another";
        ui.checkbox(&mut app.selection.is_separate, label).on_hover_text(hint);
    }
}
