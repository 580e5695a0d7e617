//! Painting the scene's frame in the window, under the interface.
//!
//! egui could show it as an image. But a software adapter runs every branch of egui's shader, which
//! over a whole window takes several times as long as drawing the scene.

use crate::gpu::{Gpu, Shader};

pub(crate) struct Backdrop {
    pipeline: wgpu::RenderPipeline,
    frame: Option<wgpu::BindGroup>,
}

fn shader(format: wgpu::TextureFormat) -> Shader {
    Shader::new("backdrop")
        .constant("IS_ENCODED", format.is_srgb())
        .piece(include_str!("../../../shaders/backdrop.wgsl"))
}

impl Backdrop {
    /// For a window of `format`.
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let module = &shader(format).compile(gpu);
        let pipeline = gpu.device().create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("backdrop"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        Self { pipeline, frame: None }
    }

    pub fn set_frame(&mut self, gpu: &Gpu, frame: &wgpu::TextureView, is_enlarged: bool) {
        let filter = if is_enlarged { wgpu::FilterMode::Linear } else { wgpu::FilterMode::Nearest };
        let sampler = gpu.device().create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: filter,
            min_filter: filter,
            ..Default::default()
        });
        let resources =
            [wgpu::BindingResource::TextureView(frame), wgpu::BindingResource::Sampler(&sampler)];
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        self.frame = Some(gpu.device().create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("backdrop"),
            layout: &self.pipeline.get_bind_group_layout(0),
            entries: &(0..).zip(resources).map(entry).collect::<Vec<_>>(),
        }));
    }

    /// Paints the frame, if there is one, over `pixels` of the window.
    pub fn paint(&self, pass: &mut wgpu::RenderPass, pixels: egui::Rect) {
        if let Some(frame) = self.frame.as_ref().filter(|_| pixels.is_positive()) {
            pass.set_viewport(
                pixels.min.x,
                pixels.min.y,
                pixels.width(),
                pixels.height(),
                0.0,
                1.0,
            );
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, frame, &[]);
            pass.draw(0..3, 0..1);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn its_shader_is_valid() {
        super::shader(wgpu::TextureFormat::Bgra8UnormSrgb).assert_valid();
    }
}
