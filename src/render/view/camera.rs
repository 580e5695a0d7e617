//! A camera that turns about a target, as on a turntable.

use glam::{DMat3, DVec2, DVec3};

use crate::curve::Curve;
use crate::scan::{Content, Scan};
use crate::surface::{Bounds, Model};
use crate::{Error, Frame, Result, Up};

/// Where a picture is taken from, in the model's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The point in the middle of the picture.
    pub target: DVec3,
    /// From the target to the eye.
    pub distance: f64,
    /// Degrees to the right of the front view, which is from +z when y is up and from −y when z is.
    pub azimuth: f64,
    /// Degrees above the horizon.
    pub elevation: f64,
    /// The axis that points up.
    pub up: Up,
    /// The vertical angle of view, in degrees.
    pub field_of_view: f64,
    /// Projects in parallel, at the scale that perspective has at the target.
    pub orthographic: bool,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            target: DVec3::ZERO,
            distance: 4.0,
            azimuth: 25.0,
            elevation: 20.0,
            up: Up::Y,
            field_of_view: 30.0,
            orthographic: false,
        }
    }
}

impl Camera {
    /// A good first view. Where a file does not say which way is up: nets that people type mostly have z up,
    /// and the scans from which large models come mostly y.
    pub(crate) fn for_design(model: Option<&Model>, curves: &[Curve]) -> Self {
        const MOST_TYPED: usize = 256;
        let is_plane = |curve: &Curve| curve.points().iter().all(|point| point.z == 0.0);
        match model {
            Some(model) if model.patches().len() > MOST_TYPED => Self::upright(),
            None if curves.iter().all(is_plane) => {
                Self { azimuth: 0.0, elevation: 0.0, ..Self::default() }
            }
            _ => Self { up: Up::Z, ..Self::default() },
        }
    }

    /// A good first view. Medical and survey formats have z up.
    pub(crate) fn for_scan(scan: &Scan) -> Self {
        let guess = match scan.content {
            Content::Mesh(_) | Content::Cloud(_) => Self::upright(),
            Content::Heights(_) => Self { up: Up::Z, elevation: 35.0, ..Self::default() },
            _ => Self { up: Up::Z, ..Self::upright() },
        };
        guess.in_frame(scan.frame())
    }

    /// This first view, set right by what is known: a patient is seen upright and from the front,
    /// and a site from above.
    pub(crate) fn in_frame(self, frame: Frame) -> Self {
        let is_site = frame.up == Some(Up::Z) && frame.space.is_none() && self.up != Up::Z;
        Self {
            up: frame.up.unwrap_or(self.up),
            azimuth: self.azimuth + if frame.faces_away() { 180.0 } else { 0.0 },
            elevation: if is_site && self.elevation > 0.0 { 35.0 } else { self.elevation },
            ..self
        }
    }

    fn upright() -> Self {
        Self { elevation: 10.0, ..Self::default() }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let is_finite = self.target.is_finite() && (self.azimuth + self.elevation).is_finite();
        if !(is_finite && self.distance.is_normal() && self.distance > 0.0) {
            return Err(Error::invalid("a camera needs finite numbers, and a distance above 0"));
        }
        if !(0.1..=170.0).contains(&self.field_of_view) {
            let given = self.field_of_view;
            return Err(Error::invalid(format!(
                "the angle of view must be 0.1 to 170 degrees, not {given}"
            )));
        }
        Ok(())
    }

    /// Right, up and towards the eye.
    pub(crate) fn axes(&self) -> DMat3 {
        let turn = DMat3::from_rotation_y(self.azimuth.to_radians());
        self.up.front_axes() * turn * DMat3::from_rotation_x(-self.elevation.to_radians())
    }

    pub(crate) fn eye(&self) -> DVec3 {
        self.target + self.distance * self.axes().z_axis
    }

    /// Half the picture's width and height, a unit away from the eye.
    pub(crate) fn spread(&self, size: [u32; 2]) -> DVec2 {
        let aspect = f64::from(size[0].max(1)) / f64::from(size[1].max(1));
        DVec2::new(aspect, 1.0) * (0.5 * self.field_of_view).to_radians().tan()
    }

    /// The width of a pixel at `depth` in front of the eye.
    fn pixel_at(&self, depth: f64, size: [u32; 2]) -> f64 {
        let depth = if self.orthographic { self.distance } else { depth };
        2.0 * depth * self.spread(size).y / f64::from(size[1].max(1))
    }

    /// The pixel, from the top left, on which `point` falls, and its depth; unless it is behind.
    pub(crate) fn project(&self, point: DVec3, size: [u32; 2]) -> Option<(DVec2, f64)> {
        let seen = self.axes().transpose() * (point - self.eye());
        let offset = DVec2::new(seen.x, -seen.y) / self.pixel_at(-seen.z, size);
        (self.orthographic || seen.z < 0.0).then(|| (middle(size) + offset, -seen.z))
    }

    /// The point at `depth` that falls on `pixel`.
    pub(crate) fn unproject(&self, pixel: DVec2, depth: f64, size: [u32; 2]) -> DVec3 {
        let offset = (pixel - middle(size)) * self.pixel_at(depth, size);
        self.eye() + self.axes() * DVec3::new(offset.x, -offset.y, -depth)
    }

    /// Looking the same way, from where `points` just fill `share` of the width and height.
    pub(crate) fn framing(self, points: &[DVec3], size: [u32; 2], share: DVec2) -> Self {
        let bounds = Bounds::of(points.iter().copied());
        if !bounds.diagonal().is_normal() {
            return Self { target: points.first().copied().unwrap_or_default(), ..self };
        }
        let (axes, spread) = (self.axes(), self.spread(size) * share);
        // Slide the frustum's four sides inwards until each touches a point.
        let (mut high, mut low) = (DVec2::MIN, DVec2::MAX);
        for &point in points {
            let seen = axes.transpose() * (point - bounds.centre());
            let nearness = if self.orthographic { DVec2::ZERO } else { spread * seen.z };
            (high, low) =
                (high.max(seen.truncate() + nearness), low.min(seen.truncate() - nearness));
        }
        Self {
            target: bounds.centre() + axes * high.midpoint(low).extend(0.0),
            distance: (0.5 * (high - low) / spread).max_element().max(0.51 * bounds.diagonal()),
            ..self
        }
    }
}

fn middle(size: [u32; 2]) -> DVec2 {
    0.5 * DVec2::from_array(size.map(f64::from))
}
