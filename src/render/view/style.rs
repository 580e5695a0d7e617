//! How a scene is drawn.

use glam::{DVec3, DVec4};

use super::space::Space;
use crate::surface::colour::PLAIN;
use crate::{Error, Result};

/// The most segments along a patch's side.
pub(crate) const MOST_SEGMENTS: u32 = 256;

/// What the colour of a model's surface shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Shading {
    /// Its form, under studio lights.
    #[default]
    Smooth,
    /// Reflected stripes, which break at a crease and kink where curvature jumps.
    Zebra,
    /// Mean curvature, from the second derivatives.
    #[cfg_attr(feature = "cli", value(name = "curvature", aliases = ["mean", "mean-curvature"]))]
    MeanCurvature,
    /// Gaussian curvature, from the second derivatives.
    #[cfg_attr(feature = "cli", value(name = "gaussian", alias = "gaussian-curvature"))]
    GaussianCurvature,
    /// A colour for each patch.
    Patches,
    /// The normal's x, y and z as red, green and blue.
    Normals,
    /// The distance to a scan.
    Distance,
}

impl Shading {
    pub(crate) const ALL: [Self; 7] = [
        Self::Smooth,
        Self::Zebra,
        Self::MeanCurvature,
        Self::GaussianCurvature,
        Self::Patches,
        Self::Normals,
        Self::Distance,
    ];

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Smooth => "Smooth",
            Self::Zebra => "Zebra",
            Self::MeanCurvature => "Mean curvature",
            Self::GaussianCurvature => "Gaussian curvature",
            Self::Patches => "Patches",
            Self::Normals => "Normals",
            Self::Distance => "Distance to scan",
        }
    }

    /// Whether it shows a number on a colour scale.
    pub(crate) fn has_scale(self) -> bool {
        matches!(self, Self::MeanCurvature | Self::GaussianCurvature | Self::Distance)
    }
}

/// Whether a frame is to be looked at, or soon replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Quality {
    Full,
    Draft,
}

impl Quality {
    pub fn samples(self) -> u32 {
        match self {
            Self::Full => 4,
            Self::Draft => 1,
        }
    }
}

/// The kind of colours that a model or a scan has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Colors {
    None,
    /// One for each part or material. They are lit as a plain surface is.
    Flat,
    /// From a photograph or from vertices. They have their own light, and get little more.
    Sampled,
}

/// How a scene is drawn. Colours are sRGB.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Style {
    /// What the surface's colour shows.
    pub shading: Shading,
    /// The values at the ends of a colour scale. By default they suit the model.
    pub range: Option<[f64; 2]>,
    /// The colour of a surface that has none of its own.
    pub color: [u8; 3],
    /// Shows the colours that a model or a scan has, with [`Shading::Smooth`].
    pub own_colors: bool,
    /// A plane at which the scene is cut open.
    pub section: Option<Section>,
    /// The colour behind the scene, and its opacity.
    pub background: [u8; 4],
    /// Draws the edges of the triangles.
    pub wireframe: bool,
    /// Draws control points and the lines between them.
    pub control_net: bool,
    /// Draws the sides of the patches, in the colours of their classes after
    /// [`Scene::classify_seams`](crate::render::Scene::classify_seams).
    pub seams: bool,
    /// Lays the scan over the model, where a scene has both.
    pub overlay: bool,
    /// Paints the back of the surface magenta, to show holes and flipped patches.
    pub back_faces: bool,
    /// Darkens hollows.
    pub occlusion: bool,
    /// How far the triangles may deviate from the surface, in pixels.
    pub pixel_error: f32,
    /// Draws every patch with this many segments a side, whatever the view.
    pub segments: Option<u32>,
    /// Multiplies the widths of lines and points, as a dense display needs.
    pub line_scale: f32,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            shading: Shading::Smooth,
            range: None,
            color: PLAIN,
            own_colors: true,
            section: None,
            background: [32, 36, 44, 255],
            wireframe: false,
            control_net: false,
            seams: false,
            overlay: false,
            back_faces: false,
            occlusion: true,
            pixel_error: 0.5,
            segments: None,
            line_scale: 1.0,
        }
    }
}

impl Style {
    pub(crate) fn check(&self) -> Result<()> {
        let cause = match *self {
            Self { pixel_error, .. } if !(0.01..=100.0).contains(&pixel_error) => {
                format!("the pixel error must be 0.01 to 100, not {pixel_error}")
            }
            Self { segments: Some(n), .. } if !(1..=MOST_SEGMENTS).contains(&n) => {
                format!("a side is drawn with 1 to {MOST_SEGMENTS} segments, not {n}")
            }
            Self { range: Some([low, high]), .. } if !(low < high && (high - low).is_finite()) => {
                format!("a range must rise from one number to another, unlike {low} to {high}")
            }
            Self { line_scale, .. } if !(0.1..=100.0).contains(&line_scale) => {
                format!("the line scale must be 0.1 to 100, not {line_scale}")
            }
            Self { section: Some(section), .. } if !section.is_plane() => {
                "a section needs finite numbers, and a normal that is not zero".into()
            }
            _ => return Ok(()),
        };
        Err(Error::invalid(cause))
    }

    /// Whether light text and lines stand out better than dark ones.
    pub(crate) fn is_dark(&self) -> bool {
        let [red, green, blue, opacity] = self.background.map(u32::from);
        opacity > 127 && 3 * red + 6 * green + blue < 1280
    }
}

/// A plane, beyond which nothing is drawn. The cut is outlined, and the backs of surfaces, which
/// are a solid's inner walls, are darkened.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    /// A point of the plane, in the model's coordinates.
    pub point: DVec3,
    /// Points to the side that is cut away. It may have any length but 0.
    pub normal: DVec3,
}

impl Section {
    pub(crate) fn is_plane(&self) -> bool {
        self.point.is_finite() && self.normal.try_normalize().is_some()
    }

    /// The plane in scene space, whose product with a point is how far that is on the kept side.
    pub(crate) fn plane(&self, space: Space) -> DVec4 {
        /// Far outside any scene, yet within single precision.
        const FAR: f64 = 1e15;
        let normal = self.normal.normalize();
        (-normal).extend((normal.dot(self.point - space.centre) / space.radius).clamp(-FAR, FAR))
    }
}
