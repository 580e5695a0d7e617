//! The ruler and the section plane.

use glam::DVec3;

use crate::Units;
use crate::render::Camera;
use crate::viewer::figures::length;

#[derive(Default)]
pub(crate) struct Ruler {
    pub is_on: bool,
    /// None, one or two points of the surface.
    pub ends: Vec<DVec3>,
}

impl Ruler {
    /// A third point starts a new measurement.
    pub fn mark(&mut self, point: DVec3) {
        if self.ends.len() == 2 {
            self.ends.clear();
        }
        self.ends.push(point);
    }

    /// What it reads, or what it is waiting for.
    pub fn reading(&self, units: Option<Units>) -> String {
        match self.ends[..] {
            [] => "Ruler: click a point on the surface.".into(),
            [_] => "Ruler: click the second point.".into(),
            [from, to, ..] => {
                let [x, y, z] = (to - from).abs().to_array().map(|side| length(side, units));
                format!(
                    "Ruler: {}, of which {x} along x, {y} along y and {z} along z",
                    length(from.distance(to), units)
                )
            }
        }
    }
}

/// A plane across an axis, with everything on one side of it cut away.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    pub axis: usize,
    /// The plane's coordinate on that axis.
    pub at: f64,
    /// Whether what goes is the side with the greater coordinates.
    pub removes_greater: bool,
}

impl Cut {
    /// Through `point`, without the side that is nearer to the camera. With no `axis`, across the
    /// one that points most nearly at the camera.
    pub fn through(point: DVec3, camera: &Camera, axis: Option<usize>) -> Self {
        let to_eye = camera.axes().z_axis;
        let axis = axis.unwrap_or(to_eye.abs().max_position());
        Self { axis, at: point[axis], removes_greater: to_eye[axis] >= 0.0 }
    }
}

#[derive(Default)]
pub(crate) struct Section {
    pub is_on: bool,
    /// Placed when it is first drawn.
    pub cut: Option<Cut>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ruler_reads_between_its_last_two_points() {
        let mut ruler = Ruler::default();
        let points = [DVec3::X, DVec3::Y, DVec3::ONE, DVec3::new(4.0, -3.0, 13.0)];
        points.into_iter().for_each(|point| ruler.mark(point));
        assert_eq!(
            ruler.reading(Some(Units::Millimetres)),
            "Ruler: 13 mm, of which 3 mm along x, 4 mm along y and 12 mm along z"
        );
    }
}
