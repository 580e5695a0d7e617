//! Notes and causes of errors, as values that are put into words only when they are shown.
//!
//! A message often says which setting would help. A caller of the library knows that setting as a
//! field, and a user of the program as a flag.

use std::fmt::Display;

/// Something that the reader of a message can set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Setting {
    field: &'static str,
    flag: &'static str,
}

impl Setting {
    pub const LABELS: Self = Self::new("`ReadOptions::labels`", "--label");
    pub const ISO: Self = Self::new("`ReadOptions::iso`", "--iso");
    pub const BELOW: Self = Self::new("`ReadOptions::below`", "--below");
    pub const ROI: Self = Self::new("`ReadOptions::roi`", "--roi");
    pub const SEPARATE: Self = Self::new("`ReadOptions::separate`", "--separate");
    pub const SERIES: Self = Self::new("`ReadOptions::series`", "--series");
    pub const COLUMNS: Self = Self::new("`ReadOptions::columns`", "--columns");
    pub const CLASSES: Self = Self::new("`ReadOptions::classes`", "--class");
    pub const CROP: Self = Self::new("`ReadOptions::crop`", "--crop");
    pub const PIECE_AT: Self = Self::new("`ReadOptions::piece_at`", "--piece-at");
    pub const SOLID: Self = Self::new("`ReadOptions::solid`", "--solid");
    pub const LARGEST: Self = Self::new("`ReadOptions::largest`", "--largest");
    pub const UNITS: Self = Self::new("`Frame::units`", "--units");
    pub const EXTENDED: Self = Self::new("`ShapeRange::Extended`", "--allow-out-of-range");
    pub const BEZIER: Self = Self::new("`Shape::Bezier`", "--basis bezier");

    pub const fn new(field: &'static str, flag: &'static str) -> Self {
        Self { field, flag }
    }
}

/// Text and settings, in order. It is not [`Display`], so that no setting is named too early.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Message(Vec<Phrase>);

#[derive(Clone, Debug, PartialEq)]
enum Phrase {
    Text(String),
    Setting(Setting),
}

/// Joins text, settings and messages: `message!["choose with ", Setting::ROI]`.
macro_rules! message {
    ($($part:expr),+ $(,)?) => { $crate::message::Message::default()$(.and($part))+ };
}
pub(crate) use message;

impl Message {
    pub fn and(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    pub fn mentions(&self, setting: Setting) -> bool {
        self.0.contains(&Phrase::Setting(setting))
    }

    /// As the library says it.
    pub fn with_fields(&self) -> String {
        self.words(|setting| setting.field)
    }

    /// As the program says it.
    pub fn with_flags(&self) -> String {
        self.words(|setting| setting.flag)
    }

    fn words(&self, name: fn(Setting) -> &'static str) -> String {
        String::from_iter(self.0.iter().map(|phrase| match phrase {
            Phrase::Text(text) => text.as_str(),
            Phrase::Setting(setting) => name(*setting),
        }))
    }
}

impl<T: Display> From<T> for Message {
    fn from(text: T) -> Self {
        Self(vec![Phrase::Text(text.to_string())])
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self(vec![Phrase::Setting(setting)])
    }
}

/// What was assumed or left out, with the words that the public API lends out.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Notes {
    messages: Vec<Message>,
    words: Vec<String>,
}

impl Notes {
    /// Adds a note, unless it repeats the last.
    pub fn push(&mut self, note: impl Into<Message>) {
        let note = note.into();
        if self.messages.last() != Some(&note) {
            self.words.push(note.with_fields());
            self.messages.push(note);
        }
    }

    pub fn extend(&mut self, notes: impl IntoIterator<Item = impl Into<Message>>) {
        notes.into_iter().for_each(|note| self.push(note));
    }

    /// The same notes, each said of the file or part called `name`.
    pub fn of(&self, name: impl Display) -> impl Iterator<Item = Message> {
        self.iter().map(move |note| message![&name, ": ", note])
    }

    pub fn iter(&self) -> impl Iterator<Item = Message> {
        self.messages.iter().cloned()
    }

    /// Each note [with fields](Message::with_fields).
    pub fn words(&self) -> &[String] {
        &self.words
    }
}
