//! What a command has to say, for a person or as JSON, and the exit status that goes with it.

use std::fmt::Display;
use std::io::{Write, stderr, stdout};
use std::process::ExitCode;

use serde_json::{Value, json};

use crate::Result;
use crate::error::Printable;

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
pub(super) fn warn(message: impl Display) {
    say(stderr(), format_args!("warning: {}", Printable(&message.to_string())));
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
            if as_json {
                say(stdout(), json!({ "error": error.to_string() }));
            }
            say(stderr(), format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

/// Unlike `println!`, does not panic when the reader has gone, as `head` does.
fn say(mut stream: impl Write, line: impl Display) {
    let _ = writeln!(stream, "{line}");
}
