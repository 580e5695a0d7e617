//! A read-only array for shaders, wrapped into a texture.
//!
//! A storage binding may stop at 128 MiB, which is under half a million patches. A texture holds
//! at least 1 GiB.

use bytemuck::Pod;

use crate::gpu::Gpu;
use crate::{Error, Result};

/// Texels in a row. Every adapter allows this many.
pub(super) const WIDTH: u32 = 8192;

const TEXEL: usize = 16;

/// An array that is written in whole texels of 16 bytes.
#[derive(Clone)]
pub(crate) struct Table {
    texture: wgpu::Texture,
    pub view: wgpu::TextureView,
}

impl Table {
    /// Room for `count` elements, all zero.
    pub fn new<T>(gpu: &Gpu, label: &str, count: usize) -> Result<Self> {
        let row_bytes = WIDTH as usize * TEXEL;
        let most_rows = gpu.device().limits().max_texture_dimension_2d as usize;
        let rows = (count * size_of::<T>()).div_ceil(row_bytes).max(1);
        if rows > most_rows {
            let most = most_rows * row_bytes / size_of::<T>();
            return Err(Error::limit(format!("this adapter holds {most} {label}, not {count}")));
        }
        let texture = gpu.device().create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: WIDTH, height: rows as u32, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba32Uint,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        Ok(Self { view: texture.create_view(&Default::default()), texture })
    }

    pub fn of<T: Pod>(gpu: &Gpu, label: &str, items: &[T]) -> Result<Self> {
        let table = Self::new::<T>(gpu, label, items.len())?;
        table.write(gpu, 0, items);
        Ok(table)
    }

    /// Replaces the elements from `first`, which starts a texel. Zeros complete the last texel.
    pub fn write<T: Pod>(&self, gpu: &Gpu, first: usize, items: &[T]) {
        let (mut texels, rest) = bytemuck::cast_slice::<T, u8>(items).as_chunks::<TEXEL>();
        let mut next = (first * size_of::<T>() / TEXEL) as u32;
        while !texels.is_empty() {
            let left = texels.len() as u32;
            let width = left.min(WIDTH - next % WIDTH);
            let height = if width == WIDTH { left / WIDTH } else { 1 };
            let (block, later) = texels.split_at((width * height) as usize);
            self.write_block(gpu, next, [width, height], block.as_flattened());
            (texels, next) = (later, next + width * height);
        }
        if !rest.is_empty() {
            let mut padded = [0; TEXEL];
            padded[..rest.len()].copy_from_slice(rest);
            self.write_block(gpu, next, [1, 1], &padded);
        }
    }

    /// Writes those of `items` whose indices, in order, are `changed`.
    pub fn write_changed<T: Pod>(&self, gpu: &Gpu, items: &[T], changed: &[u32]) {
        // The fewest elements that fill whole texels.
        let unit = (TEXEL >> size_of::<T>().trailing_zeros()).max(1);
        for run in changed.chunk_by(|a, b| b - a <= unit as u32) {
            let first = run[0] as usize / unit * unit;
            let end = (run[run.len() - 1] as usize + 1).next_multiple_of(unit).min(items.len());
            self.write(gpu, first, &items[first..end]);
        }
    }

    fn write_block(&self, gpu: &Gpu, first: u32, [width, height]: [u32; 2], bytes: &[u8]) {
        let origin = wgpu::Origin3d { x: first % WIDTH, y: first / WIDTH, z: 0 };
        let bytes_per_row = Some(width * TEXEL as u32);
        gpu.queue().write_texture(
            wgpu::TexelCopyTextureInfo { origin, ..self.texture.as_image_copy() },
            bytes,
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None },
            wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        );
    }
}
