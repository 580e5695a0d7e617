//! `trigsurf completions`.

use clap::CommandFactory;
use clap_complete::Shell;
use serde_json::json;

use super::report::Report;
use crate::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The shell that will read the script.
    shell: Shell,
}

pub(super) fn run(Args { shell }: Args) -> Result<Report> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut super::Cli::command(), "trigsurf", &mut script);
    let script = String::from_utf8_lossy(&script);
    Ok(Report::new(&*script, json!({ "shell": shell.to_string(), "script": script })))
}
