//! A scene before a camera and in a style: framing it, the colours or the scale that it shows, and
//! the uniforms of the view.

use glam::{DVec2, DVec3};

use super::analysis::Distances;
use super::legend;
use super::model::ModelLayer;
use super::parts::Hiding;
use crate::render::view::style::{Colors, Quality};
use crate::render::view::uniforms::{NEAR, Uniforms};
use crate::render::{Camera, Scene, Shading, Style};

impl Scene {
    /// `camera`, looking the same way, from where all that `style` shows fills a picture of `size`.
    pub fn framed(&self, camera: Camera, style: &Style, size: [u32; 2]) -> Camera {
        const SHARE: f64 = 0.9;
        let shown = |hiding: &Hiding| -> Vec<DVec3> {
            self.samples(hiding, style.control_net, style.overlay).collect()
        };
        let points = Some(shown(&self.hiding())).filter(|points| points.len() > 1);
        let points = points.unwrap_or_else(|| shown(&Hiding::default()));
        let beside =
            if self.legends(style).is_empty() { 0.0 } else { legend::share_of_width(size) };
        let share = DVec2::new(SHARE * (1.0 - beside), SHARE);
        let mut camera = camera.framing(&points, size, share);
        camera.target += camera.axes().x_axis * beside * camera.distance * camera.spread(size).x;
        camera
    }

    pub(crate) fn uniforms(
        &self,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
        quality: Quality,
    ) -> Uniforms {
        let mut uniforms = Uniforms::new(self.space, || self.reach(), camera, style, size);
        if let Some(model) = &self.model {
            uniforms.edited = model.surface.edited.unwrap_or(uniforms.edited);
            uniforms.end_slot = model.surface.patch_count;
            uniforms.range = self.range_in_space(style).into();
            uniforms.distance_cells = self.distances().map_or(0, |distances| distances.cells);
            if style.segments.is_none() {
                uniforms.first_tolerance = model.surface.first_tolerance();
            }
        }
        if let Some(scan) = &self.scan {
            uniforms.point_radius = scan.level(&uniforms, quality).point_radius;
        }
        uniforms
    }

    /// Whether the eye is outside every solid of the model. From inside, or through a cut by the
    /// near plane, a solid's far side is what is seen.
    pub(crate) fn is_outside(&self, camera: &Camera, size: [u32; 2]) -> bool {
        let reach = NEAR * camera.distance * camera.spread(size).extend(1.0).length();
        let lens = self.space.enter(camera.eye()).extend((reach / self.space.radius) as f32);
        camera.orthographic
            || self.model.as_ref().is_some_and(|model| model.surface.is_clear_of(lens))
    }

    /// The diagonal of what the scene was made of.
    pub(crate) fn size(&self) -> f64 {
        2.0 * self.space.radius
    }

    fn samples<'a>(
        &'a self,
        hiding: &'a Hiding,
        with_nets: bool,
        with_overlay: bool,
    ) -> impl Iterator<Item = DVec3> {
        let (model, curves) = (self.model.as_ref(), &self.curves);
        let scan = self.scan.as_ref().filter(|_| with_overlay || model.is_none());
        let cages = model.and_then(|model| model.cages.as_ref());
        let of_parts = [
            model.map(|model| (&hiding.model, &model.samples)),
            model.map(|model| (&hiding.model, &model.control_points)).filter(|_| with_nets),
            cages.map(|cages| (&hiding.model, &cages.samples)).filter(|_| with_nets),
            scan.map(|scan| (&hiding.scan, &scan.samples)),
        ];
        let of_curves = [Some(&curves.samples), Some(&curves.control_points).filter(|_| with_nets)];
        let shown = of_parts.into_iter().flatten().flat_map(|(hidden, all)| hidden.sift(all));
        shown.chain(of_curves.into_iter().flatten().flatten().copied())
    }

    /// A distance from the middle of scene space that nothing comes near to.
    fn reach(&self) -> f64 {
        let farthest = self
            .samples(&Hiding::default(), true, true)
            .map(|p| p.distance_squared(self.space.centre))
            .fold(0.0, f64::max);
        2.0 * (farthest.sqrt() / self.space.radius).max(1.0)
    }
}

impl Scene {
    /// Whether [`Style::own_colors`] makes a difference.
    pub(crate) fn has_colors(&self) -> bool {
        self.colors(&Style::default()) != Colors::None
    }

    /// What `style` shows of the colours of the model, or else of the scan.
    pub(crate) fn colors(&self, style: &Style) -> Colors {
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

    pub(crate) fn distances(&self) -> Option<&Distances> {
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

    pub(crate) fn range_in_space(&self, style: &Style) -> [f32; 2] {
        let power_of_length = match style.shading {
            Shading::MeanCurvature => -1,
            Shading::GaussianCurvature => -2,
            _ => 1,
        };
        let unit = self.space.radius.powi(power_of_length);
        self.range(style).map_or([0.0, 1.0], |range| range.map(|end| (end / unit) as f32))
    }
}
