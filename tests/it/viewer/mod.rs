//! Rendering, view-dependent detail and the window. All need an adapter, and fail without one.

mod blends;
mod colours;
mod command;
mod detail;
#[cfg(target_os = "linux")]
mod dialogs;
#[cfg(target_os = "linux")]
mod display;
#[cfg(target_os = "linux")]
mod objects;
mod opening;
mod shading;
mod snapshots;
mod studio;
#[cfg(target_os = "linux")]
mod tools;
#[cfg(target_os = "linux")]
mod window;
#[cfg(target_os = "linux")]
pub mod xvfb;
