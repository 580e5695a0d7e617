//! Work that follows the user's choices unasked: the scan's surface, the measurements, and the
//! size of an export.

use crate::viewer::app::App;
use crate::viewer::document::Subject;
use crate::viewer::facts::Facts;
use crate::viewer::task::Task;

impl App {
    /// Starts on the surface of what the user has chosen of the scan, unless the last will do.
    pub fn want_preview(&mut self) {
        let Some(file) = self.scan().filter(|file| !file.serves(&self.selection)).cloned() else {
            return;
        };
        // A surface that was made and is not in use has since been replaced.
        self.preview.forget_success();
        self.preview.ask(self.selection.clone(), |selection| {
            let selection = selection.clone();
            Task::start("Finding the surface".into(), move |_| file.with(selection))
        });
    }

    pub fn want_facts(&mut self) {
        let Some(contents) = self.contents().cloned() else { return };
        let units = self.units();
        self.facts.ask(self.showing(contents.subject), |showing| {
            let hidden = showing.hidden.clone();
            Task::start("Measuring".into(), move |_| {
                if let (Subject::Scan, Some(file)) = (contents.subject, &contents.scan) {
                    return Ok(Facts::of_scan(&file.surface, &hidden, units));
                }
                let model = contents.editor.as_ref().and_then(|editor| editor.model()).cloned();
                // While the design is shared, an edit has to copy it.
                drop(contents);
                Ok(model.map_or(Facts::default(), |model| Facts::of_model(&model, &hidden, units)))
            })
        });
    }

    pub fn want_forecast(&mut self) {
        let Some(editor) = self.contents().and_then(|contents| contents.editor.clone()) else {
            return;
        };
        self.forecast.ask((self.showing(Subject::Model), self.export), |(showing, settings)| {
            let (hidden, settings) = (showing.hidden.clone(), *settings);
            Task::start("Measuring".into(), move |_| settings.forecast(&editor, &hidden))
        });
    }

    pub fn is_working(&self) -> bool {
        let unasked =
            [self.preview.is_running(), self.facts.is_running(), self.forecast.is_running()];
        self.task.is_some() || self.rebuild.is_some() || unasked.contains(&true)
    }

    /// Takes what has finished. Returns whether anything has.
    pub fn collect_background(&mut self) -> bool {
        let preview = self.preview.collect().cloned();
        let has_any =
            preview.is_some() | self.facts.collect().is_some() | self.forecast.collect().is_some();
        match (preview, &mut self.document) {
            (Some(Ok(file)), Some(document)) => {
                let notes = file.notes();
                document.contents.scan = Some(file);
                (self.revision, self.message) = (self.revision + 1, None);
                notes.into_iter().for_each(|notes| self.inform(notes));
            }
            (Some(Err(error)), _) => self.warn(error),
            _ => {}
        }
        has_any
    }
}
