//! What follows the user's choices unasked: the scan's surface, the measurements, the size of an
//! export, and the view of the next frame.

use glam::DVec3;

use crate::Result;
use crate::gpu::Gpu;
use crate::render::{Section, Style};
use crate::viewer::app::App;
use crate::viewer::document::Subject;
use crate::viewer::stage::{Stage, View};
use crate::viewer::task::{Latest, Task};
use crate::viewer::tools::export::FileType;
use crate::viewer::tools::facts::Facts;
use crate::viewer::tools::measure::Cut;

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

impl App {
    /// Moves to a new device.
    pub fn set_stage(&mut self, gpu: &Gpu) -> Result<Stage> {
        // On a CPU it would cost more than the rest of the frame.
        self.style.occlusion &= !gpu.is_software();
        self.gpu = Some(gpu.clone());
        self.rebuild.take_if(|rebuild| rebuild.change.is_none());
        Stage::new(gpu, self.launch.budget)
    }

    /// What to draw now, if anything.
    pub fn view(&mut self, stage: &mut Stage) -> Option<View> {
        self.prepare(stage);
        self.hide_parts(stage);
        let staged = stage.staged.as_ref().filter(|_| !self.size.contains(&0))?;
        if self.section.is_on && self.section.cut.is_none() {
            self.section.cut = Some(self.first_cut(None));
        }
        let section = self.section.cut.map(|Cut { axis, at, removes_greater }| {
            let along = DVec3::AXES[axis];
            Section { point: at * along, normal: if removes_greater { along } else { -along } }
        });
        let style = Style { section, ..staged.scene.showable(&self.style) };
        if self.current(stage).is_some() && std::mem::take(&mut self.needs_framing) {
            self.camera = staged.scene.framed(self.camera, &style, self.size);
        }
        Some(View { camera: self.camera, style, size: self.size })
    }

    /// A section through the picked point, or else through what the camera looks at.
    pub fn first_cut(&self, axis: Option<usize>) -> Cut {
        let point = self.picked.map_or(self.camera.target, |picked| picked.position);
        Cut::through(point, &self.camera, axis)
    }

    fn hide_parts(&mut self, stage: &mut Stage) {
        let row = self.picked.and_then(|picked| picked.row);
        if row.is_some_and(|row| self.checks().get(row) == Some(&false)) {
            self.picked = None;
        }
        let Some(staged) = &stage.staged else { return };
        let of_scan = staged.scan.as_ref().map(|file| file.hidden_parts(&self.selection));
        let has_changed = staged.scene.hide_parts(&self.showing(Subject::Model).hidden)
            | staged.scene.hide_scan_parts(&of_scan.unwrap_or_default());
        if has_changed {
            stage.note_edit();
        }
    }
}
