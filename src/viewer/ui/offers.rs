//! What is offered for opening: the examples and the recent files, in menus and in an empty window.

use std::path::Path;

use egui::{Button, Grid, Rect, RichText, Ui, UiBuilder, vec2};

use crate::error::Printable;
use crate::io::model::EXAMPLES;
use crate::viewer::app::App;
use crate::viewer::input::command::{Command, Purpose};
use crate::viewer::launch::Flags;

/// These show best what the program is for, so they come first.
const FITS: [&str; 2] = ["face", "pelvis"];

pub(super) fn examples(ui: &mut Ui, app: &mut App) {
    let (fits, others): (Vec<_>, Vec<_>) = EXAMPLES.iter().partition(|e| FITS.contains(&e.name));
    for (title, examples) in [("Fitted scans", fits), ("Patches, joins and curves", others)] {
        ui.weak(title);
        Grid::new(title).spacing([4.0, 4.0]).show(ui, |ui| {
            for row in examples.chunks(4) {
                for example in row {
                    let button = Button::new(example.name).min_size(vec2(92.0, 0.0));
                    if ui.add(button).on_hover_text(example.summary).clicked() {
                        let path = format!("example:{}", example.name).into();
                        app.ask(Command::Open(path, Flags::Ignore));
                    }
                }
                ui.end_row();
            }
        });
    }
}

/// A button for each. A menu has room for all of them, and for their folders.
pub(super) fn recent(ui: &mut Ui, app: &mut App) {
    let is_menu = egui::containers::menu::is_in_menu(ui);
    let mut chosen = None;
    for path in app.recent.paths().iter().take(if is_menu { usize::MAX } else { 5 }) {
        let name = Printable(&path.file_name().unwrap_or_default().to_string_lossy()).to_string();
        let whole = Printable(&path.to_string_lossy()).to_string();
        let folder = path.parent().and_then(Path::file_name).filter(|_| is_menu);
        let button = match folder.map(|folder| Printable(&folder.to_string_lossy()).to_string()) {
            Some(folder) => Button::new(name).shortcut_text(folder),
            None => Button::new(name),
        };
        if ui.add(button).on_hover_text(whole).clicked() {
            chosen = Some(path.clone());
        }
    }
    chosen.into_iter().for_each(|path| app.ask(Command::Open(path, Flags::Ignore)));
}

/// In place of the scene, until something is opened.
pub(super) fn welcome(ui: &mut Ui, app: &mut App) {
    let rect = ui.available_rect_before_wrap();
    let column = Rect::from_center_size(rect.center(), vec2(rect.width().min(400.0), 370.0));
    ui.scope_builder(UiBuilder::new().max_rect(column), |ui| {
        ui.label(RichText::new("Drop a model or a scan here").size(26.0));
        ui.horizontal(|ui| {
            let purposes =
                [("Open a file…", Purpose::Open), ("Open a DICOM folder…", Purpose::OpenFolder)];
            for (label, purpose) in purposes {
                if ui.button(label).clicked() {
                    app.ask(Command::Choose(purpose));
                }
            }
        });
        ui.add_space(10.0);
        if !app.recent.paths().is_empty() {
            ui.weak("Recent files");
            ui.horizontal_wrapped(|ui| recent(ui, app));
        }
        examples(ui, app);
    });
}
