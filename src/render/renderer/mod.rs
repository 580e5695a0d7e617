//! One frame from start to end, and finding what lies under one of its pixels.
//!
//! A frame has two halves, as wgpu's "middleware" does: `prepare` records the compute passes into
//! an encoder, and `render` the draws into a render pass. Neither submits nor waits.

pub(super) mod picture;
pub(super) mod statistics;

use std::mem::offset_of;

use glam::{DVec2, DVec3, Vec3};
use wgpu::BufferUsages as Usage;

use super::bindings::{self, Layouts};
use super::detail::{Passes, Switches, Tally};
use super::draw::{DrawInputs, NextPass, Painter, PickTarget, Target};
use super::scene::legend;
use super::view::style::{Colors, Quality};
use super::view::uniforms::Uniforms;
use super::{Camera, Legend, Picture, Scene, Shading, Style};
use crate::gpu::{Clock, Gpu};
use crate::surface::part_holding;
use crate::tessellate::gpu::lanes_for;
use crate::{Error, Result};
use statistics::LastFrame;

/// A picture is drawn at twice its width and height, up to this many pixels of its own.
const MOST_SUPERSAMPLED: u32 = 2560 * 1440;

/// How far a draft's triangles may deviate from the surface, in its own pixels. Enlarging the draft
/// blurs it by as much, so the full frame that follows sharpens the shape and does not move it.
const DRAFT_ERROR: f32 = 1.0;

/// Draws scenes, in a fixed amount of memory for their triangles.
pub struct Renderer {
    gpu: Gpu,
    layouts: Layouts,
    uniforms: wgpu::Buffer,
    passes: Passes,
    painter: Painter,
    clock: Option<Clock>,
    /// One for each [`Quality`].
    targets: [Target; 2],
    last: LastFrame,
}

impl Renderer {
    /// The budget of [`Renderer::new`], in bytes: room for about 3,500,000 triangles.
    pub const DEFAULT_BUDGET: u64 = 128 << 20;

    /// The longest side of a frame. Every adapter allows it.
    pub(crate) const LONGEST_SIDE: u32 = 8192;

    /// A renderer with the default budget.
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Self::with_budget(gpu, Self::DEFAULT_BUDGET)
    }

    /// A renderer whose triangles take at most `budget` bytes, and at least 64 KiB. A view that
    /// needs more is drawn with less detail.
    pub fn with_budget(gpu: &Gpu, budget: u64) -> Result<Self> {
        Self::with_lanes(gpu, budget, lanes_for(gpu))
    }

    /// `lanes` invocations share each row of a patch's grid.
    fn with_lanes(gpu: &Gpu, budget: u64, lanes: u32) -> Result<Self> {
        gpu.checked(|| {
            let layouts = Layouts::new(gpu);
            let uniforms =
                gpu.buffer("view", size_of::<Uniforms>() as u64, Usage::UNIFORM | Usage::COPY_DST);
            let view = gpu.bind(&layouts.view, &[(0, &uniforms)]);
            let passes = Passes::new(gpu, &layouts, budget.max(64 << 10), lanes);
            Ok(Self {
                gpu: gpu.clone(),
                painter: Painter::new(gpu, &layouts, view, &passes.output),
                clock: Clock::new(gpu),
                targets: [Quality::Full, Quality::Draft].map(|q| Target::new(gpu, [1, 1], q)),
                last: LastFrame::default(),
                layouts,
                uniforms,
                passes,
            })
        })
    }

    /// Submits a frame of `size`, and returns at once with the texture that it will be in, until
    /// the next. That is `Rgba8Unorm`, with sRGB colours multiplied by their opacity.
    ///
    /// # Errors
    ///
    /// If a side is not 1 to 8,192 pixels, a number in `camera` or `style` is out of range, or
    /// the device fails.
    pub fn draw(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
    ) -> Result<&wgpu::TextureView> {
        check(scene, camera, style, size)?;
        let frame = self.inputs(scene, camera, style, size, Quality::Full)?;
        Ok(&self.submit(frame, size, |_| Ok(()))?.resolved)
    }

    /// As [`Renderer::draw`], but quicker: with one sample a pixel, less detail, and `scale` times
    /// the width and height. The frame is for showing at `size`.
    pub(crate) fn draft(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
        scale: f32,
    ) -> Result<&wgpu::TextureView> {
        check(scene, camera, style, size)?;
        let style = &Style {
            pixel_error: (style.pixel_error * scale).max(DRAFT_ERROR),
            line_scale: style.line_scale * scale,
            ..*style
        };
        let size = size.map(|side| (side as f32 * scale).ceil() as u32);
        let frame = self.inputs(scene, camera, style, size, Quality::Draft)?;
        Ok(&self.submit(frame, size, |_| Ok(()))?.resolved)
    }

    /// As [`Renderer::draw`], but smoother, with legends, and read back.
    pub fn picture(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
    ) -> Result<Picture> {
        check(scene, camera, style, size)?;
        let is_small = size[0] * size[1] <= MOST_SUPERSAMPLED
            && 2 * size[0].max(size[1]) <= Self::LONGEST_SIDE;
        let factor = if is_small { 2 } else { 1 };
        let (pixel_error, line_scale) =
            (style.pixel_error * factor as f32, style.line_scale * factor as f32);
        let gpu = &self.gpu.clone();
        let (fine, drawn) =
            (Style { pixel_error, line_scale, ..*style }, size.map(|side| side * factor));
        let frame = self.inputs(scene, camera, &fine, drawn, Quality::Full)?;
        // A driver holds on to a batch's triangles until it is done, and this waits for all anyway.
        let target = self.submit(frame, drawn, Gpu::wait)?;

        let reduce = |bytes: &[u8], stride| Picture::reduced(bytes, stride, size, factor);
        let mut picture = gpu.checked(|| target.read(gpu, reduce))?;
        let legends = scene.legends(style);
        if !legends.is_empty() && legend::fits(size) {
            picture.put_on_right(&Legend::draw(&legends, style, size)?);
        }
        Ok(picture)
    }

    /// Submits a frame to the renderer's own target. `between` is called between its batches.
    fn submit(
        &mut self,
        mut frame: DrawInputs,
        size: [u32; 2],
        between: impl Fn(&Gpu) -> Result<()>,
    ) -> Result<&Target> {
        let (gpu, quality, count) = (&self.gpu.clone(), frame.quality, frame.scene.patch_count());
        // Following the view takes one batch; a fixed rate takes as many as fill the budget.
        let length = frame.style.segments.map_or(count.max(1), |n| self.passes.patches_a_batch(n));
        if length == 0 {
            return Err(Error::limit("one patch with so many segments is over the memory budget"));
        }
        self.last = LastFrame::new(frame.scene, frame.style, count <= length);
        if self.targets[quality as usize].size != size {
            self.targets[quality as usize] = gpu.checked(|| Ok(Target::new(gpu, size, quality)))?;
        }
        gpu.checked(|| {
            for first in (0..count.max(1)).step_by(length as usize) {
                if first > 0 {
                    between(gpu)?;
                }
                frame.uniforms.first_slot = first;
                frame.uniforms.end_slot = count.min(first + length);
                gpu.submit(|encoder| {
                    self.prepare(encoder, &frame);
                    self.render_to_target(encoder, &frame);
                });
            }
            Ok(())
        })?;
        Ok(&self.targets[quality as usize])
    }

    /// What both halves of a frame read, for all of the scene's patches.
    fn inputs<'a>(
        &self,
        scene: &'a Scene,
        camera: &Camera,
        style: &'a Style,
        size: [u32; 2],
        quality: Quality,
    ) -> Result<DrawInputs<'a>> {
        let bind = |tables: [_; _]| {
            self.gpu
                .checked(|| Ok(bindings::bind_textures(&self.gpu, &self.layouts.tables, &tables)))
        };
        Ok(DrawInputs {
            tables: scene.model.as_ref().map(|model| bind(model.tables())).transpose()?,
            uniforms: scene.uniforms(camera, style, size, quality),
            switches: Switches::new(style, scene.is_outside(camera, size)),
            scene,
            style,
            quality,
        })
    }

    /// The first half of a frame: writes its uniforms, and records its tessellation.
    fn prepare(&mut self, encoder: &mut wgpu::CommandEncoder, frame: &DrawInputs) {
        self.gpu.write(&self.uniforms, 0, &[frame.uniforms]);
        self.clock.iter_mut().for_each(Clock::restart);
        let Some(model) = &frame.scene.model else { return };
        let variant = model.surface.variant(frame.style.shading, frame.colors() == Colors::Sampled);
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("tessellate"),
            timestamp_writes: self.clock.as_mut().map(Clock::compute_pass),
        });
        pass.set_bind_group(0, &self.painter.view, &[]);
        pass.set_bind_group(1, frame.tables.as_ref(), &[]);
        let patch_count = frame.uniforms.end_slot - frame.uniforms.first_slot;
        self.passes.record(&self.gpu, &mut pass, variant, frame.switches, patch_count);
        if frame.style.control_net {
            self.passes.list_nets(&mut pass);
        }
        drop(pass);
        let (from, to) =
            (offset_of!(Tally, coarsening) as u64, offset_of!(Uniforms, coarsening) as u64);
        encoder.copy_buffer_to_buffer(&self.passes.tally, from, &self.uniforms, to, 4);
    }

    /// The second half: records the draws of the frame that was last prepared.
    fn render(&self, pass: &mut wgpu::RenderPass, frame: &DrawInputs) {
        self.painter.surface(pass, frame);
        self.painter.nets(pass, frame);
        if frame.is_last_batch() {
            self.painter.scan(pass, frame);
            self.painter.curves(pass, frame);
        }
    }

    /// Renders in a pass of the renderer's own, and then darkens the hollows.
    fn render_to_target(&mut self, encoder: &mut wgpu::CommandEncoder, frame: &DrawInputs) {
        let target = &self.targets[frame.quality as usize];
        let relief = frame.relief().filter(|_| frame.is_last_batch());
        let next = match relief {
            Some(_) => NextPass::Retouch,
            None if frame.is_last_batch() => NextPass::None,
            None => NextPass::Batch,
        };
        let background = (frame.uniforms.first_slot == 0).then_some(frame.style.background);
        let mut pass = target.begin(encoder, background, next, self.clock.as_mut());
        self.render(&mut pass, frame);
        drop(pass);
        if let Some(relief) = relief {
            let pass = &mut target.retouch(encoder, self.clock.as_mut());
            self.painter.relief(pass, frame, relief, target);
        }
    }
}

fn check(scene: &Scene, camera: &Camera, style: &Style, [width, height]: [u32; 2]) -> Result<()> {
    let longest = Renderer::LONGEST_SIDE;
    if width.min(height) == 0 || width.max(height) > longest {
        return Err(Error::limit(format!(
            "a picture has 1 to {longest} pixels a side, unlike {width}x{height}"
        )));
    }
    if style.shading == Shading::Distance && scene.model.is_some() && !scene.has_distances() {
        return Err(Error::invalid("distance shading needs a scan to measure to"));
    }
    camera.check().and(style.check())
}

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
        &self,
        scene: &Scene,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
        pixel: DVec2,
    ) -> Result<Option<Hit>> {
        let (gpu, mut frame) = (&self.gpu, self.inputs(scene, camera, style, size, Quality::Full)?);
        frame.uniforms = frame.uniforms.narrowed_to(pixel.as_vec2());
        let [x, y, z, identity] = gpu.checked(|| {
            let target = PickTarget::new(gpu);
            gpu.write(&self.uniforms, 0, &[frame.uniforms]);
            gpu.submit(|encoder| self.painter.identities(&mut target.begin(encoder), &frame));
            target.read(gpu)
        })?;
        let seen = Vec3::from_array([x, y, z].map(f32::from_bits)).as_dvec3();
        let position = camera.eye() + camera.axes() * seen * scene.space.radius;
        // What was hit wrote one more than its number. A scan's parts are numbered from 1.
        Ok((identity as usize).checked_sub(1).map(|number| match &scene.model {
            Some(model) => {
                Hit { position, patch: Some(number), part: part_holding(&model.parts, number) }
            }
            None => Hit { position, patch: None, part: number.checked_sub(1) },
        }))
    }
}

#[cfg(test)]
mod tests;
