//! Pictures of models, scans and curves, with no window.
//!
//! A [`Scene`] holds control nets on the GPU. For every frame a [`Renderer`] tessellates what the
//! [`Camera`] sees to an error in pixels, and draws it straight from the compute passes' buffers.
//!
//! ```no_run
//! use trigsurf::gpu::Gpu;
//! use trigsurf::render::{Camera, Renderer, Scene, Style};
//!
//! let gpu = Gpu::new()?;
//! let scene = Scene::of_model(&gpu, &trigsurf::io::model::example("torus")?.build()?)?;
//! let (style, size) = (Style::default(), [1280, 720]);
//! let camera = scene.framed(Camera::default(), &style, size);
//! let picture = Renderer::new(&gpu)?.picture(&scene, &camera, &style, size)?;
//! std::fs::write("torus.png", picture.to_png()?)?;
//! # Ok::<(), trigsurf::Error>(())
//! ```

// Each group imports only from the groups above it.
mod bindings;
mod view;

mod detail;

mod scene;

mod draw;

mod renderer;

pub use crate::Up;
pub(crate) use renderer::Hit;
pub use renderer::Renderer;
pub use renderer::picture::Picture;
pub use renderer::statistics::Statistics;
pub(crate) use renderer::statistics::Times;
pub use scene::Scene;
pub(crate) use scene::legend::Legend;
pub use view::camera::Camera;
pub use view::style::{Section, Shading, Style};
