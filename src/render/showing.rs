//! What a style shows of a scene: its colours, or a measurement on a scale.

use super::analysis::Distances;
use super::model::ModelLayer;
use super::style::Colors;
use super::{Scene, Shading, Style};

impl Scene {
    /// Whether [`Style::own_colors`] makes a difference.
    pub(crate) fn has_colors(&self) -> bool {
        self.colors(&Style::default()) != Colors::None
    }

    /// What `style` shows of the colours of the model, or else of the scan.
    pub(super) fn colors(&self, style: &Style) -> Colors {
        match (&self.model, &self.scan) {
            _ if !style.own_colors => Colors::None,
            (Some(ModelLayer { paint: Some(paint), .. }), _)
                if style.shading == Shading::Smooth =>
            {
                paint.colors
            }
            (None, Some(scan)) => scan.colors,
            _ => Colors::None,
        }
    }

    /// `style` without what needs a measurement that has not been made.
    pub(crate) fn showable(&self, style: &Style) -> Style {
        let Some(model) = &self.model else { return *style };
        let is_unmeasured = style.shading == Shading::Distance && model.distances.is_none();
        Style {
            shading: if is_unmeasured { Shading::Smooth } else { style.shading },
            seams: style.seams && model.seam_marks.is_some(),
            ..*style
        }
    }

    pub(super) fn distances(&self) -> Option<&Distances> {
        self.model.as_ref()?.distances.as_ref()
    }

    pub(crate) fn has_distances(&self) -> bool {
        self.distances().is_some()
    }

    /// The values at the ends of the colour scale, if `style` shows one.
    pub(crate) fn range(&self, style: &Style) -> Option<[f64; 2]> {
        let [mean, gaussian] = self.model.as_ref()?.curvature_limits;
        let automatic = match style.shading {
            Shading::MeanCurvature => [-mean, mean],
            Shading::GaussianCurvature => [-gaussian, gaussian],
            Shading::Distance => [0.0, self.distances()?.limit],
            _ => return None,
        };
        Some(style.range.unwrap_or(automatic))
    }

    pub(super) fn range_in_space(&self, style: &Style) -> [f32; 2] {
        let power_of_length = match style.shading {
            Shading::MeanCurvature => -1,
            Shading::GaussianCurvature => -2,
            _ => 1,
        };
        let unit = self.space.radius.powi(power_of_length);
        self.range(style).map_or([0.0, 1.0], |range| range.map(|end| (end / unit) as f32))
    }
}
