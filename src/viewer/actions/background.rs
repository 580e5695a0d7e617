//! Work that follows the user's choices unasked: the scan's surface, the measurements, and the
//! size of an export.

use crate::Result;
use crate::viewer::app::App;
use crate::viewer::document::Subject;
use crate::viewer::task::{Latest, Task};
use crate::viewer::tools::export::FileType;
use crate::viewer::tools::facts::Facts;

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
            Task::start_aside("Measuring".into(), move || {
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

    /// What an export would write, once that is known.
    pub fn forecast(&mut self) -> Option<&Result<String>> {
        let editor = self.contents()?.editor.clone()?;
        let question = (self.showing(Subject::Model), self.export);
        let latest = &mut self.forecasts[usize::from(self.export.kind != FileType::Step)];
        latest.ask(question.clone(), |(showing, settings)| {
            let (hidden, settings) = (showing.hidden.clone(), *settings);
            Task::start("Measuring".into(), move |_| settings.forecast(&editor, &hidden))
        });
        latest.answer(&question)
    }

    pub fn is_working(&self) -> bool {
        let waited_for = self.task.is_some() || self.rebuild.is_some();
        let follows = self.preview.is_running() || self.facts.is_running();
        waited_for || follows || self.forecasts.iter().any(Latest::is_running)
    }

    /// Takes what has finished. Returns whether anything has.
    pub fn collect_background(&mut self) -> bool {
        let preview = self.preview.collect().cloned();
        let mut has_any = preview.is_some() | self.facts.collect().is_some();
        self.forecasts.iter_mut().for_each(|latest| has_any |= latest.collect().is_some());
        match (preview, &mut self.document) {
            (Some(Ok(file)), Some(document)) => {
                let notes = file.notes();
                document.contents.scan = Some(file);
                (self.revision, self.message) = (self.revision + 1, None);
                notes.into_iter().for_each(|notes| self.inform(notes));
            }
            (Some(Err(error)), _) => self.warn(error.message()),
            _ => {}
        }
        has_any
    }
}
