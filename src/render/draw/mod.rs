//! The render passes: their programs, their targets and the draw calls.

mod painter;
mod program;
mod shaders;
mod target;

pub(super) use painter::{Frame, Painter};
pub(super) use target::{PickTarget, Sequel, Target};
