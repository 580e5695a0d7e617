//! The contents of the folder that a typed path names.

use std::path::{MAIN_SEPARATOR, Path, is_separator};
use std::time::Duration;

use egui::{ScrollArea, Ui};

use crate::io;
use crate::viewer::input::command::Purpose;
use crate::viewer::input::question::{expanded, split_folder};
use crate::viewer::task::{Latest, Task};
use crate::viewer::tools::export::FileType;

/// The folder as typed, and its entries; those that are folders end in a separator.
#[derive(Default)]
pub(super) struct Listing(Latest<String, Vec<String>>);

impl Listing {
    /// Lets a click fill in `path`. Returns whether it was a double click on a file.
    pub fn show(&mut self, ui: &mut Ui, purpose: Purpose, path: &mut String, height: f32) -> bool {
        let folder = split_folder(path).0.to_owned();
        // Telling a file's kind means opening it, and a folder may have thousands.
        self.0.collect();
        self.0.ask(folder.clone(), |folder| {
            let folder = expanded(folder);
            Task::start("Listing the folder".into(), move |_| Ok(entries(&folder, purpose)))
        });
        if self.0.is_running() {
            ui.ctx().request_repaint_after(Duration::from_millis(30));
        }
        let entries = self.0.answer(&folder).and_then(|entries| entries.as_deref().ok());
        let (entries, mut is_picked) = (entries.unwrap_or_default(), false);
        let area = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            let row_height = ui.spacing().interact_size.y;
            area.auto_shrink(false).show_rows(ui, row_height, entries.len(), |ui, rows| {
                for entry in &entries[rows] {
                    let whole = joined(&folder, entry);
                    let row = ui.selectable_label(*path == whole, entry);
                    let is_folder = entry.ends_with(is_separator);
                    is_picked |= row.double_clicked() && *path == whole && !is_folder;
                    if row.clicked() {
                        // A file that is to be written keeps its name in another folder.
                        let keeps_name = is_folder && purpose.is_writing();
                        *path = whole + if keeps_name { split_folder(path).1 } else { "" };
                    }
                }
            });
        });
        is_picked
    }
}

/// Going up takes the last folder off, where there is one to take.
fn joined(folder: &str, entry: &str) -> String {
    match split_folder(folder.trim_end_matches(is_separator)) {
        (above, last) if entry.starts_with("..") && !["", ".", "..", "~"].contains(&last) => {
            above.into()
        }
        _ => format!("{folder}{entry}"),
    }
}

/// The folders in `folder`, then the files that `purpose` can use.
fn entries(folder: &Path, purpose: Purpose) -> Vec<String> {
    let is_useful = |path: &Path| match purpose {
        Purpose::Open => io::scan::is_scan(path) || io::model::is_model(path),
        Purpose::OpenFolder => false,
        Purpose::Compare => io::scan::is_scan(path),
        Purpose::Save => io::model::is_model(path),
        Purpose::Export => FileType::default().named_by(path).is_ok(),
    };
    let all = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let mut entries: Vec<String> = all
        .filter_map(|entry| {
            let name =
                entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?;
            if entry.path().is_dir() {
                Some(format!("{name}{MAIN_SEPARATOR}"))
            } else {
                is_useful(&entry.path()).then_some(name)
            }
        })
        .collect();
    entries.sort_by_key(|entry| (!entry.ends_with(is_separator), entry.to_lowercase()));
    entries.insert(0, format!("..{MAIN_SEPARATOR}"));
    entries
}
