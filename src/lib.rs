//! Trigonometric spline surfaces: evaluate, join, fit, tessellate and draw them.

// The program is the only caller of some internals; the default build still finds dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Each group imports only from the groups above it.
mod error;
mod tolerance;

pub mod basis;

pub mod curve;
pub mod surface;

pub mod design;

#[cfg(feature = "gpu")]
pub mod gpu;
pub mod mesh;
pub mod scan;

pub mod tessellate;

pub mod fit;
pub mod outline;
#[cfg(feature = "images")]
mod plot;
#[cfg(feature = "render")]
pub mod render;

pub mod io;

#[cfg(feature = "cli")]
mod bench;
#[cfg(feature = "cli")]
mod viewer;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use error::{Error, ErrorKind, Result};
pub use glam::{DVec2, DVec3};
pub use tolerance::Tolerance;
