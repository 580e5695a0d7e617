//! The layouts of the bind groups that compute and draw passes share.

use wgpu::{BindGroupLayout, BindingType, ShaderStages};

use crate::gpu::Gpu;

/// As many as `shaders/tables.wgsl` declares.
pub(super) const TABLE_COUNT: usize = 11;

#[derive(Clone)]
pub(crate) struct Layouts {
    /// Group 0: the uniforms.
    pub view: BindGroupLayout,
    /// Group 1: a model's tables.
    pub tables: BindGroupLayout,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        let everywhere = ShaderStages::VERTEX_FRAGMENT | ShaderStages::COMPUTE;
        let table = texture(wgpu::TextureSampleType::Uint, false);
        Self {
            view: layout(gpu, everywhere, buffer(wgpu::BufferBindingType::Uniform), 1),
            tables: layout(gpu, everywhere, table, TABLE_COUNT as u32),
        }
    }
}

pub(super) fn storage(read_only: bool) -> BindingType {
    buffer(wgpu::BufferBindingType::Storage { read_only })
}

fn buffer(ty: wgpu::BufferBindingType) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
}

pub(super) fn texture(sample_type: wgpu::TextureSampleType, multisampled: bool) -> BindingType {
    BindingType::Texture {
        sample_type,
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled,
    }
}

/// `count` bindings of one type, numbered from 0.
pub(super) fn layout(
    gpu: &Gpu,
    visibility: ShaderStages,
    ty: BindingType,
    count: u32,
) -> BindGroupLayout {
    layout_of(gpu, visibility, &vec![ty; count as usize])
}

/// A binding of each type, numbered from 0.
pub(super) fn layout_of(
    gpu: &Gpu,
    visibility: ShaderStages,
    types: &[BindingType],
) -> BindGroupLayout {
    let entry =
        |(binding, &ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = (0..).zip(types).map(entry).collect();
    gpu.device().create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &entries,
    })
}

pub(super) fn pipeline_layout(gpu: &Gpu, groups: &[&BindGroupLayout]) -> wgpu::PipelineLayout {
    gpu.device().create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: None,
        bind_group_layouts: &groups.iter().copied().map(Some).collect::<Vec<_>>(),
        immediate_size: 0,
    })
}

/// Binds textures, numbered from 0.
pub(super) fn bind_textures(
    gpu: &Gpu,
    layout: &BindGroupLayout,
    views: &[&wgpu::TextureView],
) -> wgpu::BindGroup {
    let entry = |(binding, &view)| wgpu::BindGroupEntry {
        binding,
        resource: wgpu::BindingResource::TextureView(view),
    };
    let entries: Vec<_> = (0..).zip(views).map(entry).collect();
    gpu.device().create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout,
        entries: &entries,
    })
}
