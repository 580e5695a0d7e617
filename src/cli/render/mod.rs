//! `trigsurf render`.

pub(super) mod look;

use std::path::{Path, PathBuf};

use glam::DVec3;
use serde_json::json;

use super::input::{ModelInput, warn_if_apart};
use super::report::{Report, shown, warn};
use super::scan_input::ScanOptions;
use crate::gpu::Gpu;
use crate::render::{Camera, Renderer, Scene, Shading, Style};
use crate::scan::{Scan, Surface};
use crate::{Error, Frame, Result, io};
use look::{LookOptions, OpeningOptions};

/// Finer than the viewer's: a picture is looked at for longer than a frame.
const PIXEL_ERROR: f32 = 0.125;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The PNG file to write.
    #[arg(long, short, value_name = "OUT.png")]
    output: PathBuf,
    /// In pixels.
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = look::size)]
    size: [u32; 2],
    /// Draw N segments along every side of every patch, rather than what the view needs.
    #[arg(long, value_name = "N", conflicts_with = "pixel_error")]
    segments: Option<u32>,
    #[command(flatten)]
    look: LookOptions,
    #[command(flatten)]
    opening: OpeningOptions,
    /// Move this many times closer than the view that holds everything.
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, help_heading = "Camera")]
    zoom: f64,
    /// The point to put in the middle of the picture.
    #[arg(long, value_name = "X,Y,Z", value_parser = look::numbers::<3>)]
    #[arg(allow_hyphen_values = true, help_heading = "Camera")]
    target: Option<[f64; 3]>,
    #[command(flatten)]
    input: ModelInput,
    #[command(flatten)]
    scan_options: ScanOptions,
}

pub(super) fn run(args: Args) -> Result<Report> {
    if io::extension(&args.output) != "png" && args.output.extension().is_some() {
        return Err(Error::invalid("a picture is written as .png").in_file(&args.output));
    }
    if !(1e-6..=1e6).contains(&args.zoom) {
        return Err(Error::invalid(format!("the zoom must be 1e-6 to 1e6, not {}", args.zoom)));
    }
    let still = Style { pixel_error: PIXEL_ERROR, segments: args.segments, ..Style::default() };
    let line_scale = (args.size[0].min(args.size[1]) as f32 / 720.0).max(0.8);
    // Wires are of no use when they are so close that they merge.
    let coarse = Style { pixel_error: 1.0, ..still };
    let base = if args.look.style(still)?.wireframe { coarse } else { still };
    let style = args.look.style(Style { line_scale, section: args.opening.section, ..base })?;

    let (gpu, scene, camera) =
        if args.input.is_scan() { scan_scene(&args, &style) } else { model_scene(&args, &style) }?;
    let camera = args.look.camera(camera);
    camera.check()?;
    let mut camera = scene.framed(camera, &style, args.size);
    camera.distance /= args.zoom;
    camera.target = args.target.map_or(camera.target, DVec3::from_array);

    let mut renderer = Renderer::with_budget(&gpu, args.look.budget())?;
    io::write_bytes(
        &args.output,
        &renderer.picture(&scene, &camera, &style, args.size)?.to_png()?,
    )?;
    report(&args, &gpu, &renderer, &style, scene.range(&style))
}

fn model_scene(args: &Args, style: &Style) -> Result<(Gpu, Scene, Camera)> {
    let (design, name) = (args.input.design()?, args.input.name());
    let needs_model = design.has_surface() || design.curves.is_empty();
    let model =
        needs_model.then(|| design.build()).transpose().map_err(|error| error.in_file(name))?;
    // Beside a surface, curves are its profiles: part of how it is made, as the net is.
    let shows_curves = model.is_none() || design.sweeps.is_empty() || style.control_net;
    let curves = if shows_curves {
        design.build_curves().map_err(|error| error.in_file(name))?
    } else {
        vec![]
    };
    let frame = design.frame;
    let hidden = args
        .opening
        .hiding
        .marks(design.parts.iter().map(|part| &*part.name))
        .map_err(|error| error.in_file(name))?;
    let design = style.control_net.then_some(design);
    let scan = args
        .look
        .scan
        .as_deref()
        .map(|path| read_scan(args, path, Frame::default()))
        .transpose()?;
    scan.iter().for_each(|(scan, _)| warn_if_apart(frame, scan.frame()));

    let gpu = Gpu::new()?;
    let mut scene = Scene::of_design(&gpu, model.as_ref(), &curves)?;
    scene.hide_parts(&hidden);
    design.map_or(Ok(()), |design| scene.set_cages(&design))?;
    match (&model, &scan) {
        (Some(model), Some((_, surface))) if style.shading == Shading::Distance => {
            scene.measure_distance(model, &surface.mesh)?
        }
        (_, Some((_, surface))) => scene.set_scan(&surface.mesh)?,
        _ => {}
    }
    if let Some(model) = model.as_ref().filter(|_| style.seams) {
        scene.classify_seams(model)?;
    }
    let mut camera = Camera::for_design(model.as_ref(), &curves).in_frame(frame);
    camera.azimuth += io::model::example_azimuth(name);
    Ok((gpu, scene, camera))
}

fn scan_scene(args: &Args, style: &Style) -> Result<(Gpu, Scene, Camera)> {
    let name = args.input.name();
    let (scan, surface) = read_scan(args, name, args.input.stated())?;
    if style.shading != Shading::Smooth
        || style.seams
        || style.control_net
        || style.overlay
        || style.back_faces
    {
        warn("a scan is drawn as it is: shading modes, seams, nets and overlays need a model");
    }
    let hidden = args
        .opening
        .hiding
        .marks(surface.appearance.parts.iter().map(|p| &*p.name))
        .map_err(|error| error.in_file(name))?;
    let gpu = Gpu::new()?;
    let scene = Scene::of_surface(&gpu, &surface).map_err(|error| error.in_file(name))?;
    scene.hide_scan_parts(&hidden);
    Ok((gpu, scene, Camera::for_scan(&scan)))
}

fn read_scan(args: &Args, path: &Path, stated: Frame) -> Result<(Scan, Surface)> {
    let scan = args.scan_options.read_any(path, stated)?;
    io::spare_inputs(&args.output, &scan.files)?;
    let surface = scan.preview().map_err(|error| error.in_file(path))?;
    surface.messages.of(path.display()).for_each(warn);
    Ok((scan, surface))
}

fn report(
    args: &Args,
    gpu: &Gpu,
    renderer: &Renderer,
    style: &Style,
    range: Option<[f64; 2]>,
) -> Result<Report> {
    let drawn = renderer.statistics()?;
    let error = drawn.coarsening * style.pixel_error;
    // Falling short of the default by less than can be seen is not worth a warning.
    let is_unseen = style.pixel_error == PIXEL_ERROR && error <= Style::default().pixel_error;
    if drawn.coarsening > 1.0 && !is_unseen {
        warn(format_args!(
            "the memory budget allowed a pixel error of {error:.2}; --budget raises it"
        ));
    }
    let [width, height] = args.size;
    let counts = match drawn.patches {
        0 => String::new(),
        1 => format!(", 1 patch as {} triangles", drawn.triangles),
        patches => format!(", {patches} patches as {} triangles", drawn.triangles),
    };
    let text =
        format!("{}: {width}x{height}{counts}, on {}", shown(&args.output), gpu.description());
    let json = json!({
        "output": args.output.to_string_lossy(),
        "size": args.size,
        "patches": drawn.patches,
        "triangles": drawn.triangles,
        "range": range,
        "adapter": gpu.adapter_name(),
        "software": gpu.is_software(),
    });
    Ok(Report::new(text, json))
}
