//! The render passes: their programs, their targets and the draw calls.

mod painter;
mod program;
mod target;

pub(super) use painter::{DrawInputs, Painter};
pub(super) use target::{NextPass, PickTarget, Target};
