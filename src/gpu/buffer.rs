//! Making, binding and reading buffers.

use std::sync::mpsc;

use bytemuck::Pod;
use wgpu::BufferUsages;

use super::Gpu;
use super::device::failure;
use crate::Result;

/// A binding may not be empty, nor smaller than one element of the array that a shader declares.
const SMALLEST_BUFFER: u64 = 256;

impl Gpu {
    /// The most bytes that one storage binding can hold.
    pub(crate) fn largest_binding(&self) -> u64 {
        let limits = self.device().limits();
        limits.max_storage_buffer_binding_size.min(limits.max_buffer_size)
    }

    /// A buffer of zeros that has at least `size` bytes.
    pub(crate) fn buffer(&self, label: &str, size: u64, usage: BufferUsages) -> wgpu::Buffer {
        self.device().create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size: size.max(SMALLEST_BUFFER).next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT),
            usage,
            mapped_at_creation: false,
        })
    }

    /// A buffer that starts with `items`, and can be written again.
    pub(crate) fn upload<T: Pod>(
        &self,
        label: &str,
        items: &[T],
        usage: BufferUsages,
    ) -> wgpu::Buffer {
        let buffer = self.buffer(label, size_of_val(items) as u64, usage | BufferUsages::COPY_DST);
        self.write(&buffer, 0, items);
        buffer
    }

    /// Replaces the elements of `buffer` from `first` on, before the next submission runs.
    pub(crate) fn write<T: Pod>(&self, buffer: &wgpu::Buffer, first: usize, items: &[T]) {
        let offset = (first * size_of::<T>()) as u64;
        self.queue().write_buffer(buffer, offset, bytemuck::cast_slice(items));
    }

    /// Binds whole buffers, each at the binding number given with it.
    pub(crate) fn bind(
        &self,
        layout: &wgpu::BindGroupLayout,
        buffers: &[(u32, &wgpu::Buffer)],
    ) -> wgpu::BindGroup {
        let entry = |&(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: wgpu::Buffer::as_entire_binding(buffer),
        };
        let entries: Vec<_> = buffers.iter().map(entry).collect();
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries: &entries };
        self.device().create_bind_group(&descriptor)
    }

    /// Records commands and submits them.
    pub(crate) fn submit(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
        let mut encoder = self.device().create_command_encoder(&Default::default());
        record(&mut encoder);
        let commands = encoder.finish();
        self.without_submissions(|| self.queue().submit([commands]));
    }

    /// Shows `look` the bytes of a `MAP_READ` buffer, once submitted work is done.
    pub(crate) fn with_mapped<T>(
        &self,
        buffer: &wgpu::Buffer,
        look: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        let (sender, receiver) = mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |mapped| drop(sender.send(mapped)));
        self.wait()?;
        receiver.recv().map_err(failure)?.map_err(failure)?;
        let seen = look(&buffer.get_mapped_range(..).map_err(failure)?);
        buffer.unmap();
        Ok(seen)
    }
}
