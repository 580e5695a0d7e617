//! Changing a design live: its model follows, and its joins and cages hold.

mod editor;
mod plan;
mod planes;
mod refresh;
mod rig;
#[cfg(test)]
mod tests;

pub(crate) use editor::Editor;
pub(crate) use plan::{Edit, Handle};
pub use rig::Rig;
