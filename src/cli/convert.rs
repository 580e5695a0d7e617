//! `trigsurf convert`.

use std::path::PathBuf;

use serde_json::json;

use super::input::ModelInput;
use super::report::{Report, warn};
use crate::Result;
use crate::io::model::{self, Format};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The file to write: .json, .tsb (compact), .bpt or .newell.
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    /// Write nothing but points and patches, with joins solved and cages and sweeps expanded. A
    /// blended patch becomes the nearest plain one.
    #[arg(long)]
    plain: bool,
    #[command(flatten)]
    input: ModelInput,
}

pub(super) fn run(Args { input, output, plain }: Args) -> Result<Report> {
    let format = model::check_output(&output)?;
    let mut design = input.design()?;
    let blame = |error: crate::Error| error.in_file(input.name());
    let mut distance = None;
    let patches = if plain || matches!(format, Format::Bpt | Format::Newell) {
        let is_swept = |curve| design.sweeps.iter().any(|sweep| sweep.curve() == curve);
        let loses_curves = !(0..design.curves.len()).all(is_swept);
        (design, distance) = design.to_measured_plain().map_err(blame)?;
        if loses_curves {
            warn("the curves are left out: a plain list holds only patches");
        }
        design.patches.len()
    } else {
        design.check().map_err(blame)?
    };
    model::write(&output, &design)?;
    model::output_warning(&output, &design).into_iter().for_each(warn);

    let (name, curves) = (output.display().to_string(), design.curves.len());
    let text = format!("wrote {name}: {}", super::inspect::contents(patches, curves));
    Ok(Report::new(text, json!({ "output": name, "patches": patches, "curves": curves }))
        .in_frame(design.frame)
        .with_plain_distance(distance))
}
