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
    /// Whether to remove specks, fill pinholes and smooth over flaps. On by default.
    pub tidy: bool,
    /// Take a coarse mesh's facets to stand for a smooth surface, and fit that surface.
    pub smooth: bool,
    /// Whether quads are blended, which makes every seam G². On by default. If not, the result is
    /// the plain patches that are nearest to the blended fit.
    pub blend: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerance: None,
            patches: None,
            kind: Kind::Quad,
            shape: Shape::Cubic([0.2; 2]),
            sharp_angle: None,
            tidy: true,
            smooth: false,
            blend: true,
        }
    }
}

impl Options {
    pub(crate) fn check(&self) -> Result<()> {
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

/// When a fit is done, with distances as shares of the scan's diagonal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    /// Stop as soon as every distance is within this. With none, spend the budget.
    pub tolerance: Option<f64>,
    /// The most patches.
    pub budget: usize,
    /// Whether the caller set the budget. If not, it gives way to the scan's topology.
    pub is_budget_firm: bool,
    /// Whether the caller set the tolerance. If not, a few stray points may miss it.
    pub is_tolerance_firm: bool,
}

impl Goal {
    const DEFAULT_TOLERANCE: f64 = 0.002;
    const DEFAULT_BUDGET: usize = 10_000;
    /// Keeps a tolerance below the scan's noise from taking hours.
    const TOLERANCE_BUDGET: usize = 50_000;
    /// A fit takes under 12 kB a patch.
    const LARGEST_BUDGET: usize = 500_000;

    pub fn new(options: &Options, diagonal: f64) -> Result<Self> {
        let distance = options.tolerance.map(|t| t.distance(diagonal)).transpose()?;
        let (tolerance, budget) = match (distance.map(|d| d / diagonal), options.patches) {
            (tolerance, Some(budget)) => (tolerance, budget.min(Self::LARGEST_BUDGET)),
            (Some(tolerance), None) => (Some(tolerance), Self::TOLERANCE_BUDGET),
            (None, None) => (Some(Self::DEFAULT_TOLERANCE), Self::DEFAULT_BUDGET),
        };
        Ok(Self {
            tolerance,
            budget,
            is_budget_firm: options.patches.is_some(),
            is_tolerance_firm: options.tolerance.is_some(),
        })
    }

    /// The goal for one piece of a model that is `ratio` times its size. The default tolerance is the
    /// whole model's, unless that would lose the piece's shape.
    pub fn in_larger(self, ratio: f64) -> Self {
        const LOOSEST: f64 = 5.0;
        let factor = if self.is_tolerance_firm { 1.0 } else { ratio.clamp(1.0, LOOSEST) };
        Self { tolerance: self.tolerance.map(|tolerance| factor * tolerance), ..self }
    }

    /// The largest distance to accept. The margin covers rounding, and peaks between samples.
    pub fn allowed(&self) -> f64 {
        self.tolerance.map_or(f64::INFINITY, |tolerance| 0.97 * tolerance)
    }

    /// The error for a scan whose topology takes `fewest` patches, more than a firm budget.
    pub fn too_few_patches(&self, fewest: usize) -> Error {
        Error::limit(format!(
            "{} patches are too few for this scan's pieces, holes and handles; \
             the smallest layout found has {fewest}",
            self.budget
        ))
    }
}
