//! The window's surface and device, and painting egui's output on them.

use std::sync::Arc;

use egui::emath::GuiRounding;
use egui::epaint::ClippedShape;
use egui::{FullOutput, Rect};
use wgpu::CurrentSurfaceTexture as Acquired;
use winit::window::Window;

use super::backdrop::Backdrop;
use super::surround::Surround;
use crate::gpu::Gpu;
use crate::viewer::ui::{PANEL_FILL, set_style};
use crate::{Error, ErrorKind, Result};

pub(crate) struct Screen {
    pub gpu: Gpu,
    pub context: egui::Context,
    pub input: egui_winit::State,
    backdrop: Backdrop,
    /// Only on a software adapter, and if the window can be copied to.
    surround: Option<Surround>,
    /// Where the last pass left room for the scene, in points.
    viewport: Rect,
    /// The output of every pass since the last painting.
    pending: FullOutput,
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    is_configured: bool,
    painter: egui_wgpu::Renderer,
}

pub(crate) fn failure(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Gpu, cause)
}

impl Screen {
    pub fn new(window: &Arc<Window>) -> Result<Self> {
        let instance = Gpu::instance();
        let surface = instance.create_surface(window.clone()).map_err(|_| Gpu::no_adapter())?;
        let adapter = Gpu::find_adapter(&instance, Some(&surface))?;
        let gpu = Gpu::open(&adapter)?;
        let mut configuration = surface
            .get_default_config(&adapter, 1, 1)
            .ok_or_else(|| failure("the graphics adapter cannot draw in this window"))?;
        // egui and the renderer both write sRGB values themselves.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        let wgpu::SurfaceCapabilities { formats, usages, .. } = surface.get_capabilities(&adapter);
        configuration.format =
            plain.into_iter().find(|f| formats.contains(f)).unwrap_or(configuration.format);
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        if gpu.is_software() {
            configuration.usage |= usages & wgpu::TextureUsages::COPY_DST;
        }

        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let (painter, backdrop) = gpu.checked(|| {
            let format = configuration.format;
            Ok((
                egui_wgpu::Renderer::new(gpu.device(), format, options),
                Backdrop::new(&gpu, format),
            ))
        })?;
        let context = egui::Context::default();
        set_style(&context);
        let (scale, longest) =
            (window.scale_factor() as f32, gpu.device().limits().max_texture_dimension_2d);
        let input = egui_winit::State::new(
            context.clone(),
            egui::ViewportId::ROOT,
            window,
            Some(scale),
            None,
            Some(longest as usize),
        );
        Ok(Self {
            gpu,
            context,
            input,
            backdrop,
            surround: None,
            viewport: Rect::ZERO,
            pending: FullOutput::default(),
            surface,
            configuration,
            is_configured: false,
            painter,
        })
    }

    /// Runs one pass of the interface over the input so far. `ui` returns where the scene goes.
    /// Returns when the next is wanted.
    pub fn lay_out(
        &mut self,
        window: &Window,
        mut ui: impl FnMut(&mut egui::Ui) -> Rect,
    ) -> std::time::Duration {
        let input = self.input.take_egui_input(window);
        let mut output = self.context.run_ui(input, |root| self.viewport = ui(root));
        self.input.handle_platform_output(window, std::mem::take(&mut output.platform_output));
        let delay = std::mem::take(&mut output.viewport_output)
            .into_values()
            .map(|v| v.repaint_delay)
            .min();
        self.pending.append(output);
        delay.unwrap_or(std::time::Duration::MAX)
    }

    pub fn set_frame(&mut self, frame: &wgpu::TextureView, is_enlarged: bool) {
        self.backdrop.set_frame(&self.gpu, frame, is_enlarged);
    }

    /// Shows the last pass in the window, which must have an area.
    pub fn present(&mut self, window: &Window) -> Result<()> {
        let gpu = self.gpu.clone();
        gpu.checked(|| {
            if let Some(image) = self.acquire(window)? {
                self.paint(&image.texture);
                window.pre_present_notify();
                gpu.queue().present(image);
            }
            Ok(())
        })
    }

    fn acquire(&mut self, window: &Window) -> Result<Option<wgpu::SurfaceTexture>> {
        let longest = self.gpu.device().limits().max_texture_dimension_2d;
        let [width, height] =
            <[u32; 2]>::from(window.inner_size()).map(|side| side.clamp(1, longest));
        if !self.is_configured
            || [width, height] != [self.configuration.width, self.configuration.height]
        {
            (self.configuration.width, self.configuration.height) = (width, height);
            let configure = || self.surface.configure(self.gpu.device(), &self.configuration);
            self.gpu.without_submissions(configure);
            self.is_configured = true;
        }
        match self.surface.get_current_texture() {
            Acquired::Success(image) => Ok(Some(image)),
            Acquired::Suboptimal(image) => {
                self.is_configured = false;
                Ok(Some(image))
            }
            Acquired::Occluded => Ok(None),
            Acquired::Outdated | Acquired::Timeout => {
                self.is_configured = false;
                window.request_redraw();
                Ok(None)
            }
            Acquired::Lost | Acquired::Validation => Err(failure("the window's surface was lost")),
        }
    }

    fn paint(&mut self, image: &wgpu::Texture) {
        let (device, queue) = (self.gpu.device(), self.gpu.queue());
        for (id, deltas) in self.pending.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| self.painter.update_texture(device, queue, id, delta));
        }
        let (mut shapes, scale) =
            (std::mem::take(&mut self.pending.shapes), self.pending.pixels_per_point);
        let mut load = clearing(image.format());
        if self.configuration.usage.contains(wgpu::TextureUsages::COPY_DST) {
            let around = Surround::take_shapes(&mut shapes, self.viewport);
            let surround = match self.surround.take() {
                Some(old) if old.shows(image, &around, scale) => old,
                old => {
                    let new = Surround::new(&self.gpu, old, image, around.clone(), scale);
                    self.paint_shapes(&new.picture, load, around, Rect::ZERO);
                    new
                }
            };
            self.surround.insert(surround).copy_to(&self.gpu, image);
            load = wgpu::LoadOp::Load;
        }
        self.paint_shapes(image, load, shapes, self.viewport);
        self.pending.textures_delta.free.drain().for_each(|id| self.painter.free_texture(&id));
    }

    /// Paints the scene's frame in `viewport`, and `shapes` over it.
    fn paint_shapes(
        &mut self,
        image: &wgpu::Texture,
        load: wgpu::LoadOp<wgpu::Color>,
        shapes: Vec<ClippedShape>,
        viewport: Rect,
    ) {
        let pixels_per_point = self.pending.pixels_per_point;
        let meshes = self.context.tessellate(shapes, pixels_per_point);
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [image.width(), image.height()],
            pixels_per_point,
        };
        let whole = Rect::from_min_size(
            egui::Pos2::ZERO,
            screen.size_in_pixels.map(|side| side as f32).into(),
        );
        let viewport = (viewport * pixels_per_point).round_to_pixels(1.0).intersect(whole);
        self.gpu.submit(|encoder| {
            self.painter.update_buffers(
                self.gpu.device(),
                self.gpu.queue(),
                encoder,
                &meshes,
                &screen,
            );
            let color = wgpu::RenderPassColorAttachment {
                view: &image.create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
            };
            let descriptor = wgpu::RenderPassDescriptor {
                color_attachments: &[Some(color)],
                ..Default::default()
            };
            let pass = &mut encoder.begin_render_pass(&descriptor).forget_lifetime();
            self.backdrop.paint(pass, viewport);
            self.painter.render(pass, &meshes, &screen);
        });
    }
}

fn clearing(format: wgpu::TextureFormat) -> wgpu::LoadOp<wgpu::Color> {
    let fill = match format.is_srgb() {
        true => egui::Rgba::from(PANEL_FILL).to_array(),
        false => PANEL_FILL.to_normalized_gamma_f32(),
    };
    let [r, g, b, a] = fill.map(f64::from);
    wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a })
}

impl Drop for Screen {
    fn drop(&mut self) {
        // egui takes changes that were never applied for a mistake.
        self.pending.textures_delta.clear();
    }
}
