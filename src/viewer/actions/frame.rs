//! What the next frame is to show.

use glam::DVec3;

use crate::Result;
use crate::gpu::Gpu;
use crate::render::{Section, Style};
use crate::viewer::app::App;
use crate::viewer::document::Subject;
use crate::viewer::stage::{Stage, View};
use crate::viewer::tools::measure::Cut;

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
