//! The graphics device, with its failures as ordinary errors, and the assembly of shaders.

mod buffer;
mod device;
mod shader;
mod surfaces;

pub use device::Gpu;
pub(crate) use shader::Shader;
/// The version of wgpu whose types this crate takes and returns.
pub use wgpu;
