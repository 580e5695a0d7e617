//! The flags that say how a model is drawn: the camera, what is shown, and what is cut away.

use std::path::PathBuf;

use glam::DVec3;

use crate::Result;
use crate::cli::input::Hiding;
use crate::render::{Camera, Renderer, Section, Shading, Style};
use crate::surface::colour::from_hex;

const CAMERA: &str = "Camera";
pub(super) const LOOK: &str = "Look";

#[derive(Clone, clap::Args)]
pub(in crate::cli) struct LookOptions {
    /// What the surface's colour shows.
    #[arg(long, value_enum, default_value_t, help_heading = LOOK)]
    shading: Shading,
    /// The values at the ends of the colour scale.
    #[arg(long, value_name = "LOW,HIGH", value_parser = numbers::<2>, allow_hyphen_values = true, help_heading = LOOK)]
    range: Option<[f64; 2]>,
    /// A scan or another model, to lay over the model or to measure to with --shading distance.
    #[arg(long, value_name = "FILE", required_if_eq("shading", "distance"), help_heading = LOOK)]
    pub scan: Option<PathBuf>,
    /// Draw the edges of the triangles.
    #[arg(long, help_heading = LOOK)]
    wireframe: bool,
    /// Draw the control net.
    #[arg(long, alias = "control-net", help_heading = LOOK)]
    net: bool,
    /// Draw the seams, coloured by their continuity.
    #[arg(long, help_heading = LOOK)]
    seams: bool,
    /// Paint the back of the surface magenta.
    #[arg(long, help_heading = LOOK)]
    back_faces: bool,
    /// Leave out the colours that the model or the scan has.
    #[arg(long, aliases = ["no-colour", "no-colors", "no-colours"], help_heading = LOOK)]
    no_color: bool,
    /// One colour for the whole surface.
    #[arg(long, alias = "colour", value_name = "RRGGBB", value_parser = color, help_heading = LOOK)]
    color: Option<[u8; 4]>,
    /// A colour, or white, black or transparent.
    #[arg(long, value_name = "RRGGBB", value_parser = color, help_heading = LOOK)]
    background: Option<[u8; 4]>,
    /// How far the triangles may lie from the surface.
    #[arg(long, value_name = "PIXELS", help_heading = LOOK)]
    pixel_error: Option<f32>,
    /// The memory for a frame's triangles. A view that needs more gets less detail.
    #[arg(long, value_name = "MIB", default_value_t = (Renderer::DEFAULT_BUDGET >> 20) as u32)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..), help_heading = LOOK)]
    budget: u32,

    /// Degrees to the right of the front view.
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, help_heading = CAMERA)]
    azimuth: Option<f64>,
    /// Degrees above the horizon.
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, help_heading = CAMERA)]
    elevation: Option<f64>,
    /// The vertical angle of view.
    #[arg(long, value_name = "DEGREES", default_value_t = Camera::default().field_of_view, help_heading = CAMERA)]
    fov: f64,
    /// Project in parallel.
    #[arg(long, help_heading = CAMERA)]
    orthographic: bool,
}

impl LookOptions {
    /// `style` with the flags applied.
    pub fn style(&self, style: Style) -> Result<Style> {
        let style = Style {
            shading: self.shading,
            range: self.range,
            color: self.color.map_or(style.color, |[red, green, blue, _]| [red, green, blue]),
            own_colors: !self.no_color && self.color.is_none(),
            background: self.background.unwrap_or(style.background),
            wireframe: self.wireframe,
            control_net: self.net,
            seams: self.seams,
            overlay: self.scan.is_some() && self.shading != Shading::Distance,
            back_faces: self.back_faces,
            pixel_error: self.pixel_error.unwrap_or(style.pixel_error),
            ..style
        };
        style.check().map(|()| style)
    }

    /// `camera` with the flags applied.
    pub fn camera(&self, camera: Camera) -> Camera {
        Camera {
            azimuth: self.azimuth.unwrap_or(camera.azimuth),
            elevation: self.elevation.unwrap_or(camera.elevation),
            field_of_view: self.fov,
            orthographic: self.orthographic,
            ..camera
        }
    }

    pub fn budget(&self) -> u64 {
        u64::from(self.budget) << 20
    }
}

/// `N` finite numbers between commas.
pub(in crate::cli) fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let number = |part: &str| part.trim().parse().ok().filter(|x: &f64| x.is_finite());
    let all: Option<Vec<f64>> = text.split(',').map(number).collect();
    all.and_then(|all| all.try_into().ok()).ok_or(format!("expected {N} numbers between commas"))
}

/// WIDTHxHEIGHT.
pub(in crate::cli) fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let side = |part: &str| {
        part.trim().parse().ok().filter(|side| (1..=Renderer::LONGEST_SIDE).contains(side))
    };
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| side(width).zip(side(height)));
    sides.map(Into::into).ok_or("expected a width and a height of 1 to 8192, such as 1280x720")
}

fn color(text: &str) -> Result<[u8; 4], &'static str> {
    let digits = match text {
        "transparent" | "none" => return Ok([0; 4]),
        "white" => "ffffff",
        "black" => "000000",
        _ => text.strip_prefix('#').unwrap_or(text),
    };
    from_hex(&format!("#{digits}"))
        .map(|[red, green, blue]| [red, green, blue, 255])
        .ok_or("expected six hex digits, such as e8d6bc")
}

#[derive(clap::Args)]
pub(super) struct OpeningOptions {
    /// Cut away all beyond a plane: x=5 where x is above 5, -x=5 where it is below. A,B,C,D cuts
    /// where Ax + By + Cz is above D.
    #[arg(long, value_name = "PLANE", value_parser = section, allow_hyphen_values = true)]
    #[arg(help_heading = LOOK)]
    pub section: Option<Section>,
    #[command(flatten)]
    pub hiding: Hiding,
}

pub(in crate::cli) fn section(text: &str) -> Result<Section, &'static str> {
    let across_axis = |(axis, value): (&str, &str)| {
        let (sign, letter) = axis.strip_prefix('-').map_or((1.0, axis), |letter| (-1.0, letter));
        let axis =
            DVec3::AXES[["x", "y", "z"].iter().position(|x| x.eq_ignore_ascii_case(letter))?];
        Some(Section { point: numbers::<1>(value).ok()?[0] * axis, normal: sign * axis })
    };
    let oblique = |[a, b, c, d]: [f64; 4]| {
        let normal = DVec3::new(a, b, c);
        Some(Section { point: normal.try_normalize()? * d / normal.length(), normal })
    };
    (text.split_once('=').and_then(across_axis))
        .or_else(|| numbers(text).ok().and_then(oblique))
        .ok_or("expected a plane such as x=5, -z=0.2 or 1,1,0,5")
}
