//! The window of `trigsurf view`.
//!
//! [`app`] holds all the state, and [`actions`] change it by [commands](input::command); [`ui`] lays it
//! out and turns input into commands. What lives on the GPU is apart, in [`window`] and [`stage`],
//! and can be made again from the [`document`] when a device is lost. No slow work runs on the
//! window's thread: see [`task`] for work, and [`stage`] for frames.

// Each group imports only from the groups above it.
mod figures;
mod launch;
mod task;

mod document;
mod input;
mod tools;

mod stage;

mod work;

mod app;

mod actions;

mod ui;

mod window;

pub(crate) use launch::{Flags, Input, Launch};
pub(crate) use window::run;
pub(crate) use window::signal::close_window;
