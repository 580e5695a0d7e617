//! What changes the [`App`](super::app::App). Each file adds methods to it.

// Each group calls only the groups above it.
mod naming;
mod rebuild;
mod tasks;

mod background;
mod outcome;

mod files;

mod obey;
