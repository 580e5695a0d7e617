//! One frame from start to end: uniforms, compute passes, draws.

pub(super) mod pick;
pub(super) mod picture;
pub(super) mod statistics;

use std::mem::offset_of;
use std::ops::Range;

use wgpu::BufferUsages as Usage;

use super::bindings::{self, Layouts};
use super::detail::{Passes, Switches, Tally};
use super::draw::{DrawInputs, Painter, Sequel, Target};
use super::scene::legend;
use super::view::style::{Colors, Quality};
use super::view::uniforms::Uniforms;
use super::{Camera, Legend, Picture, Scene, Shading, Style};
use crate::gpu::{Clock, Gpu};
use crate::tessellate::gpu::lanes_for;
use crate::{Error, Result};
use statistics::LastFrame;

/// A picture is drawn at twice its width and height, up to this many pixels of its own.
const MOST_SUPERSAMPLED: u32 = 2560 * 1440;

/// How far a draft's triangles may stray from the surface, in its own pixels. Enlarging the draft
/// blurs it by as much, so the full frame that follows sharpens the shape and does not move it.
const DRAFT_ERROR: f32 = 1.0;

/// Draws scenes, in a fixed amount of memory for their triangles.
pub struct Renderer {
    pub(crate) gpu: Gpu,
    layouts: Layouts,
    pub(crate) uniforms: wgpu::Buffer,
    pub(crate) view: wgpu::BindGroup,
    pub(crate) passes: Passes,
    pub(crate) painter: Painter,
    pub(crate) clock: Option<Clock>,
    /// One for each [`Quality`].
    targets: [Target; 2],
    pub(crate) last: LastFrame,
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
            let passes = Passes::new(gpu, &layouts, budget.max(64 << 10), lanes);
            Ok(Self {
                gpu: gpu.clone(),
                view: gpu.bind(&layouts.view, &[(0, &uniforms)]),
                painter: Painter::new(gpu, &layouts, &passes.output),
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
        Ok(&self.draw_checked(scene, camera, style, size, Quality::Full)?.resolved)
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
        Ok(&self.draw_checked(scene, camera, style, size, Quality::Draft)?.resolved)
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
        let target = self.draw_checked(
            scene,
            camera,
            &Style { pixel_error, line_scale, ..*style },
            size.map(|side| side * factor),
            Quality::Full,
        )?;

        let reduce = |bytes: &[u8], stride| Picture::reduced(bytes, stride, size, factor);
        let mut picture = gpu.checked(|| target.read(gpu, reduce))?;
        let legends = scene.legends(style);
        if !legends.is_empty() && legend::fits(size) {
            picture.put_on_right(&Legend::draw(&legends, style, size)?);
        }
        Ok(picture)
    }

    fn draw_checked(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
        quality: Quality,
    ) -> Result<&Target> {
        let gpu = &self.gpu.clone();
        let batches = self.batches(scene, style)?;
        self.last = LastFrame::new(scene, style, batches.len() == 1);
        if self.targets[quality as usize].size != size {
            self.targets[quality as usize] = gpu.checked(|| Ok(Target::new(gpu, size, quality)))?;
        }
        gpu.checked(|| {
            let mut uniforms = scene.uniforms(camera, style, size, quality);
            let switches = Switches::new(style, scene.is_outside(camera, size));
            let (view, tables) = (self.view.clone(), self.bind_tables(scene));
            for (number, slots) in batches.iter().enumerate() {
                if number > 0 {
                    // A driver holds on to a batch's triangles until it is done.
                    gpu.wait()?;
                }
                (uniforms.first_slot, uniforms.end_slot) = (slots.start, slots.end);
                gpu.write(&self.uniforms, 0, &[uniforms]);
                self.clock.iter_mut().for_each(Clock::restart);
                let (uniforms, tables) = (&uniforms, tables.as_ref());
                let (view, skips_backs) = (&view, switches.skips_backs());
                let frame =
                    &DrawInputs { scene, style, quality, uniforms, view, tables, skips_backs };
                gpu.submit(|encoder| {
                    self.tessellate(encoder, frame, switches);
                    self.paint(encoder, frame, [number == 0, number + 1 == batches.len()]);
                });
            }
            Ok(())
        })?;
        Ok(&self.targets[quality as usize])
    }

    /// The runs of the drawing order that are tessellated together. Following the view takes one.
    fn batches(&self, scene: &Scene, style: &Style) -> Result<Vec<Range<u32>>> {
        let count = scene.model.as_ref().map_or(0, |model| model.surface.patch_count);
        let length =
            style.segments.map_or(count.max(1), |segments| self.passes.patches_a_batch(segments));
        if length == 0 {
            return Err(Error::limit("one patch with so many segments is over the memory budget"));
        }
        Ok((0..count.max(1))
            .step_by(length as usize)
            .map(|first| first..count.min(first + length))
            .collect())
    }

    pub(crate) fn bind_tables(&self, scene: &Scene) -> Option<wgpu::BindGroup> {
        let model = scene.model.as_ref()?;
        Some(bindings::bind_textures(&self.gpu, &self.layouts.tables, &model.tables()))
    }

    fn tessellate(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        frame: &DrawInputs,
        switches: Switches,
    ) {
        let Some(model) = &frame.scene.model else { return };
        let variant = model.surface.variant(frame.style.shading, frame.colors() == Colors::Sampled);
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("tessellate"),
            timestamp_writes: self.clock.as_mut().map(Clock::compute_pass),
        });
        pass.set_bind_group(0, frame.view, &[]);
        pass.set_bind_group(1, frame.tables, &[]);
        let patch_count = frame.uniforms.end_slot - frame.uniforms.first_slot;
        self.passes.record(&self.gpu, &mut pass, variant, switches, patch_count);
        if frame.style.control_net {
            self.passes.list_nets(&mut pass);
        }
        drop(pass);
        let (from, to) =
            (offset_of!(Tally, coarsening) as u64, offset_of!(Uniforms, coarsening) as u64);
        encoder.copy_buffer_to_buffer(&self.passes.tally, from, &self.uniforms, to, 4);
    }

    fn paint(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        frame: &DrawInputs,
        [is_first, is_last]: [bool; 2],
    ) {
        let Self { painter, clock, .. } = self;
        let (target, relief) = (&self.targets[frame.quality as usize], frame.relief());
        let sequel = match relief {
            _ if !is_last => Sequel::Batch,
            Some(_) => Sequel::Retouch,
            None => Sequel::Nothing,
        };
        let background = is_first.then_some(frame.style.background);
        let mut pass = target.begin(encoder, background, sequel, clock.as_mut());
        painter.surface(&mut pass, frame);
        painter.nets(&mut pass, frame);
        if is_last {
            painter.scan(&mut pass, frame);
            painter.curves(&mut pass, frame);
            drop(pass);
            if let Some(relief) = relief {
                painter.relief(&mut target.retouch(encoder, clock.as_mut()), frame, relief, target);
            }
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

#[cfg(test)]
mod tests;
