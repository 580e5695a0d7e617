//! What to ask of a fit.

use crate::basis::ShapeRange;
use crate::surface::Shape;
use crate::{Error, Result, Tolerance};

/// The kind of patch to fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Four-sided patches over a control cage, G² across every seam.
    #[default]
    Quad,
    /// Ten-function triangles, with one tangent plane at each vertex.
    Triangle,
}

/// What to ask of a fit. The default suits most scans.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The largest distance allowed, both from the scan to the surface and back.
    pub tolerance: Option<Tolerance>,
    /// The most patches allowed. With no tolerance, the fit uses nearly all of them.
    pub patches: Option<usize>,
    /// The kind of patch.
    pub kind: Kind,
    /// The basis of quads. By default `cubic` with m = 0.2, whose curvature ripples least.
    pub shape: Shape,
    /// Keep edges sharp where the scan bends by more than this many degrees.
    pub sharp_angle: Option<f64>,
    /// The scan's noise: the rms error of its points, which is not fitted. By default it is
    /// estimated, place by place. More gives a fairer surface, and zero follows the scan as it is.
    pub noise: Option<Tolerance>,
    /// Close the holes that are at most this wide, continuing the curvature round them.
    /// `Tolerance::Percent(100.0)` closes them all. A sheet's own outline is no hole.
    pub fill_holes: Option<Tolerance>,
    /// Whether to remove specks, pinholes and tiny handles, and smooth over flaps. On by default.
    pub tidy: bool,
    /// Take a coarse mesh's facets to stand for a smooth surface, and fit that surface.
    pub smooth: bool,
    /// Whether patches are blended, which makes every seam of quads G² and of triangles G¹. On by
    /// default. If not, the result is plain patches that meet at a small angle.
    pub blend: bool,
    /// The box that the scan was cropped to, whose faces may have left flat caps on it.
    pub(crate) crop: Option<crate::surface::Bounds>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerance: None,
            patches: None,
            kind: Kind::Quad,
            shape: Shape::Cubic([0.2; 2]),
            sharp_angle: None,
            noise: None,
            fill_holes: None,
            tidy: true,
            smooth: false,
            blend: true,
            crop: None,
        }
    }
}

impl Options {
    /// The tolerance in the units of a scan with this diagonal.
    pub(super) fn distance_allowed(&self, diagonal: f64) -> Result<Option<f64>> {
        self.tolerance.map(|tolerance| tolerance.distance(diagonal)).transpose()
    }

    /// Whether the scan is taken to have no noise.
    pub(super) fn follows_scan(&self) -> bool {
        matches!(self.noise, Some(Tolerance::Absolute(0.0) | Tolerance::Percent(0.0)))
    }

    /// The noise, unless it is to be estimated, in the units of a scan with this diagonal.
    pub(super) fn stated_noise(&self, diagonal: f64) -> Result<Option<f64>> {
        let distance = |noise: Tolerance| match noise.distance(diagonal) {
            Err(_) if self.follows_scan() => Ok(0.0),
            Err(_) => Err(Error::invalid("the noise must be a distance of 0 or more")),
            distance => distance,
        };
        self.noise.map(distance).transpose()
    }

    /// The widest hole to close, in the units of a scan with this diagonal.
    pub(super) fn widest_hole(&self, diagonal: f64) -> Result<Option<f64>> {
        let widest = self.fill_holes.map(|widest| widest.distance(diagonal)).transpose();
        widest.map_err(|_| Error::invalid("the width of a hole must be a distance above 0"))
    }

    /// The same options for each piece of a model with this diagonal.
    pub(super) fn for_pieces(&self, diagonal: f64) -> Result<Self> {
        Ok(Self {
            tolerance: self.distance_allowed(diagonal)?.map(Tolerance::Absolute),
            noise: self.stated_noise(diagonal)?.map(Tolerance::Absolute),
            fill_holes: self.widest_hole(diagonal)?.map(Tolerance::Absolute),
            ..self.clone()
        })
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.stated_noise(1.0)?;
        self.widest_hole(1.0)?;
        if self.patches == Some(0) {
            return Err(Error::invalid("the budget must be at least 1 patch"));
        }
        if let Some(angle) = self.sharp_angle.filter(|angle| !(*angle > 0.0 && *angle < 180.0)) {
            let cause = format!("a sharp angle must be between 0 and 180 degrees, not {angle}");
            return Err(Error::invalid(cause));
        }
        self.shape.check(ShapeRange::Standard)
    }
}
