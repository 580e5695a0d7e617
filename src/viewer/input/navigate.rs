//! How the mouse moves the camera.

use glam::{DVec2, DVec3};

use crate::render::Camera;

const DEGREES_A_POINT: f64 = 0.4;

/// The nearest and farthest that the camera goes, in sizes of the scene. Any closer, and single
/// precision shows.
const DISTANCES: [f64; 2] = [2e-4, 1e3];

pub(crate) fn orbit(camera: &mut Camera, points: DVec2) {
    camera.azimuth = (camera.azimuth - DEGREES_A_POINT * points.x).rem_euclid(360.0);
    camera.elevation = (camera.elevation + DEGREES_A_POINT * points.y).clamp(-90.0, 90.0);
}

/// Moves the camera so that what is at the target's depth follows the cursor.
pub(crate) fn pan(camera: &mut Camera, pixels: DVec2, size: [u32; 2]) {
    let at = |pixel| camera.unproject(pixel, camera.distance, size);
    camera.target -= at(pixels) - at(DVec2::ZERO);
}

/// Moves `factor` times closer to `anchor`, which stays on its pixel.
pub(crate) fn zoom(camera: &mut Camera, anchor: DVec3, factor: f64, scene_size: f64) {
    let [nearest, farthest] = DISTANCES.map(|sizes| sizes * scene_size);
    let distance = (camera.distance / factor).clamp(nearest, farthest);
    camera.target = anchor + (camera.target - anchor) * (distance / camera.distance);
    camera.distance = distance;
}

/// Makes `point` the middle of the picture and of the orbit, at the size that it has now.
pub(crate) fn centre_on(camera: &mut Camera, point: DVec3) {
    let nearer = (point - camera.target).dot(camera.axes().z_axis);
    if !camera.orthographic && nearer < camera.distance {
        camera.distance -= nearer;
    }
    camera.target = point;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_under_the_cursor_stays_there() {
        let (size, cursor, drag) = ([800, 600], DVec2::new(130.0, 470.0), DVec2::new(40.0, -25.0));
        for orthographic in [false, true] {
            let mut camera = Camera { orthographic, ..Camera::default() };
            let anchor = camera.unproject(cursor, 3.0, size);
            zoom(&mut camera, anchor, 2.5, 1.0);
            assert_eq!(camera.distance, Camera::default().distance / 2.5);
            assert!(camera.project(anchor, size).unwrap().0.distance(cursor) < 1e-9);

            let held = camera.unproject(cursor, camera.distance, size);
            pan(&mut camera, drag, size);
            assert!(camera.project(held, size).unwrap().0.distance(cursor + drag) < 1e-9);
        }
    }
}
