//! The list of gestures and keys.

use egui::{Context, Grid, RichText, Ui};

use super::widgets::ACCENT;
use crate::viewer::app::App;
use crate::viewer::input::keys::MENUS;

const MOUSE: [(&str, &str); 8] = [
    ("Drag", "Orbit"),
    ("Middle or Shift drag", "Pan"),
    ("Wheel", "Zoom to the cursor"),
    ("Right drag", "Zoom"),
    ("Middle or double click", "Centre on the point"),
    ("Click", "Pick and name"),
    ("Drag a point", "Move it"),
    ("Drop a file", "Open it"),
];

pub(super) fn show(context: &Context, app: &mut App) {
    let section = |ui: &mut Ui, title: &str, rows: Vec<(String, &str)>| {
        ui.label(RichText::new(title).size(15.0).color(ACCENT));
        Grid::new(title).spacing([12.0, 1.0]).min_row_height(16.0).show(ui, |ui| {
            for (keys, label) in rows {
                ui.strong(keys);
                ui.label(label.trim_end_matches('…'));
                ui.end_row();
            }
        });
    };
    let [file, edit, tools, camera, show] = MENUS.map(|(title, groups)| {
        let bindings = groups.iter().copied().flatten();
        (title, bindings.map(|b| (context.format_shortcut(&b.shortcut), b.label)).collect())
    });
    let mouse = ("Mouse", MOUSE.map(|(gesture, label)| (gesture.to_owned(), label)).to_vec());
    let window = egui::Window::new("Help").collapsible(false).resizable(false);
    window.anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0]).open(&mut app.shown.help).show(
        context,
        |ui| {
            ui.horizontal_top(|ui| {
                for column in [vec![mouse, file], vec![camera, edit], vec![show, tools]] {
                    ui.vertical(|ui| {
                        column.into_iter().for_each(|(title, rows)| section(ui, title, rows))
                    });
                    ui.add_space(12.0);
                }
            });
        },
    );
}
