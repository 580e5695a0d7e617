//! The crate's one error type: a file, a place in it and a cause, shown as one line.

use std::fmt::{self, Display, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::message::{Message, message};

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

/// Where in its input an [`Error`] is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of text, counted from 1.
    Line(usize),
    /// A line of text and a column in it, counted from 1.
    LineAndColumn(usize, usize),
    /// One of many things, such as `Item("patch", 3)`.
    Item(&'static str, usize),
    /// Anything else, such as the name of a part.
    Named(String),
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::LineAndColumn(line, column) => write!(f, "line {line}, column {column}"),
            Self::Item(noun, index) => write!(f, "{noun} {index}"),
            Self::Named(name) => f.write_str(name),
        }
    }
}

/// A failure, displayed as `file: place: cause`.
#[derive(Clone, Debug)]
pub struct Error(Box<Failure>);

#[derive(Clone, Debug)]
struct Failure {
    kind: ErrorKind,
    file: Option<PathBuf>,
    places: Vec<Place>,
    cause: Message,
    source: Option<Arc<std::io::Error>>,
}

// The source is only ever read.
impl std::panic::UnwindSafe for Error {}
impl std::panic::RefUnwindSafe for Error {}

impl Error {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file at fault, if there is one.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// Where the fault is, from the widest place to the narrowest.
    pub fn places(&self) -> &[Place] {
        &self.0.places
    }

    pub(crate) fn new(kind: ErrorKind, cause: impl Into<Message>) -> Self {
        let cause = cause.into();
        Self(Box::new(Failure { kind, file: None, places: Vec::new(), cause, source: None }))
    }

    pub(crate) fn invalid(cause: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    pub(crate) fn limit(cause: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Limit, cause)
    }

    /// A refusal of the operating system's, with `prefix` before its words.
    pub(crate) fn io(prefix: &str, source: std::io::Error) -> Self {
        let mut error = Self::new(ErrorKind::Io, message![prefix, &source]);
        error.0.source = Some(Arc::new(source));
        error
    }

    /// Puts a place before those known so far.
    pub(crate) fn within(mut self, place: Place) -> Self {
        self.0.places.insert(0, place);
        self
    }

    pub(crate) fn at(self, name: impl Display) -> Self {
        self.within(Place::Named(name.to_string()))
    }

    pub(crate) fn at_item(self, noun: &'static str, index: usize) -> Self {
        self.within(Place::Item(noun, index))
    }

    /// Names the file, unless a deeper call has named one.
    pub(crate) fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    /// The file, the places and the cause.
    pub(crate) fn message(&self) -> Message {
        let file = self.file().map(|file| format!("{}: ", file.display()));
        let places = self.places().iter().map(|place| format!("{place}: "));
        message![String::from_iter(file.into_iter().chain(places)), self.0.cause.clone()]
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printable(&self.message().with_fields()).fmt(f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::io("", error)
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

/// Control characters, line and paragraph separators, and the marks that turn text round.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Text with those escaped, so that a name from a file can neither break a line nor drive the
/// terminal.
pub(crate) struct Printable<'a>(pub &'a str);

impl Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            c if is_unprintable(c) => c.escape_default().fmt(f),
            c => f.write_char(c),
        })
    }
}
