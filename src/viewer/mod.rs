//! The window of `trigsurf view`.
//!
//! [`app`] holds all the state, and [`actions`] change it by [commands](command); [`ui`] lays it
//! out and turns input into commands. What lives on the GPU is apart, in [`screen`] and [`stage`],
//! and can be made again from the [`document`] when a device is lost. No slow work runs on the
//! window's thread: see [`task`] for work, and [`pace`] for frames.

// Each group imports only from the groups above it.
mod backdrop;
mod figures;
mod launch;
mod navigate;
mod pace;
mod recent;
mod selection;
mod shown;
mod signal;
mod surround;
mod task;

mod command;
mod export;
mod facts;
mod fitting;
mod scan_file;
mod tools;

mod document;
mod keys;
mod picker;

mod question;
mod staged;

mod stage;
mod work;

mod queue;

mod app;

mod actions;

mod ui;

mod screen;

mod window;

pub(crate) use launch::{Flags, Input, Launch};
pub(crate) use signal::close_window;
pub(crate) use window::run;
