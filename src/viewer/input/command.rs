//! What the user can ask for.

use std::path::PathBuf;

use crate::design::Edit;
use crate::viewer::launch::Flags;

#[derive(Clone, PartialEq)]
pub(crate) enum Command {
    /// Asks for a file's name.
    Choose(Purpose),
    Open(PathBuf, Flags),
    Compare(PathBuf),
    /// Reads another series from the scan's folder, by its place in the list.
    Series(usize),
    Reload,
    Save,
    /// With what to do once it is saved.
    SaveAs(PathBuf, Option<Box<Command>>),
    Export(PathBuf),
    Screenshot,
    Quit,
    Fit,
    Cancel,
    Edit(Edit),
    /// Makes the edits so far one step to undo.
    EndGesture,
    Undo,
    Redo,
    Check(Checking),
    /// Shows the scan in place of the model, or the reverse.
    SwapSubject,
    /// Backs out of the latest thing: the help, a task, a warning, a tool or a pick.
    Escape,
    ResetView,
    FitView,
    /// An azimuth and an elevation.
    LookFrom(f64, f64),
    CycleUp,
    CycleShading,
    Toggle(Switch),
}

impl Command {
    /// Whether it only changes what is shown, and so need not wait for the design or its scene.
    pub fn is_of_the_view(&self) -> bool {
        use Command::*;
        matches!(
            self,
            Check(_) | ResetView | FitView | LookFrom(..) | CycleUp | CycleShading | Toggle(_)
        )
    }
}

/// What a file's name is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Open,
    OpenFolder,
    Compare,
    Save,
    Export,
}

impl Purpose {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a model or a scan",
            Self::OpenFolder => "Open a DICOM folder",
            Self::Compare => "Compare with a scan",
            Self::Save => "Save as .json or .tsb",
            Self::Export => "Export",
        }
    }

    pub fn is_writing(self) -> bool {
        matches!(self, Self::Save | Self::Export)
    }
}

/// Which boxes of the list of parts are to be checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Checking {
    All,
    OnlyPicked,
    NotPicked,
}

impl Checking {
    pub fn apply(self, checks: &mut [bool], picked: Option<usize>) {
        for (row, check) in checks.iter_mut().enumerate() {
            *check = match self {
                Self::All => true,
                Self::OnlyPicked => Some(row) == picked,
                Self::NotPicked => *check && Some(row) != picked,
            };
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Switch {
    Orthographic,
    Colours,
    Wireframe,
    Net,
    Seams,
    Overlay,
    BackFaces,
    Occlusion,
    Ruler,
    Section,
    Legend,
    Axes,
    ReadOut,
    Panel,
    Help,
}
