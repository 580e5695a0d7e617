//! `trigsurf convert`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::input::ModelInput;
use super::report::{Report, shown, warn};
use crate::brep::{Accuracy, Brep};
use crate::design::Design;
use crate::io::model::{self, Format};
use crate::io::scan::Imported;
use crate::io::{self, cage_obj, step};
use crate::surface::Bounds;
use crate::util::wording::counted;
use crate::{Error, Result, Tolerance, Units};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The file to write: .json, .tsb (compact), .bpt, .newell, .step (for CAD), or .obj (a cage's quads).
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    /// Write nothing but points and patches, with joins solved and cages and sweeps expanded. A
    /// blended patch becomes the nearest plain one.
    #[arg(long)]
    plain: bool,
    /// For STEP, the largest distance between the faces and the surface [default: 0.01%].
    #[arg(long, value_name = "T", allow_negative_numbers = true, conflicts_with = "plain")]
    tolerance: Option<Tolerance>,
    #[command(flatten)]
    input: ModelInput,
}

pub(super) fn run(args: Args) -> Result<Report> {
    let cause = match (io::extension(&args.output).as_str(), args.plain, args.tolerance) {
        ("step" | "stp" | "obj", true, _) => "--plain is for model files",
        ("step" | "stp", ..) => return to_step(args),
        (_, _, Some(_)) => "--tolerance is for STEP files",
        ("obj", ..) => return to_quads(args),
        _ => return to_model(args),
    };
    Err(Error::invalid(cause).in_file(&args.output))
}

fn design(input: &ModelInput, output: &Path) -> Result<Design> {
    let Imported { design, mapping, files, .. } = input.import()?;
    io::spare_inputs(output, &files)?;
    if mapping.is_some() {
        warn("the texture coordinates are left out; `trigsurf mesh` keeps them");
    }
    Ok(design)
}

/// CAD kernels that are built on Parasolid hold a cube of 1 km round the origin.
fn warn_if_far(bounds: Bounds, units: Units) {
    const REACH: f64 = 500.0;
    let reach = bounds.min.abs().max(bounds.max.abs()).max_element() * units.metres();
    if reach > REACH {
        warn(format_args!(
            "the model reaches {reach:.0} m from the origin, and many CAD kernels hold only ±{REACH} m"
        ));
    }
}

fn to_step(Args { input, output, tolerance, .. }: Args) -> Result<Report> {
    let design = design(&input, &output)?;
    let written = step::write(&output, &design, tolerance.unwrap_or(Brep::TOLERANCE));
    let step::Written { patches, faces, solids, open_shells, accuracy, bounds } =
        written.map_err(|error| error.in_file(input.name()))?;
    let units = design.frame.units.unwrap_or_else(|| {
        warn(
            "the model's units are not known, so the file says millimetres; --units states others",
        );
        step::USUAL_UNITS
    });
    warn_if_far(bounds, units);
    let Accuracy { tolerance, exact_faces, distance, angle } = accuracy;
    let bodies = [(solids, "solid"), (open_shells, "open shell")]
        .into_iter()
        .filter(|&(count, _)| count > 0);
    let bodies =
        Vec::from_iter(bodies.map(|(count, noun)| counted(count, noun).to_string())).join(" and ");
    let closeness = match exact_faces == faces {
        true => "exact".to_owned(),
        false => format!(
            "within {distance:.2e} {} of the surface, meeting within {angle:.2}°",
            units.symbol()
        ),
    };
    let name = output.display().to_string();
    let text =
        format!("wrote {}: {bodies} of {}, {closeness}", shown(&output), counted(faces, "face"));
    let json = json!({
        "output": name, "patches": patches, "curves": 0, "solids": solids, "open_shells": open_shells,
        "faces": faces, "exact_faces": exact_faces, "distance": distance, "angle": angle,
    });
    let missed = (!accuracy.is_met()).then(|| {
        let angle = Accuracy::TANGENT;
        format!(
            "the faces miss {tolerance:.2e} or {angle}°, as they can at a fold or a sharp point"
        )
    });
    Ok(Report::new(text, json).in_frame(design.frame).missed(missed))
}

fn to_quads(Args { input, output, .. }: Args) -> Result<Report> {
    let design = design(&input, &output)?;
    let quads = cage_obj::write(&output, &design).map_err(|error| error.in_file(input.name()))?;
    if !design.curves.is_empty() {
        warn("the curves are left out: the file holds only cages");
    }
    let name = output.display().to_string();
    let text = format!("wrote {}: a cage of {}", shown(&output), counted(quads, "quad"));
    Ok(Report::new(text, json!({ "output": name, "patches": quads, "curves": 0 }))
        .in_frame(design.frame))
}

fn to_model(Args { input, output, plain, .. }: Args) -> Result<Report> {
    let format = model::check_output(&output)?;
    let mut design = design(&input, &output)?;
    let blame = |error: Error| error.in_file(input.name());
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
    let text = format!("wrote {}: {}", shown(&output), super::inspect::contents(patches, curves));
    Ok(Report::new(text, json!({ "output": name, "patches": patches, "curves": curves }))
        .in_frame(design.frame)
        .with_plain_distance(distance))
}
