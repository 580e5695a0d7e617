//! Pictures on the GPU that shaders filter: a scan's texture, or a model's paint.

use glam::Vec3;
use rayon::prelude::*;
use wgpu::AddressMode;

use crate::gpu::Gpu;
use crate::scan::{Texture, Wrap};
use crate::surface::colour::{from_light, to_light};

/// The longest side of an image. Every adapter allows it.
pub(crate) const LONGEST_SIDE: u32 = 8192;

/// Rows sent at a time, so that the driver never holds a second copy of a large image.
const BAND: u32 = 512;

/// The texels hold sRGB values, and are filtered as they are.
#[derive(Clone)]
pub(crate) struct Image {
    view: wgpu::TextureView,
    sampler: wgpu::Sampler,
}

/// The colours of an image, row by row.
struct Level<'a> {
    size: [u32; 2],
    texels: std::borrow::Cow<'a, [[u8; 3]]>,
}

impl Image {
    /// An image with no coarser levels.
    pub fn new(gpu: &Gpu, size: [u32; 2], texels: &[[u8; 3]]) -> Self {
        Self::of_levels(gpu, &[Level { size, texels: texels.into() }], [Wrap::Clamp; 2])
    }

    pub fn white(gpu: &Gpu) -> Self {
        Self::new(gpu, [1, 1], &[[255; 3]])
    }

    /// With every coarser level, and without those that are too large.
    pub fn of_texture(gpu: &Gpu, texture: &Texture) -> Self {
        let finest = Level { size: texture.size, texels: (&texture.texels).into() };
        let levels = std::iter::successors(Some(finest), Level::halved);
        let fits = |level: &Level| level.size.iter().all(|&side| side <= LONGEST_SIDE);
        Self::of_levels(gpu, &levels.filter(fits).collect::<Vec<_>>(), texture.wrap)
    }

    fn of_levels(gpu: &Gpu, levels: &[Level], wrap: [Wrap; 2]) -> Self {
        let [width, height] = levels[0].size;
        let texture = gpu.device().create_texture(&wgpu::TextureDescriptor {
            label: Some("colours"),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: levels.len() as u32,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        (0..).zip(levels).for_each(|(number, level)| level.write(gpu, &texture, number));
        let [address_mode_u, address_mode_v] = wrap.map(|wrap| match wrap {
            Wrap::Clamp => AddressMode::ClampToEdge,
            Wrap::Repeat => AddressMode::Repeat,
            Wrap::Mirror => AddressMode::MirrorRepeat,
        });
        let has_levels = levels.len() > 1;
        let sampler = gpu.device().create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u,
            address_mode_v,
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            mipmap_filter: match has_levels {
                true => wgpu::MipmapFilterMode::Linear,
                false => wgpu::MipmapFilterMode::Nearest,
            },
            anisotropy_clamp: if has_levels && !gpu.is_software() { 8 } else { 1 },
            ..Default::default()
        });
        Self { view: texture.create_view(&Default::default()), sampler }
    }

    pub fn bind(&self, gpu: &Gpu, layout: &wgpu::BindGroupLayout) -> wgpu::BindGroup {
        let entries = [
            (0, wgpu::BindingResource::TextureView(&self.view)),
            (1, wgpu::BindingResource::Sampler(&self.sampler)),
        ]
        .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries: &entries };
        gpu.device().create_bind_group(&descriptor)
    }
}

impl Level<'_> {
    /// The next coarser level, in which each texel has the mean light of those that it covers.
    fn halved(&self) -> Option<Self> {
        let size = self.size.map(|side| (side / 2).max(1));
        let covered = |k: u32, axis: usize| {
            let end = |k: u32| (k * self.size[axis] / size[axis]) as usize;
            end(k)..end(k + 1)
        };
        let mean = |k: u32| {
            let (columns, rows) = (covered(k % size[0], 0), covered(k / size[0], 1));
            let row = |y: usize| &self.texels[y * self.size[0] as usize..][columns.clone()];
            let sum: Vec3 = rows.clone().flat_map(row).map(|&texel| to_light(texel)).sum();
            from_light(sum / (columns.len() * rows.len()) as f32)
        };
        let texels = || (0..size[0] * size[1]).into_par_iter().map(mean).collect::<Vec<_>>();
        (size != self.size).then(|| Self { size, texels: texels().into() })
    }

    fn write(&self, gpu: &Gpu, texture: &wgpu::Texture, mip_level: u32) {
        let width = self.size[0];
        for (number, band) in (0..).zip(self.texels.chunks((BAND * width) as usize)) {
            let opaque: Vec<_> = band.iter().map(|&[r, g, b]| [r, g, b, 255]).collect();
            let origin = wgpu::Origin3d { x: 0, y: number * BAND, z: 0 };
            let (height, bytes_per_row) = (band.len() as u32 / width, Some(4 * width));
            gpu.queue().write_texture(
                wgpu::TexelCopyTextureInfo { origin, mip_level, ..texture.as_image_copy() },
                opaque.as_flattened(),
                wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None },
                wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            );
            gpu.submit(|_| ());
        }
    }
}
