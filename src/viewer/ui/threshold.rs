//! Choosing the object in a volume: its series, and a threshold over the histogram of its values.

use egui::{Color32, Mesh, Rect, RichText, Sense, Slider, SliderClamping, Stroke, Ui, pos2, vec2};

use super::widgets::{ACCENT, length_field};
use crate::error::Printable;
use crate::util::wording::significant;
use crate::viewer::app::App;
use crate::viewer::document::selection::{Histogram, Selection, Source, Threshold};
use crate::viewer::input::command::Command;

/// Usual levels of a CT, in Hounsfield units.
const TISSUES: [(&str, f64); 2] = [("Skin", -300.0), ("Bone", 200.0)];

pub(super) fn series(ui: &mut Ui, app: &mut App, source: &Source) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
    for (place, series) in source.series().iter().enumerate() {
        let (name, [x, y, z]) = (Printable(&series.name), series.size);
        let number = series.number.map_or(String::new(), |number| format!("{number}: "));
        let is_read = place == source.series_read();
        if ui.radio(is_read, format!("{number}{name}  ({x} × {y} × {z})")).clicked() && !is_read {
            app.ask(Command::Series(place));
        }
    }
}

/// A volume with few values may be of labels or of greys, so it gets the choice.
pub(super) fn show(ui: &mut Ui, selection: &mut Selection, source: &Source) {
    let Some(histogram) = &source.histogram else { return };
    if !source.choices.is_empty() {
        let mut is_on = selection.threshold.is_some();
        ui.horizontal(|ui| {
            ui.radio_value(&mut is_on, false, "By label");
            ui.radio_value(&mut is_on, true, "By threshold");
        });
        selection.threshold = is_on.then(|| selection.threshold.unwrap_or(histogram.usual));
    }
    let Some(threshold) = &mut selection.threshold else { return };
    slider(ui, histogram, threshold);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.selectable_value(&mut threshold.below, false, "Above");
        ui.selectable_value(&mut threshold.below, true, "Below");
        let Histogram { least, greatest, .. } = *histogram;
        let speed = (greatest - least) / 1000.0;
        ui.add(length_field(&mut threshold.level).range(least..=greatest).speed(speed));
        for (name, level) in TISSUES.into_iter().filter(|_| histogram.is_ct()) {
            if ui.button(name).on_hover_text(format!("{level} Hounsfield units")).clicked() {
                *threshold = Threshold { level, below: false };
            }
        }
    });
}

/// The histogram and the slider under it, either of which can be dragged.
fn slider(ui: &mut Ui, histogram: &Histogram, threshold: &mut Threshold) {
    let (width, Histogram { least, greatest, .. }) = (ui.available_width(), histogram);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let (rect, response) =
            ui.allocate_exact_size(vec2(width, 56.0), Sense::CLICK | Sense::DRAG);
        // The slider's handle stops this far short of its ends.
        let rect = rect.shrink2(vec2(0.3 * ui.spacing().interact_size.y, 0.0));
        let mut share = (threshold.level - least) / (greatest - least);
        ui.spacing_mut().slider_width = width;
        let slider = Slider::new(&mut share, 0.0..=1.0).clamping(SliderClamping::Edits);
        let is_slid = ui.add(slider.show_value(false).smart_aim(false)).changed();
        let dragged = response.interact_pointer_pos().map(|at| (at.x - rect.left()) / rect.width());
        if let Some(share) = dragged.map(f64::from).or(is_slid.then_some(share)) {
            threshold.level = histogram.level_at(share);
        }
        paint_bars(ui, rect, histogram, *threshold);
        let end = |value: f64| RichText::new(significant(value, 4)).weak().size(11.0);
        egui::Sides::new().height(13.0).show(
            ui,
            |ui| ui.label(end(*least)),
            |ui| ui.label(end(*greatest)),
        );
    });
}

/// The heights are logarithmic, or the air around a patient would leave nothing else to see.
fn paint_bars(ui: &Ui, rect: Rect, histogram: &Histogram, Threshold { level, below }: Threshold) {
    let Histogram { least, greatest, counts, .. } = histogram;
    let x_at = |share: f32| egui::lerp(rect.x_range(), share.clamp(0.0, 1.0));
    let cut = x_at(((level - least) / (greatest - least)) as f32);
    let most = (counts.iter().copied().max().unwrap_or(1) as f32).ln_1p();
    let mut bars = Mesh::default();
    for (bin, &count) in counts.iter().enumerate() {
        let [left, right] = [bin, bin + 1].map(|edge| x_at(edge as f32 / counts.len() as f32));
        let top = rect.bottom() - rect.height() * (count as f32).ln_1p() / most;
        let is_inside = (left.midpoint(right) < cut) == below;
        let fill = if is_inside { ACCENT.gamma_multiply(0.8) } else { Color32::from_gray(84) };
        bars.add_colored_rect(
            Rect::from_min_max(pos2(left, top), pos2(right, rect.bottom())),
            fill,
        );
    }
    ui.painter().add(bars);
    ui.painter().vline(cut, rect.y_range(), Stroke::new(1.5, Color32::WHITE));
}
