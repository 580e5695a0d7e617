//! The viewer's state, and what each command does to it.

use std::collections::VecDeque;
use std::fmt::Display;

use super::command::{Command, Switch};
use super::document::{Document, ScanFile};
use super::files::{FitSettings, Outcome, Question};
use super::stage::{Stage, View};
use super::task::Task;
use super::{Flags, Launch};
use crate::design::{Changed, Editor};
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
    pub question: Option<Question>,
    pub message: Option<Message>,
    pub is_done: bool,
    /// Whether the camera is to frame the scene, as soon as the window has a size.
    pub needs_framing: bool,
    commands: VecDeque<Command>,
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
    /// Reads the files of the command line, so that a mistake there fails before a window opens.
    pub fn new(launch: Launch) -> Result<Self> {
        let read = |path| Document::read(&launch.reader, path, Flags::Apply);
        let mut document = launch.input.as_deref().map(read).transpose()?;
        if let (Some(document @ Document { scan: None, .. }), Some(path)) =
            (&mut document, &launch.scan)
        {
            document.scan = Some(ScanFile::read(&launch.reader, path, Flags::Apply)?);
        }
        let mut app = Self {
            document,
            generation: 0,
            camera: Camera::default(),
            style: launch.style,
            size: [0; 2],
            shown: Shown { legend: true, axes: true, read_out: true, panel: true, help: false },
            picked: None,
            fit: FitSettings::default(),
            task: None,
            question: None,
            message: None,
            is_done: false,
            needs_framing: true,
            commands: VecDeque::new(),
            launch,
        };
        app.camera = app.first_view();
        app.camera.check()?;
        app.tell_notes();
        Ok(app)
    }

    /// Puts the document on a new device.
    pub fn set_stage(&mut self, gpu: &Gpu) -> Result<Stage> {
        // On a CPU it would cost more than the rest of the frame.
        self.style.occlusion &= !gpu.is_software();
        let mut stage = Stage::new(gpu, self.launch.budget)?;
        self.document.iter().try_for_each(|document| stage.show(document))?;
        Ok(stage)
    }

    pub fn title(&self) -> String {
        self.document.as_ref().map_or("trigsurf".into(), |document| {
            let mark = if document.is_unsaved() { "*" } else { "" };
            format!("{}{mark} - trigsurf", crate::error::Printable(&document.name()))
        })
    }

    pub fn editor(&self) -> Option<&Editor> {
        self.document.as_ref()?.editor.as_ref()
    }

    pub fn has_model(&self) -> bool {
        self.document.as_ref().is_some_and(|document| document.model().is_some())
    }

    pub fn has_scan(&self) -> bool {
        self.document.as_ref().is_some_and(|document| document.scan.is_some())
    }

    /// What to draw now, if anything.
    pub fn view(&mut self, stage: &mut Stage) -> Result<Option<View>> {
        let Some(document) = self.document.as_ref().filter(|_| !self.size.contains(&0)) else {
            return Ok(None);
        };
        stage.prepare(document, &mut self.style)?;
        if let Some(scene) =
            stage.scene.as_ref().filter(|_| std::mem::take(&mut self.needs_framing))
        {
            self.camera = scene.framed(self.camera, &self.style, self.size);
        }
        Ok(Some(View { camera: self.camera, style: self.style, size: self.size }))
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
        self.commands.push_back(command);
    }

    /// Carries out the queued commands. Returns whether there were any.
    pub fn obey(&mut self, stage: &mut Stage) -> bool {
        let has_any = !self.commands.is_empty();
        while let Some(command) = self.commands.pop_front() {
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
            Command::Edit(edit) => self.change(stage, |editor| editor.apply(edit).map(Some))?,
            Command::Undo => self.travel(stage, Editor::undo)?,
            Command::Redo => self.travel(stage, Editor::redo)?,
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

    /// Makes the edits so far one step to undo.
    pub fn end_gesture(&mut self) {
        self.document
            .iter_mut()
            .flat_map(|document| &mut document.editor)
            .for_each(Editor::end_gesture);
    }

    fn travel(
        &mut self,
        stage: &mut Stage,
        step: fn(&mut Editor) -> Option<Changed>,
    ) -> Result<()> {
        self.generation += 1;
        self.change(stage, |editor| Ok(step(editor)))
    }

    fn change(
        &mut self,
        stage: &mut Stage,
        change: impl FnOnce(&mut Editor) -> Result<Option<Changed>>,
    ) -> Result<()> {
        let Some(document) = &mut self.document else { return Ok(()) };
        let Some(changed) = document.editor.as_mut().map(change).transpose()?.flatten() else {
            return Ok(());
        };
        self.message = None;
        stage.follow_edit(document, &changed)
    }
}

/// The one after `current`, or the first.
fn after<T: Copy + PartialEq>(all: &[T], current: T) -> T {
    all[all.iter().position(|&item| item == current).map_or(0, |place| (place + 1) % all.len())]
}
