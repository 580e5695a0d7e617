//! The viewer's state, and what each command does to it.

use std::fmt::Display;
use std::sync::Arc;

use super::Launch;
use super::command::{Command, Switch};
use super::document::Document;
use super::files::{FitSettings, Question};
use super::outcome::Outcome;
use super::queue::Queue;
use super::rebuild::{Change, Rebuild};
use super::stage::{Stage, View};
use super::task::Task;
use crate::design::Editor;
use crate::gpu::Gpu;
use crate::render::{Camera, Shading, Style, Up};
use crate::wording::with_flags;
use crate::{ErrorKind, Result};

pub(super) struct App {
    pub launch: Launch,
    pub document: Option<Document>,
    /// Counts the times that the design changed other than by an edit: opening, fitting, undoing.
    pub generation: u64,
    pub camera: Camera,
    pub style: Style,
    /// The size of the scene's part of the window, in pixels.
    pub size: [u32; 2],
    pub shown: Shown,
    pub picked: Option<usize>,
    pub fit: FitSettings,
    pub task: Option<Task<Outcome>>,
    pub rebuild: Option<Rebuild>,
    /// The device that tasks upload to, once there is a window.
    pub gpu: Option<Gpu>,
    pub question: Option<Question>,
    pub message: Option<Message>,
    pub is_done: bool,
    /// Whether the camera is to frame the scene, as soon as the window has a size.
    pub needs_framing: bool,
    pub commands: Queue,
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
    /// Starts to read the files of the command line.
    pub fn new(launch: Launch) -> Result<Self> {
        let mut app = Self {
            document: None,
            generation: 0,
            camera: Camera::default(),
            style: launch.style,
            size: [0; 2],
            shown: Shown { legend: true, axes: true, read_out: true, panel: true, help: false },
            picked: None,
            fit: FitSettings::default(),
            task: None,
            rebuild: None,
            gpu: None,
            question: None,
            message: None,
            is_done: false,
            needs_framing: true,
            commands: Queue::default(),
            launch,
        };
        app.camera = app.first_view();
        app.camera.check()?;
        app.read_first();
        Ok(app)
    }

    /// Moves to a new device.
    pub fn set_stage(&mut self, gpu: &Gpu) -> Result<Stage> {
        // On a CPU it would cost more than the rest of the frame.
        self.style.occlusion &= !gpu.is_software();
        self.gpu = Some(gpu.clone());
        self.rebuild.take_if(|rebuild| rebuild.change.is_none());
        Stage::new(gpu, self.launch.budget)
    }

    pub fn title(&self) -> String {
        self.document.as_ref().map_or("trigsurf".into(), |document| {
            let mark = if document.is_unsaved() { "*" } else { "" };
            format!("{}{mark} - trigsurf", crate::error::Printable(&document.name()))
        })
    }

    pub fn editor(&self) -> Option<&Editor> {
        self.document.as_ref()?.contents.editor.as_deref()
    }

    pub fn has_model(&self) -> bool {
        self.document.as_ref().is_some_and(|document| document.model().is_some())
    }

    pub fn has_scan(&self) -> bool {
        self.document.as_ref().is_some_and(|document| document.contents.scan.is_some())
    }

    /// What to draw now, if anything.
    pub fn view(&mut self, stage: &Stage) -> Option<View> {
        self.prepare(stage);
        let scene = stage.scene.as_ref().filter(|_| !self.size.contains(&0))?;
        let style = scene.showable(&self.style);
        if std::mem::take(&mut self.needs_framing) {
            self.camera = scene.framed(self.camera, &style, self.size);
        }
        Some(View { camera: self.camera, style, size: self.size })
    }

    pub fn first_view(&self) -> Camera {
        (self.launch.aim)(self.document.as_ref().map_or_else(Camera::default, Document::first_view))
    }

    pub fn inform(&mut self, text: impl Display) {
        self.message = Some(Message { text: with_flags(text), is_warning: false });
    }

    pub fn warn(&mut self, text: impl Display) {
        self.message = Some(Message { text: with_flags(text), is_warning: true });
    }

    pub fn warn_of(&mut self, result: Result<()>) {
        match result {
            Err(error) if error.kind() != ErrorKind::Cancelled => self.warn(error),
            _ => {}
        }
    }

    /// Queues a command, for when the interface has been laid out.
    pub fn ask(&mut self, command: Command) {
        self.commands.push(command);
    }

    /// Carries out the queued commands that it can. Returns whether there were any.
    pub fn obey(&mut self, stage: &mut Stage) -> bool {
        let mut has_any = false;
        while let Some(command) = self.commands.pop(self.rebuild.as_ref()) {
            has_any = true;
            if !self.allows(&command) {
                continue;
            }
            if self.would_lose_work(&command) {
                self.question = Some(Question::Unsaved(command));
            } else {
                self.perform(command, stage);
            }
        }
        has_any
    }

    /// Whether `command` can be carried out as things are.
    pub fn allows(&self, command: &Command) -> bool {
        let is_free = !self.task.as_ref().is_some_and(|task| task.is_writing);
        match command {
            Command::Choose(purpose) => purpose.suits(self),
            Command::Open(..) => is_free,
            Command::Reload => is_free && self.document.is_some(),
            Command::Screenshot => self.document.is_some(),
            Command::Save => self.editor().is_some(),
            Command::Fit => self.has_scan() && self.task.is_none(),
            Command::Edit(_) | Command::Undo | Command::Redo if self.is_locked() => false,
            Command::Undo => self.editor().is_some_and(Editor::can_undo),
            Command::Redo => self.editor().is_some_and(Editor::can_redo),
            Command::Toggle(Switch::Overlay) => self.has_model() && self.has_scan(),
            Command::Toggle(Switch::Seams | Switch::BackFaces) | Command::CycleShading => {
                self.has_model()
            }
            Command::Toggle(Switch::Net) => self.editor().is_some(),
            _ => true,
        }
    }

    /// Carries out `command`, whatever is lost by it.
    pub fn perform(&mut self, command: Command, stage: &mut Stage) {
        let result = self.try_perform(command, stage);
        self.warn_of(result);
    }

    fn try_perform(&mut self, command: Command, stage: &mut Stage) -> Result<()> {
        match command {
            Command::Choose(purpose) => self.choose(purpose, None),
            Command::Open(path, flags) => self.open(path, flags),
            Command::Compare(path) => self.compare(path),
            Command::Reload => self.reload(),
            Command::Save => self.save(None)?,
            Command::SaveAs(path, then) => self.save_as(&path, then.map(|command| *command))?,
            Command::Export(path) => self.export(path)?,
            Command::Screenshot => self.screenshot(stage)?,
            Command::Quit => self.is_done = true,
            Command::Fit => self.start_fit(),
            Command::Cancel => self.cancel(),
            Command::Edit(edit) => self.change(Change::Edit(edit), stage)?,
            Command::EndGesture => {
                let editor = self.document.as_mut().and_then(|d| d.contents.editor.as_mut());
                editor.map(Arc::make_mut).into_iter().for_each(Editor::end_gesture);
            }
            Command::Undo => self.change(Change::Undo, stage)?,
            Command::Redo => self.change(Change::Redo, stage)?,
            Command::Pick(patch) => self.picked = patch,
            Command::Escape if self.shown.help => self.shown.help = false,
            Command::Escape if self.task.is_some() => self.cancel(),
            Command::Escape if self.picked.is_some() => self.picked = None,
            Command::Escape => self.ask(Command::Quit),
            Command::ResetView => self.look(Camera { up: self.camera.up, ..self.first_view() }),
            Command::FitView => self.look(self.camera),
            Command::LookFrom(azimuth, elevation) => {
                self.look(Camera { azimuth, elevation, ..self.camera })
            }
            Command::CycleUp => {
                self.look(Camera { up: after(&Up::ALL, self.camera.up), ..self.camera })
            }
            Command::CycleShading => self.set_shading(after(&self.shadings(), self.style.shading)),
            Command::Toggle(switch) => *self.switch(switch) ^= true,
        }
        Ok(())
    }

    pub fn look(&mut self, camera: Camera) {
        (self.camera, self.needs_framing) = (camera, true);
    }

    /// The shadings that can be shown.
    pub fn shadings(&self) -> Vec<Shading> {
        Shading::ALL
            .into_iter()
            .filter(|&shading| shading != Shading::Distance || self.has_scan())
            .collect()
    }

    pub fn set_shading(&mut self, shading: Shading) {
        (self.style.shading, self.style.range) = (shading, None);
    }

    pub fn switch(&mut self, switch: Switch) -> &mut bool {
        match switch {
            Switch::Orthographic => &mut self.camera.orthographic,
            Switch::Wireframe => &mut self.style.wireframe,
            Switch::Net => &mut self.style.control_net,
            Switch::Seams => &mut self.style.seams,
            Switch::Overlay => &mut self.style.overlay,
            Switch::BackFaces => &mut self.style.back_faces,
            Switch::Occlusion => &mut self.style.occlusion,
            Switch::Legend => &mut self.shown.legend,
            Switch::Axes => &mut self.shown.axes,
            Switch::ReadOut => &mut self.shown.read_out,
            Switch::Panel => &mut self.shown.panel,
            Switch::Help => &mut self.shown.help,
        }
    }
}

/// The one after `current`, or the first.
fn after<T: Copy + PartialEq>(all: &[T], current: T) -> T {
    all[all.iter().position(|&item| item == current).map_or(0, |place| (place + 1) % all.len())]
}
