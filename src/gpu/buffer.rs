//! Making and binding buffers, and reading them back with or without waiting.

use std::sync::{Arc, OnceLock, mpsc};

use bytemuck::Pod;
use wgpu::{BufferUsages, BufferUsages as Usage};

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

/// A value that can be read once the work submitted before it is done.
pub(crate) struct Promise<T> {
    gpu: Gpu,
    staging: wgpu::Buffer,
    mapped: Arc<OnceLock<Result<(), wgpu::BufferAsyncError>>>,
    convert: Convert<T>,
}

type Convert<T> = Box<dyn FnOnce(&[u8]) -> T>;

impl Gpu {
    /// What `convert` makes of the first `count` elements of a `COPY_SRC` buffer.
    pub(crate) fn promise<E: Pod, T>(
        &self,
        buffer: &wgpu::Buffer,
        count: usize,
        convert: impl FnOnce(Vec<E>) -> T + 'static,
    ) -> Promise<T> {
        let size = count * size_of::<E>();
        let staging = self.buffer("read-back", size as u64, Usage::MAP_READ | Usage::COPY_DST);
        self.submit(|encoder| encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, size as u64));
        let mapped = Arc::<OnceLock<_>>::default();
        let outcome = mapped.clone();
        staging.map_async(wgpu::MapMode::Read, .., move |result| drop(outcome.set(result)));
        let convert = move |bytes: &[u8]| convert(bytemuck::pod_collect_to_vec(&bytes[..size]));
        Promise { gpu: self.clone(), staging, mapped, convert: Box::new(convert) }
    }
}

impl<T: 'static> Promise<T> {
    pub fn map<U>(self, map: impl FnOnce(T) -> U + 'static) -> Promise<U> {
        let Self { gpu, staging, mapped, convert } = self;
        Promise { gpu, staging, mapped, convert: Box::new(|bytes| map(convert(bytes))) }
    }

    /// Takes the promise from `slot` and returns its value, if that needs no waiting.
    pub fn take_if_ready(slot: &mut Option<Self>) -> Result<Option<T>> {
        slot.iter().try_for_each(|promise| promise.gpu.poll(wgpu::PollType::Poll))?;
        slot.take_if(|promise| promise.mapped.get().is_some()).map(Self::value).transpose()
    }

    /// Blocks until the value is there.
    pub fn wait(self) -> Result<T> {
        self.gpu.wait()?;
        self.value()
    }

    fn value(self) -> Result<T> {
        // Another thread's poll may have taken the callback, and be about to call it.
        self.mapped.wait().clone().map_err(failure)?;
        Ok((self.convert)(&self.staging.get_mapped_range(..).map_err(failure)?))
    }
}
