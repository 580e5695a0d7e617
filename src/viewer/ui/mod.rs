//! The interface: it shows the [`App`], and turns input into commands.

// Each group imports only from the groups above it.
mod lens;
mod widgets;

mod display;
mod export;
mod fit;
mod handles;
mod help;
mod listing;
mod offers;
mod overlays;
mod parts;
mod sliders;
mod threshold;
mod tools;

mod bars;
mod panel;
mod viewport;

mod dialogs;

use egui::{Event, Key, Panel, Rect, Ui};

use super::app::App;
use super::input::keys;
use super::stage::Stage;

pub(super) use widgets::{PANEL_FILL, set_style};

const PANEL_WIDTH: f32 = 272.0;

/// What the interface remembers from one pass to the next.
#[derive(Default)]
pub(super) struct Interface {
    panel: panel::Panel,
    viewport: viewport::Viewport,
    listing: listing::Listing,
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
                    .auto_shrink(false)
                    .show(ui, |ui| self.panel.show(ui, app, stage));
            });
        }
        let scene =
            egui::CentralPanel::no_frame().show(ui, |ui| self.viewport.show(ui, app, stage));
        help::show(ui.ctx(), app);
        dialogs::question(ui.ctx(), app, stage, &mut self.listing);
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
                keys::for_key(key, modifiers).map(|command| app.ask(command)).is_none()
            }
            _ => true,
        });
    });
}
