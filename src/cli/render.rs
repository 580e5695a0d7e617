//! `trigsurf render`.

use super::report::Report;
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(Args {}: Args) -> Result<Report> {
    Err(Error::invalid("this command is not built yet"))
}
