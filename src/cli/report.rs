//! What a command has to say, for a person or as JSON, and the exit status that goes with it.

use std::fmt::Display;
use std::io::{Write, stderr, stdout};
use std::process::ExitCode;

use serde_json::{Value, json};

use crate::error::Printable;
use crate::message::Message;
use crate::{Frame, Result};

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
            say(stderr(), format_args!("note: {note} {distance:.2e} from it"));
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
    say(stderr(), format_args!("warning: {}", Printable(&message.into().with_flags())));
}

pub(super) fn print(result: Result<Report>, as_json: bool) -> ExitCode {
    match result {
        Ok(report) => {
            if as_json {
                say(stdout(), report.json);
            } else {
                report.text.lines().for_each(|line| say(stdout(), Printable(line)));
            }
            report.missed.map_or(ExitCode::SUCCESS, |why| {
                warn(why);
                ExitCode::from(3)
            })
        }
        Err(error) => {
            let error = Printable(&error.message().with_flags()).to_string();
            if as_json {
                say(stdout(), json!({ "error": error }));
            }
            say(stderr(), format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

/// Prints help, the version, or what is wrong with the arguments.
pub(super) fn print_usage(error: &clap::Error, as_json: bool) -> ExitCode {
    if as_json && error.use_stderr() {
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        say(stdout(), json!({ "error": Vec::from_iter(cause.split_whitespace()).join(" ") }));
    }
    let _ = error.print();
    ExitCode::from(error.exit_code() as u8)
}

/// Unlike `println!`, does not panic when the reader has gone, as `head` does.
fn say(mut stream: impl Write, line: impl Display) {
    let _ = writeln!(stream, "{line}");
}
