//! The look of the interface, and the controls that several parts of it use.

use egui::{
    Align2, CollapsingHeader, Color32, DragValue, FontId, Grid, Key, Label, Painter, Pos2,
    RichText, Ui,
};

use crate::util::wording::significant;
use crate::{Tolerance, Units};

pub(super) const ACCENT: Color32 = Color32::from_rgb(255, 196, 64);
pub(super) const WARNING: Color32 = Color32::from_rgb(255, 120, 104);
/// The window is cleared to this and the panels are left clear, which saves painting them.
pub(crate) const PANEL_FILL: Color32 = Color32::from_rgb(22, 24, 30);

/// What is written over the scene has a dark plate behind it, so that it can be read on any surface.
pub(super) const PLATE: Color32 = Color32::from_rgba_premultiplied(17, 19, 24, 205);
pub(super) const INK: Color32 = Color32::from_gray(228);

pub(crate) fn set_style(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    // A click is timed as it is handled, and a slow frame may come in the middle of it.
    context.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
    context.all_styles_mut(|style| {
        style.animation_time = 0.0;
        style.spacing.item_spacing = egui::vec2(8.0, 6.0);
        style.spacing.slider_width = 130.0;
        style.spacing.scroll =
            egui::style::ScrollStyle { bar_width: 5.0, ..egui::style::ScrollStyle::solid() };
        style.interaction.selectable_labels = false;
        style.visuals.panel_fill = Color32::TRANSPARENT;
        style.visuals.window_fill = Color32::from_rgb(27, 30, 37);
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(190);
        style.visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(215);
        style.visuals.text_cursor.blink = false;
    });
}

pub(super) fn color([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// A part of the panel that folds away under its title.
pub(super) fn group(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    ui.add_space(4.0);
    let header = CollapsingHeader::new(RichText::new(title).size(15.0).color(ACCENT));
    header.id_salt(title).default_open(true).show_unindented(ui, contents);
}

/// Names, each with its value beside it.
pub(super) fn table(ui: &mut Ui, id: &str, rows: &[(&str, String)]) {
    Grid::new(id).num_columns(2).spacing([10.0, 2.0]).min_row_height(15.0).show(ui, |ui| {
        for (name, value) in rows {
            ui.weak(*name);
            ui.add(Label::new(value).wrap());
            ui.end_row();
        }
    });
}

/// A row of a grid: a box that turns a value on, and the value's own controls.
pub(super) fn optional<T: Copy>(
    ui: &mut Ui,
    [label, hint]: [&str; 2],
    value: &mut Option<T>,
    usual: T,
    controls: impl FnOnce(&mut Ui, &mut T),
) {
    let (mut is_on, mut shown) = (value.is_some(), value.unwrap_or(usual));
    ui.checkbox(&mut is_on, label).on_hover_text(hint);
    ui.add_enabled_ui(is_on, |ui| ui.horizontal(|ui| controls(ui, &mut shown)));
    *value = is_on.then_some(shown);
    ui.end_row();
}

pub(super) fn tolerance(ui: &mut Ui, value: &mut Tolerance, diagonal: f64, units: Option<Units>) {
    distance(ui, value, [1e-5, 10.0], diagonal, units);
}

/// A distance within a `range` of percentages, as a share of `diagonal` or in `units`.
pub(super) fn distance(
    ui: &mut Ui,
    value: &mut Tolerance,
    range: [f64; 2],
    diagonal: f64,
    units: Option<Units>,
) {
    let (Tolerance::Percent(mut number) | Tolerance::Absolute(mut number)) = *value;
    let was_share = matches!(value, Tolerance::Percent(_));
    let (mut is_share, percent) = (was_share, diagonal / 100.0);
    let unit = if was_share { 1.0 } else { percent };
    ui.spacing_mut().item_spacing.x = 3.0;
    let speed = number.max(1e-3 * unit) / 50.0;
    ui.add(length_field(&mut number).range(range[0] * unit..=range[1] * unit).speed(speed));
    ui.selectable_value(&mut is_share, true, "%")
        .on_hover_text("Of the diagonal of the bounding box");
    ui.selectable_value(&mut is_share, false, units.map_or("units", Units::symbol));
    *value = match (was_share, is_share) {
        (true, true) => Tolerance::Percent(number),
        (true, false) => Tolerance::Absolute(number * percent),
        (false, true) => Tolerance::Percent(number / percent),
        (false, false) => Tolerance::Absolute(number),
    };
}

/// A field for a number of any size, which leaves it alone until it is edited.
pub(super) fn length_field(value: &mut f64) -> DragValue<'_> {
    let field = DragValue::new(value).clamp_existing_to_range(false).update_while_editing(false);
    field.custom_formatter(|value, _| significant(value, 4))
}

/// Writes `text` on a plate, whose `anchor` is at `at`.
pub(super) fn plate(painter: &Painter, at: Pos2, anchor: Align2, text: impl Into<String>) {
    let galley = painter.layout_no_wrap(text.into(), FontId::proportional(12.5), INK);
    let margin = egui::vec2(7.0, 4.0);
    let rect = anchor.anchor_size(at, galley.size() + 2.0 * margin);
    painter.rect_filled(rect, 4.0, PLATE);
    painter.galley(rect.min + margin, galley, INK);
}

/// A row of buttons, each with a key. Returns the key of the one chosen.
pub(super) fn choice(ui: &mut Ui, answers: &[(&str, Key)]) -> Option<Key> {
    ui.add_space(4.0);
    let chosen = ui.horizontal(|ui| {
        let is_chosen = |&&(label, key): &&(&str, Key)| {
            ui.button(label).clicked() || ui.input(|input| input.key_pressed(key))
        };
        answers.iter().filter(is_chosen).fold(None, |first, &(_, key)| first.or(Some(key)))
    });
    chosen.inner
}
