//! The graphics device, with its failures as ordinary errors, and the assembly of shaders.

mod buffer;
mod clock;
mod device;
mod shader;

pub(crate) use buffer::Promise;
pub(crate) use clock::Clock;
pub use device::Gpu;
pub(crate) use shader::Shader;
/// The version of wgpu whose types this crate takes and returns.
pub use wgpu;
