//! One frame from start to end: uniforms, compute passes, draws.

use std::mem::offset_of;
use std::ops::Range;

use glam::{DVec2, DVec3, Vec3};
use wgpu::BufferUsages as Usage;

use super::bindings::{self, Layouts};
use super::detail::{Passes, Tally, Variant};
use super::draw::{FIRST_PATCH, Frame, Painter, PickTarget, Target};
use super::statistics::{Moment, Stopwatch};
use super::view::Uniforms;
use super::{Camera, Legend, Picture, Scene, Shading, Statistics, Style, legend};
use crate::gpu::Gpu;
use crate::{Error, Result};

/// A picture is drawn at twice its width and height, up to this many pixels of its own.
const MOST_SUPERSAMPLED: u32 = 2560 * 1440;

/// Draws scenes, in a fixed amount of memory for their triangles.
pub struct Renderer {
    gpu: Gpu,
    layouts: Layouts,
    uniforms: wgpu::Buffer,
    view: wgpu::BindGroup,
    passes: Passes,
    painter: Painter,
    stopwatch: Option<Stopwatch>,
    target: Target,
    /// The last frame's counts, where they are known without asking the GPU.
    counts: Option<Statistics>,

    was_timed: bool,
}

/// What lies under a pixel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    pub position: DVec3,
    /// Nothing for a scan.
    pub patch: Option<usize>,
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
        gpu.checked(|| {
            let layouts = Layouts::new(gpu);
            let uniforms =
                gpu.buffer("view", size_of::<Uniforms>() as u64, Usage::UNIFORM | Usage::COPY_DST);
            let passes = Passes::new(gpu, &layouts, budget.max(64 << 10));
            Ok(Self {
                gpu: gpu.clone(),
                view: gpu.bind(&layouts.view, &[(0, &uniforms)]),
                painter: Painter::new(gpu, &layouts, &passes),
                stopwatch: Stopwatch::new(gpu),
                target: Target::new(gpu, [1, 1]),
                counts: Some(Statistics::default()),

                was_timed: false,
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
        self.draw_checked(scene, camera, style, size)?;
        Ok(&self.target.resolved)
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
        self.draw_checked(
            scene,
            camera,
            &Style { pixel_error, line_scale, ..*style },
            size.map(|side| side * factor),
        )?;

        let reduce = |bytes: &[u8], stride| Picture::reduced(bytes, stride, size, factor);
        let mut picture = self.gpu.checked(|| self.target.read(&self.gpu, reduce))?;
        let legends = scene.legends(style);
        if !legends.is_empty() && legend::fits(size) {
            picture.put_on_right(&Legend::draw(&legends, style, size)?);
        }
        Ok(picture)
    }

    /// Waits for the last frame, and tells what it drew.
    pub fn statistics(&self) -> Result<Statistics> {
        let gpu = &self.gpu;
        gpu.checked(|| {
            let tally = gpu.read::<Tally>(&self.passes.tally, 1)?[0];
            let stopwatch = self.stopwatch.as_ref().filter(|_| self.was_timed);
            let times = stopwatch.map(|stopwatch| stopwatch.read(gpu)).transpose()?;
            let counts = self.counts.unwrap_or(Statistics {
                patches: tally.patches.into(),
                triangles: (tally.indices / 3).into(),
                coarsening: tally.coarsening,
                ..Statistics::default()
            });
            Ok(Statistics {
                tessellation_time: times.map(|t| t[0]),
                frame_time: times.map(|t| t[1]),
                ..counts
            })
        })
    }

    /// What the last frame, which must have been of `scene` from `camera`, has at `pixel`.
    pub(crate) fn pick(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        style: &Style,
        pixel: DVec2,
    ) -> Result<Option<Hit>> {
        let gpu = &self.gpu.clone();
        let uniforms = Uniforms::new(scene, camera, style, self.target.size);
        let [x, y, z, identity] = gpu.checked(|| {
            let (target, tables) = (PickTarget::new(gpu), self.bind_tables(scene));
            let frame = Frame {
                scene,
                style,
                passes: &self.passes,
                view: &self.view,
                tables: tables.as_ref(),
            };
            gpu.write(&self.uniforms, 0, &[uniforms.narrowed_to(pixel.as_vec2())]);
            gpu.submit(|encoder| self.painter.identities(&mut target.begin(encoder), &frame));
            target.read(gpu)
        })?;
        let seen = Vec3::from_array([x, y, z].map(f32::from_bits)).as_dvec3();
        Ok((identity != 0).then(|| Hit {
            position: camera.eye() + camera.axes() * seen * scene.space.radius,
            patch: identity.checked_sub(FIRST_PATCH).map(|patch| patch as usize),
        }))
    }

    fn draw_checked(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
    ) -> Result<()> {
        let gpu = &self.gpu.clone();
        let batches = self.batches(scene, style)?;
        self.counts = known_counts(scene, style);
        self.was_timed = batches.len() == 1;
        if self.target.size != size {
            self.target = gpu.checked(|| Ok(Target::new(gpu, size)))?;
        }
        gpu.checked(|| {
            let mut uniforms = Uniforms::new(scene, camera, style, size);
            let tables = self.bind_tables(scene);
            for (number, slots) in batches.iter().enumerate() {
                if number > 0 {
                    // A driver holds on to a batch's triangles until it is done.
                    gpu.wait()?;
                }
                (uniforms.first_slot, uniforms.end_slot) = (slots.start, slots.end);
                gpu.write(&self.uniforms, 0, &[uniforms]);
                gpu.submit(|encoder| {
                    self.mark(encoder, Moment::Start);
                    self.tessellate(encoder, scene, style, tables.as_ref(), slots.len() as u32);
                    self.mark(encoder, Moment::Tessellated);
                    self.paint(
                        encoder,
                        scene,
                        style,
                        tables.as_ref(),
                        [number == 0, number + 1 == batches.len()],
                    );
                    self.mark(encoder, Moment::End);
                });
            }
            Ok(())
        })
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

    fn bind_tables(&self, scene: &Scene) -> Option<wgpu::BindGroup> {
        let model = scene.model.as_ref()?;
        Some(bindings::bind_textures(&self.gpu, &self.layouts.tables, &model.tables()))
    }

    fn mark(&self, encoder: &mut wgpu::CommandEncoder, moment: Moment) {
        if let Some(stopwatch) = &self.stopwatch {
            stopwatch.mark(encoder, moment);
        }
    }

    fn tessellate(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &Scene,
        style: &Style,
        tables: Option<&wgpu::BindGroup>,
        patch_count: u32,
    ) {
        let Some(model) = &scene.model else { return };
        let variant = Variant {
            has_quads: model.surface.triangle_count < model.surface.patch_count,
            has_triangles: model.surface.triangle_count > 0,
            value: Some(style.shading).filter(|shading| shading.has_scale()),
        };
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_bind_group(0, &self.view, &[]);
        pass.set_bind_group(1, tables, &[]);
        self.passes.record(&self.gpu, &mut pass, variant, patch_count);
        drop(pass);
        let (from, to) =
            (offset_of!(Tally, coarsening) as u64, offset_of!(Uniforms, coarsening) as u64);
        encoder.copy_buffer_to_buffer(&self.passes.tally, from, &self.uniforms, to, 4);
    }

    fn paint(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &Scene,
        style: &Style,
        tables: Option<&wgpu::BindGroup>,
        [is_first, is_last]: [bool; 2],
    ) {
        let frame = &Frame { scene, style, passes: &self.passes, view: &self.view, tables };
        let mut pass = self.target.begin(encoder, is_first.then_some(style.background), is_last);
        self.painter.surface(&mut pass, frame);
        self.painter.nets(&mut pass, frame);
        if is_last {
            self.painter.scan(&mut pass, frame);
            self.painter.curves(&mut pass, frame);
            drop(pass);
            self.painter.relief(encoder, frame, &self.target);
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

/// With no model or with a fixed rate, the counts do not depend on the view.
fn known_counts(scene: &Scene, style: &Style) -> Option<Statistics> {
    let Some(model) = &scene.model else { return Some(Statistics::default()) };
    let (patches, triangular) =
        (u64::from(model.surface.patch_count), u64::from(model.surface.triangle_count));
    let triangles = (2 * patches - triangular) * u64::from(style.segments?).pow(2);
    Some(Statistics { patches, triangles, ..Statistics::default() })
}
