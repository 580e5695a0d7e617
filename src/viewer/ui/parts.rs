//! The list of a model's parts, or of a scan's labels or structures, each with a check box.

use egui::{
    Align, Button, Layout, Rect, RichText, ScrollArea, Sense, TextWrapMode, Ui, UiBuilder, vec2,
};

use super::widgets::color;
use crate::error::Printable;
use crate::surface::colour::PLAIN;
use crate::viewer::app::App;
use crate::viewer::command::{Checking, Command};
use crate::viewer::figures::grouped;
use crate::viewer::selection::Source;

const ROW_HEIGHT: f32 = 20.0;
/// Half a row shows that there are more.
const MOST_ROWS: f32 = 8.5;

struct Row<'a> {
    name: &'a str,
    colour: [u8; 3],
    size: usize,
}

#[derive(Default)]
pub(super) struct List {
    /// The picked row that was last scrolled to.
    revealed: Option<usize>,
}

impl List {
    pub fn of_scan(&mut self, ui: &mut Ui, app: &mut App, source: &Source) {
        self.show(ui, app, source.size_noun(), |row| {
            let choice = &source.choices[row];
            Row { name: &choice.name, colour: choice.colour, size: choice.size }
        });
    }

    pub fn of_model(&mut self, ui: &mut Ui, app: &mut App) {
        let editor = app.contents().and_then(|contents| contents.editor.clone());
        let Some(model) = editor.as_ref().and_then(|editor| editor.model()) else { return };
        self.show(ui, app, "patches", |row| {
            let part = &model.parts()[row];
            Row { name: &part.name, colour: part.colour.unwrap_or(PLAIN), size: part.patches.len() }
        });
    }

    fn show<'a>(&mut self, ui: &mut Ui, app: &mut App, noun: &str, row: impl Fn(usize) -> Row<'a>) {
        buttons(ui, app);
        let picked = app.picked.and_then(|picked| picked.row);
        let mut area = ScrollArea::vertical().id_salt(noun).max_height(MOST_ROWS * ROW_HEIGHT);
        if let Some(row) = picked.filter(|_| self.revealed != picked) {
            area = area
                .vertical_scroll_offset((row as f32 - MOST_ROWS / 2.0 + 0.5).max(0.0) * ROW_HEIGHT);
        }
        self.revealed = picked;
        let checks = app.checks();
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            area.min_scrolled_height(MOST_ROWS * ROW_HEIGHT).show_rows(
                ui,
                ROW_HEIGHT,
                checks.len(),
                |ui, rows| {
                    for index in rows {
                        let is_picked = picked == Some(index);
                        let line = |ui: &mut Ui| {
                            line(ui, &row(index), noun, &mut checks[index], is_picked)
                        };
                        if ui.push_id(index, line).inner {
                            Checking::OnlyPicked.apply(checks, Some(index));
                        }
                    }
                },
            );
        });
    }
}

fn buttons(ui: &mut Ui, app: &mut App) {
    ui.horizontal(|ui| {
        for (name, checking) in [("All", Checking::All), ("None", Checking::None)] {
            if ui.button(name).clicked() {
                app.ask(Command::Check(checking));
            }
        }
        let checks = app.checks();
        let shown = checks.iter().filter(|&&is_shown| is_shown).count();
        ui.weak(format!("{} of {} shown", grouped(shown), grouped(checks.len())));
    });
}

/// Returns whether the user asked for this row alone.
fn line(ui: &mut Ui, row: &Row, noun: &str, is_checked: &mut bool, is_picked: bool) -> bool {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
    if is_picked {
        ui.painter().rect_filled(rect, 3.0, ui.visuals().selection.bg_fill.gamma_multiply(0.7));
    }
    let swatch = Rect::from_center_size(rect.left_center() + vec2(9.0, 0.0), vec2(12.0, 12.0));
    ui.painter().rect_filled(swatch, 2.0, color(row.colour));

    let rest = rect.with_min_x(rect.left() + 21.0).with_max_x(rect.right() - 3.0);
    let ui = &mut ui
        .new_child(UiBuilder::new().max_rect(rest).layout(Layout::right_to_left(Align::Center)));
    // The button takes the size's place, under the cursor.
    let is_alone = if row.size > 0 && ui.rect_contains_pointer(rect) {
        ui.add(Button::new("Only this").small()).clicked()
    } else {
        let size =
            if row.size == 0 { "empty".into() } else { format!("{} {noun}", grouped(row.size)) };
        ui.label(RichText::new(size).weak().size(11.0));
        false
    };
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
        ui.add_enabled(
            row.size > 0,
            egui::Checkbox::new(is_checked, Printable(row.name).to_string()),
        );
    });
    is_alone
}
