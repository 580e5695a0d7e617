//! A picture of the interface around the scene, kept for as long as that does not change.
//!
//! On a software adapter, painting the panel's text again takes a sixth of each frame of a drag.

use egui::Rect;
use egui::epaint::ClippedShape;

use crate::gpu::Gpu;

pub(crate) struct Surround {
    /// Of the window's size and format.
    pub picture: wgpu::Texture,
    shapes: Vec<ClippedShape>,
    pixels_per_point: f32,
}

impl Surround {
    /// Takes the first of `shapes`, as far as they lie outside `viewport`. Later ones may cover them.
    pub fn take_shapes(shapes: &mut Vec<ClippedShape>, viewport: Rect) -> Vec<ClippedShape> {
        // The lines between the panels and the scene reach a little way in.
        let inside = viewport.shrink(2.0);
        let is_over = |clipped: &ClippedShape| {
            let rect = clipped.shape.visual_bounding_rect().intersect(clipped.clip_rect);
            rect.intersect(inside).is_positive()
        };
        let count = shapes.iter().position(is_over).unwrap_or(shapes.len());
        shapes.drain(..count).collect()
    }

    /// One whose picture is yet to be painted. It takes over that of `old`, if that suits `window`.
    pub fn new(
        gpu: &Gpu,
        old: Option<Self>,
        window: &wgpu::Texture,
        shapes: Vec<ClippedShape>,
        pixels_per_point: f32,
    ) -> Self {
        let picture = old.map(|old| old.picture).filter(|old| old.size() == window.size());
        let picture = picture.unwrap_or_else(|| {
            gpu.device().create_texture(&wgpu::TextureDescriptor {
                label: Some("surround"),
                size: window.size(),
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: window.format(),
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
                view_formats: &[],
            })
        });
        Self { picture, shapes, pixels_per_point }
    }

    pub fn shows(
        &self,
        window: &wgpu::Texture,
        shapes: &[ClippedShape],
        pixels_per_point: f32,
    ) -> bool {
        self.picture.size() == window.size()
            && self.pixels_per_point == pixels_per_point
            && self.shapes == shapes
    }

    pub fn copy_to(&self, gpu: &Gpu, window: &wgpu::Texture) {
        let (from, to) = (self.picture.as_image_copy(), window.as_image_copy());
        gpu.submit(|encoder| encoder.copy_texture_to_texture(from, to, window.size()));
    }
}
