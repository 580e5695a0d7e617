//! What a command has to say, for a person or as JSON, and the exit status that goes with it.

use std::fmt::Display;
use std::io::{self, BufWriter, Write, stderr, stdout};
use std::path::Path;
use std::process::ExitCode;

use serde_json::{Value, json};

use crate::error::{Printable, is_unprintable};
use crate::message::Message;
use crate::{Error, Frame, Result};

/// The result of a command that ran to its end.
pub(super) struct Report {
    text: String,
    json: Value,
    missed: Option<String>,
}

impl Report {
    /// `text` is for a person; `json` is the object that `--json` prints instead.
    pub fn new(text: impl Into<String>, json: Value) -> Self {
        Self { text: text.into(), json, missed: None }
    }

    /// Adds what is known of the coordinates' meaning.
    pub fn in_frame(mut self, frame: Frame) -> Self {
        frame.parts().into_iter().for_each(|(name, value)| self.json[name] = json!(value));
        // A table gets a row, and a sentence an ending.
        match self.text.ends_with('\n') {
            _ if frame == Frame::default() => {}
            true => self.text += &format!("{:<17}{frame}\n", "coordinates"),
            false => self.text += &format!(" ({frame})"),
        }
        self
    }

    /// Says how far the plain patches that were written lie from their blended surface, if any.
    pub fn with_plain_distance(mut self, distance: Option<f64>) -> Self {
        if let Some(distance) = distance {
            let note = "the plain patches stand in for a blended surface, and lie up to";
            say(format_args!("note: {note} {distance:.2e} from it"));
            self.json["plain_distance"] = json!(distance);
        }
        self
    }

    /// Marks a result that was written but misses its tolerance, with the figure.
    pub fn missed(self, why: Option<String>) -> Self {
        Self { missed: why, ..self }
    }
}

/// Tells the user something that does not stop the command.
pub(super) fn warn(message: impl Into<Message>) {
    say(format_args!("warning: {}", Printable(&message.into().with_flags())));
}

/// A path as it may stand in the text of a report, whose own line breaks are kept.
pub(super) fn shown(path: &Path) -> String {
    Printable(&path.to_string_lossy()).to_string()
}

pub(super) fn print(result: Result<Report>, as_json: bool) -> ExitCode {
    let printed = result.and_then(|report| {
        match as_json {
            true => print_json(&report.json),
            false => print_lines(stdout(), &report.text),
        }?;
        Ok(report.missed)
    });
    match printed {
        Ok(missed) => missed.map_or(ExitCode::SUCCESS, |why| {
            warn(why);
            ExitCode::from(3)
        }),
        Err(error) => {
            let error = Printable(&error.message().with_flags()).to_string();
            if as_json {
                // Standard error says it too.
                let _ = print_json(&json!({ "error": error }));
            }
            say(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

/// Prints help, the version, or what is wrong with the arguments.
pub(super) fn print_usage(error: &clap::Error, as_json: bool) -> ExitCode {
    if !error.use_stderr() {
        let printed = unless_reader_left(error.print().and_then(|()| stdout().flush()));
        return printed.map_or_else(|error| print(Err(error), false), |()| ExitCode::SUCCESS);
    }
    let text = error.to_string();
    if as_json {
        let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        let _ = print_json(&json!({ "error": Vec::from_iter(cause.split_whitespace()).join(" ") }));
    }
    // The message may quote an argument.
    match std::env::args_os().any(|word| word.to_string_lossy().contains(is_unprintable)) {
        true => _ = print_lines(stderr(), &text),
        false => _ = error.print(),
    }
    ExitCode::from(error.exit_code() as u8)
}

fn print_json(value: &Value) -> Result<()> {
    let mut text = String::new();
    for c in value.to_string().chars() {
        if is_unprintable(c) { text += &format!("\\u{:04x}", u32::from(c)) } else { text.push(c) }
    }
    print_lines(stdout(), &text)
}

fn print_lines(stream: impl Write, text: &str) -> Result<()> {
    let mut stream = BufWriter::new(stream);
    let written = text.lines().try_for_each(|line| writeln!(stream, "{}", Printable(line)));
    unless_reader_left(written.and_then(|()| stream.flush()))
}

/// A reader that has had enough, as `head` does, is no failure.
fn unless_reader_left(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("cannot write to standard output: ", error))
        }
        _ => Ok(()),
    }
}

/// Unlike `eprintln!`, does not panic when there is nowhere to write.
fn say(line: impl Display) {
    let _ = writeln!(stderr(), "{line}");
}
