//! `trigsurf mesh`.

use std::path::PathBuf;

use serde_json::json;

use super::input::{Hiding, ModelInput};
use super::report::{Report, shown, warn};
use crate::gpu::Gpu;
use crate::io::export::{self, Faces, Format, Mapping};
use crate::io::scan::Imported;
use crate::surface::Model;
use crate::tessellate::{self, EvenMesh, LEAST_ANGLE, Options, Plan, Stream, Tessellator};
use crate::util::wording::{counted, significant};
use crate::{Error, Result, Tolerance, io};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The mesh to write: .obj, .ply, .stl or .glb.
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The number of segments along every patch edge.
    #[arg(long, value_name = "N", conflicts_with = "tolerance", value_parser = clap::value_parser!(u64).range(1..))]
    segments: Option<u64>,
    /// The largest distance between mesh and surface, such as 0.02 or 0.1% [default: 0.02%].
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tolerance: Option<Tolerance>,
    /// Make even triangles with sides of about this length, for a solver or a printer. With a
    /// tolerance too, they get smaller where they must.
    #[arg(long, value_name = "L", allow_negative_numbers = true, conflicts_with_all = ["segments", "angle", "quads"])]
    edge_length: Option<Tolerance>,
    /// Also keep the normal from turning by more than this between neighbouring vertices.
    #[arg(
        long,
        value_name = "DEGREES",
        conflicts_with = "segments",
        allow_negative_numbers = true
    )]
    angle: Option<f64>,
    /// Patches that meet at more than this angle keep their own normals [default: 5; PLY: 45].
    #[arg(long, value_name = "DEGREES")]
    crease_angle: Option<f64>,
    /// Keep the cells of the mesh as quads, in OBJ and PLY.
    #[arg(long)]
    quads: bool,
    #[command(flatten)]
    hiding: Hiding,
    /// Where to evaluate the surface.
    #[arg(long, default_value = "auto")]
    backend: Backend,
    #[command(flatten)]
    input: ModelInput,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Backend {
    /// Whichever finishes sooner.
    Auto,
    /// Compute shaders.
    Gpu,
    /// Threads and vector instructions.
    Cpu,
}

pub(super) fn run(args: Args) -> Result<Report> {
    let format = Format::of(&args.output)?;
    let Imported { design, mapping, files, .. } = args.input.import()?;
    let blame = |error: Error| error.in_file(args.input.name());
    let (model, frame) = (design.build().map_err(blame)?, design.frame);
    drop(design);
    let model = args.hiding.shown_of(model).map_err(blame)?;
    let even =
        args.edge_length.map(|length| args.even_mesh(&model, length)).transpose().map_err(blame)?;
    let plan =
        Plan::new(even.as_ref().map_or(&model, |even| &even.triangles), &args.options(format))
            .map_err(blame)?;
    if even.is_some() && mapping.is_some() {
        warn("the texture coordinates are left out, since even triangles cross their seams");
    }
    let mapping = mapping.filter(|_| even.is_none()).map(|mapping| mapping.for_plan(&plan, &model));
    drop(model);
    let beside = mapping
        .iter()
        .filter(|_| format == Format::Obj)
        .flat_map(|own| export::companions(own, &args.output));
    beside.chain([args.output.clone()]).try_for_each(|path| io::spare_inputs(&path, &files))?;
    warn_of_losses(&plan, mapping.as_ref(), format);
    let tessellator = match args.backend {
        Backend::Auto => Tessellator::fastest(&plan),
        Backend::Gpu => Tessellator::gpu(&Gpu::new()?)?,
        Backend::Cpu => Tessellator::cpu(),
    };
    warn_of_remarks(&plan, format);
    let faces = if args.quads { Faces::Quads } else { Faces::Triangles };
    export::write_faces(
        &args.output,
        Stream { plan: &plan, tessellator: &tessellator },
        frame,
        faces,
        mapping.as_ref(),
    )?;
    Ok(report(&args, &plan, &tessellator, even.as_ref()).in_frame(frame))
}

impl Args {
    fn even_mesh(&self, model: &Model, length: Tolerance) -> Result<EvenMesh> {
        let diagonal = model.sampled_bounds().diagonal();
        let tolerance = self.tolerance.map(|tolerance| tolerance.distance(diagonal)).transpose()?;
        let even = EvenMesh::new(model, length.distance(diagonal)?, tolerance)?;
        if even.crossings > 0 {
            let pairs = counted(even.crossings, "pair");
            warn(format_args!(
                "{pairs} of triangles cross, which a solver may refuse; `trigsurf inspect` says where the model does"
            ));
        }
        if even.least_angle < LEAST_ANGLE {
            warn(format_args!(
                "an angle of {:.1}° is left, at a corner, a narrow place or a ragged rim",
                even.least_angle
            ));
        }
        Ok(even)
    }

    fn options(&self, format: Format) -> Options {
        let options = match self.segments.or(self.edge_length.map(|_| 1)) {
            Some(count) => Options::segments(count.try_into().unwrap_or(u32::MAX)),
            None => Options::tolerance(self.tolerance.unwrap_or(Options::TOLERANCE)),
        };
        let options = self.angle.map_or(options, |degrees| options.angle(degrees));
        options.crease_angle(self.crease_angle.unwrap_or(format.crease_angle()))
    }
}

fn warn_of_losses(plan: &Plan, mapping: Option<&Mapping>, format: Format) {
    if format == Format::Stl && plan.attributes.has_colour() {
        warn("STL holds no colours; OBJ, PLY and GLB keep them");
    }
    match (mapping, format) {
        (Some(_), Format::Ply | Format::Stl) => {
            warn("the texture coordinates are left out; OBJ and GLB keep them")
        }
        (Some(Mapping { replaces_paint: false, .. }), Format::Glb) => {
            warn("the texture coordinates make way for the vertices' colours; OBJ keeps both")
        }
        _ => {}
    }
}

fn warn_of_remarks(plan: &Plan, format: Format) {
    let remarks = plan.remarks;
    if remarks.flipped > 0 {
        warn(format_args!(
            "patches turned over to face as their neighbours do: {}",
            remarks.flipped
        ));
    }
    if remarks.dropped > 0 {
        warn(format_args!("patches left out for having no area: {}", remarks.dropped));
    }
    if remarks.gap > 1e-9 * plan.bounds().diagonal() {
        warn(format_args!(
            "patches differ in their basis along a seam; the mesh closes a gap of up to {:.3e}",
            remarks.gap
        ));
    }
    let largest = plan.bounds().min.abs().max(plan.bounds().max.abs()).max_element() as f32;
    let step = f64::from(largest.next_up() - largest);
    if format == Format::Stl && step > 2e-6 * plan.bounds().diagonal() {
        warn(format_args!(
            "STL rounds coordinates this far from zero to steps of {step}; OBJ, PLY and GLB keep them"
        ));
    }
}

fn report(args: &Args, plan: &Plan, tessellator: &Tessellator, even: Option<&EvenMesh>) -> Report {
    let positions = plan.vertex_count() - plan.originals.len();
    let closed = plan.remarks.open_edges == 0;
    let mut json = json!({
        "output": args.output.to_string_lossy(),
        "vertices": positions,
        "normals": plan.vertex_count(),
        "triangles": plan.triangle_count(),
        "closed": closed,
        "error_bound": plan.error_bound(),
    });
    let device = match &tessellator.0 {
        tessellate::Backend::Cpu(instructions) => {
            json["backend"] = json!("cpu");
            format!("the CPU ({})", instructions.name)
        }
        tessellate::Backend::Gpu(kernels) => {
            json["backend"] = json!("gpu");
            json["adapter"] = json!(kernels.gpu.adapter_name());
            json["software"] = json!(kernels.gpu.is_software());
            kernels.gpu.description()
        }
    };
    // The default tolerance is a choice of detail, not something that the user demands.
    let (closeness, missed) = match even {
        Some(&EvenMesh { least_angle, mean_edge, distance, crossings, tolerance, .. }) => {
            json["even"] = json!({ "mean_edge": mean_edge, "least_angle": least_angle, "distance": distance, "crossings": crossings });
            let side = significant(mean_edge, 3);
            let missed = tolerance.filter(|&asked| distance > asked).map(|asked| {
                format!("the mesh lies {distance:.3e} from the surface, over the tolerance of {asked:.3e}")
            });
            (
                format!(", sides of {side}, angles from {least_angle:.1}°, within {distance:.3e}"),
                missed,
            )
        }
        None => {
            let asked = args.tolerance.and(plan.remarks.tolerance);
            let missed = plan.error_bound().zip(asked).filter(|(bound, asked)| bound > asked);
            let missed = missed.map(|(bound, asked)| {
                format!("the gap lets the mesh lie {bound:.3e} from the surface, over the tolerance of {asked:.3e}")
            });
            (
                plan.error_bound().map_or(String::new(), |bound| format!(", within {bound:.3e}")),
                missed,
            )
        }
    };
    let (name, triangles) = (shown(&args.output), plan.triangle_count());
    let closed = if closed { "closed" } else { "open" };
    let text = format!(
        "{name}: {positions} vertices, {triangles} triangles, {closed}{closeness}, on {device}"
    );
    Report::new(text, json).missed(missed)
}
