//! The help, and the questions that must be answered before anything else.

use std::path::{MAIN_SEPARATOR, Path, PathBuf, is_separator};

use egui::{Context, Grid, Key, Modal, RichText, TextEdit, Ui};

use super::ACCENT;
use crate::io;
use crate::viewer::Flags;
use crate::viewer::app::App;
use crate::viewer::command::{Command, MENUS};
use crate::viewer::files::{Purpose, Question};
use crate::viewer::stage::Stage;

const MOUSE: [(&str, &str); 8] = [
    ("Drag", "Orbit"),
    ("Middle or Shift drag", "Pan"),
    ("Wheel", "Zoom to the cursor"),
    ("Right drag", "Zoom"),
    ("Middle or double click", "Centre on the point"),
    ("Click", "Pick a patch"),
    ("Drag a point", "Move it"),
    ("Drop a file", "Open it"),
];

pub(super) fn help(context: &Context, app: &mut App) {
    let section = |ui: &mut Ui, title: &str, rows: Vec<(String, &str)>| {
        ui.label(RichText::new(title).size(15.0).color(ACCENT));
        Grid::new(title).spacing([12.0, 1.0]).show(ui, |ui| {
            for (keys, label) in rows {
                ui.strong(keys);
                ui.label(label);
                ui.end_row();
            }
        });
    };
    let [file, edit, camera, show] = MENUS.map(|(title, groups)| {
        let bindings = groups.iter().copied().flatten();
        (title, bindings.map(|b| (context.format_shortcut(&b.shortcut), b.label)).collect())
    });
    let mouse = ("Mouse", MOUSE.map(|(gesture, label)| (gesture.to_owned(), label)).to_vec());
    let window = egui::Window::new("Help").collapsible(false).resizable(false);
    window.anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0]).open(&mut app.shown.help).show(
        context,
        |ui| {
            ui.horizontal_top(|ui| {
                for column in [vec![mouse, file], vec![camera, edit], vec![show]] {
                    ui.vertical(|ui| {
                        column.into_iter().for_each(|(title, rows)| section(ui, title, rows))
                    });
                    ui.add_space(12.0);
                }
            });
        },
    );
}

pub(super) fn question(context: &Context, app: &mut App, stage: &mut Stage, browser: &mut Browser) {
    let Some(mut question) = app.question.take() else {
        *browser = Browser::default();
        return;
    };
    let name = app.document.as_ref().map(|document| document.name()).unwrap_or_default();
    let modal = Modal::new(egui::Id::unique("question")).show(context, |ui| match &mut question {
        Question::Unsaved(command) => {
            let is_fit = app.document.as_ref().is_some_and(|document| document.is_new);
            ui.heading(format!(
                "Save the {} {name}?",
                if is_fit { "fit of" } else { "changes to" }
            ));
            choice(ui, &[("Save (S)", Key::S), ("Discard (D)", Key::D), ("Cancel", Key::Escape)])
                .map(|answer| match answer {
                    Key::S => {
                        let saved = app.save(Some(command.clone()));
                        app.warn_of(saved);
                    }
                    Key::D => app.perform(command.clone(), stage),
                    _ => {}
                })
        }
        Question::ChangedOnDisk => {
            ui.heading(format!("{name} has changed on disk"));
            let answer = choice(
                ui,
                &[("Discard my changes and reload (D)", Key::D), ("Keep mine", Key::Escape)],
            );
            answer.map(|answer| {
                if answer == Key::D {
                    app.reload()
                }
            })
        }
        Question::Name { purpose, path, then } => browser.show(ui, *purpose, path).map(|chosen| {
            chosen.into_iter().for_each(|path| accept(app, *purpose, path, then.take()))
        }),
    });
    match modal.inner {
        None => app.question = Some(question),
        Some(()) => context.request_repaint(),
    }
}

/// A row of buttons, each with a key. Returns the key of the one chosen.
fn choice(ui: &mut Ui, answers: &[(&str, Key)]) -> Option<Key> {
    ui.add_space(4.0);
    let chosen = ui.horizontal(|ui| {
        let is_chosen = |&&(label, key): &&(&str, Key)| {
            ui.button(label).clicked() || ui.input(|input| input.key_pressed(key))
        };
        answers.iter().filter(is_chosen).fold(None, |first, &(_, key)| first.or(Some(key)))
    });
    chosen.inner
}

fn accept(app: &mut App, purpose: Purpose, path: PathBuf, then: Option<Command>) {
    app.ask(match purpose {
        Purpose::Open => Command::Open(path, Flags::Ignore),
        Purpose::Compare => Command::Compare(path),
        Purpose::Export => Command::Export(path),
        Purpose::Save => Command::SaveAs(path, then.map(Box::new)),
    });
}

/// A field for a path, above the contents of the folder that it names.
#[derive(Default)]
pub(super) struct Browser {
    /// The folder as typed, and its entries; those that are folders end in a separator.
    listing: Option<(String, Vec<String>)>,
    /// The existing file that the user has been warned of.
    to_replace: Option<String>,
}

impl Browser {
    /// Returns the answer, once there is one: a path, or nothing if the user gave up.
    fn show(
        &mut self,
        ui: &mut Ui,
        purpose: Purpose,
        path: &mut String,
    ) -> Option<Option<PathBuf>> {
        let (title, verb) = match purpose {
            Purpose::Open => ("Open a model or a scan", "Open"),
            Purpose::Compare => ("Compare with a scan", "Open"),
            Purpose::Save => ("Save as .json or .tsb", "Save"),
            Purpose::Export => ("Export as .obj, .ply, .stl or .glb", "Export"),
        };
        ui.set_width(440.0);
        ui.heading(title);
        let field = ui.add(TextEdit::singleline(path).desired_width(f32::INFINITY));
        if ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        let is_picked = self.list(ui, purpose, path);

        let is_warned = self.to_replace.as_ref() == Some(path);
        if is_warned {
            ui.colored_label(ACCENT, "This file exists.");
        }
        let answer = choice(
            ui,
            &[(if is_warned { "Replace" } else { verb }, Key::Enter), ("Cancel", Key::Escape)],
        );
        let is_writing = matches!(purpose, Purpose::Save | Purpose::Export);
        match answer.or(is_picked.then_some(Key::Enter))? {
            Key::Escape => return Some(None),
            _ if path.is_empty() || path.ends_with(is_separator) => {}
            _ if Path::new(path).is_dir() => path.push(MAIN_SEPARATOR),
            _ if is_writing && !is_warned && Path::new(path).exists() => {
                self.to_replace = Some(path.clone())
            }
            _ => return Some(Some(path.as_str().into())),
        }
        None
    }

    /// Lets a click fill in `path`. Returns whether it was a double click on a file.
    fn list(&mut self, ui: &mut Ui, purpose: Purpose, path: &mut String) -> bool {
        let folder = path[..path.rfind(is_separator).map_or(0, |place| place + 1)].to_owned();
        self.listing.take_if(|(listed, _)| *listed != folder);
        let (_, entries) =
            self.listing.get_or_insert_with(|| (folder.clone(), entries(&folder, purpose)));
        let mut is_picked = false;
        let area = egui::ScrollArea::vertical()
            .max_height(240.0)
            .min_scrolled_height(240.0)
            .auto_shrink(false);
        area.show_rows(ui, ui.spacing().interact_size.y, entries.len(), |ui, rows| {
            for entry in &entries[rows] {
                let whole = format!("{folder}{entry}");
                let row = ui.selectable_label(*path == whole, entry);
                is_picked |= row.double_clicked() && !entry.ends_with(is_separator);
                if row.clicked() {
                    *path = whole;
                }
            }
        });
        is_picked
    }
}

/// The folders in `folder`, then the files that `purpose` can use.
fn entries(folder: &str, purpose: Purpose) -> Vec<String> {
    let is_useful = |path: &Path| match purpose {
        Purpose::Open => io::scan::is_scan(path) || io::model::is_model(path),
        Purpose::Compare => io::scan::is_scan(path),
        Purpose::Save => io::model::is_model(path),
        Purpose::Export => io::export::Format::of(path).is_ok(),
    };
    let all = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let mut entries: Vec<String> = all
        .filter_map(|entry| {
            let (name, path) = (
                entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?,
                entry.path(),
            );
            if path.is_dir() {
                Some(format!("{name}{MAIN_SEPARATOR}"))
            } else {
                is_useful(&path).then_some(name)
            }
        })
        .collect();
    entries.sort_by_key(|entry| (!entry.ends_with(is_separator), entry.to_lowercase()));
    entries.insert(0, format!("..{MAIN_SEPARATOR}"));
    entries
}
