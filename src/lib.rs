//! Trigonometric spline surfaces: evaluate, join, fit, tessellate and draw them.
//!
//! A [`surface::Model`] is a list of patches. Build one from control points, from the joins and
//! cages of a [`design::Design`], from a file with [`io::model`], or from a scan with [`fit`].
//! Then [`tessellate`] makes a watertight mesh of it, which [`io::export`] writes.
//!
//! ```
//! use trigsurf::tessellate::{Options, Plan, Tessellator};
//! use trigsurf::{Tolerance, io};
//!
//! let sphere = io::model::example("sphere")?.build()?;
//! assert!((sphere.evaluate(0, 0.3, 0.7).gaussian_curvature() - 1.0).abs() < 1e-12);
//!
//! let plan = Plan::new(&sphere, &Options::tolerance(Tolerance::Absolute(0.001)))?;
//! let mesh = Tessellator::cpu().tessellate(&plan)?;
//! println!("{} triangles", mesh.triangles.len());
//! # Ok::<(), trigsurf::Error>(())
//! ```
//!
//! All of that works with no Cargo feature. `gpu` adds compute shaders, `render` pictures,
//! `images` bitmaps and plots, and `scans` the readers of scan files. The default, `cli`, is all
//! of them and the program.

// The program is the only caller of some internals; the default build still finds dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Each group imports only from the groups above it.
mod message;

mod error;

mod util;

mod frame;
mod tolerance;

pub mod basis;

pub mod curve;
pub mod surface;

pub mod design;
#[cfg(feature = "gpu")]
pub mod gpu;
pub mod mesh;
pub mod outline;
#[cfg(feature = "images")]
mod plot;

pub mod scan;
pub mod tessellate;

mod brep;
pub mod fit;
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

pub use error::{Error, ErrorKind, Place, Result};
pub use frame::{Frame, Space, Units, Up};
pub use glam::{DVec2, DVec3};
pub use tolerance::Tolerance;
