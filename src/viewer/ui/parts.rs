//! The list of a model's parts, or of a scan's labels or structures, each with a check box.

use egui::{
    Align, Button, Checkbox, Color32, FontId, Layout, Rect, ScrollArea, Sense, TextEdit, TextStyle,
    TextWrapMode, Ui, UiBuilder, vec2,
};

use super::widgets::color;
use crate::error::Printable;
use crate::surface::colour::PLAIN;
use crate::viewer::app::App;
use crate::viewer::document::selection::Source;
use crate::viewer::figures::grouped;
use crate::viewer::input::command::Checking;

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
    /// Only names that hold this are listed, until the app's generation changes.
    sought: String,
    generation: u64,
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
        let picked = app.picked.and_then(|picked| picked.row);
        let to_reveal = picked.filter(|_| self.revealed != picked);
        if to_reveal.is_some() || self.generation != app.generation {
            self.sought.clear();
        }
        (self.revealed, self.generation) = (picked, app.generation);
        let sought = self.sought.to_lowercase();
        let is_listed =
            |&at: &usize| sought.is_empty() || row(at).name.to_lowercase().contains(&sought);
        let checks = app.checks();
        let listed = Vec::from_iter((0..checks.len()).filter(is_listed));
        if let Some(is_checked) = self.header(ui, checks) {
            listed.iter().for_each(|&at| checks[at] = is_checked && row(at).size > 0);
        }

        let height = MOST_ROWS.min(checks.len() as f32) * ROW_HEIGHT;
        let mut area = ScrollArea::vertical().id_salt(noun).auto_shrink(false);
        if let Some(at) = to_reveal {
            area = area
                .vertical_scroll_offset(((at as f32 + 0.5) * ROW_HEIGHT - height / 2.0).max(0.0));
        }
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let area = area.max_height(height).min_scrolled_height(height);
            area.show_rows(ui, ROW_HEIGHT, listed.len(), |ui, places| {
                for &at in &listed[places] {
                    let line =
                        |ui: &mut Ui| line(ui, &row(at), noun, &mut checks[at], picked == Some(at));
                    if ui.push_id(at, line).inner {
                        Checking::OnlyPicked.apply(checks, Some(at));
                    }
                }
            });
        });
    }

    /// Returns what the user asked every listed row to be.
    fn header(&mut self, ui: &mut Ui, checks: &[bool]) -> Option<bool> {
        let header = ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 5.0;
            let [all, none] = ["All", "None"].map(|name| ui.button(name).clicked());
            if checks.len() as f32 > MOST_ROWS {
                ui.add(
                    TextEdit::singleline(&mut self.sought).hint_text("Find").desired_width(96.0),
                );
            }
            let shown = checks.iter().filter(|&&is_shown| is_shown).count();
            ui.weak(format!("{} of {}", grouped(shown), grouped(checks.len())));
            (all || none).then_some(all)
        });
        header.inner
    }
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
    let name = Printable(row.name).to_string();
    let size = if row.size == 0 { "empty".into() } else { format!("{} {noun}", grouped(row.size)) };
    let size = ui.painter().layout_no_wrap(
        size,
        FontId::proportional(11.0),
        ui.visuals().weak_text_color(),
    );
    let font = TextStyle::Button.resolve(ui.style());
    let name_width = ui.painter().layout_no_wrap(name.clone(), font, Color32::PLACEHOLDER).size().x;
    // The size gives way to a long name, and under the cursor to the button.
    let mut is_alone = false;
    if row.size > 0 && ui.rect_contains_pointer(rect) {
        is_alone = ui.add(Button::new("Only").small()).on_hover_text("Show this alone").clicked();
    } else if name_width + size.size().x + 30.0 < rest.width() {
        ui.label(size);
    }
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
        ui.add_enabled(row.size > 0, Checkbox::new(is_checked, name));
    });
    is_alone
}
