//! The crate's one error type: a file, a place in it and a cause, shown as one line.

use std::fmt::{self, Display, Write};
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed, or asks for something that cannot hold.
    Invalid,
    /// The input or the request is larger than a documented limit.
    Limit,
    /// The operating system refused a read or a write.
    Io,
    /// There is no adapter or display, or the device failed.
    Gpu,
    /// The caller stopped the work.
    Cancelled,
}

/// A failure, displayed as `file: place: cause`.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    file: Option<PathBuf>,
    message: String,
}

impl Error {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, cause: impl Display) -> Self {
        Self { kind, file: None, message: cause.to_string() }
    }

    pub(crate) fn invalid(cause: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    pub(crate) fn limit(cause: impl Display) -> Self {
        Self::new(ErrorKind::Limit, cause)
    }

    /// Puts a place such as "line 7" or "patch 3" before what is known so far.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    /// Names the file, unless a deeper call has named one.
    pub(crate) fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.file.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", Printable(&file.to_string_lossy()))?;
        }
        Printable(&self.message).fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(ErrorKind::Io, error)
    }
}

/// Refuses an index into `count` `things`.
#[inline]
pub(crate) fn check_index(index: usize, count: usize, things: &str) -> Result<()> {
    if index < count {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "index {index} is out of range: there are {count} {things}, counted from 0"
    )))
}

/// Text with its control characters escaped, so that a name from a file can neither break a
/// line nor drive the terminal.
pub(crate) struct Printable<'a>(pub &'a str);

impl Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            c if c.is_control() => c.escape_default().fmt(f),
            c => f.write_char(c),
        })
    }
}
