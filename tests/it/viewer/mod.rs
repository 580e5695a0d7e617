//! Rendering, view-dependent detail and the window. All need an adapter, and fail without one.

mod blends;
mod command;
mod detail;
#[cfg(target_os = "linux")]
mod display;
mod opening;
mod shading;
mod snapshots;
mod studio;
#[cfg(target_os = "linux")]
mod window;
#[cfg(target_os = "linux")]
mod xvfb;
