//! The window of `trigsurf view`.
//!
//! [`app`] holds all the state and changes it by [commands](command); [`ui`] lays it out and turns
//! input into commands. What lives on the GPU is apart, in [`screen`] and [`stage`], and can be
//! made again from the [`document`] when a device is lost. No slow work runs on the window's
//! thread: see [`rebuild`] for the scene, and [`pace`] for frames.

mod app;
mod backdrop;
mod command;
mod document;
mod files;
mod navigate;
mod outcome;
mod pace;
mod queue;
mod rebuild;
mod screen;
mod signal;
mod stage;
mod task;
mod ui;
mod window;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Result;
use crate::design::Design;
use crate::render::{Camera, Style};
use crate::scan::Scan;

pub(crate) use signal::close_window;
pub(crate) use window::run;

/// What a file turned out to hold.
pub(crate) enum Input {
    Design(Design),
    Scan(Scan),
}

/// Whether the command line's flags apply to a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flags {
    Apply,
    Ignore,
}

pub(crate) type Reader = Arc<dyn Fn(&Path, Flags) -> Result<Input> + Send + Sync>;

/// What the command line asked for.
pub(crate) struct Launch {
    pub input: Option<PathBuf>,
    /// A scan to compare the input with.
    pub scan: Option<PathBuf>,
    pub reader: Reader,
    pub style: Style,
    /// Adjusts the first view of each file.
    pub aim: Box<dyn Fn(Camera) -> Camera>,
    pub budget: u64,
    /// The window's, in points.
    pub size: [u32; 2],
}
