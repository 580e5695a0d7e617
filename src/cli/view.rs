//! `trigsurf view`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::json;

use super::input::ModelOptions;
use super::render::look::{self, LookOptions};
use super::report::Report;
use super::scan_input::ScanOptions;
use crate::render::Style;
use crate::viewer::{self, Flags, Input, Launch};
use crate::{Result, io};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A model, a scan or example:NAME.
    input: Option<PathBuf>,
    /// The window's size.
    #[arg(long, value_name = "WxH", default_value = "1280x800", value_parser = look::size)]
    size: [u32; 2],
    #[command(flatten)]
    look: LookOptions,
    #[command(flatten)]
    model_options: ModelOptions,
    #[command(flatten)]
    scan_options: ScanOptions,
}

pub(super) fn run(Args { input, size, look, model_options, scan_options }: Args) -> Result<Report> {
    let overlay = look.scan.clone();
    let reader = move |path: &Path, flags| match flags {
        // `--cage` is meant for INPUT alone.
        Flags::Apply if overlay.as_deref() == Some(path) => {
            read(path, &ModelOptions::default(), &scan_options)
        }
        Flags::Apply => read(path, &model_options, &scan_options),
        Flags::Ignore => read(path, &ModelOptions::default(), &ScanOptions::default()),
    };
    let adapter = viewer::run(Launch {
        input,
        scan: look.scan.clone(),
        reader: Arc::new(reader),
        style: look.style(Style::default())?,
        budget: look.budget(),
        size,
        aim: Box::new(move |camera| look.camera(camera)),
    })?;
    Ok(Report::new("", json!({ "adapter": adapter })))
}

fn read(path: &Path, model_options: &ModelOptions, scan_options: &ScanOptions) -> Result<Input> {
    if model_options.is_scan(path) {
        io::scan::read(path, &scan_options.read_options()).map(Input::Scan)
    } else {
        model_options.design(path).map(Input::Design)
    }
}
