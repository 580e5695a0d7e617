//! The interface: it shows the [`App`], and turns input into commands.

mod bars;
mod dialogs;
mod handles;
mod overlays;
mod panel;
mod sliders;
mod viewport;

use egui::{Color32, Event, Key, Panel, Rect, Ui};

use super::app::App;
use super::command;
use super::stage::Stage;

const ACCENT: Color32 = Color32::from_rgb(255, 196, 64);
/// The window is cleared to this and the panels are left clear, which saves painting them.
pub(super) const PANEL_FILL: Color32 = Color32::from_rgb(22, 24, 30);
const PANEL_WIDTH: f32 = 264.0;

/// What the interface remembers from one pass to the next.
#[derive(Default)]
pub(super) struct Interface {
    sliders: sliders::Sliders,
    viewport: viewport::Viewport,
    browser: dialogs::Browser,
}

pub(super) fn set_style(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    // A click is timed as it is handled, and a slow frame may come in the middle of it.
    context.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
    context.all_styles_mut(|style| {
        style.animation_time = 0.0;
        style.spacing.item_spacing = egui::vec2(8.0, 6.0);
        style.spacing.slider_width = 130.0;
        style.interaction.selectable_labels = false;
        style.visuals.panel_fill = Color32::TRANSPARENT;
        style.visuals.window_fill = Color32::from_rgb(27, 30, 37);
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(190);
        style.visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(215);
        style.visuals.text_cursor.blink = false;
    });
}

impl Interface {
    /// Returns the part of the window that is left for the scene.
    pub fn show(&mut self, ui: &mut Ui, app: &mut App, stage: &mut Stage) -> Rect {
        if !ui.input(|input| input.pointer.any_down()) {
            app.commands.end_gesture();
        }
        if app.question.is_none()
            && !ui.ctx().text_edit_focused()
            && !egui::Popup::is_any_open(ui.ctx())
        {
            read_keys(ui, app);
        }
        Panel::top("menus").show(ui, |ui| bars::menus(ui, app));
        Panel::bottom("status").show(ui, |ui| bars::status(ui, app));
        if app.shown.panel && app.document.is_some() {
            Panel::left("panel").resizable(false).exact_size(PANEL_WIDTH).show(ui, |ui| {
                egui::ScrollArea::vertical()
                    .show(ui, |ui| panel::show(ui, app, stage, &mut self.sliders));
            });
        }
        let scene =
            egui::CentralPanel::no_frame().show(ui, |ui| self.viewport.show(ui, app, stage));
        dialogs::help(ui.ctx(), app);
        dialogs::question(ui.ctx(), app, stage, &mut self.browser);
        scene.inner
    }
}

fn read_keys(ui: &Ui, app: &mut App) {
    // Enter belongs to a button that has the focus.
    let has_focus = ui.memory(|memory| memory.focused().is_some());
    ui.input_mut(|input| {
        input.events.retain(|event| match *event {
            Event::Key { key: Key::Enter | Key::ArrowUp, .. } if has_focus => true,
            Event::Key { key, pressed: true, modifiers, .. } => {
                command::for_key(key, modifiers).map(|command| app.ask(command)).is_none()
            }
            _ => true,
        });
    });
}

fn color([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// 1234567 as 1,234,567.
fn grouped(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
