//! `trigsurf view`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::json;

use super::input::{FrameOptions, ModelOptions, model_as_scan};
use super::render::look::{self, LookOptions};
use super::report::Report;
use super::scan_input::ScanOptions;
use crate::render::Style;
use crate::viewer::{self, Flags, Input, Launch};
use crate::{Frame, Result, io};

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
    #[command(flatten)]
    frame: FrameOptions,
}

pub(super) fn run(args: Args) -> Result<Report> {
    let Args { input, size, look, model_options, scan_options, frame } = args;
    let overlay = look.scan.clone();
    let reader = move |path: &Path, flags| match flags {
        // `--cage` is meant for INPUT alone.
        Flags::Apply if overlay.as_deref() == Some(path) => {
            let scan = || io::scan::read(path, &scan_options.read_options(Frame::default()));
            model_as_scan(path)?.map_or_else(scan, Ok).map(Input::Scan)
        }
        Flags::Apply => read(path, &model_options, &scan_options, frame.stated()),
        Flags::Ignore => {
            read(path, &ModelOptions::default(), &ScanOptions::default(), Frame::default())
        }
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

fn read(
    path: &Path,
    model_options: &ModelOptions,
    scan_options: &ScanOptions,
    stated: Frame,
) -> Result<Input> {
    if model_options.is_scan(path) {
        io::scan::read(path, &scan_options.read_options(stated)).map(Input::Scan)
    } else {
        model_options.design_in(path, stated).map(Input::Design)
    }
}
