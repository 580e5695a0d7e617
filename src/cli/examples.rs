//! `trigsurf examples`.

use serde_json::json;

use super::report::Report;
use crate::Result;
use crate::io::model::EXAMPLES;

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(Args {}: Args) -> Result<Report> {
    let lines = EXAMPLES.iter().map(|e| format!("example:{:<14}{}\n", e.name, e.summary));
    let rows = EXAMPLES.iter().map(|e| json!({ "name": e.name, "description": e.summary }));
    Ok(Report::new(lines.collect::<String>(), json!({ "examples": rows.collect::<Vec<_>>() })))
}
