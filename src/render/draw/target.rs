//! The textures that are drawn into, and reading them back.

use wgpu::{TextureFormat, TextureUsages as Usage, TextureView};

use crate::Result;
use crate::gpu::{Clock, Gpu};
use crate::render::view::style::Quality;

/// Shaders write sRGB values, multiplied by their opacity.
pub(super) const COLOR: TextureFormat = TextureFormat::Rgba8Unorm;
pub(super) const DEPTH: TextureFormat = TextureFormat::Depth32Float;
pub(super) const IDENTITY: TextureFormat = TextureFormat::Rgba32Uint;

/// What comes after a pass. A tiled GPU need not write to memory what that does not read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NextPass {
    /// Another pass that goes on from its samples and depths.
    Batch,
    /// A pass that reads its depths.
    Retouch,
    None,
}

pub(crate) struct Target {
    pub size: [u32; 2],
    pub resolved: TextureView,
    pub(super) depth: TextureView,
    /// The colours before they are resolved, if a pixel has several.
    samples: Option<TextureView>,
}

impl Target {
    pub fn new(gpu: &Gpu, size: [u32; 2], quality: Quality) -> Self {
        let count = quality.samples();
        Self {
            size,
            resolved: texture(gpu, size, COLOR, 1, Usage::TEXTURE_BINDING | Usage::COPY_SRC),
            depth: texture(gpu, size, DEPTH, count, Usage::TEXTURE_BINDING),
            samples: (count > 1).then(|| texture(gpu, size, COLOR, count, Usage::empty())),
        }
    }

    /// A pass that starts from `background`, or else from what the last one left.
    pub fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        background: Option<[u8; 4]>,
        next: NextPass,
        clock: Option<&mut Clock>,
    ) -> wgpu::RenderPass<'a> {
        let clear = background.map(|color| {
            let [r, g, b, a] = color.map(|channel| f64::from(channel) / 255.0);
            wgpu::Color { r: r * a, g: g * a, b: b * a, a }
        });
        let color = match &self.samples {
            Some(samples) if next == NextPass::Batch => color(samples, None, clear),
            Some(samples) => color(samples, Some(&self.resolved), clear),
            None => color(&self.resolved, None, clear),
        };
        let depth = depth(&self.depth, clear.is_some(), next != NextPass::None);
        begin(encoder, color, Some(depth), clock)
    }

    /// A pass over the resolved picture, which may read the depths.
    pub fn retouch<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        clock: Option<&mut Clock>,
    ) -> wgpu::RenderPass<'a> {
        begin(encoder, color(&self.resolved, None, None), None, clock)
    }

    /// Shows `look` the picture's bytes, and how many there are from one row to the next.
    pub fn read<T>(&self, gpu: &Gpu, look: impl FnOnce(&[u8], usize) -> T) -> Result<T> {
        read(gpu, self.resolved.texture(), look)
    }
}

/// One pixel that takes what is drawn on it, in place of its colour.
pub(crate) struct PickTarget {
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
        let color = color(&self.identity, None, Some(wgpu::Color::TRANSPARENT));
        begin(encoder, color, Some(depth(&self.depth, true, false)), None)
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

fn operations<T>(clear: Option<T>, is_kept: bool) -> wgpu::Operations<T> {
    wgpu::Operations {
        load: clear.map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear),
        store: if is_kept { wgpu::StoreOp::Store } else { wgpu::StoreOp::Discard },
    }
}

/// Samples that are resolved are not kept.
fn color<'a>(
    view: &'a TextureView,
    resolve_target: Option<&'a TextureView>,
    clear: Option<wgpu::Color>,
) -> wgpu::RenderPassColorAttachment<'a> {
    let ops = operations(clear, resolve_target.is_none());
    wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target, ops }
}

fn depth(
    view: &TextureView,
    clears: bool,
    is_kept: bool,
) -> wgpu::RenderPassDepthStencilAttachment<'_> {
    // Depth is reversed: 0 is the far end.
    let depth_ops = Some(operations(clears.then_some(0.0), is_kept));
    wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None }
}

fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    color: wgpu::RenderPassColorAttachment,
    depth: Option<wgpu::RenderPassDepthStencilAttachment>,
    clock: Option<&mut Clock>,
) -> wgpu::RenderPass<'a> {
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(color)],
        depth_stencil_attachment: depth,
        timestamp_writes: clock.map(Clock::render_pass),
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
