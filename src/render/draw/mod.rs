//! The render passes: their programs, their targets and the draw calls.

mod painter;
mod program;
mod target;

pub(super) use painter::{Frame, Painter};
pub(super) use program::FIRST_PATCH;
pub(super) use target::{PickTarget, Quality, Sequel, Target};
