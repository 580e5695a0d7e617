//! Reading a buffer back without waiting for it.

use std::sync::{Arc, OnceLock};

use bytemuck::Pod;
use wgpu::BufferUsages as Usage;

use super::Gpu;
use super::device::failure;
use crate::Result;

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
