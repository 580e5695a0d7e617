//! The viewer's state, and what can be read from it.

use std::sync::Arc;

use glam::DVec3;

use super::document::scan_file::ScanFile;
use super::document::selection::Selection;
use super::document::{Contents, Document, Subject};
use super::input::command::{Command, Switch};
use super::input::question::{Picker, Question};
use super::input::recent::Recent;
use super::launch::Launch;
use super::task::{Latest, Task};
use super::tools::export::ExportSettings;
use super::tools::facts::Facts;
use super::tools::fitting::{FitSettings, FitSummary};
use super::tools::measure::{Ruler, Section};
use super::work::{Outcome, Queue, Rebuild};
use crate::design::Editor;
use crate::gpu::Gpu;
use crate::render::{Camera, Shading, Style};
use crate::surface::Model;
use crate::{ErrorKind, Result, Units, message};

pub(super) struct App {
    pub launch: Launch,
    pub document: Option<Document>,
    /// Counts the times that the sliders must read the design again: opening, fitting, undoing,
    /// and an edit that is refused.
    pub generation: u64,
    /// Counts every change to the design or to the scan's surface.
    pub revision: u64,
    /// What the user has chosen of the scan. Its surface follows.
    pub selection: Selection,
    /// For each part of the model, whether it is shown.
    pub part_checks: Vec<bool>,
    pub picked: Option<Picked>,

    pub camera: Camera,
    /// Whether the camera is to frame the scene, as soon as the window has a size.
    pub needs_framing: bool,
    pub style: Style,
    /// The size of the scene's part of the window, in pixels.
    pub size: [u32; 2],
    pub shown: Shown,
    pub ruler: Ruler,
    pub section: Section,

    pub fit: FitSettings,
    /// Of the fit that made the design, if one did.
    pub fit_summary: Option<FitSummary>,
    pub export: ExportSettings,
    pub recent: Recent,
    pub picker: Picker,

    /// The work that the user waits for.
    pub task: Option<Task<Outcome>>,
    pub rebuild: Option<Rebuild>,
    pub preview: Latest<Selection, Arc<ScanFile>>,
    pub facts: Latest<Showing, Facts>,
    /// Of a STEP file and of any other, since the first can take many seconds.
    pub forecasts: [Latest<(Showing, ExportSettings), String>; 2],
    /// The device that tasks upload to, once there is a window.
    pub gpu: Option<Gpu>,

    pub commands: Queue,
    pub question: Option<Question>,
    pub message: Option<Message>,
    pub is_done: bool,
}

/// What the user last clicked on.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Picked {
    pub position: DVec3,
    pub patch: Option<usize>,
    /// Its place in the list of the model's parts, or of the scan's choices.
    pub row: Option<usize>,
}

/// What tells one state of the surface in the window from another.
#[derive(Clone, PartialEq)]
pub(super) struct Showing {
    revision: u64,
    subject: Subject,
    /// For each part of the subject's surface.
    pub hidden: Vec<bool>,
}

/// The parts of the interface that can be hidden.
pub(super) struct Shown {
    pub legend: bool,
    pub axes: bool,
    pub read_out: bool,
    pub panel: bool,
    pub help: bool,
}

pub(super) struct Message {
    pub text: String,
    pub is_warning: bool,
}

impl App {
    pub fn new(launch: Launch) -> Result<Self> {
        let camera = (launch.aim)(Camera::default());
        camera.check()?;
        Ok(Self {
            document: None,
            generation: 0,
            revision: 0,
            selection: Selection::default(),
            part_checks: Vec::new(),
            picked: None,
            camera,
            needs_framing: true,
            style: launch.style,
            size: [0; 2],
            shown: Shown { legend: true, axes: true, read_out: true, panel: true, help: false },
            ruler: Ruler::default(),
            section: Section::default(),
            fit: FitSettings::default(),
            fit_summary: None,
            export: ExportSettings::default(),
            recent: Recent::load(),
            picker: Picker::new(),
            task: None,
            rebuild: None,
            preview: Latest::default(),
            facts: Latest::default(),
            forecasts: Default::default(),
            gpu: None,
            commands: Queue::default(),
            question: None,
            message: None,
            is_done: false,
            launch,
        })
    }

    pub fn title(&self) -> String {
        self.document.as_ref().map_or("trigsurf".into(), |document| {
            let mark = if document.is_unsaved() { "*" } else { "" };
            format!("{}{mark} - trigsurf", crate::error::Printable(&document.name()))
        })
    }

    pub fn contents(&self) -> Option<&Contents> {
        self.document.as_ref().map(|document| &document.contents)
    }

    pub fn editor(&self) -> Option<&Editor> {
        self.contents()?.editor.as_deref()
    }

    pub fn shown_editor(&self) -> Option<&Editor> {
        self.contents()?.shown_editor()
    }

    pub fn shown_model(&self) -> Option<&Model> {
        self.shown_editor()?.model()
    }

    pub fn scan(&self) -> Option<&Arc<ScanFile>> {
        self.contents()?.scan.as_ref()
    }

    pub fn subject(&self) -> Subject {
        self.contents().map(|contents| contents.subject).unwrap_or_default()
    }

    pub fn units(&self) -> Option<Units> {
        self.document.as_ref()?.frame().units
    }

    pub fn picked_patch(&self) -> Option<usize> {
        self.picked?.patch
    }

    /// The check boxes of the subject's list.
    pub fn checks(&mut self) -> &mut [bool] {
        match self.subject() {
            Subject::Model => &mut self.part_checks,
            Subject::Scan => &mut self.selection.checks,
        }
    }

    pub fn showing(&self, subject: Subject) -> Showing {
        let hidden = match (subject, self.scan()) {
            (Subject::Scan, Some(file)) => file.hidden_parts(&self.selection),
            _ => self.part_checks.iter().map(|is_shown| !is_shown).collect(),
        };
        Showing { revision: self.revision, subject, hidden }
    }

    /// Queues a command, for when the interface has been laid out.
    pub fn ask(&mut self, command: Command) {
        self.commands.push(command);
    }

    pub fn tell(&mut self, text: impl Into<message::Message>, is_warning: bool) {
        self.message = Some(Message { text: text.into().with_flags(), is_warning });
    }

    pub fn inform(&mut self, text: impl Into<message::Message>) {
        self.tell(text, false);
    }

    pub fn warn(&mut self, text: impl Into<message::Message>) {
        self.tell(text, true);
    }

    pub fn warn_of(&mut self, result: Result<()>) {
        match result {
            Err(error) if error.kind() != ErrorKind::Cancelled => self.warn(error.message()),
            _ => {}
        }
    }

    pub fn first_view(&self) -> Camera {
        (self.launch.aim)(self.document.as_ref().map_or_else(Camera::default, Document::first_view))
    }

    pub fn look(&mut self, camera: Camera) {
        (self.camera, self.needs_framing) = (camera, true);
    }

    /// The shadings that can be shown.
    pub fn shadings(&self) -> Vec<Shading> {
        Shading::ALL
            .into_iter()
            .filter(|&shading| shading != Shading::Distance || self.scan().is_some())
            .collect()
    }

    pub fn set_shading(&mut self, shading: Shading) {
        (self.style.shading, self.style.range) = (shading, None);
    }

    pub fn switch(&mut self, switch: Switch) -> &mut bool {
        match switch {
            Switch::Orthographic => &mut self.camera.orthographic,
            Switch::Colours => &mut self.style.own_colors,
            Switch::Wireframe => &mut self.style.wireframe,
            Switch::Net => &mut self.style.control_net,
            Switch::Seams => &mut self.style.seams,
            Switch::Overlay => &mut self.style.overlay,
            Switch::BackFaces => &mut self.style.back_faces,
            Switch::Occlusion => &mut self.style.occlusion,
            Switch::Ruler => &mut self.ruler.is_on,
            Switch::Section => &mut self.section.is_on,
            Switch::Legend => &mut self.shown.legend,
            Switch::Axes => &mut self.shown.axes,
            Switch::ReadOut => &mut self.shown.read_out,
            Switch::Panel => &mut self.shown.panel,
            Switch::Help => &mut self.shown.help,
        }
    }
}
