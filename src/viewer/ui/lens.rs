//! The map between the window's points and the model's coordinates.

use egui::{Pos2, Rect, Ui};
use glam::{DVec2, DVec3};

use crate::render::{Camera, Renderer};

#[derive(Clone, Copy)]
pub(super) struct Lens {
    pub rect: Rect,
    pub camera: Camera,
    pub size: [u32; 2],
    pub pixels_a_point: f64,
}

impl Lens {
    pub fn new(ui: &Ui, rect: Rect, camera: Camera) -> Self {
        // A window too large for one frame gets a smaller one, stretched.
        let scale =
            ui.pixels_per_point().min(Renderer::LONGEST_SIDE as f32 / rect.size().max_elem());
        let size = [rect.width(), rect.height()].map(|side| (side * scale).round() as u32);
        Self { rect, camera, size, pixels_a_point: scale.into() }
    }

    pub fn pixel(&self, point: Pos2) -> DVec2 {
        vector(point - self.rect.min) * self.pixels_a_point
    }

    /// Where `position` is in the window, and its depth; unless it is behind the camera.
    pub fn project(&self, position: DVec3) -> Option<(Pos2, f64)> {
        let (pixel, depth) = self.camera.project(position, self.size)?;
        Some((self.rect.min + (pixel / self.pixels_a_point).as_vec2().to_array().into(), depth))
    }

    pub fn unproject(&self, point: Pos2, depth: f64) -> DVec3 {
        self.camera.unproject(self.pixel(point), depth, self.size)
    }
}

pub(super) fn vector(v: egui::Vec2) -> DVec2 {
    DVec2::new(v.x.into(), v.y.into())
}
