//! The textures that are drawn into, and reading them back.

use wgpu::{TextureFormat, TextureUsages as Usage, TextureView};

use crate::Result;
use crate::gpu::Gpu;

/// Shaders write sRGB values, multiplied by their opacity.
pub(super) const COLOR: TextureFormat = TextureFormat::Rgba8Unorm;
pub(super) const DEPTH: TextureFormat = TextureFormat::Depth32Float;
pub(super) const IDENTITY: TextureFormat = TextureFormat::Rgba32Uint;
pub(super) const SAMPLES: u32 = 4;

pub(in crate::render) struct Target {
    pub size: [u32; 2],
    pub resolved: TextureView,
    pub(super) depth: TextureView,
    color: TextureView,
}

impl Target {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        Self {
            size,
            resolved: texture(gpu, size, COLOR, 1, Usage::TEXTURE_BINDING | Usage::COPY_SRC),
            depth: texture(gpu, size, DEPTH, SAMPLES, Usage::TEXTURE_BINDING),
            color: texture(gpu, size, COLOR, SAMPLES, Usage::empty()),
        }
    }

    /// A pass that starts from `background`, or else from what the last one left.
    pub fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        background: Option<[u8; 4]>,
        resolves: bool,
    ) -> wgpu::RenderPass<'a> {
        let clear = background.map(|color| {
            let [r, g, b, a] = color.map(|channel| f64::from(channel) / 255.0);
            wgpu::Color { r: r * a, g: g * a, b: b * a, a }
        });
        begin(encoder, &self.color, resolves.then_some(&self.resolved), Some(&self.depth), clear)
    }

    /// A pass over the resolved picture, which may read the depths.
    pub(super) fn retouch<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
    ) -> wgpu::RenderPass<'a> {
        begin(encoder, &self.resolved, None, None, None)
    }

    /// Shows `look` the picture's bytes, and how many there are from one row to the next.
    pub fn read<T>(&self, gpu: &Gpu, look: impl FnOnce(&[u8], usize) -> T) -> Result<T> {
        read(gpu, self.resolved.texture(), look)
    }
}

/// One pixel that takes what is drawn on it, in place of its colour.
pub(in crate::render) struct PickTarget {
    identity: TextureView,
    depth: TextureView,
}

impl PickTarget {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            identity: texture(gpu, [1, 1], IDENTITY, 1, Usage::COPY_SRC),
            depth: texture(gpu, [1, 1], DEPTH, 1, Usage::empty()),
        }
    }

    pub fn begin<'a>(&self, encoder: &'a mut wgpu::CommandEncoder) -> wgpu::RenderPass<'a> {
        begin(encoder, &self.identity, None, Some(&self.depth), Some(wgpu::Color::TRANSPARENT))
    }

    pub fn read(&self, gpu: &Gpu) -> Result<[u32; 4]> {
        read(gpu, self.identity.texture(), |bytes, _| bytemuck::pod_read_unaligned(&bytes[..16]))
    }
}

fn texture(
    gpu: &Gpu,
    [width, height]: [u32; 2],
    format: TextureFormat,
    sample_count: u32,
    usage: Usage,
) -> TextureView {
    let texture = gpu.device().create_texture(&wgpu::TextureDescriptor {
        label: Some("target"),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: usage | Usage::RENDER_ATTACHMENT,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}

fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    view: &TextureView,
    resolve_target: Option<&TextureView>,
    depth: Option<&TextureView>,
    clear: Option<wgpu::Color>,
) -> wgpu::RenderPass<'a> {
    fn operations<T>(clear: Option<T>) -> wgpu::Operations<T> {
        wgpu::Operations {
            load: clear.map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear),
            store: wgpu::StoreOp::Store,
        }
    }
    let color = wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target,
        ops: operations(clear),
    };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(color)],
        depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
            view,
            // Depth is reversed: 0 is the far end.
            depth_ops: Some(operations(clear.map(|_| 0.0))),
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

fn read<T>(gpu: &Gpu, texture: &wgpu::Texture, look: impl FnOnce(&[u8], usize) -> T) -> Result<T> {
    let row = texture.width() * texture.format().block_copy_size(None).unwrap_or_default();
    let stride = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    let buffer = gpu.buffer("picture", u64::from(stride) * u64::from(texture.height()), usage);
    let layout = wgpu::TexelCopyBufferLayout {
        offset: 0,
        bytes_per_row: Some(stride),
        rows_per_image: None,
    };
    let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
    gpu.submit(|encoder| {
        encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size())
    });
    gpu.with_mapped(&buffer, |bytes| look(bytes, stride as usize))
}
