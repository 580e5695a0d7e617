//! Finding what lies under a pixel, by drawing that pixel again.

use glam::{DVec2, DVec3, Vec3};

use crate::Result;
use crate::render::draw::{DrawInputs, PickTarget};
use crate::render::view::style::Quality;
use crate::render::{Camera, Renderer, Scene, Style};

/// What lies under a pixel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    pub position: DVec3,
    /// Nothing for a scan.
    pub patch: Option<usize>,
    /// Of the model, or else of the scan.
    pub part: Option<usize>,
}

impl Renderer {
    /// What the last frame has at `pixel`. It must have been drawn with these arguments.
    pub(crate) fn pick(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
        pixel: DVec2,
    ) -> Result<Option<Hit>> {
        let (gpu, quality) = (&self.gpu.clone(), Quality::Full);
        let uniforms = &scene.uniforms(camera, style, size, quality).narrowed_to(pixel.as_vec2());
        let [x, y, z, identity] = gpu.checked(|| {
            let (target, tables) = (PickTarget::new(gpu), self.bind_tables(scene));
            let (view, tables) = (&self.view, tables.as_ref());
            let frame =
                DrawInputs { scene, style, quality, uniforms, view, tables, skips_backs: false };
            gpu.write(&self.uniforms, 0, &[*uniforms]);
            gpu.submit(|encoder| self.painter.identities(&mut target.begin(encoder), &frame));
            target.read(gpu)
        })?;
        let seen = Vec3::from_array([x, y, z].map(f32::from_bits)).as_dvec3();
        let position = camera.eye() + camera.axes() * seen * scene.space.radius;
        // What was hit wrote one more than its number. A scan's parts are numbered from 1.
        Ok((identity as usize).checked_sub(1).map(|number| match &scene.model {
            Some(model) => Hit { position, patch: Some(number), part: model.part_of(number) },
            None => Hit { position, patch: None, part: number.checked_sub(1) },
        }))
    }
}
