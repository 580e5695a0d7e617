//! The menus, and the key for each of their commands. Where F3D has a key, this is the same.

use egui::{Key, KeyboardShortcut, Modifiers};

use super::command::{Checking, Command, Purpose, Switch};

pub(crate) struct Binding {
    pub shortcut: KeyboardShortcut,
    pub label: &'static str,
    pub command: Command,
}

const fn bind(modifiers: Modifiers, key: Key, label: &'static str, command: Command) -> Binding {
    Binding { shortcut: KeyboardShortcut::new(modifiers, key), label, command }
}

const fn switch(key: Key, label: &'static str, switch: Switch) -> Binding {
    bind(PLAIN, key, label, Command::Toggle(switch))
}

const PLAIN: Modifiers = Modifiers::NONE;
const CONTROL: Modifiers = Modifiers::COMMAND;
const SHIFTED: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

static OPENING: [Binding; 2] = [
    bind(CONTROL, Key::O, "Open…", Command::Choose(Purpose::Open)),
    bind(CONTROL, Key::D, "Open a DICOM folder…", Command::Choose(Purpose::OpenFolder)),
];

static FILE: [Binding; 7] = [
    bind(SHIFTED, Key::O, "Compare with a scan…", Command::Choose(Purpose::Compare)),
    bind(PLAIN, Key::ArrowUp, "Reload", Command::Reload),
    bind(CONTROL, Key::S, "Save", Command::Save),
    bind(SHIFTED, Key::S, "Save as…", Command::Choose(Purpose::Save)),
    bind(CONTROL, Key::E, "Export…", Command::Choose(Purpose::Export)),
    bind(PLAIN, Key::F12, "Screenshot", Command::Screenshot),
    bind(CONTROL, Key::Q, "Quit", Command::Quit),
];

static EDIT: [Binding; 4] = [
    bind(CONTROL, Key::Z, "Undo", Command::Undo),
    bind(SHIFTED, Key::Z, "Redo", Command::Redo),
    bind(CONTROL, Key::F, "Fit the scan", Command::Fit),
    bind(PLAIN, Key::Escape, "Cancel or deselect", Command::Escape),
];

static CAMERA: [Binding; 11] = [
    bind(PLAIN, Key::Enter, "Reset", Command::ResetView),
    bind(PLAIN, Key::F, "Fit in the window", Command::FitView),
    bind(PLAIN, Key::Num1, "Front", Command::LookFrom(0.0, 0.0)),
    bind(CONTROL, Key::Num1, "Back", Command::LookFrom(180.0, 0.0)),
    bind(PLAIN, Key::Num3, "Right", Command::LookFrom(90.0, 0.0)),
    bind(CONTROL, Key::Num3, "Left", Command::LookFrom(-90.0, 0.0)),
    bind(PLAIN, Key::Num7, "Top", Command::LookFrom(0.0, 90.0)),
    bind(CONTROL, Key::Num7, "Bottom", Command::LookFrom(0.0, -90.0)),
    bind(PLAIN, Key::Num9, "Isometric", Command::LookFrom(45.0, 35.264)),
    switch(Key::Num5, "Orthographic", Switch::Orthographic),
    bind(PLAIN, Key::U, "Next up axis", Command::CycleUp),
];

/// What is drawn on the surface, which the panel also offers.
pub(crate) static LAYERS: [Binding; 7] = [
    switch(Key::T, "Colours", Switch::Colours),
    switch(Key::E, "Wireframe", Switch::Wireframe),
    switch(Key::N, "Control net", Switch::Net),
    switch(Key::J, "Seams", Switch::Seams),
    switch(Key::O, "Scan overlay", Switch::Overlay),
    switch(Key::I, "Back faces", Switch::BackFaces),
    switch(Key::Q, "Occlusion", Switch::Occlusion),
];

static DISPLAY: [Binding; 7] = [
    bind(PLAIN, Key::V, "Scan or model", Command::SwapSubject),
    bind(PLAIN, Key::S, "Next shading", Command::CycleShading),
    switch(Key::B, "Legend", Switch::Legend),
    switch(Key::X, "Axes", Switch::Axes),
    switch(Key::Z, "Read-out", Switch::ReadOut),
    switch(Key::P, "Panel", Switch::Panel),
    switch(Key::H, "Help", Switch::Help),
];

pub(crate) static TOOLS: [Binding; 2] =
    [switch(Key::R, "Ruler", Switch::Ruler), switch(Key::C, "Section", Switch::Section)];

static PARTS: [Binding; 3] = [
    bind(PLAIN, Key::Delete, "Hide the picked part", Command::Check(Checking::NotPicked)),
    bind(PLAIN, Key::L, "Show the picked part alone", Command::Check(Checking::OnlyPicked)),
    bind(PLAIN, Key::A, "Show all parts", Command::Check(Checking::All)),
];

pub(crate) static MENUS: [(&str, &[&[Binding]]); 5] = [
    ("File", &[&OPENING, &FILE]),
    ("Edit", &[&EDIT]),
    ("Tools", &[&TOOLS, &PARTS]),
    ("Camera", &[&CAMERA]),
    ("Show", &[&LAYERS, &DISPLAY]),
];

pub(crate) fn for_key(key: Key, modifiers: Modifiers) -> Option<Command> {
    // Some layouts need Shift for a digit.
    let is_digit = key.name().bytes().all(|byte| byte.is_ascii_digit());
    let modifiers = Modifiers { shift: modifiers.shift && !is_digit, ..modifiers };
    let mut all = MENUS.iter().flat_map(|(_, groups)| groups.iter().copied().flatten());
    let found = all
        .find(|b| b.shortcut.logical_key == key && modifiers.matches_exact(b.shortcut.modifiers));
    found.map(|binding| binding.command.clone())
}
