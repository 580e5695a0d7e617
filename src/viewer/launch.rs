//! What the command line hands to the window.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Result;
use crate::design::Design;
use crate::render::{Camera, Style};
use crate::scan::Scan;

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
